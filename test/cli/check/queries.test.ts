import fc from 'fast-check';
import t from 'tap';
import { checkProject } from '../../../cli/check';
import { readDashboards } from '../../../codemods/dashboards';
import { scan } from '../../../core/analysis/scan';
import { BRIDGED_RENAMES, passesOverQueries } from '../../support/bridges';
import { tempProject } from '../../support/project';
import { RANDOM_QUERY } from '../../support/promql-queries';
import { scanned as declared } from '../../support/scanned';
import { source } from '../../support/source';

const CODE = source(
  "new prom.Counter({ name: 'es_orders_total', help: 'A', labelNames: ['es_order_channel', 'es_order_status'] });",
  "new prom.Gauge({ name: 'es_queue_size', help: 'A', labelNames: ['es_queue_name', 'es_job_kind'] });",
  "new prom.Histogram({ name: 'es_wait_time', help: 'A', labelNames: ['es_queue_name'], buckets: [0.1, 0.5, 1] });",
  "new prom.Summary({ name: 'es_lag_time', help: 'A' });",
  "new prom.Histogram({ name: 'es_open_time', help: 'A', labelNames: globalThis.keys, buckets: globalThis.bounds });",
  "new prom.Histogram({ name: 'http_seconds', help: 'A', labelNames: ['code'] });",
  "new prom.Gauge({ name: 'es_restarts_current', help: 'A', labelNames: ['es_pool_id'] }).labels('a').inc();",
  "meter.createHistogram('es.db.time', { unit: 's', advice: { explicitBucketBoundaries: [1] } }).record(1, { 'db.system': 1 });",
  "export const unused = meter.createCounter('es.unseen.total');",
  "registry.registerDoubleHistogram('es.native.time', 'A', 's', { buckets: 'exponential' });",
  "registry.registerLongCounter('es.sales.total', 'A', '1', { attributes: ['es_shop_id'], legacy: { attributes: { es_shop_id: 'shop' } } });",
);

const project = tempProject(t, { 'a.ts': CODE });
const scanned = scan(['a.ts'], { cwd: project.dir });

/** The findings in one file of queries. */
function findingsIn(name, content, code = scanned) {
  project.write(name, typeof content === 'string' ? content : JSON.stringify(content, null, 2));
  const dashboards = readDashboards([name], project.dir);
  return checkProject(code, { cwd: project.dir, dashboards }).filter(({ file }) => file === name);
}

const panel = (expr, legendFormat = '') => ({ panels: [{ targets: [{ expr, legendFormat }] }] });
const rules = (...all) => ({ groups: [{ name: 'a', rules: all }] });
const verdicts = (findings) => findings.map(({ severity, rule }) => `${severity} ${rule}`);

