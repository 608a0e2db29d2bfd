import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { ESLint } from 'eslint';
import t from 'tap';
import plugin, { configs, rules } from '../../eslint-plugin';
import { lint } from '../support/lint';
import { ROOT, run, tempProject } from '../support/project';

const ACME = `meter.createCounter('acme.orders.total', { description: 'Orders' });`;
const ROOT_ACME = '{\n  "root": "acme"\n}\n';

t.test('recommended has the rules that find faults, and strict has all', async (t) => {
  const strictOnly = Object.keys(configs.strict.rules).filter((id) => !(id in configs.recommended.rules));
  const expected = ['attribute-plurality', 'no-skip-listed-name', 'require-description', 'valid-unit'];
  t.strictSame(
    strictOnly,
    expected.map((name) => `es-metrics/${name}`),
  );
  t.equal(Object.keys(configs.strict.rules).length, Object.keys(rules).length);
  t.strictSame(configs['legacy-recommended'].rules, configs.recommended.rules);
});

t.test('a config can be combined with the plugin under its own name', async (t) => {
  const own = { plugins: { 'es-metrics': plugin }, rules: { 'es-metrics/metric-name': 'warn' } };
  const eslint = new ESLint({ overrideConfigFile: true, overrideConfig: [configs.recommended, own] });
  const [{ messages }] = await eslint.lintText(ACME);
  t.match(messages, [{ ruleId: 'es-metrics/metric-name', severity: 1 }]);
});

t.test('the nearest es-metrics.config.json counts, as it is at that moment', async (t) => {
  const { dir, write } = tempProject(t);
  const count = (file) => lint(ACME, { dir, file }).length;
  t.equal(count('a/b/service.js'), 1);
  write('es-metrics.config.json', ROOT_ACME);
  t.equal(count('a/b/service.js'), 0, 'a new file is seen');
  write('a/es-metrics.config.json', '{}');
  t.strictSame([count('a/b/service.js'), count('service.js')], [1, 0], 'a nearer one wins');
  write('es-metrics.config.json', ROOT_ACME.replace('acme', 'emca'));
  t.equal(count('service.js'), 1, 'an edit of the same size is seen');
  write('es-metrics.config.json', ROOT_ACME);
  rmSync(join(dir, 'a/es-metrics.config.json'));
  t.equal(count('a/b/service.js'), 0, 'a removal is seen');
});

t.test('a byte-order mark, CRLF and UTF-16 change nothing', async (t) => {
  const { dir, write } = tempProject(t);
  const marked = `\ufeff${ROOT_ACME.replaceAll('\n', '\r\n')}`;
  for (const encoding of ['utf8', 'utf16le'] as const) {
    write('es-metrics.config.json', Buffer.from(marked, encoding));
    t.strictSame(lint(ACME, { dir }), [], encoding);
  }
  const [{ text, suggested }] = lint(`\ufeff// é\r\nstatsd.increment('orders');\r\n`);
  t.equal(text, `'orders'`);
  t.equal(suggested, `// é\r\nstatsd.increment('es.orders.total');\r\n`);
});

t.test('a broken es-metrics.config.json gives one message, however many rules are on', async (t) => {
  const { dir, write } = tempProject(t, { 'es-metrics.config.json': '{ "root": "acme", }' });
  const messages = (code, options = {}) => lint(code, { dir, ...options }).map(({ message }) => message);
  t.match(messages(ACME), {
    length: 1,
    0: /es-metrics\.config\.json:1:19: a comma .* not checked until this is fixed/,
  });
  t.equal(messages(ACME, { rules: ['valid-unit'] }).length, 1, 'whichever rule that is');
  t.strictSame(messages('const a = 1;'), [], 'a file without metrics is spared');

  write('es-metrics.config.json', '{ "wrappers": [{ "call": "bump" }] }');
  t.match(
    messages(`bump('a');`),
    { length: 1, 0: /es-metrics\.config\.json.*library/ },
    'unless wrappers decide which those are',
  );
  write('es-metrics.config.json', ROOT_ACME);
  t.strictSame(messages(ACME), [], 'and it ends when the file is fixed');
});

t.test(
  '--cache and --concurrency give the findings of a plain run, also after an edit to es-metrics.config.json',
  async (t) => {
    const { dir, write } = tempProject(t, {
      'eslint.config.cjs': `module.exports = [require(${JSON.stringify(join(ROOT, 'dist/eslint-plugin'))}).configs.recommended];`,
      'es-metrics.config.json': ROOT_ACME,
      'a.js': ACME,
      'b.js': `meter.createGauge('acme.orders.total.status');`,
    });
    const errors = (...flags) => {
      const { stdout } = run(
        process.execPath,
        [join(ROOT, 'node_modules/eslint/bin/eslint.js'), '-f', 'json', ...flags, 'a.js', 'b.js'],
        dir,
      );
      return JSON.parse(stdout).map(({ errorCount }) => errorCount);
    };
    t.strictSame(errors('--cache'), [0, 0], 'no file is judged by another');
    write('es-metrics.config.json', '{}');
    t.strictSame(errors('--cache', '--concurrency', '2'), [1, 1]);

    write('packages/shop/c.js', ACME);
    write('packages/shop/es-metrics.config.json', ROOT_ACME);
    t.strictSame(errors('--cache', 'packages'), [1, 1, 0]);
    write('packages/shop/es-metrics.config.json', '{}');
    t.strictSame(errors('--cache', 'packages'), [1, 1, 1], 'also to that of a package further down');
  },
);
