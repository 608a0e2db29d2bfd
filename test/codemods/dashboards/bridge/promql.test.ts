import fc from 'fast-check';
import t from 'tap';
import { parse } from 'yaml';
import { passesOver, passesOverQueries, RECORDING } from '../../../support/bridges';
import { dotted, renamed } from '../../../support/dashboards';
import { RANDOM_QUERY } from '../../../support/promql-queries';

/** Each query gets this bridge, which a second run leaves, and whose removal gives the plain rename or `removed`. */
function bridges(t, cases) {
  const queries = cases.map(([query]) => query);
  const plain = passesOverQueries(t, queries)('keep').queries;
  const pass = passesOverQueries(t, queries);
  const added = pass('add');
  t.same(added.reasons, []);
  t.same([pass('add').changes, pass('keep').changes], [[], []], 'a second run changes nothing');
  const removed = pass('remove');
  t.same(removed.reasons, []);
  for (const [index, [query, bridged, without = plain[index]]] of cases.entries()) {
    t.same([added.queries[index], removed.queries[index]], [bridged, without], query);
  }
}

const METHOD = '"es_http_method", "", "method")';

t.test('a name that changes is read as "new or old", with its range, offset and time', async (t) => {
  bridges(t, [
    ['workers', 'es_workers_current or workers'],
    ['2 * workers offset 1h', '2 * (es_workers_current offset 1h or workers offset 1h)'],
    ['up * on (a) group_left workers ^ 2', 'up * on (a) group_left ()(es_workers_current or workers) ^ 2'],
    ['up * on (a) group_left () workers', 'up * on (a) group_left () (es_workers_current or workers)'],
    ['workers{job$op"a"}', 'es_workers_current{job$op"a"} or workers{job$op"a"}'],
    ['(workers)', '((es_workers_current or workers))'],
    [
      'sum(delta(workers{job="$job"}[$__range] @ end()))',
      'sum(delta(es_workers_current{job="$job"}[$__range] @ end()) or delta(workers{job="$job"}[$__range] @ end()))',
    ],
    ['timestamp(workers)', 'timestamp(es_workers_current) or timestamp(workers)'],
    ['absent(workers)', 'absent(es_workers_current) and absent(workers)'],
    [
      'max_over_time(workers[1h:])',
      'max_over_time((es_workers_current or label_replace(workers, "__name__", "es_workers_current", "", ""))[1h:])',
    ],
  ]);
});

t.test('only the labels that the query can tell are copied', async (t) => {
  bridges(t, [
    [
      'sum(rpc_calls{method="GET"})',
      'sum(es_rpc_calls_total{es_rpc_method="GET"} or ignoring (method, es_rpc_method) rpc_calls{method="GET"})',
    ],
    [
      'sum by (method) (http_requests_total)',
      `sum by (es_http_method) (es_http_requests_total or ignoring (method, code, es_http_code) label_join(http_requests_total, ${METHOD})`,
    ],
    [
      'http_latency_seconds_count > 1',
      `(es_http_latency_histogram_count or sum without (method) (label_join(http_latency_seconds_count, ${METHOD})) > 1`,
    ],
    [
      'absent_over_time(rpc_calls{method="GET"}[5m])',
      'absent_over_time(es_rpc_calls_total{es_rpc_method="GET"}[5m]) and on () absent_over_time(rpc_calls{method="GET"}[5m])',
    ],
  ]);
});

t.test('a ratio within one metric gets one bridge', async (t) => {
  const ratio = (name) => `rate(${name}_sum[5m]) / rate(${name}_count[5m])`;
  const old = `sum without (method) (label_join(${ratio('http_latency_seconds')}, ${METHOD})`;
  bridges(t, [[`${ratio('http_latency_seconds')} * 100`, `(${ratio('es_http_latency_histogram')} or ${old}) * 100`]]);
});

