import { OTLPMetricExporter } from '@opentelemetry/exporter-metrics-otlp-proto';
import { PrometheusExporter, PrometheusSerializer } from '@opentelemetry/exporter-prometheus';
import { MeterProvider, MetricReader, PeriodicExportingMetricReader } from '@opentelemetry/sdk-metrics';
import t from 'tap';
import { NOOP_REGISTRY } from '../../../sdk';
import { createScraper } from '../../../sdk/prometheus';
import { createTestRegistry } from '../../../sdk/testing';
import { connected, memoryLogger } from '../../support/otlp-receiver';

function useAsLibraries(provider) {
  const http = provider.getMeter('http', '1.0.0', { schemaUrl: 'https://example.com/schema' });
  http.createHistogram('http.client.duration', { unit: 'ms' }).record(30, { 'http.method': 'GET', index: 1 });
  http.createHistogram('http.client.duration', { unit: 'ms' }).record(7000, { 'http.method': 'GET', index: 1 });
  http.createCounter('http.client').add(2);
  const undici = provider.getMeter('undici');
  undici.createHistogram('http.client.duration', { unit: 's', advice: { explicitBucketBoundaries: [1] } }).record(2);
  undici.createUpDownCounter('Open/Sockets').add(-1, { 'server.port': 80 });
  provider.getMeter('undici').createUpDownCounter('Open/Sockets').add(5, { 'server.port': 80 });
  undici.createGauge('load').record(0.5);
  const [heap, cpu] = [undici.createObservableGauge('heap'), undici.createObservableCounter('cpu')];
  heap.addCallback((result) => result.observe(1, { 'space.name': 'new' }));
  undici.addBatchObservableCallback((result) => result.observe(cpu, 9), [cpu]);
}

t.test("a library's metrics are what OpenTelemetry's own SDK makes of them", async (t) => {
  const reader = new (class extends MetricReader {
    async onForceFlush() {}
    async onShutdown() {}
  })();
  useAsLibraries(new MeterProvider({ readers: [reader] }));
  const { registry, log } = await connected(t, { strict: true });
  const producer = registry.asMetricProducer();
  useAsLibraries(registry.asMeterProvider());

  const [ours, stock] = await Promise.all(
    [producer, reader].map(async (source) =>
      (await source.collect()).resourceMetrics.scopeMetrics.map(({ scope, metrics }) => [
        [scope.name, scope.version || '', scope.schemaUrl],
        metrics.map(({ descriptor: { name, unit }, dataPointType, dataPoints }) => [
          [name, unit, dataPointType],
          dataPoints.map(({ attributes, value }) => [attributes, value]),
        ]),
      ]),
    ),
  );
  t.strictSame(ours, stock);
  t.equal(ours.flatMap(([, metrics]) => metrics).length, 7);
  t.strictSame(log, []);
});

t.test("a name that is created twice, and a list with gaps, keep all values, as in OpenTelemetry's SDK", async (t) => {
  const use = (provider) => {
    const meter = provider.getMeter('kiln');
    for (const description of ['One', 'Another']) {
      meter.createCounter('firings', { unit: '{firing}' }).add(1);
      meter.createCounter('firings', { description }).add(2);
      meter.createCounter('firings', { valueType: 0 }).add(4);
      meter.createHistogram('firings').record(8);
      for (const stops of [['north', null], [undefined, 'north'], ['north', ''], [null, 1], [null]]) {
        meter.createCounter('parcels').add(1, { stops });
      }
    }
  };
  const { registry, receiver, log, exported } = await connected(t);
  const exporter = new OTLPMetricExporter({ url: `${receiver.url}/v1/metrics`, temporalityPreference: 0 });
  const stock = new MeterProvider({ readers: [new PeriodicExportingMetricReader({ exporter })] });
  const shown = (points) =>
    points.map(({ name, unit, isInteger, attributes, value }) => [name, unit, isInteger, attributes, value]);
  use(stock);
  await stock.shutdown();
  const expected = shown(receiver.take());
  const { scrape } = createScraper(registry);
  use(registry.asMeterProvider());
  t.strictSame(shown(await exported()), expected);
  t.equal(expected.length, 9);
  t.match(log, { length: 3, 0: /"firings" twice, first with unit "\{firing\}", not "". Both are sent/ });
  t.strictSame((await scrape()).match(/^firings_(total|sum).*/gm), [
    'firings_total{otel_scope_name="kiln"} 14',
    'firings_sum{otel_scope_name="kiln"} 16',
  ]);
});

t.test('they are pushed under their scopes', async (t) => {
  const { registry, receiver } = await connected(t, { protocol: 'http/json' });
  useAsLibraries(registry.asMeterProvider());
  await registry.flush();
  const { scopeMetrics } = JSON.parse(receiver.requests[0].body).resourceMetrics[0];
  t.strictSame(
    scopeMetrics.map(({ scope, metrics }) => [scope.name, metrics.length]),
    [
      ['http', 2],
      ['undici', 5],
    ],
  );
});

