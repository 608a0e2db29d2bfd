// Each library behind one interface. `counter` and `histogram` give the instrument's call, and `timer` a call that
// starts timing, in the way that the library offers.
const BOUNDARIES = [0, 5, 10, 25, 50, 75, 100, 250, 500, 750, 1000, 2500, 5000, 7500, 10000];
const LIMIT = 1_000_000;
const HOUR_MS = 3_600_000;

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** The total of a counter, or of a histogram's values, in OpenTelemetry's data model. */
async function totalIn(source, name) {
  const { scopeMetrics } = (await source.collect()).resourceMetrics;
  const { dataPoints } = scopeMetrics[0].metrics.find(({ descriptor }) => descriptor.name === name);
  return sum(dataPoints.map(({ value }) => value.sum ?? value));
}

function esMetrics({ endpoint, limit = LIMIT, filters, exemplars } = {}) {
  const registry = require('../..').createMeterRegistry({
    endpoint,
    filters,
    exemplars,
    exportIntervalMs: HOUR_MS,
    logLevel: 'error',
  });
  const total = (name) => totalIn(registry.asMetricProducer(), name);
  return { ...overRegistry(registry, limit), registry, total, flush: () => registry.flush() };
}

function libraryRegistry() {
  const { registry, total } = esMetrics();
  registry.includeLibraries();
  return { ...overRegistry(require('../..').createLibraryRegistry({ name: 'bench' }), LIMIT), total };
}

function overRegistry(registry, limit) {
  return {
    counter(name, attributes) {
      const counter = registry.registerLongCounter(name, '', '', { attributes, cardinalityLimit: limit });
      return (given) => counter.increment(given);
    },
    histogram(name, attributes) {
      const histogram = registry.registerDoubleHistogram(name, '', '', { attributes, buckets: BOUNDARIES });
      return (given, value) => histogram.record(value, given);
    },
    timer(name, attributes) {
      const histogram = registry.registerDoubleHistogram(name, '', 'ms', { attributes, buckets: BOUNDARIES });
      return () => histogram.startTimer();
    },
  };
}

function overMeter(meter) {
  return {
    counter(name) {
      const counter = meter.createCounter(name);
      return (given) => counter.add(1, given);
    },
    histogram(name) {
      const histogram = meter.createHistogram(name, { advice: { explicitBucketBoundaries: BOUNDARIES } });
      return (given, value) => histogram.record(value, given);
    },
    timer(name) {
      const histogram = meter.createHistogram(name, { advice: { explicitBucketBoundaries: BOUNDARIES } });
      return () => {
        const start = performance.now();
        return (given) => histogram.record(performance.now() - start, given);
      };
    },
  };
}

function asMeter() {
  const { registry, total } = esMetrics();
  return { ...overMeter(registry.asMeter()), total };
}

function openTelemetry({ endpoint = 'http://localhost:4318', limit = LIMIT } = {}) {
  const { MeterProvider, PeriodicExportingMetricReader } = require('@opentelemetry/sdk-metrics');
  const { OTLPMetricExporter } = require('@opentelemetry/exporter-metrics-otlp-proto');
  const exporter = new OTLPMetricExporter({ url: `${endpoint}/v1/metrics`, temporalityPreference: 0 });
  const reader = new PeriodicExportingMetricReader({
    exporter,
    exportIntervalMillis: HOUR_MS,
    cardinalityLimits: { default: limit },
  });
  const meter = new MeterProvider({ readers: [reader] }).getMeter('bench');
  return { ...overMeter(meter), total: (name) => totalIn(reader, name), flush: () => reader.forceFlush() };
}

function prometheus({ Counter, Histogram, register }) {
  const spell = (name) => name.replaceAll('.', '_');
  return {
    counter(name, labelNames) {
      const counter = new Counter({ name: spell(name), help: name, labelNames });
      return (given) => counter.inc(given);
    },
    histogram(name, labelNames) {
      const histogram = new Histogram({ name: spell(name), help: name, labelNames, buckets: BOUNDARIES });
      return (given, value) => histogram.observe(given, value);
    },
    timer(name, labelNames) {
      const histogram = new Histogram({ name: spell(name), help: name, labelNames, buckets: BOUNDARIES });
      return () => histogram.startTimer();
    },
    async total(name) {
      const { values } = await register.getSingleMetric(spell(name)).get();
      return sum(values.filter(({ metricName }) => metricName?.endsWith('_sum') ?? true).map(({ value }) => value));
    },
  };
}

module.exports = {
  'es-metrics': esMetrics,
  'asMeter()': asMeter,
  library: libraryRegistry,
  OpenTelemetry: openTelemetry,
  'prom-client': () => prometheus(require('prom-client')),
  '@prometheus-io/client': () => prometheus(require('@prometheus-io/client')),
};
