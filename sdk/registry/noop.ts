import { createNoopMeter } from '@opentelemetry/api';
import type { Counter, GaugeMetric, Histogram, UpDownCounter } from '../api/instruments';
import type { MeterRegistry } from '../api/registry';
import { toResourceMetrics } from '../collection/metric-data';
import { noFaults } from '../instruments/definition';
import { NO_SCRAPER } from '../prometheus/handler';
import { type Extensions, EXTENSIONS } from './extensions';
import { instrumentMethods } from './registrar';

const nothing = (): undefined => undefined;

const RECORDING = {
  increment: nothing,
  incrementBy: nothing,
  add: nothing,
  record: nothing,
  set: nothing,
  get: nothing,
  startTimer: () => () => 0,
  time: <Result>(work: () => Result) => work(),
};

function noopInstrument(name: string): Counter & UpDownCounter & Histogram & GaugeMetric {
  return { ...RECORDING, name, bind: () => RECORDING, zero: nothing, remove: nothing, clear: nothing, close: nothing };
}

const NO_EXTENSIONS: Extensions = {
  gauge: (_valueType, name) => noopInstrument(name),
  runtimeMetrics: () => ({ close: nothing }),
  httpServerMetrics: () => ({ close: nothing }),
  scraper: () => NO_SCRAPER,
  clusterScraper: () => NO_SCRAPER,
};

/** Takes every call, and checks, keeps and sends nothing. A default for a library whose user may want no metrics. */
export const NOOP_REGISTRY: MeterRegistry = Object.freeze({
  ...instrumentMethods(() => ({ register: noopInstrument, get: noopInstrument })),
  list: () => [],
  include: () => ({ close: nothing }),
  includeLibraries: () => ({ close: nothing }),
  configure: nothing,
  health: noFaults,
  asMeter: createNoopMeter,
  asMeterProvider: () => ({
    getMeter: createNoopMeter,
    forceFlush: () => Promise.resolve(),
    shutdown: () => Promise.resolve(),
  }),
  asMetricProducer: () => ({
    collect: () => Promise.resolve({ resourceMetrics: toResourceMetrics({}, []), errors: [] }),
  }),
  flush: () => Promise.resolve(true),
  shutdown: () => Promise.resolve(true),
  [EXTENSIONS]: NO_EXTENSIONS,
});
