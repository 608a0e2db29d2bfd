import t from 'tap';
import { tempProject } from '../support/project';

const FILES = {
  'package.json': '{}',
  'es-metrics.config.json': '{ "root": "shop" }\n',
  'src/calls.js': `import { metrics } from '@opentelemetry/api';
const meter = metrics.getMeter('shop');
const took = meter.createHistogram('db.client.operation.duration', { unit: 's' });
const asked = meter.createCounter('quotes.asked');
export function done(seconds, host) {
  took.record(seconds, { 'server.address': host });
  asked.add(1, { 'server.address': host });
}
`,
};

t.test('a standard metric stays with its keys, and is allowed from then on', async (t) => {
  const { cli, read } = tempProject(t, FILES);
  t.match(
    cli('migrate', 'src').stdout,
    /Standard names, which stay[^]*--rename-standard[^]*db\.client\.operation\.duration\n/,
  );
  const report = JSON.parse(cli('migrate', 'src', '--write', '--format', 'json').stdout);
  t.strictSame(report.standard, ['db.client.operation.duration']);
  t.equal(
    read('src/calls.js'),
    FILES['src/calls.js']
      .replace('quotes.asked', 'shop.quotes.asked.total')
      .replace("1, { 'server.address'", "1, { 'shop_server_address'"),
  );
  t.strictSame(JSON.parse(read('es-metrics.config.json')), { root: 'shop', allowMetrics: report.standard });
  t.match(cli('check', 'src', '--format', 'json'), { status: 0, stdout: /"findings": \[\]/ });
  t.match(cli('migrate', 'src').stdout, /^Nothing to change/);
});

t.test('--rename-standard renames it, and so does a plan that holds it', async (t) => {
  const { cli, read } = tempProject(t, FILES);
  t.match(cli('migrate', 'src', '--rename-standard', '--save-plan', 'plan.json').stdout, /shop\.db\.client/);
  t.equal(cli('migrate', 'src', '--plan', 'plan.json', '--write').status, 0);
  t.match(read('src/calls.js'), "'shop.db.client.operation.duration.histogram'");
  t.equal(read('es-metrics.config.json'), FILES['es-metrics.config.json']);
});