/** A query, its legend if it has one, its one finding, and a part of the message. */
const FLAGGED = [
  ['es_orders_total{es_order_chanel="web"}', 'error unknown-label', '(a.ts:2) does not have. Use "es_order_channel".'],
  ['es_orders_total{es_region!=""}', 'error unknown-label', '"es_order_channel" and "es_order_status"'],
  ['{__name__="es_orders_total", es_region=~"a|b"}', 'error unknown-label', '"es_region"'],
  ['sum(es_orders_total{es_region="a"}) or vector(0)', 'error unknown-label', '"es_region"'],
  ['es_wait_time_count{le="0.5"}', 'error unknown-label', 'ends in "_bucket"'],
  ['es_wait_time_count{quantile="0.5"}', 'error unknown-label', 'Use histogram_quantile'],
  ['es_orders_total{es_region!="a"}', 'advice unknown-label', '"es_region"'],
  ['es_orders_total{es_region=~"a|"}', 'advice unknown-label', '"es_region"'],
  ['es_orders_total{es_region=~"$region"}', 'advice unknown-label', '"es_region"'],
  ['es_orders_total{es_region="a"} or es_queue_size', 'advice unknown-label', '"es_region"'],
  ['es_queue_size unless es_orders_total{es_region="a"}', 'advice unknown-label', '"es_region"'],
  ['es_orders_total{channel="web"}', 'advice unknown-label', 'Use "es_order_channel".'],
  ['es_orders_total{orderStatus="paid"}', 'advice unknown-label', 'Use "es_order_status".'],
  ['http_seconds_count{cdoe="200"}', 'advice unknown-label', 'Use "code".'],
  ['es_db_time_seconds_count{system="a"}', 'advice unknown-label', 'Use "db_system".'],
  [
    'sum by (channel) (es_orders_total{job="a"}) or sum(es_orders_total{es_order_status="a"})',
    'advice unknown-label',
    'groups by',
  ],
  ['sum by (channel) (es_orders_total)', 'advice unknown-label', 'groups by "channel"'],
  ['sum without (es_order_chanel) (es_orders_total)', 'advice unknown-label', 'leaves out'],
  [
    'es_orders_total / on (es_queue_name) es_queue_size',
    'advice unknown-label',
    'joins on "es_queue_name", which "es_orders_total"',
  ],
  ['up * on (job) group_left (es_queue_nme) es_queue_size', 'advice unknown-label', 'Use "es_queue_name".'],
  ['es_wait_time_bucket{lee="1"}', 'advice unknown-label', 'Use "le".'],
  ['es_lag_time{quatile="0.5"}', 'advice unknown-label', 'Use "quantile".'],
  ['es_orders_total{es_order_chanel="a"} or es_orders_total{es_order_status="b"}', 'advice unknown-label', 'chanel'],
  ['sum(es_queue_size)', '{{queue_name}}', 'advice unknown-label', 'keep that label in "sum", which now removes'],
  ['es_queue_size', '{{es_queue}}', 'advice unknown-label', 'The legend shows "es_queue"'],
  ['sum(es_queue_size)', '{{es_queue_name}}', 'advice aggregated-label', 'Add "by (es_queue_name)" to it'],
  ['sum(es_open_time_count) or vector(0)', '{{pod}}', 'advice aggregated-label', '"sum" has removed'],
  ['sum(es_queue_size)', '{{colour}}', 'advice aggregated-label', 'Use a label that the result has.'],
  ['max without (pod) (es_queue_size)', '{{pod}}', 'advice aggregated-label', 'Take the label off'],
  ['es_queue_size / on (job) up', '{{es_queue_name}}', 'advice aggregated-label', '"on (job)" has removed'],
  ['max by (pod) (sum by (job) (es_queue_size))', 'advice aggregated-label', '"sum by (job)" has removed'],
  ['irate(es_queue_size[5m] offset 1h)', 'advice rate-of-gauge', 'Use idelta'],
  ['sum(es_orders_total) > 100', 'advice counter-threshold', 'increase('],
  ['$limit <= es_wait_time_count', 'advice counter-threshold', '"es_wait_time_count" (a.ts:4)'],
  ['es_wait_time_bucket{le="0.3"}', 'error unknown-bucket', 'the bounds 0.1, 0.5 and 1. Use "0.1" or "0.5"'],
  ['es_wait_time_bucket{le=~"0\\\\.3|2"}', 'error unknown-bucket', 'no bucket "0.3"'],
  ['es_wait_time_bucket{le="Inf"}', 'error unknown-bucket', 'Use "+Inf"'],
  ['es_wait_time_bucket{le=~"0.3|1"}', 'advice unknown-bucket', 'no bucket "0.3"'],
  ['http_seconds_bucket{le="0.3"}', 'advice unknown-bucket', 'Use "0.25" or "0.5"'],
  ['es_db_time_seconds_bucket{le="2"}', 'advice unknown-bucket', 'the bound 1.'],
  ['histogram_quantile(0.9, sum(rate(es_open_time_bucket[5m])))', 'error quantile-without-le', 'Add "by (le)"'],
  ['histogram_quantile(0.9, rate(es_wait_time_sum[5m]))', 'error quantile-without-le', 'Use "es_wait_time_bucket".'],
  ['histogram_quantile(0.9, es_lag_time)', 'error quantile-without-le', 'its label "quantile"'],
  ['histogram_quantile(0.9, rate(es_wait_time[5m]))', 'advice quantile-without-le', 'Use "es_wait_time_bucket".'],
  ['rate(es_lag_time_bucket[5m])', 'error not-a-histogram', '"es_lag_time" (a.ts:5) is a summary'],
  ['es_queue_sise', 'error undeclared-metric', 'Use "es_queue_size"'],
  ['es_nodejs_heap_used', 'error undeclared-metric', 'Correct or remove'],
  ['es_nodejs_heap_used or es_queue_size', 'advice undeclared-metric', 'Correct or remove'],
  ['es_queue_sise or es_queue_size', 'error undeclared-metric', 'Use "es_queue_size"'],
  ['es_nodejs_heap_usage', 'advice undeclared-metric', 'calls registerRuntimeMetrics'],
];

