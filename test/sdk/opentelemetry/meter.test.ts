import { ValueType } from '@opentelemetry/api';
import { PrometheusSerializer } from '@opentelemetry/exporter-prometheus';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import t from 'tap';
import { ConflictError, NamingError } from '../../../sdk';
import { createTestRegistry } from '../../../sdk/testing';
import { connected } from '../../support/otlp-receiver';

class Reader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

t.test("a Meter checks names, shares the registry's instruments, and takes what the SDK takes", async (t) => {
  const registry = createTestRegistry();
  const meter = registry.asMeter();
  t.throws(() => meter.createCounter('http.requests'), NamingError);
  meter.createCounter('es.events.total', { valueType: ValueType.INT }).add(2.9);
  registry.getLongCounter('es.events.total').increment();
  t.equal(registry.value('es.events.total'), 3);
  t.throws(() => meter.createHistogram('es.events.total'), ConflictError);
  meter.createHistogram('es.work.time', { advice: { explicitBucketBoundaries: [5, 1, 1, Infinity] } }).record(2);
  t.strictSame(registry.histogram('es.work.time').buckets, { boundaries: [1, 5], counts: [0, 1, 0] });
});

t.test('callbacks can be added and removed, also by two modules that create the same observable', async (t) => {
  const registry = createTestRegistry();
  const create = () => registry.asMeter().createObservableGauge('es.load.current');
  const reused = {};
  const first = (result) => [1, 2].forEach((n) => result.observe(n, Object.assign(reused, { es_a_id: n })));
  create().addCallback(first);
  create().addCallback(async (result) => result.observe(await 3));
  const values = () => registry.collect().then(() => registry.points('es.load.current').map(({ value }) => value));
  t.strictSame(await values(), [1, 2, 3]);
  create().removeCallback(first);
  t.strictSame(await values(), [3]);
});

t.test('a batch callback runs once an export, reports only for its own observables, and fails alone', async (t) => {
  const { registry, values } = await connected(t);
  const meter = registry.asMeter();
  const reads = meter.createObservableCounter('es.reads.total');
  const open = meter.createObservableUpDownCounter('es.open.current');
  const unlisted = meter.createObservableGauge('es.load.current');
  let calls = 0;
  const batch = async (result) => {
    await calls++;
    for (const observable of [reads, open, unlisted, {}]) result.observe(observable, calls * 10);
  };
  meter.addBatchObservableCallback(batch, [reads, open]);
  meter.addBatchObservableCallback(
    () => Promise.reject(new Error('boom')),
    [meter.createObservableGauge('es.bad.current')],
  );
  t.strictSame(await values(), [
    [{}, 10],
    [{}, 10],
  ]);
  t.strictSame(await values(), [
    [{}, 10],
    [{}, 20],
  ]);
  meter.removeBatchObservableCallback(batch, [reads, open]);
  t.strictSame([await values(), calls], [[], 2]);
});

t.test('a reader gets cumulative points, each metric once, and the registry sends nothing itself', async (t) => {
  const { registry, receiver } = await connected(t, { exportIntervalMs: 5 });
  const reader = new Reader({ metricProducers: [registry.asMetricProducer()] });
  new MeterProvider({ readers: [reader] }).getMeter('theirs').createCounter('theirs').add(7);
  const counter = registry.registerLongCounter('es.events.total', 'Events', '', { legacy: { name: 'old_total' } });
  for (let scrape = 1; scrape <= 2; scrape++) {
    for (let series = 0; series < 1200; series++) counter.increment({ es_a_id: series });
    t.equal(await registry.flush(), false);
    const { resourceMetrics, errors } = await reader.collect();
    const text = new PrometheusSerializer().serialize(resourceMetrics);
    t.strictSame(errors, []);
    t.strictSame(text.match(/(?<=^# TYPE )\w+_total.*/gm), [
      'theirs_total counter',
      'es_events_total counter',
      'old_total counter',
    ]);
    t.equal(text.match(new RegExp(`^es_events_total{.*} ${scrape}$`, 'gm')).length, 1200);
  }
  t.strictSame([await registry.shutdown(), receiver.requests], [true, []]);
});

t.test('a producer gives deltas where the registry asks for them, also to two collections at once', async (t) => {
  const { registry } = await connected(t, { temporality: 'delta' });
  const producer = registry.asMetricProducer();
  registry.registerLongCounter('es.events.total', '', '').incrementBy(4);
  const [first, second] = await Promise.all([producer.collect(), producer.collect()]);
  t.has(first.resourceMetrics.scopeMetrics[0].metrics, [{ aggregationTemporality: 0, dataPoints: [{ value: 4 }] }]);
  t.strictSame(second.resourceMetrics.scopeMetrics, []);
});

t.test('a producer warns once for each key whose values Prometheus takes for the same', async (t) => {
  const { registry, log } = await connected(t);
  const producer = registry.asMetricProducer();
  const jobs = registry.registerLongCounter('es.jobs.total', '', '');
  for (const es_job_code of [200, '200', true, 'true', 404]) jobs.increment({ es_job_code, es_job_note: '' });
  await producer.collect();
  t.match(log, { length: 1, 0: /"es_job_code" has 200 and "200", which Prometheus takes for the same/ });
  jobs.increment();
  await producer.collect();
  t.match(log, { length: 2, 1: /"es_job_note" has "" and no value/ });
});