t.test('forceFlush and shutdown act on the registry, and do not reject in an outage', async (t) => {
  const { registry, receiver } = await connected(t);
  const provider = registry.asMeterProvider();
  const calls = provider.getMeter('library').createCounter('calls');
  const sent = () => receiver.take().flatMap(({ name, value }) => (name === 'calls' ? [value] : []));
  calls.add(1);
  await provider.forceFlush();
  t.strictSame(sent(), [1]);

  receiver.respond = ({ reply }) => reply(503);
  calls.add(2);
  await provider.forceFlush();
  receiver.respond = undefined;
  await provider.shutdown();
  calls.add(4);
  await registry.flush();
  t.strictSame(sent(), [2]);
  await t.resolves(NOOP_REGISTRY.asMeterProvider().forceFlush());
  await t.resolves(NOOP_REGISTRY.asMeterProvider().shutdown());
});

t.test("a library's counters are scraped under the names that OpenTelemetry's exporter gives them", async (t) => {
  const use = (provider) => {
    const meter = provider.getMeter('mailer');
    for (const name of ['letters.sent', 'letters.total', 'stamps_total']) meter.createCounter(name).add(1);
    meter.createObservableCounter('cpu.time').addCallback((result) => result.observe(1));
    meter.createUpDownCounter('letters.waiting').add(1);
  };
  const names = (text) => text.match(/^(?!target_info)\w+/gm).sort();
  const reader = new PrometheusExporter({ preventServerStart: true });
  use(new MeterProvider({ readers: [reader] }));
  const stock = new PrometheusSerializer().serialize((await reader.collect()).resourceMetrics);
  const registry = createTestRegistry();
  use(registry.asMeterProvider());
  t.strictSame(names(await createScraper(registry).scrape()), names(stock));
  t.ok(names(stock).includes('letters_sent_total'));
});

t.test('a name under the root is checked: a right one is shared, and a wrong one logged and kept', async (t) => {
  const logger = memoryLogger();
  const registry = createTestRegistry({ strict: false, logger, convention: { root: 'shop' } });
  const meter = registry.asMeterProvider().getMeter('mine');
  meter.createCounter('shop.orders.total').add(1, { shop_order_channel: 'web', channel: 'web' });
  registry.getDoubleCounter('shop.orders.total').increment({ shop_order_channel: 'web' });
  for (const value of [1, 2]) meter.createCounter('shop.orders.count').add(value);
  meter.createCounter('es.whatever').add(1);
  t.equal(registry.value('shop.orders.total', { shop_order_channel: 'web' }), 2);
  t.equal(registry.value('shop.orders.count'), 3);
  t.match(logger.lines, {
    length: 2,
    0: /"channel" does not start with "shop_"/,
    1: /meter "mine": "shop.orders.count" ends in "count".*It is sent as it is/,
  });
});

t.test('nothing throws, even under strict, and each fault is logged once', async (t) => {
  const logger = memoryLogger();
  const registry = createTestRegistry({ logger });
  const meter = registry.asMeterProvider().getMeter(undefined, null, null);
  for (let round = 0; round < 2; round++) {
    meter.createCounter('calls', { description: `Round ${round}` }).add(1);
    meter.createCounter('calls', null).add(NaN);
    meter.createHistogram('calls').record(1);
    meter.createCounter('').add(1);
    meter.createCounter(undefined).add(1);
    meter.createHistogram('sizes', { advice: { explicitBucketBoundaries: ['a'] } }).record(1);
    meter.addBatchObservableCallback(undefined, [meter.createObservableGauge(7)]);
  }
  await registry.collect();
  t.match(registry.points('calls'), { length: 2, 0: { value: 2 }, 1: { value: { count: 2, sum: 2 } } });
  t.equal(logger.lines.length, 6);
  t.doesNotThrow(() => useAsLibraries(NOOP_REGISTRY.asMeterProvider()));
});

t.test("a library's instruments have the cardinality limit, the filters and the switches", async (t) => {
  const filters = [(attributes) => ({ ...attributes, 'url.full': undefined })];
  const registry = createTestRegistry({ filters, logLevel: 'off', disableMetrics: ['noisy.*'] });
  const meter = registry.asMeterProvider().getMeter('library');
  const calls = meter.createCounter('calls');
  for (let id = 0; id < 2500; id++) calls.add(1, { 'user.id': id, 'url.full': `/secret/${id}` });
  meter.createCounter('noisy.calls').add(1);
  t.equal(registry.value('calls', { 'user.id': 0 }), 1);
  t.equal(registry.value('calls', { 'otel.metric.overflow': true }), 500);
  t.strictSame(registry.points('noisy.calls'), []);
});

t.test("one callback of an observable that fails costs no other's readings", async (t) => {
  const registry = createTestRegistry({ strict: false, logLevel: 'off' });
  const gauge = registry.asMeterProvider().getMeter('library').createObservableGauge('depth');
  gauge.addCallback(() => Promise.reject(new Error('down')));
  gauge.addCallback((result) => result.observe(4));
  await registry.collect();
  t.strictSame([registry.value('depth'), registry.health().failedCallbacks], [4, 1]);
});
