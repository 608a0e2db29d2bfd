import { join } from 'node:path';
import t from 'tap';
import { checkProject } from '../../../cli/check';
import { scan } from '../../../core/analysis/scan';
import { METRIC_RULES } from '../../../core/rules';
import { casesIn } from '../../support/cases';
import { lint, lintFiles, marksIn, sourceFiles, unmarked } from '../../support/lint';
import { ROOT, tempProject } from '../../support/project';
import { source } from '../../support/source';

const FIXTURES = join(ROOT, 'test/codemods/fixtures');

const RULE_OF_ID = new Map(
  Object.entries(METRIC_RULES).flatMap(([rule, { findings }]) => Object.keys(findings).map((id) => [id, rule])),
);

/** The findings of `check` with every shared rule on, under the names that the linter has for the rules. */
function check(cwd) {
  const findings = checkProject(scan(['.'], { cwd }), { cwd, enforced: [...RULE_OF_ID.keys()] });
  return findings.map((finding) => ({ ...finding, rule: RULE_OF_ID.get(finding.rule) ?? finding.rule }));
}

/** Both tools must report exactly the lines of the code that are marked «like this». */
function checkBoth(t, rule: string | string[], cases: Record<string, string>, config = {}) {
  const rules = [rule].flat();
  for (const [title, marked] of Object.entries(cases)) {
    const code = unmarked(source(marked));
    const { dir } = tempProject(t, { 'a.ts': code, 'es-metrics.config.json': JSON.stringify(config) });
    const lines = (findings) => findings.map(({ line }) => line);
    const expected = lines(marksIn(source(marked)));
    const found = {
      linter: lines(lint(code, { rules, dir, file: 'a.ts' })),
      check: lines(check(dir).filter((finding) => rules.includes(finding.rule))),
    };
    t.strictSame(found, { linter: expected, check: expected }, title);
  }
}

t.test('the linter and check find the same clashes', async (t) => {
  const counter = (options = '') => `new prom.Counter({ name: 'es_a_total', help: 'A'${options} })`;
  checkBoth(t, 'no-conflicting-names', {
    'opposite branches': `
      if (process.env.A) meter.createCounter('es.a.time');
      else meter.createGauge('es.a.time');
      switch (process.env.B) {
        case 'x': meter.createCounter('es.b.time'); break;
        default: meter.createGauge('es.b.time');
      }`,
    'an early return, in a helper': `
      function make(name) {
        if (process.env.A) return meter.createCounter(name);
        return meter.createGauge(name);
      }
      make('es.a.time');`,
    'a branch and what follows it': `
      if (process.env.A) meter.createCounter('es.a.time');
      else meter.createGauge('es.a.time');
      «meter.createGauge('es.a.time')»;`,
    'a name that was freed': `
      registry.registerLongCounter('es.a.time', 'A', 's').close();
      registry.registerLongHistogram('es.a.time', 'A', 's');`,
    'the same class twice': `${counter()};\n«${counter()}»;`,
    'on other registries, or on none': `
      const own = new prom.Registry();
      ${counter()};
      ${counter(', registers: [own]')};
      «${counter(', registers: [own]')}»;
      ${counter(', registers: []')};
      ${counter(', registers: []')};`,
    'only if it is not there yet': `${counter()};\nprom.register.getSingleMetric('es_a_total') ?? ${counter()};`,
    'a second callback, but not a second gauge to set': `
      registry.registerLongAsyncGauge('es.a.size', 'A', '1', () => 1);
      «registry.registerLongAsyncGauge('es.a.size', 'A', '1', () => 1)»;
      registry.registerLongGauge('es.b.size', 'B', '1');
      registry.registerLongGauge('es.b.size', 'B', '1');`,
    'other declared keys, but not other recorded keys': `
      registry.registerLongCounter('es.a.total', 'A', '1');
      «registry.registerLongCounter('es.a.total', 'A', '1', { attributes: ['es_a_b'] })»;
      registry.registerLongCounter('es.b.total', 'B', '1').increment({ es_a_b: 1 });
      registry.registerLongCounter('es.b.total', 'B', '1').increment({ es_a_c: 1 });`,
    'a unit that is left out, but not a description': `
      meter.createCounter('es.a.time', { unit: 's', description: 'A' });
      meter.createCounter('es.a.time', { unit: 's' });
      «meter.createCounter('es.a.time')»;`,
    'a clash of StatsD calls, once': `
      statsd.increment('es.a.current');
      statsd.decrement('es.a.current');
      «statsd.gauge('es.a.current', 1)»;
      statsd.gauge('es.a.current', 2);`,
    'names that Prometheus spells alike': `
      meter.createCounter('es.cache.read_errors.total');
      «meter.createCounter('es.cache.read.errors.total')»;
      «new prom.Counter({ name: 'es_cache_read_errors_total', help: 'A' })»;
      registry.registerLongCounter('es.b.total', 'B', '1', { legacy: { name: 'b' } });`,
  });
});