t.test('a name that stays is read once where it can be, and else split by its labels', async (t) => {
  bridges(t, [
    ['sum(rate(es_jobs_total[5m]))', 'sum(rate(es_jobs_total[5m]))'],
    [
      'sum by (code) (es_jobs_total)',
      'sum by (es_http_code) (label_replace(es_jobs_total, "es_http_code", "$0", "code", ".+"))',
    ],
    [
      'sum(es_jobs_total{code="500"})',
      'sum(es_jobs_total{es_http_code="500"} or ignoring (method, code, es_http_method, es_http_code) es_jobs_total{code="500"})',
    ],
    [
      'sum(method:requests{method=~"$m"})',
      'sum(method:requests{method="", es_http_method=~"$m"} or ignoring (method, es_http_method) method:requests{es_http_method="", method=~"$m"})',
    ],
    [
      'max_over_time(method:requests[1d])',
      'max without (method) (label_replace(max_over_time(method:requests[1d]), "es_http_method", "$0", "method", ".+"))',
    ],
  ]);
});

t.test('a join with a foreign metric keeps its old labels, also when the bridge is gone', async (t) => {
  const back = 'label_join(es_rpc_calls_total, "method", "", "es_rpc_method")';
  const join = ' / on (method) nginx_requests_total';
  bridges(t, [[`rpc_calls${join}`, `(${back} or ignoring (es_rpc_method) rpc_calls)${join}`, back + join]]);
  t.equal(passesOverQueries(t, [`rpc_calls${join}`], '{{method}}')('add').targets[0].legendFormat, '{{method}}');
});

t.test('a key with a dot is copied in the spelling that the name has', async (t) => {
  const renames = [
    renamed(dotted('queue.size', 'gauge', ['queue.name']), 'es.queue.size', { 'queue.name': 'es_queue' }),
  ];
  const cases = [
    ['queue_size', 'es_queue_size or sum without (queue_name) (label_join(queue_size, "es_queue", "", "queue_name"))'],
    [
      '{"queue.size"}',
      '{"es.queue.size"} or sum without ("queue.name") (label_join({"queue.size"}, "es_queue", "", "queue.name"))',
    ],
  ];
  for (const [expr, bridged] of cases) {
    const pass = passesOver(t, { 'r.json': JSON.stringify({ alert: 'A', expr }) }, renames);
    const after = (mode) => JSON.parse(pass(mode).texts['r.json']).expr;
    t.same([after('add'), after('add'), after('remove')], [bridged, bridged, bridged.split(' or ')[0]]);
  }
});

t.test('what cannot be bridged is renamed and listed, or left and listed', async (t) => {
  const cases = [
    ['workers[5m]', 'es_workers_current[5m]', /without a bridge, because it gives raw samples/],
    ['sum(workers $offset)', 'sum(es_workers_current $offset)', /a variable follows/],
    ['{__name__=~"workers|up"}', '{__name__=~"es_workers_current|up"}', /renamed metrics and others/],
    ['{__name__=~"work.*"}', '{__name__=~"work.*"}', /was left as it is/],
  ];
  const { targets } = passesOverQueries(
    t,
    cases.map(([query]) => query),
  )('add');
  t.match(
    targets,
    cases.map(([, expr, reason]) => ({ expr, reasons: [reason] })),
  );
});

t.test('an edited query loses its bridge, or is listed', async (t) => {
  const { targets } = passesOverQueries(t, [
    'sum(\n  rate(es_workers_current{job="a"}[1h])\n  or # the old name\n  rate(workers[5m])\n) > 3',
    'up or es_workers_current or workers',
    '1 / (es_http_latency_histogram_sum / es_http_latency_histogram_count or http_latency_seconds_sum / http_latency_seconds_count)',
    'es_workers_current or (workers or vector(0))',
    'workers or es_workers_current',
    'es_workers_current or workers default 0',
    'es_jobs_total{es_http_code="1"} + es_jobs_total{code="1"}',
    'es_workers_current or up',
  ])('remove');
  t.same(
    targets.map(({ expr, reasons }) =>
      reasons.length === 0 ? expr : /still reads the old "(\w+)"/.exec(reasons[0])[1],
    ),
    [
      'sum(\n  rate(es_workers_current{job="a"}[1h])\n) > 3',
      'up or es_workers_current',
      '1 / (es_http_latency_histogram_sum / es_http_latency_histogram_count)',
      ...['workers', 'workers', 'workers', 'code'],
      'es_workers_current or up',
    ],
  );
});