t.test('a query that cannot mean what it says gets one finding, which is an error only if it is dead', async (t) => {
  for (const row of FLAGGED) {
    const [verdict, text] = row.slice(-2);
    const found = findingsIn('board.json', panel(...(row.slice(0, -2) as [string])));
    t.strictSame(verdicts(found), [verdict], row[0]);
    t.match(found[0]?.message, text, row[0]);
  }
});

const SOUND = [
  ['es_queue_size{job="a", pod=~"b.*", team="c", exported_es_queue_name="d"}', '{{instance}} {{__name__}}'],
  ['http_seconds_count{region="a", node="b"}'],
  ['es_open_time_bucket{es_any_key="a", le="0.3"}'],
  ['es_unseen_total{es_any_key="a"}'],
  ['sum(rate(node_load1{es_any_key="a"}[5m]))', '{{pod}}'],
  ['es_sales_total{shop="a", es_shop_id="a"}'],
  ['es_wait_time_bucket{le="1.0"} / es_wait_time_bucket{le="+Inf"} + es_wait_time_bucket{le="$bound"}'],
  ['es_wait_time_bucket{le=~"1(\\\\.0)?"} + es_wait_time_bucket{le!="7"}'],
  ['es_lag_time{quantile="0.9"}', '{{quantile}}'],
  ['histogram_quantile(0.9, sum by (le, es_queue_name) (rate(es_wait_time_bucket[5m])))', '{{es_queue_name}}'],
  ['histogram_quantile(0.9, sum by ($labels) (rate(es_wait_time_bucket[5m])))', '{{pod}}'],
  ['histogram_quantile(0.9, sum(rate(es_wait_time_bucket[5m])) $grouping)'],
  ['histogram_quantile(0.9, sum(rate(es_native_time_seconds[5m])))'],
  ['topk(3, es_queue_size)', '{{es_queue_name}}'],
  ['label_replace(sum(es_queue_size), "es_new_key", "a", "", "")', '{{es_new_key}}'],
  ['count_values("es_size_value", es_queue_size)', '{{es_size_value}}'],
  ['sum(es_queue_size) or es_queue_size', '{{es_queue_name}}'],
  ['sum(es_queue_size) or $other', '{{es_queue_name}}'],
  ['$weights * on () group_left sum(es_queue_size)', '{{es_queue_name}}'],
  ['sum by (job) (es_orders_total) * on (job) group_left (es_queue_name) es_queue_size', '{{es_queue_name}}'],
  ['sum(es_orders_total) * on () group_right es_queue_size', '{{es_queue_name}}'],
  ['es_queue_size and on () sum(es_orders_total)', '{{es_queue_name}}'],
  ['rate(es_restarts_current[5m]) + rate(es_wait_time_sum[5m]) + deriv(es_queue_size[5m])'],
  ['increase(es_orders_total[5m]) > 100 and count(es_orders_total) > 3 and es_queue_size > 100'],
  ['es_wait_time_sum / (es_wait_time_count > 0)'],
  ['es_nodejs_eventloop_lag_seconds + es_process_open_fds + es_meter_registry_queue_usage'],
  ['rate(es_orders_total{es_order_channel="a"}[5m]) or rate(es_orders_total{es_channel="a"}[5m])'],
  [
    'sum by (es_order_channel) (label_replace(es_orders_total{channel!=""}, "es_order_channel", "$0", "channel", ".+"))',
  ],
];

