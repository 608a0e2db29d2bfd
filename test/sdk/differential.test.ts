import assert from 'node:assert/strict';
import { ValueType } from '@opentelemetry/api';
import { AggregationTemporalityPreference } from '@opentelemetry/exporter-metrics-otlp-http';
import { OTLPMetricExporter } from '@opentelemetry/exporter-metrics-otlp-proto';
import { AggregationType, MeterProvider, PeriodicExportingMetricReader } from '@opentelemetry/sdk-metrics';
import fc from 'fast-check';
import t from 'tap';
import { createMeterRegistry, DoubleGaugeMetric, LongGaugeMetric } from '../../sdk';
import { seriesOf } from '../support/otlp-points';
import { startReceiver } from '../support/otlp-receiver';

const BOUNDARIES = [0, 0.5, 1, 10, 1000];

/** By the noun in the registry's method: the suffix, the recording method, and OpenTelemetry's counterparts. */
const SYNCHRONOUS = {
  Counter: ['total', 'incrementBy', 'createCounter', 'add'],
  UpDownCounter: ['current', 'add', 'createUpDownCounter', 'add'],
  Histogram: ['histogram', 'record', 'createHistogram', 'record'],
  Exponential: ['histogram', 'record', 'createHistogram', 'record'],
  GaugeMetric: ['current', 'set', 'createGauge', 'record'],
};
const OBSERVED = {
  Gauge: ['current', '', 'createObservableGauge'],
  AsyncCounter: ['total', '', 'createObservableCounter'],
  AsyncUpDownCounter: ['current', '', 'createObservableUpDownCounter'],
};
const INSTRUMENTS = Object.entries({ ...SYNCHRONOUS, ...OBSERVED }).flatMap(([noun, [suffix, method, create, add]]) =>
  ['Long', 'Double'].map((type) => ({
    noun,
    type,
    method,
    create,
    add,
    name: `es.${type}.${noun}.${suffix}`.toLowerCase(),
  })),
);

const attributes = fc
  .tuple(
    fc.shuffledSubarray(['es_a_a', 'es_b_b']),
    fc.array(fc.constantFrom('x', '1', 1, 2.5, true, ['p', 'q']), { minLength: 2, maxLength: 2 }),
  )
  .map(([keys, values]) => Object.fromEntries(keys.map((key, at) => [key, values[at]])));

// Whole numbers times a power of two add up exactly in any order, and many fall on a bucket boundary.
const recording = fc.record({
  instrument: fc.constantFrom(...INSTRUMENTS),
  attributes: fc.oneof(fc.constant({}), attributes),
  digits: fc.oneof(fc.nat(10), fc.nat(2 ** 20)),
  exponent: fc.integer({ min: -12, max: 8 }),
  isNegative: fc.boolean(),
  isBound: fc.boolean(),
});
const rounds = fc.array(fc.array(recording, { maxLength: 250, size: 'max' }), { minLength: 2, maxLength: 4 });

function valueOf({ instrument: { noun, type }, digits, exponent, isNegative }) {
  const size = type === 'Long' ? digits : digits * 2 ** exponent;
  return isNegative && /UpDown|Gauge/.test(noun) ? 0 - size : size;
}

/** Each gives a function that records to the instrument, or hooks its callback up to `observe`. */
function onMeter(meter, { name, noun, type, create, add }, observe) {
  const valueType = type === 'Long' ? ValueType.INT : ValueType.DOUBLE;
  const advice = noun === 'Histogram' ? { explicitBucketBoundaries: BOUNDARIES } : undefined;
  const instrument = meter[create](name, { description: noun, unit: '1', valueType, advice });
  if (noun in SYNCHRONOUS) return (value, given) => instrument[add](value, given);
  instrument.addCallback((result) => observe().forEach((one) => result.observe(one.value, one.attributes)));
}

