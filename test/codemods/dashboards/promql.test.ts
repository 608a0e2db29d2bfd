import t from 'tap';
import { CODE, METHOD, metric, renamed, REQUESTS, rewriteQueries, sides } from '../../support/dashboards';

const LATENCY = '«http_latency_seconds→es_http_latency_histogram»';
const WORKERS = '«workers→es_workers_current»';

function rewrites(t, cases, renames?) {
  for (const marked of cases) {
    const { before, after } = sides(marked);
    const { queries, reasons } = rewriteQueries(t, [before], renames);
    t.same({ query: queries[0], reasons }, { query: after, reasons: [] }, before);
  }
}

function leaves(t, cases, renames?) {
  for (const [query, reason] of cases) {
    const { changes, skipped } = rewriteQueries(t, [query], renames);
    t.same(changes, [], query.slice(0, 100));
    t.equal(skipped.length, 1);
    t.match(skipped[0], { file: 'd.json', line: 6, reason });
  }
}

t.test('a label is renamed wherever PromQL names one', async (t) => {
  rewrites(t, [
    `${REQUESTS}{${METHOD}="GET", ${CODE}!~'5..', error_type="", job="api"}`,
    `sum by (${METHOD}, instance) (rate(${REQUESTS}[5m] offset 1h))`,
    `SUM(${REQUESTS}) WITHOUT(${CODE})`,
    `histogram_quantile(0.9, sum by (le, ${METHOD}) (rate(${LATENCY}_bucket[5m])))`,
    `${REQUESTS} / on(${METHOD}) group_left ${LATENCY}_count`,
    `${REQUESTS} / ignoring(${CODE}, error_type) ${LATENCY}_count`,
    `sum by (${CODE}) (up * on(instance) group_left(${CODE}) ${REQUESTS})`,
    `sum by (${METHOD}) (up * on(instance) group_right ${REQUESTS})`,
    `label_replace(${REQUESTS}, "verb", "$1", "${METHOD}", "(method)")`,
    `sum by (${METHOD}) (label_replace(${REQUESTS}, "${METHOD}", "$1", "${METHOD}", "(.).*"))`,
    `label_join(${REQUESTS}, "both", "code", "${METHOD}", \`${CODE}\`)`,
    `sort_by_label(${REQUESTS}, "${CODE}")`,
    `sum by (${METHOD}) (topk by (${CODE}) (3, ${REQUESTS}))`,
    `max_over_time(sum by (${METHOD}) (-${REQUESTS} @ end())[1h:5m]) > bool 2 * scalar(up)`,
    `sum by (${METHOD}) (holt_winters(${REQUESTS}[1h], 0.5, 0.5))`,
    `{"${REQUESTS}", "${METHOD}"="GET"}`,
    `sum by ("${METHOD}") ( # per verb\n  ${REQUESTS} # all\n)`,
  ]);
});

t.test('a label that belongs to another metric, and a string that looks like a name, stay', async (t) => {
  rewrites(t, [
    'sum by (method) (nginx_requests_total{method="GET"})',
    'es_cache_hits_total{method="GET"}',
    'http_requests_total_max + job:http_requests_total:rate5m + my_http_requests_total',
    `sum(${REQUESTS}{${METHOD}="method"}) / sum(nginx_requests_total{method="GET"})`,
    `${REQUESTS}{${METHOD}="GET"} * on(instance) group_left nginx_requests_total{method="GET"}`,
    `sum by (method) (nginx_requests_total and on(job) ${REQUESTS}{${METHOD}="GET"})`,
    `sum by (method) (sum by (job) (${REQUESTS}) * on(job) group_left(method) nginx_requests_total)`,
    `sum by (method) (label_replace(sum(${REQUESTS}), "method", "all", "", ""))`,
    `count_values("code", sum by (job) (${REQUESTS}))`,
    `sum(${REQUESTS}{${METHOD}="a"}) + sum(«rpc_calls→es_rpc_calls_total»{«method→es_rpc_method»="b"})`,
  ]);
});