t.test('nothing is said about a sound query, a bridge, or what the code does not settle', async (t) => {
  for (const [expr, legend] of SOUND) t.strictSame(findingsIn('board.json', panel(expr, legend)), [], expr);
});

t.test("an alert's matchers and text are checked, each at its own line", async (t) => {
  const file = `groups:
  - name: a
    rules:
      - alert: Backlog
        expr: |
          sum(
            es_queue_size{es_queue_nam="mail"}
          ) > 100
        annotations:
          summary: Backlog in {{ $labels.es_queue_name }}
      - alert: AnyOrder
        expr: es_orders_total > 0
`;
  t.strictSame(
    findingsIn('rules.yml', file).map(({ line, severity, rule, metric }) => [line, severity, rule, metric]),
    [
      [7, 'error', 'unknown-label', 'es_queue_size'],
      [10, 'advice', 'aggregated-label', 'es_queue_size'],
      [12, 'advice', 'counter-threshold', 'es_orders_total'],
    ],
  );
});

t.test('labels are followed through recording rules, also through rules that read themselves', async (t) => {
  const recorded = [
    { record: 'job:wait:rate', expr: 'sum by (job) (rate(es_wait_time_bucket[5m]))', labels: { es_tier_name: 'a' } },
    { record: 'job:loop:sum', expr: 'job:loop:sum or sum(es_queue_size)' },
  ];
  const check = (expr) => findingsIn('rules.json', rules(...recorded, { alert: 'A', expr }));
  t.match(check('histogram_quantile(0.9, job:wait:rate) > 1'), [
    { severity: 'error', message: '"sum by (job)" in the rule that records "job:wait:rate" has removed' },
  ]);
  t.strictSame(verdicts(check('job:wait:rate{es_queue_name="a"}')), ['error aggregated-label']);
  t.strictSame(check('job:wait:rate{es_tier_name="a", cluster="b"} + job:loop:sum{es_queue_name="a"}'), []);
});

t.test(
  "Grafana's variables and alert rules, Sloth's files and Markdown are checked, and tests of rules are not",
  async (t) => {
    const dead = 'es_queue_size{es_region="a"}';
    const variable = { name: 'queue', type: 'query', query: 'label_values(es_queue_size, queue_name)' };
    const grafanaRule = {
      data: [{ refId: 'A', model: { expr: 'sum(es_queue_size)' } }],
      annotations: { summary: '{{ $labels.alertname }}: {{ $values.A.Labels.es_queue_name }}' },
    };
    const files = {
      'variable.json': [{ templating: { list: [variable] } }, ['advice unknown-label']],
      'grafana.json': [rules(grafanaRule), ['advice aggregated-label']],
      'slo.yml': [
        `slos:\n  - sli:\n      events:\n        error_query: sum(rate(es_wait_time_bucket{le="2"}[{{.window}}]))\n`,
        ['error unknown-bucket'],
      ],
      'runbook.md': [`\`\`\`promql\n${dead}\n\`\`\`\n`, ['error unknown-label']],
      'test.json': [{ tests: [{ input_series: [{ series: dead }], promql_expr_test: [{ expr: dead }] }] }, []],
    };
    for (const [name, [content, expected]] of Object.entries(files)) {
      t.strictSame(verdicts(findingsIn(name, content)), expected, name);
    }
  },
);

t.test("prom-client's default labels count as labels of its metrics", async (t) => {
  const withDefaults = (labels) => {
    const { dir } = tempProject(t, { 'a.ts': `${CODE}\nprom.register.setDefaultLabels(${labels});` });
    const query = panel('es_queue_size{es_region="a", es_zone="b"}');
    return findingsIn('board.json', query, scan([], { cwd: dir })).map(({ attribute }) => attribute);
  };
  t.strictSame(withDefaults("{ es_region: 'a' }"), ['es_zone']);
  t.strictSame(withDefaults('globalThis.labels'), []);
});

