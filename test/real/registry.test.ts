import { PrometheusExporter } from '@opentelemetry/exporter-prometheus';
import { MeterProvider } from '@opentelemetry/sdk-metrics';
import t from 'tap';
import { createMeterRegistry } from '../../sdk';
import { listening } from '../support/listening';
import { connected, until } from '../support/otlp-receiver';
import { NEEDS_TABLES, readTable } from '../support/published';
import { startPrometheus } from '../support/system-prometheus';

for (const protocol of ['http/protobuf', 'http/json']) {
  t.test(`all of Elasticsearch's own names register and arrive, in ${protocol}`, NEEDS_TABLES, async (t) => {
    const { registry, exported } = await connected(t, { protocol });
    const rows = readTable('elasticsearch-names.tsv');
    for (const { name, instrument, unit } of rows) {
      if (instrument === 'counter') registry.registerLongCounter(name, '', unit).increment();
      else if (instrument === 'updown') registry.registerLongUpDownCounter(name, '', unit).add(1);
      else if (instrument === 'histogram') registry.registerDoubleHistogram(name, '', unit).record(1);
      else if (instrument === 'async_counter') registry.registerLongAsyncCounter(name, '', unit, () => 1);
      else registry.registerDoubleGauge(name, '', unit, () => 1);
    }
    const arrived = (await exported()).map(({ name, unit, value }) => [name, unit, value.sum ?? value]);
    t.equal(arrived.length, 274);
    t.strictSame(
      arrived,
      rows.map(({ name, unit }) => [name, unit, 1]),
    );
  });
}

t.test('a real Prometheus scrapes a registry, and a query returns the recorded values', async (t) => {
  const registry = createMeterRegistry();
  const exporter = new PrometheusExporter({ preventServerStart: true, metricProducers: [registry.asMetricProducer()] });
  const provider = new MeterProvider({ readers: [exporter] });
  t.teardown(() => Promise.all([provider.shutdown(), registry.shutdown()]));
  const orders = registry.registerLongCounter('es.orders.placed.total', 'Orders placed', '{order}');
  const work = registry.registerDoubleHistogram('es.work.time', 'Work', 's', { buckets: [1, 10] });
  registry.registerLongGauge('es.queue.current', 'Waiting', '{order}', () => 7);
  for (let series = 0; series < 1200; series++) orders.incrementBy(2, { es_order_shop: series });
  for (const seconds of [0.5, 2, 20]) work.record(seconds);

  const target = await listening(t, (request, response) => exporter.getMetricsRequestHandler(request, response));
  const query = await startPrometheus(t, { app: target.address });
  await until(async () => (await query('sum(es_orders_placed_total)')) > 0);
  const queries = [
    'sum(es_orders_placed_total)',
    'es_queue_current',
    'es_work_time_sum',
    'es_work_time_bucket{le=~"10(.0)?"}',
  ];
  t.strictSame(await Promise.all(queries.map(query)), [2400, 7, 22.5, 2]);
  orders.increment({ es_order_shop: 5 });
  await until(async () => (await query('es_orders_placed_total{es_order_shop="5"}')) === 3);
});