t.test('series that are matched on all their labels are rewritten where both sides change alike', async (t) => {
  rewrites(t, [
    `${LATENCY}_sum / ${LATENCY}_count`,
    `sum by (${METHOD}) (${REQUESTS}) / sum by (${METHOD}) (${LATENCY}_count)`,
    `sum by (${METHOD}) (${REQUESTS}) or vector(0)`,
    `sum without (${METHOD}, ${CODE}) (${REQUESTS}) / up`,
    `${WORKERS} / up`,
    `${REQUESTS} or es_pool_size`,
  ]);
});

t.test('without and ignoring get every name that a label goes by', async (t) => {
  rewrites(t, [
    `${LATENCY}_count / ignoring(«→es_http_method, »method) nginx_requests_total`,
    `${LATENCY}_count / ignoring("«→es_http_method", "»method") nginx_requests_total`,
    `sum without («method→es_http_method, es_rpc_method») (${LATENCY}_count or on() «rpc_calls→es_rpc_calls_total»)`,
  ]);
});

t.test('a query whose label would need two names is left whole and listed', async (t) => {
  leaves(t, [
    [
      'http_requests_total / on(method) nginx_requests_total',
      /"method" becomes "es_http_method" on "http_requests_total" but keeps its name on "nginx_requests_total"/,
    ],
    ['sum by (method) (http_requests_total) / sum by (method) (nginx_requests_total)', /matched on their labels/],
    ['http_latency_seconds_count unless es_cache_hits_total', /keeps its name on "es_cache_hits_total"/],
    ['http_latency_seconds_count > rpc_calls', /but becomes "es_rpc_method" on "rpc_calls"/],
    ['sum by (method) (http_requests_total or on() nginx_requests_total)', /keeps its name/],
    ['http_requests_total * on(job) group_left(method) nginx_requests_total', /keeps its name/],
    ['es_cache_hits_total * on(job) group_left(method) rpc_calls', /keeps its name on "es_cache_hits_total"/],
    ['label_replace(http_requests_total, "es_http_code", "x", "", "")', /the new name of "code"/],
    ['label_replace(workers, "kind", "$1", "__name__", "(.*)")', /reads the name of "workers"/],
  ]);
});

t.test('two labels that would become one are not matched against each other', async (t) => {
  const renames = [
    renamed(metric('a', 'gauge', ['chainId']), 'es_a_current', { chainId: 'es_chain_id' }),
    renamed(metric('b', 'gauge', ['chain_id']), 'es_b_current', { chain_id: 'es_chain_id' }),
    renamed(metric('c', 'gauge', ['es_chain_id']), 'es_c_current'),
  ];
  const merged = /would both be "es_chain_id"/;
  leaves(
    t,
    ['a unless b', 'a unless c', 'c unless a'].map((query) => [query, merged]),
    renames,
  );
});

t.test('a metric with attributes that are not all known may have any label', async (t) => {
  const open = renamed(metric('b', 'gauge', [], { openAttributes: true }), 'es_b_current');
  const renames = [renamed(metric('a', 'gauge', ['topic']), 'es_a_current', { topic: 'es_a_topic' }), open];
  leaves(t, [['a / b', /keeps its name on "b"/]], renames);
});

t.test('Grafana variables are kept in every place', async (t) => {
  rewrites(t, [
    `rate(${REQUESTS}{${METHOD}=~"$method", job="\${job:regex}"}[$__rate_interval])`,
    `increase(${REQUESTS}[\${__range_s}s] offset $shift) / $__range_s`,
    `avg_over_time(${REQUESTS}[[[window]]:$step] @ \${__to:date:seconds})`,
    `topk($n, histogram_quantile(0.$q, ${LATENCY}_bucket)) > $limit`,
    `$aggregate by (${METHOD}) (${REQUESTS})`,
    `$aggregate(${REQUESTS}) by (${METHOD}) $operator 5`,
    `sum(\${kind}_over_time(${REQUESTS}{${CODE}=$code}[1h] $shift)) by (${METHOD})`,
    `${WORKERS}{$filters, job="a", $more}`,
    `${WORKERS} and $other_metric{method="GET"}`,
  ]);
});