t.test('the matchers and the ignored labels that a bridge adds get no finding', async (t) => {
  const queries = fc.sample(RANDOM_QUERY, { seed: 1, numRuns: 100 });
  const metrics = BRIDGED_RENAMES.map(({ after }) => declared(after.name, after.kind, after.keys));
  const [plain, bridged] = ['keep', 'add'].map((mode) => {
    const { texts } = passesOverQueries(t, queries)(mode);
    const { dir } = tempProject(t, { 'd.json': texts['d.json'], 'rules.yml': texts['rules.yml'] });
    const found = checkProject({ ...scanned, metrics }, { cwd: dir, dashboards: readDashboards(['.'], dir) });
    return found
      .filter(({ file, message }) => file === 'd.json' && /^The query (?:selects|leaves)/.test(message))
      .map(({ line, rule, attribute }) => `${rule} ${attribute} in line ${line}`);
  });
  t.ok(plain.length > 0);
  t.strictSame(
    bridged.filter((finding) => !plain.includes(finding)),
    [],
  );
});

t.test("a registry's filters can add any key", async (t) => {
  const withOptions = (options) => {
    const { dir } = tempProject(t, { 'a.ts': `${CODE}\ncreateMeterRegistry(${options});` });
    return verdicts(findingsIn('board.json', panel('es_sales_total{es_zone="a"}'), scan([], { cwd: dir })));
  };
  t.strictSame(withOptions('{}'), ['error unknown-label']);
  t.strictSame(withOptions("{ filters: [(given) => ({ ...given, es_zone: 'a' })] }"), []);
});

t.test('a key that may be recorded where the scan cannot follow gets advice, and no error', async (t) => {
  const uses = {
    'es.seen.total': ['', 'error'],
    'es.handed.total': ['plugin({ counter });', 'advice'],
    'es.bound.total': ['counter.add.bind(counter)(1, { es_shop_zone: 1 });', 'advice'],
  };
  const blocks = Object.entries(uses).map(
    ([name, [use]]) => `{ const counter = meter.createCounter('${name}'); counter.add(1, { es_shop_id: 1 }); ${use} }`,
  );
  const alerts = Object.keys(uses).map((name) => ({ alert: 'A', expr: `{"${name}", es_shop_zone="a"}` }));
  const { cli } = tempProject(t, {
    'a.ts': `import { plugin } from 'dependency';\n${source(...blocks)}`,
    'rules.json': JSON.stringify(rules(...alerts), null, 2),
  });
  const { findings } = JSON.parse(cli('check', 'a.ts', '--dashboards', 'rules.json', '--format', 'json').stdout);
  t.strictSame(
    findings.filter(({ rule }) => rule === 'unknown-label').map(({ metric, severity }) => [metric, severity]),
    Object.entries(uses).map(([name, [, severity]]) => [name, severity]),
  );
});

t.test('a gauge that only a test sets is still taken for a counter', async (t) => {
  const { dir } = tempProject(t, {
    'a.ts': source("export const hits = new prom.Gauge({ name: 'es_hits_current', help: 'A' });", 'hits.inc();'),
    'a.test.ts': "import { hits } from './a';\nhits.set(0);",
  });
  t.strictSame(findingsIn('board.json', panel('rate(es_hits_current[5m])'), scan([], { cwd: dir })), []);
});

t.test('a query on a declared metric that does not parse is said to be unchecked', async (t) => {
  const found = (expr) => findingsIn('rules.json', rules({ alert: 'A', expr }));
  t.match(found('sum(rate(es_orders_total[5m]) > 1'), {
    length: 1,
    0: { rule: 'unresolved', severity: 'advice', metric: 'es_orders_total', message: 'was not checked' },
  });
  t.strictSame(found('sum(rate(node_load1[5m]) > 1'), []);
});