function onRegistry(registry, { name, noun, type, method }, observe) {
  const common = [name, noun, '1'];
  if (noun in OBSERVED) return void registry[`register${type}${noun}`](...common, observe);
  const buckets = { Histogram: BOUNDARIES, Exponential: 'exponential' }[noun];
  const instrument =
    noun === 'GaugeMetric'
      ? (type === 'Long' ? LongGaugeMetric : DoubleGaugeMetric).create(registry, ...common)
      : registry[`register${type}${buckets ? 'Histogram' : noun}`](...common, buckets && { buckets });
  return (value, given, isBound) =>
    isBound ? instrument.bind(given)[method](value) : instrument[method](value, given);
}

function stockProvider(url, temporality) {
  const temporalityPreference = AggregationTemporalityPreference[temporality.toUpperCase()];
  const exporter = new OTLPMetricExporter({ url, temporalityPreference, timeoutMillis: 60_000 });
  const views = INSTRUMENTS.filter(({ noun }) => noun === 'Exponential').map(({ name }) => ({
    instrumentName: name,
    aggregation: { type: AggregationType.EXPONENTIAL_HISTOGRAM },
  }));
  return new MeterProvider({ readers: [new PeriodicExportingMetricReader({ exporter })], views });
}

function comparable(points) {
  const entries = points.map((point) => [seriesOf(point), { ...point, start: 0, startNs: 0, time: 0, resource: {} }]);
  return entries.sort(([a], [b]) => (a < b ? -1 : 1)).map(([, point]) => point);
}

async function compare(t, receiver, { temporality, protocol, face }, allRounds) {
  const registry = createMeterRegistry({ endpoint: receiver.url, temporality, protocol, strict: true });
  const provider = stockProvider(receiver.url, temporality);
  const readings = new Map(INSTRUMENTS.map(({ name }) => [name, new Map()]));
  const recorders = new Map();
  for (const instrument of INSTRUMENTS) {
    const { name, noun } = instrument;
    const observe = () => [...readings.get(name).values()];
    // A Meter cannot ask for exponential buckets. A GaugeMetric repeats its value, as the SDK's does when cumulative.
    const needsMeter = noun === 'GaugeMetric' && temporality === 'delta';
    const usesMeter = needsMeter || (face === 'asMeter()' && noun !== 'Exponential');
    const ours = usesMeter
      ? onMeter(registry.asMeter(), instrument, observe)
      : onRegistry(registry, instrument, observe);
    recorders.set(name, [ours, onMeter(provider.getMeter('oracle'), instrument, observe)]);
  }

  for (const round of allRounds) {
    for (const step of round) {
      const { name, noun } = step.instrument;
      const series = seriesOf({ name, attributes: step.attributes });
      const before = noun === 'AsyncCounter' ? (readings.get(name).get(series)?.value ?? 0) : 0;
      if (noun in OBSERVED)
        readings.get(name).set(series, { value: before + valueOf(step), attributes: step.attributes });
      else for (const record of recorders.get(name)) record(valueOf(step), { ...step.attributes }, step.isBound);
    }
    await provider.forceFlush({ timeoutMillis: 60_000 });
    const expected = comparable(receiver.take());
    await registry.flush();
    const actual = comparable(receiver.take());
    assert.deepEqual(actual, expected);
    for (const { name } of actual) t.context.seen.add(name);
  }
  await Promise.all([registry.shutdown(), provider.shutdown()]);
  receiver.take();
}

for (const temporality of ['delta', 'cumulative']) {
  for (const [face, protocol] of [
    ['the registry', 'http/protobuf'],
    ['asMeter()', 'http/json'],
  ]) {
    t.test(`${face} sends the same ${temporality} points as the OpenTelemetry SDK, in ${protocol}`, async (t) => {
      const receiver = await startReceiver(t);
      t.context.seen = new Set();
      for (const sample of fc.sample(rounds, { seed: 2, numRuns: 12 })) {
        await compare(t, receiver, { temporality, protocol, face }, sample);
      }
      t.equal(t.context.seen.size, INSTRUMENTS.length);
    });
  }
}
