import t from 'tap';
import { escapedLabels, keepsDots, translate } from '../../codemods/search/spellings';
import { createMeterRegistry, LongGaugeMetric } from '../../sdk';
import { memoryLogger } from '../support/otlp-receiver';
import { startPrometheus } from './support/prometheus';

function pushingTo(prometheus, options = {}) {
  const logger = memoryLogger();
  const patient = { exportTimeoutMs: 120_000, shutdownTimeoutMs: 5000 };
  const registry = createMeterRegistry({ ...prometheus.options, ...patient, serviceName: 'shop', logger, ...options });
  return { registry, log: logger.lines };
}

t.test('each instrument is stored, and a query gives back what was recorded', async (t) => {
  const prometheus = await startPrometheus(t);
  const { registry, log } = pushingTo(prometheus);
  const orders = registry.registerLongCounter('es.orders.placed.total', '', '{order}');
  const work = registry.registerDoubleHistogram('es.work.time', '', 's', { buckets: [1, 10] });
  const bodies = registry.registerLongHistogram('es.body.histogram', '', 'By', { buckets: 'exponential' });
  orders.incrementBy(3, { es_order_channel: 'web' });
  t.equal(await registry.flush(), true);

  orders.incrementBy(4, { es_order_channel: 'web' });
  registry.registerDoubleCounter('es.cpu.time', '', 's').incrementBy(1.5);
  registry.registerLongUpDownCounter('es.jobs.current', '', '{job}').add(-2);
  registry.registerLongAsyncCounter('es.reads.total', '', '{read}', () => 9);
  registry.registerDoubleGauge('es.disk.utilization', '', '1', () => 0.25);
  LongGaugeMetric.create(registry, 'es.pool.size', '', '{connection}').set(8);
  for (const seconds of [0.5, 1, 2, 20]) work.record(seconds);
  for (const bytes of [0, 100, 4000]) bodies.record(bytes);
  t.strictSame([await registry.shutdown(), log], [true, []]);

  const expected = {
    'es_orders_placed_total{job="shop", es_order_channel="web"}': 7,
    es_cpu_time_seconds_total: 1.5,
    es_jobs_current: -2,
    es_reads_total: 9,
    es_disk_utilization_ratio: 0.25,
    es_pool_size: 8,
    es_work_time_seconds_sum: 23.5,
    es_work_time_seconds_count: 4,
    'es_work_time_seconds_bucket{le="1"}': 2,
    'es_work_time_seconds_bucket{le="10"}': 3,
    'es_work_time_seconds_bucket{le="+Inf"}': 4,
    'histogram_count(es_body_histogram_bytes)': 3,
    'histogram_sum(es_body_histogram_bytes)': 4100,
    'round(histogram_quantile(1, es_body_histogram_bytes), 500)': 4000,
    'count(target_info{job="shop", telemetry_sdk_name="es-metrics"})': 1,
  };
  for (const [promql, value] of Object.entries(expected)) t.equal(await prometheus.value(promql), value, promql);
});

const UNITS = [
  ...'d h min s ms us ns By KiBy MiBy GiBy TiBy KBy kBy MBy GBy TBy m V A J W g Cel Hz % 1 {request} bytes'.split(' '),
  ...['', 'By/s', '{request}/s', '1/s', 'm/h', 'By/{request}', 'widgets/fortnight', 'By/min'],
];
const ENDINGS = [
  'total',
  'time',
  'ratio',
  'size',
  'bytes.total',
  'seconds.usage',
  'total.current',
  'per_second.status',
];
const REGISTER = {
  counter: (registry, name, unit, attributes) => registry.registerDoubleCounter(name, '', unit).increment(attributes),
  'up-down-counter': (registry, name, unit, attributes) =>
    registry.registerDoubleUpDownCounter(name, '', unit).add(1, attributes),
  gauge: (registry, name, unit, attributes) =>
    registry.registerDoubleGauge(name, '', unit, () => ({ value: 1, attributes })),
  histogram: (registry, name, unit, attributes) =>
    registry.registerDoubleHistogram(name, '', unit, { buckets: 'exponential' }).record(1, attributes),
};
const METRICS = Object.keys(REGISTER)
  .flatMap((kind) => UNITS.flatMap((unit) => ENDINGS.map((ending) => ({ kind, unit, ending }))))
  .map(({ kind, unit, ending }, at) => ({ name: `es.m${at}.${ending}`, kind, unit, library: 'es-metrics' }));

for (const [strategy, translation] of Object.entries({
  UnderscoreEscapingWithSuffixes: 'suffixed',
  UnderscoreEscapingWithoutSuffixes: 'escaped',
  NoUTF8EscapingWithSuffixes: 'utf8-suffixed',
  NoTranslation: 'verbatim',
})) {
  t.test(`under ${strategy}, names and labels are stored as migrate expects them`, async (t) => {
    const prometheus = await startPrometheus(t, { config: { otlp: { translation_strategy: strategy } } });
    const { registry } = pushingTo(prometheus);
    for (const [at, { kind, name, unit }] of METRICS.entries())
      REGISTER[kind](registry, name, unit, { es_metric_id: at });
    const keys = { 'http.method': 'es_key_a', 'a..b': 'es_key_b', '2xx': 'es_key_c', 'content-type': 'es_key_d' };
    const legacy = { attributes: Object.fromEntries(Object.entries(keys).map(([old, key]) => [key, old])) };
    const values = Object.fromEntries(Object.entries(keys).map(([old, key]) => [key, old]));
    registry.registerLongCounter('es.keys.total', '', '', { legacy }).increment(values);
    t.equal(await registry.shutdown(), true);

    const stored = await prometheus.query('{es_metric_id=~".+"}');
    t.equal(stored.length, METRICS.length);
    const wrong = stored.flatMap(({ labels }) => {
      const metric = METRICS[labels.es_metric_id];
      const expected = translate(metric, translation);
      return expected === labels.__name__
        ? []
        : [`${metric.kind} in "${metric.unit}": ${expected} is ${labels.__name__}`];
    });
    t.strictSame(wrong, []);

    const [{ labels }] = await prometheus.query('{es_key_a=~".+"}');
    for (const key of Object.keys(keys)) {
      const expected = keepsDots(translation) ? [key] : escapedLabels(key);
      t.ok(
        expected.some((label) => labels[label] === key),
        `${key} among ${Object.keys(labels)}`,
      );
    }
  });
}

t.test('deltas are refused with status 500, and the log says what to set', async (t) => {
  const prometheus = await startPrometheus(t);
  const { registry, log } = pushingTo(prometheus, { temporality: 'delta', shutdownTimeoutMs: 100 });
  registry.registerLongCounter('es.orders.placed.total', '', '').increment();
  t.equal(await registry.flush(), false);
  t.match(log[0], /status 500.*Prometheus needs the option "temporality" set to "cumulative"/);
  await registry.shutdown();
});