t.test('a __name__ matcher is rewritten where it spells names out', async (t) => {
  rewrites(t, [
    `{__name__="${REQUESTS}", ${METHOD}="GET"}`,
    `{__name__=~"${REQUESTS}|${LATENCY}_count", ${METHOD}="GET"}`,
    `{__name__=~"^(up|${WORKERS})$"}`,
    `{job="api", __name__!="${WORKERS}"}`,
    '{__name__=~"node_.*", method="GET"}',
    '{__name__=~".*http_requests.*"}',
  ]);
  leaves(t, [
    [
      '{__name__=~"http_(requests|errors)_total"}',
      /can stand for "http_requests_total", which becomes "es_http_requests_total"/,
    ],
    ['{__name__=~"http_requests_total|nginx_requests_total", method="GET"}', /keeps its name/],
    ['{__name__=~".*http_requests.*", method="GET"}', /keeps its name/],
    ['{__name__=~"node_.*|work.*"}', /can stand for "workers"/],
    ['{__name__=~"workx?ers"}', /can stand for "workers"/],
    ['{__name__=~"(?i)WORK.*"}', /can stand for "workers"/],
    ['rate(http_${kind}_total[5m])', /"http_\$\{kind\}_total" can stand for "http_requests_total"/],
    ['rate(${service}_requests_total[5m])', /can stand for "http_requests_total"/],
  ]);
});

t.test('a query that cannot be read is listed only if it mentions a renamed metric', async (t) => {
  leaves(t, [
    ['sum(rate(http_requests_total[5m])', /does not parse as PromQL, and mentions "http_requests_total"/],
    ['workers default 0', /mentions "workers"/],
    [`workers${' + 1'.repeat(30_000)}`, /has over 100000 characters/],
  ]);
  rewrites(t, ['sum(up', '']);
});

t.test('the labels that Prometheus adds are not taken for attributes', async (t) => {
  const renames = [
    renamed(metric('runs', 'counter', ['job']), 'es_runs_total', { job: 'es_run_job' }),
    renamed(metric('sizes', 'gauge', ['le']), 'es_sizes_current', { le: 'es_size_le' }),
  ];
  rewrites(
    t,
    ['«runs→es_runs_total»{«exported_job→es_run_job»="mail"}', '«sizes→es_sizes_current»{«le→es_size_le»="1"}'],
    renames,
  );
  leaves(t, [['histogram_quantile(0.5, sizes)', /needs the label "le"/]], renames);

  const { queries, reasons } = rewriteQueries(t, ['runs{job="api"}'], renames);
  t.same(queries, ['es_runs_total{job="api"}']);
  t.match(reasons, [/"job" was taken for the label that Prometheus adds.*"es_run_job"/]);
});

t.test('an old name in a comment or a label value is listed, and the query around it is rewritten', async (t) => {
  const { queries, reasons } = rewriteQueries(t, ['workers{source="rpc_calls"} # was http_requests_total']);
  t.same(queries, ['es_workers_current{source="rpc_calls"} # was http_requests_total']);
  t.match(reasons, [/old name "rpc_calls"/, /old name "http_requests_total"/]);
});

t.test('a long chain of operators is rewritten, and one past the limit is listed with the limit', async (t) => {
  const chain = (length, term) => Array(length).fill(term).join(' or ');
  rewrites(t, [chain(900, `${REQUESTS}{${METHOD}="a"}`)]);
  leaves(t, [[chain(4000, 'workers'), /chained by operators, over 1000 deep/]]);
});

t.test('an offset belongs to the selector before it, whatever the operators around', async (t) => {
  rewrites(t, [`sum by (method) (up or on(job) sum by (job) (${REQUESTS}) * ${WORKERS} offset 1h)`]);
  rewrites(t, [`sum by (${METHOD}) (${REQUESTS} unless on(job) up offset 1h * on(method) nginx_requests_total)`]);
});
