import { OTLPMetricExporter } from '@opentelemetry/exporter-metrics-otlp-proto';
import t from 'tap';
import { createMeterRegistry } from '../../../sdk';
import { resolveSettings } from '../../../sdk/settings/settings';
import { memoryLogger, startReceiver, succeed } from '../../support/otlp-receiver';
import { id, NAME, named, total } from './counting';

const failure = (fields = {}) => ({ code: 1, error: Object.assign(new Error('no'), fields) });

/** A registry whose exporter stores what it gets. Replace `exporter.respond` to make it misbehave. */
function withExporter(t, options = {}) {
  const exporter = {
    points: [],
    calls: [],
    respond: undefined,
    export({ scopeMetrics }, done) {
      const points = scopeMetrics
        .flatMap(({ metrics }) => metrics)
        .flatMap(({ descriptor, dataPoints }) => dataPoints.map((point) => ({ ...point, name: descriptor.name })));
      const accept = () => (exporter.points.push(...points), done({ code: 0 }));
      exporter.calls.push('export');
      return exporter.respond ? exporter.respond({ points, accept, done }) : accept();
    },
    forceFlush: async () => void exporter.calls.push('forceFlush'),
    shutdown: async () => void exporter.calls.push('shutdown'),
  };
  const logger = memoryLogger();
  const registry = createMeterRegistry({ exporter, logger, shutdownTimeoutMs: 20_000, ...options });
  t.teardown(() => ((exporter.respond = undefined), registry.shutdown()));
  return { registry, exporter, log: logger.lines, counter: registry.registerLongCounter(NAME, '', '') };
}

t.test("a stock exporter sends what our own client does, under the registry's resource", async (t) => {
  const receiver = await startReceiver(t);
  const exporter = new OTLPMetricExporter({ url: `${receiver.url}/v1/metrics` });
  const sent = [];
  for (const way of [{ endpoint: receiver.url }, { exporter }]) {
    const resource = { 'service.instance.id': 'one' };
    const registry = createMeterRegistry({ serviceName: 'billing', resource, temporality: 'delta', ...way });
    registry.registerLongCounter(NAME, 'Events', '{event}').incrementBy(3, id(1));
    registry.registerDoubleHistogram('es.work.time', '', 's').record(0.5);
    registry.registerDoubleHistogram('es.wait.time', '', 's', { buckets: 'exponential' }).record(0.5);
    registry.registerDoubleGauge('es.load.current', '', '', () => 0.25);
    t.equal(await registry.flush(), true);
    sent.push(receiver.take().map((point) => ({ ...point, start: 0, startNs: 0, time: 0 })));
    await registry.shutdown();
    receiver.take();
  }
  t.strictSame(sent[1], sent[0]);
  t.match(sent[1], { length: 4, 0: { resource: { 'service.name': 'billing' }, temporality: 'delta' } });
});

t.test("the exporter's temporality holds unless one is given, and a 413 splits its request", async (t) => {
  const receiver = await startReceiver(t);
  receiver.respond = (request) => (request.points.length > 2 ? request.reply(413) : succeed(request));
  const registry = createMeterRegistry({ exporter: new OTLPMetricExporter({ url: `${receiver.url}/v1/metrics` }) });
  const counter = registry.registerLongCounter(NAME, '', '');
  for (const series of [1, 2, 3, 4, 5]) counter.incrementBy(series, id(series));
  t.equal(await registry.flush(), true);
  t.strictSame([total(receiver.points), receiver.points[0].temporality], [15, 'cumulative']);
  await registry.shutdown();
});

t.test('an outage costs no counts and bounded memory, however the exporter fails', async (t) => {
  for (const respond of [
    ({ done }) => done(failure({ code: 14 })),
    ({ done }) => done(failure({ code: 16 })),
    ({ done }) => done(failure({ code: 'ECONNREFUSED' })),
    ({ done }) => done({ code: 1 }),
    () => JSON.parse('{'),
    () => Promise.reject(new Error('no')),
  ]) {
    const { registry, exporter, counter, log } = withExporter(t);
    exporter.respond = respond;
    for (let round = 0; round < 30; round++) {
      counter.increment(id(round % 3));
      await registry.flush();
    }
    exporter.respond = undefined;
    t.strictSame([await registry.flush(), total(exporter.points)], [true, 30]);
    const exports = new Set(named(exporter.points).map(({ endTime }) => String(endTime)));
    t.equal(exports.size, 6, 'five exports were queued, and the rest stayed in the series');
    t.match(log, { length: 2, 0: /Export to the exporter failed: ".+". The data is kept/, 1: /has recovered/ });
  }
});

