import { PrometheusExporter, PrometheusSerializer } from '@opentelemetry/exporter-prometheus';
import { MeterProvider } from '@opentelemetry/sdk-metrics';
import t from 'tap';
import { dotted, metric, renamed, rewriteQueries, sides } from '../../support/dashboards';

/** Rewrites marked queries as one dashboard, and returns what was listed. */
function check(t, marked, renames, unchanged = []) {
  const { queries, reasons } = rewriteQueries(
    t,
    marked.map((query) => sides(query).before),
    renames,
    unchanged,
  );
  t.same(
    queries,
    marked.map((query) => sides(query).after),
  );
  return reasons;
}

t.test('an exact name wins over the series of a histogram', async (t) => {
  const renames = [
    renamed(metric('batch', 'histogram'), 'es_batch_histogram'),
    renamed(metric('batch_count'), 'es_batches_current'),
    renamed(metric('peers'), 'es_peers_current'),
    renamed(metric('wait', 'summary'), 'es_wait_time'),
    renamed(metric('score', 'unknown'), 'es_score_current'),
    renamed(metric('sent', 'counter'), 'es_sent_total'),
  ];
  const marked = [
    '«batch_count→es_batches_current» + «batch→es_batch_histogram»_bucket + batch_sum',
    'peers_count + peers_total + wait_bucket',
    '«wait→es_wait_time»{quantile="0.5"} + «wait→es_wait_time»_sum',
    '«score→es_score_current»_sum',
    '«sent_total→es_sent_total»',
  ];
  t.same(check(t, marked, renames, [metric('batch_sum')]), []);
});

t.test("a name that extends that of a helper's metric is left and listed, unless the code declares it", async (t) => {
  const renames = [renamed(metric('score', 'unknown'), 'es_score_current')];
  const reasons = check(t, ['score_max', 'score_p99', 'score_limit'], renames, [metric('score_limit')]);
  t.equal(reasons.length, 2);
  t.match(reasons, [/"score_max" may be another metric.*"es_score_current_max"/, /"es_score_current_p99"/]);
});

t.test("a dotted name keeps the backend's way of spelling it", async (t) => {
  const cases = [
    ['counter', 'By', '«net_sent_bytes_total→es_net_out_bytes_total»', 'es.net.out.total'],
    ['counter', 'By', '«net_sent_total→es_net_out_total»', 'es.net.out.total'],
    ['counter', 's', '«net_sent→es_net_out_time»', 'es.net.out.time'],
    ['counter', 's', '«net_sent_seconds_total→es_net_time_seconds_total»', 'es.net.total.time'],
    ['counter', '{packet}', '«net_sent_total→es_net_out_total»', 'es.net.out.total'],
    ['histogram', 'ms', '«net_sent_milliseconds→es_net_out_histogram_milliseconds»_bucket', 'es.net.out.histogram'],
    ['gauge', '1', '«net_sent_ratio→es_net_out_utilization_ratio»', 'es.net.out.utilization'],
    ['gauge', 'By/s', '«net_sent_bytes_per_second→es_net_out_current_bytes_per_second»', 'es.net.out.current'],
    ['gauge', 'By', '{"«net.sent→es.net.out.size»"}', 'es.net.out.size'],
    ['counter', 'By', '{"«net.sent_bytes_total→es.net.out_bytes_total»"}', 'es.net.out.total'],
    ['histogram', '', '{__name__=~"«net\\\\.sent→es\\\\.net\\\\.out\\\\.histogram»_sum|up"}', 'es.net.out.histogram'],
  ];
  for (const [kind, unit, marked, name] of cases) {
    t.same(check(t, [marked], [renamed(dotted('net.sent', kind, [], { unit }), name)]), [], marked);
  }
});

t.test('a dotted attribute is found with underscores and in quotes', async (t) => {
  const renames = [renamed(dotted('db.pool', 'gauge', ['db.name']), 'es.db.pool.size', { 'db.name': 'es_db_name' })];
  const marked = [
    'sum by («db_name→es_db_name») («db_pool→es_db_pool_size»)',
    'sum by ("«db.name→es_db_name»") ({"«db.pool→es.db.pool.size»", "«db.name→es_db_name»"="a"})',
  ];
  t.same(check(t, marked, renames), []);
});

t.test('where a unit moves out of a name, other queries show whether the backend adds it again', async (t) => {
  const renames = [renamed(dotted('heap.used.bytes'), 'es.heap.usage', {}, { unit: 'By' })];
  const others = [dotted('es.gc.time', 'gauge', [], { unit: 's' })];
  t.same(check(t, ['«heap_used_bytes→es_heap_usage_bytes»', 'es_gc_time_seconds'], renames, others), []);
  t.same(check(t, ['«heap_used_bytes→es_heap_usage»', 'es_gc_time'], renames, others), []);
  t.match(check(t, ['«heap_used_bytes→es_heap_usage_bytes»'], renames, others), [/the name is "es_heap_usage" if/]);
});