t.test('a bridge fits into every style of YAML, and leaves it as a plain rename does', async (t) => {
  const rules = `${RECORDING}      - alert: Literal
        expr: |
          sum by (method) (
            rate(
              http_requests_total{code="500"}[5m] # errors
            )
          ) > 1
      - alert: Folded
        expr: >-
          es_jobs_total{code!="1"}
          > workers
      - alert: Single
        expr: 'rpc_calls{method=''a b''}'
      - alert: Double
        expr: "rpc_calls{method=\\"a\\"} > 0"
`;
  for (const text of [rules, rules.replaceAll('\n', '\r\n')]) {
    const pass = passesOver(t, { 'r.yml': text });
    const expressions = (yaml) => parse(yaml).groups[0].rules.map(({ expr }) => expr);
    t.same(expressions(pass('add').texts['r.yml']), passesOverQueries(t, expressions(text))('add').queries);
    t.equal(pass('remove').texts['r.yml'], passesOver(t, { 'r.yml': text })('keep').texts['r.yml']);
  }
});

t.test('random queries keep their bridges in a second run, and then lose them to a plain rename', async (t) => {
  const queries = fc.sample(RANDOM_QUERY, { seed: 7, numRuns: 600 });
  const plainPass = passesOverQueries(t, queries);
  const { targets: plain, queries: renamed } = plainPass('keep');
  const pass = passesOverQueries(t, queries);
  const added = pass('add');
  const differing = (found, wanted, counts?) =>
    queries
      .flatMap((query, index) =>
        (counts?.(index) ?? true) && found[index] !== wanted[index] ? [[query, found[index], wanted[index]]] : [],
      )
      .sort((a, b) => a[0].length - b[0].length)
      .slice(0, 4);

  const isRenamed = (index) => plain[index].reasons.length === 0;
  t.same(differing(plainPass('keep').queries, renamed, isRenamed), [], 'a second run leaves a renamed query as it is');
  t.same(differing(pass('add').queries, added.queries), []);
  const removed = pass('remove');
  const isBridged = (index) => added.targets[index].reasons.length === 0;
  t.ok(queries.filter((_, index) => isBridged(index)).length > 570);
  t.same(
    differing(
      removed.queries,
      plain.map(({ expr }) => expr),
      isRenamed,
    ),
    [],
  );
  const oldName = /(?<![\w:])(?:http_|rpc_calls|workers|orders|logins)/;
  t.same(
    removed.targets
      .filter(({ expr, reasons }, index) => isBridged(index) && (oldName.test(expr) || reasons.length > 0))
      .slice(0, 4),
    [],
  );
  t.same(differing(pass('remove').queries, removed.queries), []);
});

t.test(
  "MetricsQL's range function without a range is renamed and listed, since a bridge would change its values",
  async (t) => {
    const { targets } = passesOverQueries(t, [
      'max_over_time(workers)',
      'sum(rate((workers offset 1h)))',
      'abs(workers)',
    ])('add');
    t.match(targets, [
      { expr: /^max_over_time\(es_workers_current\)$/, reasons: [/without a bridge.*no range/] },
      { expr: /^sum\(rate\(\(es_workers_current offset 1h\)\)\)$/, reasons: [/without a bridge.*no range/] },
      { expr: 'abs(es_workers_current or workers)', reasons: { length: 0 } },
    ]);
  },
);
