export { ConflictError, NamingError, OptionError, RecordingError } from './api/errors';
export { createMeterRegistry } from './registry/create';
export { DoubleGaugeMetric, LongGaugeMetric } from './registry/gauge-metric';
export { NOOP_REGISTRY } from './registry/noop';
export { registerRuntimeMetrics } from './registry/runtime-metrics';

export type { ConventionConfig } from '../convention/config';
export type { AttributeFilter, Attributes, AttributeValue, Observation, ObserveResult } from './api/attributes';
export type {
  BoundCounter,
  BoundGauge,
  BoundHistogram,
  BoundUpDownCounter,
  Counter,
  GaugeMetric,
  Histogram,
  HistogramOptions,
  Instrument,
  InstrumentInfo,
  InstrumentKind,
  InstrumentOptions,
  LegacyNames,
  StopTimer,
  UpDownCounter,
} from './api/instruments';
export type { DynamicOptions, Logger, LogLevel, Protocol, RegistryOptions, Temporality } from './api/options';
export type { Health, MeterRegistry } from './api/registry';
export type { RuntimeMetrics } from './runtime/metrics';