t.test('StatsD sends no unit, so none is added', async (t) => {
  const before = dotted('job.wait_ms', 'histogram', [], { library: 'hot-shots' });
  t.same(
    check(t, ['«job_wait_ms→es_job_wait_time»_sum'], [renamed(before, 'es.job.wait.time', {}, { unit: 'ms' })]),
    [],
  );
});

t.test('of twins that a backend spells alike, the exact one wins, and otherwise neither', async (t) => {
  const twin = renamed(dotted('queue.depth'), 'es.queue.depth.current');
  t.same(check(t, ['«queue_depth→es_queue_size»'], [twin, renamed(metric('queue_depth'), 'es_queue_size')]), []);
  t.match(check(t, ['queue_depth'], [twin, renamed(dotted('queue-depth'), 'es.queue.size')]), [/more than one metric/]);
});

t.test('a run-time prefix is kept where it is sure to be one', async (t) => {
  const renames = [
    renamed(metric('heap_bytes', 'gauge', ['space'], { prefixed: true }), 'es_heap_usage', { space: 'es_heap_space' }),
    renamed(metric('lag_total', 'counter', [], { prefixed: true }), 'es_lag_total'),
  ];
  const [heap, lag] = ['«heap_bytes→es_heap_usage»', '«lag_total→es_lag_total»'];
  t.same(check(t, [heap, `\${prefix}${heap}`, `\${app}_${lag}`, 'job:app_heap_bytes'], renames), []);
  t.same(check(t, [`app_${heap}{«space→es_heap_space»="old"}`, `app_${lag}`], renames), []);
  t.match(check(t, ['jvm_heap_bytes'], renames), [/may be another metric, or "heap_bytes" with a run-time prefix/]);
  t.equal(check(t, ['jvm_heap_bytes', 'app_heap_bytes', `app_${lag}`], renames).length, 2);
  t.same(check(t, ['process_heap_bytes', 'nodejs_eventloop_lag_total'], renames), []);
});

t.test("rewritten queries name what OpenTelemetry's Prometheus exporter really writes", async (t) => {
  const renames = [
    renamed(dotted('Jobs.done', 'counter', ['queue.name'], { unit: 's' }), 'es.jobs.done.time', {
      'queue.name': 'es_queue_name',
    }),
    renamed(dotted('jobs.total.failed', 'counter', ['a-b__c']), 'es.jobs.failed.total', { 'a-b__c': 'es_b_c' }),
    renamed(
      dotted('jobs/wait-ms', 'histogram', ['kind']),
      'es.jobs.wait.histogram',
      { kind: 'es_job_kind' },
      { unit: 'ms' },
    ),
    renamed(dotted('jobs__open', 'up-down-counter', ['kind'], { unit: '1' }), 'es.jobs.open.current', {
      kind: 'es_job_kind',
    }),
  ];
  async function exportedSeries(metrics) {
    const reader = new PrometheusExporter({ preventServerStart: true });
    const meter = new MeterProvider({ readers: [reader] }).getMeter('test');
    for (const { name, kind, unit, keys } of metrics) {
      const attributes = { [keys[0]]: 'x' };
      if (kind === 'histogram') meter.createHistogram(name, { unit }).record(1, attributes);
      else meter[kind === 'counter' ? 'createCounter' : 'createUpDownCounter'](name, { unit }).add(1, attributes);
    }
    const text = new PrometheusSerializer('', false, undefined, true, true).serialize(
      (await reader.collect()).resourceMetrics,
    );
    return text.match(/^\w+\{.*\}/gm);
  }
  const before = await exportedSeries(renames.map((rename) => rename.before));
  const { queries, reasons } = rewriteQueries(t, before, renames, []);
  t.same(queries, await exportedSeries(renames.map((rename) => rename.after)));
  t.same(reasons, []);
});

t.test("a label that Kubernetes' scrape also sets is the scrape's if a query shows the clash", async (t) => {
  const renames = [renamed(metric('lost_total', 'counter', ['pod']), 'es_lost_total', { pod: 'es_pod_name' })];
  const lost = '«lost_total→es_lost_total»';
  const clashing = check(t, [`sum by («exported_pod→es_pod_name») (${lost}{pod="a"})`], renames);
  t.match(clashing, { length: 1, 0: /"pod" was taken for the label that Prometheus adds, and left/ });

  const unknown = check(t, [`${lost}{«pod→es_pod_name»="a"}`, `sum by («pod→es_pod_name») (${lost})`], renames);
  t.match(unknown, { length: 1, 0: /"pod" was taken for the metric's own label.*Kubernetes/ });
});
