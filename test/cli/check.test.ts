import { join } from 'node:path';
import t from 'tap';
import { COMMAND, run, tempProject } from '../support/project';
import { source } from '../support/source';

const FILES = { 'src/a, b.ts': source("meter.createCounter('es.orders.%0A');", "meter.createGauge('es.a.total');") };
const withoutWorkspace = ({ dir }, ...args) => run(process.execPath, [COMMAND, ...args], dir, { GITHUB_WORKSPACE: '' });

t.test('text gives the place, the message and the rule of each finding, and an error exits 1', async (t) => {
  const { status, stdout } = tempProject(t, FILES).cli('check');
  t.equal(status, 1);
  t.match(stdout.split('\n'), [
    /^src\/a, b\.ts:2 {2}error {3}"es\.orders\.%0A" ends in .* Use "es\..*"\. {2}metric-suffix$/,
    /^src\/a, b\.ts:3 {2}advice {2}"es\.a\.total" ends in .* {2}suffix-matches-instrument$/,
    /^$/,
    /^✖ 1 error, 1 piece of advice \(2 metrics in 1 file\)$/,
  ]);
});

t.test('advice alone exits 0, and --ignore leaves a rule out', async (t) => {
  const { status, stdout } = tempProject(t, FILES).cli('check', '--ignore', 'metric-suffix', '--format', 'json');
  const { findings, summary } = JSON.parse(stdout);
  t.equal(status, 0);
  t.same(summary, { errors: 0, advice: 1, metrics: 2, files: 1 });
  t.same(Object.keys(findings[0]), ['file', 'line', 'rule', 'severity', 'message', 'metric']);
});

t.test('GitHub annotations are escaped, and start from the root of the workspace', async (t) => {
  const { dir } = tempProject(t, FILES);
  const args = [COMMAND, 'check', '--format', 'github'];
  const { status, stdout } = run(process.execPath, args, join(dir, 'src'), { GITHUB_WORKSPACE: dir });
  t.equal(status, 1);
  t.match(stdout.split('\n'), [
    /^::error file=src\/a%2C b\.ts,line=2,title=es-metrics\/metric-suffix::"es\.orders\.%250A" ends in/,
    /^::warning file=src\/a%2C b\.ts,line=3,title=es-metrics\/suffix-matches-instrument::/,
  ]);
});

t.test('SARIF gives each result its rule, level and place', async (t) => {
  const { status, stdout } = withoutWorkspace(tempProject(t, FILES), 'check', '--format', 'sarif');
  const { version, runs } = JSON.parse(stdout);
  const [{ tool, results }] = runs;
  t.same([status, version, tool.driver.name], [1, '2.1.0', 'es-metrics']);
  t.same(
    results.map(({ ruleId, ruleIndex, level, locations: [{ physicalLocation }] }) => [
      ruleId === tool.driver.rules[ruleIndex].id && ruleId,
      level,
      physicalLocation.artifactLocation.uri,
      physicalLocation.region.startLine,
    ]),
    [
      ['metric-suffix', 'error', 'src/a%2C%20b.ts', 2],
      ['suffix-matches-instrument', 'warning', 'src/a%2C%20b.ts', 3],
    ],
  );
});

t.test('in SARIF a name is neither a placeholder nor a link', async (t) => {
  const { stdout } = tempProject(t, { 'a.ts': source("meter.createCounter('{0}[a](b)');") }).cli(
    'check',
    '--format',
    'sarif',
  );
  t.match(JSON.parse(stdout).runs[0].results[0].message.text, String.raw`"{{0}}\[a\](b)"`);
});

t.test('a saved catalog passes as the baseline of its own code, and fails when a metric goes', async (t) => {
  const { cli, write } = tempProject(t, { 'a.ts': source("meter.createCounter('es.a.total');") });
  write('metrics.json', cli('catalog', '--format', 'json').stdout);
  t.same(cli('check', '--baseline', 'metrics.json'), {
    status: 0,
    stdout: '✔ No errors (1 metric in 1 file)\n',
    stderr: '',
  });
  write('a.ts', source());
  t.match(cli('check', '--baseline', 'metrics.json'), { status: 1, stdout: /^metrics\.json:5 .* metric-removed$/m });
});

t.test('a baseline in a legacy code page is read right, or the code page is named as the cause', async (t) => {
  const check = (name, saved) => {
    const code = `require('@opentelemetry/api').metrics.getMeter('a').createCounter('${name}');`;
    const catalog = { version: 1, metrics: [{ name: saved, kind: 'counter', unit: '', attributes: [] }] };
    const project = tempProject(t, { 'a.js': code, 'saved.json': Buffer.from(JSON.stringify(catalog), 'latin1') });
    return project.cli('check', '--baseline', 'saved.json');
  };
  t.match(check('größe', 'größe'), { status: 1, stdout: /^(?![^]*metric-removed)/ });
  t.match(check('вес', '\xe2\xe5\xf1'), {
    status: 2,
    stderr: /saved\.json:1: .*legacy code page.*Save the file as UTF-8/,
  });
});
