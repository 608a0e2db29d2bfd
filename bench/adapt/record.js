// node record.js LIBRARY bare|old|new: nanoseconds to count with three attributes, over 500 series.
// `bare` has no adapter. The others have one, and spell the keys in the old or the new way.
const assert = require('node:assert/strict');
const { acceptOldKeys } = require('../../dist/sdk/adapt');
const { bestNanoseconds } = require('../registry/stopwatch');
const { report } = require('../support/measure');

const OLD_KEYS = { method: 'es_http_method', route: 'es_http_route', status: 'es_http_status' };
const REQUESTS = Array.from({ length: 500 }, (_, at) => [
  ['GET', 'PUT'][at % 2],
  `/route/${at % 50}`,
  200 + (at % 500),
]);

function prometheus(module) {
  const { Counter } = require(module);
  return (name, adapt) => {
    const config = { name: name.replaceAll('.', '_'), help: 'Requests', labelNames: Object.values(OLD_KEYS) };
    const counter = adapt(new Counter(config));
    return {
      count: (labels) => counter.inc(labels),
      sent: async () => (await counter.get()).values.map((v) => v.labels),
    };
  };
}

async function attributesOf(producer, name) {
  const { scopeMetrics } = (await producer.collect()).resourceMetrics;
  const metric = scopeMetrics.flatMap(({ metrics }) => metrics).find(({ descriptor }) => descriptor.name === name);
  return metric.dataPoints.map(({ attributes }) => attributes);
}

const LIBRARIES = {
  'prom-client': () => prometheus('prom-client'),
  '@prometheus-io/client': () => prometheus('@prometheus-io/client'),
  OpenTelemetry() {
    const { MeterProvider, MetricReader } = require('@opentelemetry/sdk-metrics');
    const reader = new (class extends MetricReader {})();
    const meter = new MeterProvider({ readers: [reader] }).getMeter('bench');
    return (name, adapt) => {
      const counter = adapt(meter.createCounter(name));
      return { count: (attributes) => counter.add(1, attributes), sent: () => attributesOf(reader, name) };
    };
  },
  'es-metrics'() {
    const registry = require('../../dist/sdk/testing').createTestRegistry();
    return (name, adapt) => {
      const counter = adapt(registry.registerLongCounter(name, 'Requests', '{request}'));
      return {
        count: (attributes) => counter.increment(attributes),
        sent: () => attributesOf(registry.asMetricProducer(), name),
      };
    };
  },
};

const [, , library, form] = process.argv;
const make = LIBRARIES[library]();
const adapt = (instrument) => (form === 'bare' ? instrument : acceptOldKeys(instrument, OLD_KEYS));
const spell =
  form === 'old'
    ? ([method, route, status]) => ({ method, route, status })
    : ([method, route, status]) => ({ es_http_method: method, es_http_route: route, es_http_status: status });

// A service records objects of many shapes, which the compiler must have seen.
const other = make('es.other.total', adapt);
const keys = Object.keys(spell(REQUESTS[0]));
for (let call = 0; call < 6000; call++) other.count({ [keys[call % 3]]: 'a', [keys[(call >> 2) % 3]]: 'b' });

const { count, sent } = make('es.http.requests.total', adapt);
const ns = bestNanoseconds(REQUESTS.length, () => {
  for (const request of REQUESTS) count(spell(request));
});
sent().then((series) => {
  assert.equal(series.length, REQUESTS.length);
  assert.deepEqual(Object.keys(series[0]).sort(), Object.values(OLD_KEYS));
  report({ ns });
});
