import t from 'tap';
import { configs } from '../../eslint-plugin';
import { codeBlocks } from '../support/docs';
import { lint } from '../support/lint';
import { run } from '../support/project';
import { installed } from '../support/published';

const SERVICE = `import type { Meter } from '@opentelemetry/api';
import { Counter } from 'prom-client';
enum Name { Requests = 'httpRequests' }
const requests = new Counter({ name: Name.Requests, help: 'Requests', labelNames: ['method'] });
export class Shop {
  constructor(private readonly source: Meter) {
    source.createGauge('es.disk.usage');
    source.createGauge('es.disk.usage.status');
  }
  serve(req: Request, method: string) {
    requests.inc({ method });
    this.source.createHistogram('es.wait.seconds.total').record(1, { es_http_route: req.url });
    statsd.increment(\`es.http.\${method}.total\`);
    statsd.increment('old.requests');
  }
}`;

t.test('oxlint, set up as the recipe says, reports what ESLint does', async (t) => {
  const [{ code: config }] = codeBlocks('docs/recipes/oxlint.md');
  t.strictSame(JSON.parse(config).rules, configs.recommended.rules, 'the recipe lists the recommended rules');
  const { dir, read } = installed(t, ['oxlint@1.99.0'], {
    '.oxlintrc.json': config,
    'es-metrics.config.json': '{ "skip": { "metrics": ["old.*"] } }',
    'src/shop.ts': SERVICE,
  });
  const oxlint = (...flags) => run('npx', ['oxlint', ...flags, 'src'], dir);

  const { status, stdout } = oxlint('--format', 'json');
  const found = JSON.parse(stdout).diagnostics.map(
    ({ code, labels, message }) => `${labels[0].span.line} ${code} ${message}`,
  );
  const rules = Object.keys(configs.recommended.rules).map((id) => id.replace('es-metrics/', ''));
  const expected = lint(SERVICE, { dir, file: 'src/shop.ts', rules });
  t.equal(status, 1);
  t.strictSame(
    found.sort(),
    expected.map(({ line, rule, message }) => `${line} es-metrics(${rule}) ${message}`).sort(),
  );
  t.strictSame(new Set(expected.map(({ rule }) => rule)), new Set(rules), 'every rule took part');

  oxlint('--fix');
  t.equal(read('src/shop.ts'), SERVICE, '--fix renames nothing');
  oxlint('--fix-suggestions');
  t.match(read('src/shop.ts'), 'es_http_requests_total', '--fix-suggestions does, as the recipe warns');
});