t.test('a request that the exporter always refuses is given up once others get through', async (t) => {
  const { registry, exporter, counter } = withExporter(t);
  const isBad = ({ attributes }) => attributes.es_a_id === 'bad';
  exporter.respond = ({ points, accept, done }) => (points.some(isBad) ? done(failure({ code: 3 })) : accept());
  counter.increment(id('bad'));
  for (let round = 0; round < 10; round++) await registry.flush().then(() => counter.increment());
  t.strictSame([await registry.flush(), total(exporter.points), registry.health().rejectedPoints], [true, 10, 1]);
});

t.test('a late answer is waited for and counts once, and a call that never answers is made again', async (t) => {
  const { registry, exporter, counter } = withExporter(t, { exportTimeoutMs: 200 });
  let acceptLate;
  exporter.respond = ({ accept }) => ((acceptLate = accept), (exporter.respond = undefined));
  counter.increment();
  t.equal(await registry.flush(), false);
  acceptLate();
  t.strictSame([await registry.flush(), total(exporter.points)], [true, 1]);

  exporter.respond = () => (exporter.respond = undefined);
  counter.increment();
  t.strictSame([await registry.shutdown(), total(exporter.points)], [true, 2]);
});

t.test('points that the exporter has taken are not sent again, although its forceFlush() hangs', async (t) => {
  const { registry, exporter, counter } = withExporter(t, { exportTimeoutMs: 200 });
  exporter.forceFlush = () => new Promise(() => {});
  counter.increment();
  t.strictSame([await registry.shutdown(), total(exporter.points)], [true, 1]);
});

t.test('shutdown flushes the exporter and then shuts it down, once, and outlives its faults', async (t) => {
  const { registry, exporter, counter } = withExporter(t);
  counter.increment();
  t.strictSame([await registry.shutdown(), await registry.shutdown()], [true, true]);
  t.strictSame(exporter.calls, ['export', 'forceFlush', 'shutdown']);

  for (const shutdown of [() => Promise.reject(new Error('no')), () => new Promise(() => {})]) {
    const { registry, exporter, counter, log } = withExporter(t, { shutdownTimeoutMs: 1000 });
    Object.assign(exporter, { shutdown, forceFlush: () => Promise.reject(new Error('full')) });
    counter.increment();
    t.strictSame([await registry.shutdown(), total(exporter.points)], [true, 1]);
    t.match(log[0], /its forceFlush\(\) failed: "full"/);
  }
});

t.test('a setting that asks for another exporter gets a message that names the way', async (t) => {
  const exporter = { export() {}, forceFlush() {}, shutdown() {} };
  const warnings = (options, variables = {}) => resolveSettings(options, variables, 'test').warnings;
  const grpc = { OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc' };
  const prometheus = { OTEL_METRICS_EXPORTER: 'prometheus' };
  t.match(warnings({}, grpc), { length: 1, 0: /"grpc".*exporter-metrics-otlp-grpc as the option "exporter"/ });
  t.match(warnings({}, prometheus), { length: 1, 0: /"prometheus".*pushes all the same.*createScraper/ });
  t.match(warnings({ exporter, apiKey: 'key' }), { length: 1, 0: /"apiKey" has no effect beside "exporter"/ });
  t.strictSame(warnings({ exporter }, { ...grpc, ...prometheus }), []);
  t.strictSame(warnings({ push: false }, { ...grpc, ...prometheus }), []);
  t.throws(() => warnings({ protocol: 'grpc' }), /For gRPC, give the exporter/);
  t.throws(() => warnings({ exporter: OTLPMetricExporter }), /"exporter" must be a PushMetricExporter/);
});