t.test('check runs the rules on units, descriptions and values as the linter does', async (t) => {
  checkBoth(t, 'valid-unit', {
    units: `meter.createCounter('es.a.total', { unit: «'bytes'» });\nmeter.createCounter('es.b.total', { unit: 'By' });`,
  });
  checkBoth(t, 'require-description', {
    'missing, empty and unknown': `
      meter.createCounter(«'es.a.total'»);
      registry.registerLongCounter('es.b.total', «''», '1');
      meter.createCounter('es.c.total', { description: process.env.C });
      meter.createCounter('es.d.total', JSON.parse(process.env.D));
      statsd.increment('es.e.total');`,
  });
  checkBoth(t, ['no-high-cardinality-attribute', 'attribute-plurality'], {
    'keys and values': `
      const sent = meter.createCounter('es.a.total');
      export function count(req) {
        sent.add(1, { «es_user_id»: req.user });
        sent.add(1, { es_http_route: req.route.path, es_node_tags: 'a,b' });
        sent.add(1, { es_http_route: «req.url» });
        sent.add(1, { es_job_start: «Date.now()» });
        sent.add(1, { «es_node_role»: ['a'] });
        sent.add(1, { «es_node_zones»: 'a' });
      }`,
  });
});

t.test('of an allowed metric, both report only a denied key', async (t) => {
  const allowed = `
    const sent = meter.createGauge('http.sent.bytes.total', { unit: 'bytes', description: 'A' });
    sent.record(1, { 'http.route': '/', 'user.id': process.env.A, es_node_role: ['a'] });
    sent.record(1, { «index»: 1 });
    meter.createGauge(«'https.size'», { description: 'B' });`;
  checkBoth(t, Object.keys(METRIC_RULES), { allowed }, { allowMetrics: ['http.*'] });

  const code = source(
    ...['es.a.errors.total', 'es.b.errors.total', 'http.failures'].map((name) => `statsd.increment('${name}');`),
  );
  const { dir } = tempProject(t, { 'a.ts': code, 'es-metrics.config.json': '{ "allowMetrics": ["http.*"] }' });
  t.strictSame(check(dir), [], 'nor does check mind its choice of words');
});

t.test('what is new to check fails it only when it is enforced', async (t) => {
  const code = source(
    "meter.createCounter('es.a.b_c.total', { unit: 'bytes' }).add(1, { es_user_id: 1, es_a_role: [] });",
    "meter.createCounter('es.a.b.c.total');",
  );
  const { cli } = tempProject(t, { 'a.ts': code });
  const outcome = (...flags) => {
    const { status, stdout } = cli('check', '--format', 'json', ...flags);
    return [status, ...JSON.parse(stdout).findings.map(({ severity, rule }) => `${severity} ${rule}`)];
  };
  t.strictSame(outcome(), [0, 'advice same-prometheus-name']);
  t.strictSame(outcome('--enforce', 'valid-unit', '--ignore', 'no-conflicting-names'), [1, 'error valid-unit']);
});

/** Whether a finding of `check` bears out one of the linter. The two may point at different lines of one metric. */
function bearsOut(checked, linted) {
  // `check` lists a name that it cannot work out, and it knows no name to give for a helper that nobody calls.
  if (linted.rule === 'no-dynamic-name') return checked.rule === 'unresolved' && checked.file === linted.file;
  if (linted.message.startsWith('This metric')) return checked.rule === linted.rule;

  // For an invalid name, `check` gives the error alone.
  const isAdviceOnName = ['no-unit-in-name', 'suffix-matches-instrument'].includes(linted.rule);
  const isSameRule = checked.rule === linted.rule || (isAdviceOnName && checked.rule === 'metric-name');
  const [subject] = /"(?:[^"\\]|\\.)*"/.exec(linted.message);
  return isSameRule && checked.message.includes(subject);
}

/** ESLint does not lint a dependency, or a file that it cannot parse. */
const isLintable = (path) => !/node_modules|broken\.js$/.test(path);

t.test(
  'in the migration fixtures, before and after, the linter reports nothing that check knows to be right',
  async (t) => {
    const rulesSeen = new Set();
    for (const { title, before, after } of ['migrate', 'adapt'].flatMap((folder) => casesIn(join(FIXTURES, folder)))) {
      for (const [stage, files] of Object.entries({ before, after: { ...before, ...after } })) {
        const { dir } = tempProject(t, files);
        const [checked, linted] = [check(dir), lintFiles(dir, sourceFiles(dir).filter(isLintable))];
        const extra = linted.filter((finding) => !checked.some((other) => bearsOut(other, finding)));
        t.strictSame(
          extra.map(({ file, line, message }) => `${file}:${line} ${message}`),
          [],
          `${title}, ${stage}`,
        );
        for (const { rule } of linted) rulesSeen.add(rule);
      }
    }
    for (const rule of ['metric-name', 'attribute-name', 'no-dynamic-name'])
      t.ok(rulesSeen.has(rule), `${rule} took part`);
  },
);
