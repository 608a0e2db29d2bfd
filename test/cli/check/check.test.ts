import t from 'tap';
import { buildCatalog } from '../../../core/analysis/catalog';
import { checkProject } from '../../../cli/check';
import { readBaseline } from '../../../cli/check/baseline';
import { readDashboards } from '../../../codemods/dashboards';
import { scan } from '../../../core/analysis/scan';
import { tempProject } from '../../support/project';
import { source } from '../../support/source';

function findings({ dir: cwd }, { paths = ['.'], baseline = undefined, dashboards = undefined } = {}) {
  return checkProject(scan(paths, { cwd }), {
    cwd,
    baseline: baseline && readBaseline(baseline, cwd),
    dashboards: dashboards && readDashboards(dashboards, cwd),
  });
}

function brief({ file, line, severity, rule, metric, attribute }) {
  return [`${file}:${line}`, severity, rule, metric, attribute].filter(Boolean).join(' ');
}

/** The same text as Windows tools save it. */
const SAVED_FORMS = {
  'a BOM': (text) => `\ufeff${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
};

const json = (value) => JSON.stringify(value, null, 2);
const check = (t, files, options?) => findings(tempProject(t, files), options).map(brief);
const catalogOf = (t, code) => json(buildCatalog(scan(['.'], { cwd: tempProject(t, { 'a.ts': code }).dir })));
const dashboard = (...queries) => json({ title: 'a', panels: queries.map((expr) => ({ targets: [{ expr }] })) });

t.test('an invalid name is an error at its declaration, and a key where it is given', async (t) => {
  const code = source(
    "const orders = meter.createCounter('orders');",
    'orders.add(1, { channel: 1, es_order_kind: 2 });',
    "new prom.Counter({ name: 'es_jobs_total', help: 'Jobs', labelNames: ['index'] });",
    "meter.createGauge('es.heap.bytes.total');",
    'export const make = (name) => meter.createCounter(name + process.argv[2]);',
  );
  t.same(check(t, { 'a.ts': code }), [
    'a.ts:2 error metric-root orders',
    'a.ts:3 error attribute-root orders channel',
    'a.ts:4 error attribute-denied es_jobs_total index',
    'a.ts:5 advice suffix-matches-instrument es.heap.bytes.total',
    'a.ts:5 advice no-unit-in-name es.heap.bytes.total',
    'a.ts:6 advice unresolved',
  ]);
});

t.test('each package of a monorepo is held to its own configuration', async (t) => {
  const code = source("meter.createCounter('acme.orders.total');");
  t.same(check(t, { 'a/es-metrics.config.json': '{ "root": "acme" }', 'a/a.ts': code, 'b/b.ts': code }), [
    'b/b.ts:2 error metric-root acme.orders.total',
  ]);
});

t.test('a name with a run-time prefix is an error only if no prefix could mend it', async (t) => {
  const declare = (name) => `new prom.Counter({ name: process.env.PREFIX + '${name}', help: 'a' });`;
  t.same(check(t, { 'a.ts': source(declare('jobs_total'), declare('jobs_count'), declare('es_jobs_total')) }), [
    'a.ts:2 advice no-dynamic-name jobs_total',
    'a.ts:3 error metric-suffix jobs_count',
    'a.ts:4 advice no-dynamic-name es_jobs_total',
  ]);
});

t.test('a call that looks like a declaration and is not read as one is an error', async (t) => {
  const code = "import { kit } from 'some-kit';\nkit.createCounter('sacks_filled');\n";
  t.same(check(t, { 'a.ts': code }), ['a.ts:2 error unread-declaration']);
  const wrappers = [{ call: 'kit.createCounter', library: 'prom-client', kind: 'counter', name: { argument: 0 } }];
  t.same(check(t, { 'a.ts': code, 'es-metrics.config.json': json({ wrappers }) }), [
    'a.ts:2 error metric-root sacks_filled',
  ]);
});

t.test('definitions clash across files by instrument, unit or type of number', async (t) => {
  const all = findings(
    tempProject(t, {
      'a.ts': source(
        "meter.createCounter('es.a.time');",
        "meter.createHistogram('es.b.time', { unit: 's' });",
        "registry.registerLongCounter('es.c.total', 'C', '1');",
        "registry.registerLongCounter('es.d.total', 'D', '1');",
        "registry.registerLongCounter('es.same.total', 'Same', '1');",
        "statsd.increment('es.jobs.current');",
      ),
      'b.ts': source(
        "meter.createHistogram('es.a.time');",
        "meter.createHistogram('es.b.time', { unit: 'ms' });",
        "registry.registerDoubleCounter('es.c.total', 'C', '1');",
        "registry.registerLongCounter('es.d.total', 'Other', '1');",
        "registry.registerLongCounter('es.same.total', 'Same', '1');",
        "statsd.decrement('es.jobs.current');",
      ),
    }),
  );
  t.same(
    all.map(({ file, severity, message }) => `${file} ${severity} ${message.replace(/ Make.*/, '')}`),
    [
      'b.ts error "es.a.time" is a histogram here, but a counter at a.ts:2.',
      'b.ts error "es.b.time" has the unit "ms" here, but the unit "s" at a.ts:3.',
      'b.ts error "es.c.total" has double values here, but long values at a.ts:4.',
      'b.ts error "es.d.total" has the description "Other" here, but the description "D" at a.ts:5.',
    ],
  );
});

t.test(
  'another description or other attributes are an error only where the library is sure to refuse them',
  async (t) => {
    const declarations = (description, key) =>
      source(
        `new prom.Counter({ name: 'es_a_total', help: 'A', labelNames: ['${key}'] });`,
        `registry.registerLongCounter('es.b.total', 'B', '1', { attributes: ['${key}'] });`,
        `meter.createCounter('es.c.total', { description: '${description}' });`,
        `meter.createCounter('es.d.total').add(1, { ${key}: 1 });`,
        `new prom.Counter({ name: 'es_e_total', help: 'E', labelNames: ['${key}', ...process.argv] });`,
      );
    const first = declarations('One', 'es_job_kind');
    t.same(check(t, { 'a.ts': first, 'b.ts': first }), []);
    t.same(check(t, { 'a.ts': first, 'b.ts': declarations('Other', 'es_job_queue') }), [
      'b.ts:2 error conflicting-definitions es_a_total',
      'b.ts:3 advice conflicting-definitions es.b.total',
      'b.ts:4 advice conflicting-definitions es.c.total',
    ]);
  },
);

t.test('a metric under a metric is an error whichever comes first, for dotted names only', async (t) => {
  const gauge = (name) => `new prom.Gauge({ name: '${name}', help: 'a' });`;
  const files = {
    'a.ts': source(
      "meter.createGauge('es.disk.usage');",
      "meter.createGauge('es.heap.size.ratio');",
      gauge('es_x_size'),
    ),
    'b.ts': source(
      "meter.createGauge('es.disk.usage.status');",
      "meter.createGauge('es.heap.size');",
      gauge('es_x_size_ratio'),
    ),
  };
  t.same(check(t, files), [
    'b.ts:2 error metric-under-metric es.disk.usage.status',
    'b.ts:3 error metric-under-metric es.heap.size',
  ]);
});

t.test('an old name may break the convention and be nested, but an old key is never a denied one', async (t) => {
  const legacy = "{ name: 'es.orders', attributes: { es_a_b: 'index', es_a_c: 'old' } }";
  const code = source(`registry.registerLongCounter('es.orders.total', 'A', '1', { legacy: ${legacy} });`);
  t.same(check(t, { 'a.ts': code }), [
    'a.ts:2 error attribute-denied es.orders.total index',
    'a.ts:2 advice metric-under-metric es.orders',
  ]);
});

t.test('two spellings of one word are advice, at the rarer one', async (t) => {
  const cases = [
    [['es.threadpool.a.total', 'es.thread_pool.b.total', 'es.thread_pool.c.total'], ['es.threadpool.a.total']],
    [['es.a.errors.total', 'es.b.failures.total'], ['es.b.failures.total']],
    [['es.order.a.total', 'es.orders.b.total', 'es.orders.c.total'], ['es.order.a.total']],
    [['es.request.a.total', 'es.b.requests.total', 'es.error.a.total', 'es.c.errors.total'], []],
    [['es.http.a.total', 'es.https.a.total', 'es.a.failures.total'], []],
  ];
  for (const [names, flagged] of cases) {
    const code = source(...names.map((name) => `meter.createCounter('${name}').add(1, { error_type: 'a' });`));
    const expected = flagged.map((name) => `a.ts:${names.indexOf(name) + 2} advice inconsistent-spelling ${name}`);
    t.same(check(t, { 'a.ts': code }), expected, names.join(' '));
  }
});

t.test('a skip entry is needed by an invalid name or key, or by what legacy sends', async (t) => {
  const skip = {
    metrics: ['old.*', 'former', 'gone', 'es.valid.*'],
    attributes: { 'old.*': ['type', 'lost'], 'es.valid.total': ['kind'], former: ['kind'] },
  };
  const code = source(
    "meter.createCounter('old.name').add(1, { type: 1 });",
    "registry.registerLongCounter('es.valid.total', 'A', '1', { attributes: ['es_a_kind'], legacy: { name: 'former', attributes: { es_a_kind: 'kind' } } });",
  );
  t.same(check(t, { 'es-metrics.config.json': json({ skip }), 'src/a.ts': code }, { paths: ['src'] }), [
    'es-metrics.config.json:6 error unused-skip-entry gone',
    'es-metrics.config.json:7 error unused-skip-entry es.valid.*',
    'es-metrics.config.json:12 error unused-skip-entry old.* lost',
  ]);
});

t.test('a skip entry is unused in a project that has no metrics left', async (t) => {
  const files = { 'es-metrics.config.json': '{ "skip": { "metrics": ["gone"] } }', 'a.ts': 'export {};' };
  t.same(check(t, files), ['es-metrics.config.json:1 error unused-skip-entry gone']);
});

t.test('a skip entry that unseen code could need is no error', async (t) => {
  const config = '{ "skip": { "metrics": ["old.name"] } }';
  const doubted = 'es-metrics.config.json:1 advice unused-skip-entry old.name';
  const withOther = (other, options?) =>
    check(t, { 'es-metrics.config.json': config, 'a/a.ts': '', 'b/b.ts': other }, options);

  t.same(withOther(source("meter.createCounter('old.name');"), { paths: ['a'] }), [], 'another folder names it');
  t.same(withOther(source("meter.createCounter('old' + '.name');"), { paths: ['a'] }), [doubted], 'or may do so');
  t.same(withOther(source('meter.createCounter(process.argv[2]);')), ['b/b.ts:2 advice unresolved', doubted]);

  const open = source("meter.createCounter('es.a.total').add(1, JSON.parse(process.argv[2]));");
  t.same(check(t, { 'es-metrics.config.json': '{ "skip": { "attributes": { "es.a.*": ["type"] } } }', 'a.ts': open }), [
    'es-metrics.config.json:1 advice unused-skip-entry es.a.* type',
  ]);
});

const BEFORE = source("registry.registerLongCounter('es.a.time', 'A', 's', { attributes: ['es_a_b'] });");

t.test('against a baseline, only what breaks a consumer is an error', async (t) => {
  const baseline = catalogOf(t, BEFORE);
  const register = (call, name, unit, options) => `registry.register${call}('${name}', 'New', '${unit}', ${options});`;
  const same = "{ attributes: ['es_a_b'] }";
  const cases = {
    'an addition and a move': [
      `\n${register('LongCounter', 'es.a.time', 's', "{ attributes: ['es_a_c', 'es_a_b'] }")}`,
    ],
    'a rename': [register('LongCounter', 'es.b.time', 's', same), 'metrics.json:5 error metric-removed es.a.time'],
    'a lost key': [register('LongCounter', 'es.a.time', 's', '{}'), 'a.ts:2 error attribute-removed es.a.time es_a_b'],
    'a unit': [register('LongCounter', 'es.a.time', 'ms', same), 'a.ts:2 error unit-changed es.a.time'],
    'an instrument': [register('LongHistogram', 'es.a.time', 's', same), 'a.ts:2 error instrument-changed es.a.time'],
    'a type of number': [
      register('DoubleCounter', 'es.a.time', 's', same),
      'a.ts:2 error instrument-changed es.a.time',
    ],
    'an old name that is still sent': [
      register(
        'LongCounter',
        'es.b.time',
        's',
        "{ attributes: ['es_a_c'], legacy: { name: 'es.a.time', attributes: { es_a_c: 'es_a_b' } } }",
      ),
    ],
    'an old key that is still sent': [
      register(
        'LongCounter',
        'es.a.time',
        's',
        "{ attributes: ['es_a_c'], legacy: { attributes: { es_a_c: 'es_a_b' } } }",
      ),
    ],
    'keys that cannot be seen': [
      "meter.createCounter('es.a.time', { unit: 's', valueType: 0 }).add(1, JSON.parse(process.argv[2]));",
      'a.ts:2 advice attribute-removed es.a.time es_a_b',
    ],
  };
  for (const [change, [code, ...expected]] of Object.entries(cases)) {
    t.same(
      check(t, { 'metrics.json': baseline, 'a.ts': source(code) }, { baseline: 'metrics.json' }),
      expected,
      change,
    );
  }
});

t.test('an old name that the baseline still sent counts as removed when legacy goes', async (t) => {
  const baseline = catalogOf(t, BEFORE.replace('] }', "], legacy: { name: 'es.old.time' } }"));
  t.same(check(t, { 'metrics.json': baseline, 'a.ts': BEFORE }, { baseline: 'metrics.json' }), [
    'metrics.json:5 error metric-removed es.old.time',
  ]);
});

t.test('a baseline that is not a catalog is refused with the place and the remedy', async (t) => {
  const cases = [
    ['', /metrics\.json: the file is empty/],
    ['{ "version": 1,\n "metrics": [,] }', /metrics\.json:2:14/],
    ['{ "name": "app", "version": "1.0.0" }', /is not a catalog\. Save one with/],
    ['{ "version": 1, "renames": [] }', /is not a catalog/],
    ['{ "version": 2, "metrics": [] }', /version is 2.*Upgrade/],
    [
      '{ "version": 1, "metrics": [{ "name": "a", "attributes": [1] }] }',
      /metrics\[0\]\.attributes\[0\] must be a string/,
    ],
  ];
  for (const [text, message] of cases) {
    t.throws(() => check(t, { 'metrics.json': text, 'a.ts': '' }, { baseline: 'metrics.json' }), {
      name: 'InputError',
      message,
    });
  }
});

t.test(
  'a query for an undeclared metric under the root is an error; foreign, built-in and legacy names are not',
  async (t) => {
    const code = source(
      "new prom.Histogram({ name: 'es_jobs_time', help: 'a' });",
      "registry.registerLongCounter('es.new.total', 'A', '1', { legacy: { name: 'es.old.total' } });",
    );
    const queries = dashboard(
      'rate(es_jobs_time_bucket[5m])',
      'es_new_total / es_old_total',
      'es_meter_registry_queue_usage / up',
      'sum(es_typo_total)',
    );
    t.same(check(t, { 'a.ts': code, 'board.json': queries }, { dashboards: ['board.json'] }), [
      'board.json:28 error undeclared-metric es_typo_total',
    ]);
  },
);

t.test('configuration, catalog and dashboard files give the same findings however they were saved', async (t) => {
  const inputs = {
    'es-metrics.config.json': json({ root: 'acme', skip: { metrics: ['old', 'gone'] } }),
    'metrics.json': catalogOf(t, BEFORE),
    'boards/board.json': dashboard('acme_typo_total'),
    'boards/rules.yml': 'groups:\n  - name: a\n    rules:\n      - alert: A\n        expr: acme_lost_total > 0\n',
  };
  for (const [form, save] of Object.entries({ 'UTF-8': (text) => text, ...SAVED_FORMS })) {
    const files = Object.fromEntries(Object.entries(inputs).map(([name, text]) => [name, save(text)]));
    const code = source("meter.createCounter('old');");
    t.same(
      check(t, { ...files, 'a.ts': code }, { baseline: 'metrics.json', dashboards: ['boards'] }),
      [
        'boards/board.json:7 error undeclared-metric acme_typo_total',
        'boards/rules.yml:5 error undeclared-metric acme_lost_total',
        'es-metrics.config.json:6 error unused-skip-entry gone',
        'metrics.json:5 error metric-removed es.a.time',
      ],
      form,
    );
  }
});
