export { ConflictError, NamingError, OptionError, RecordingError } from './api/errors';
export { registerHttpServerMetrics, registerRuntimeMetrics } from './registry/built-in-metrics';
export { createMeterRegistry } from './registry/create';
export { DoubleGaugeMetric, LongGaugeMetric } from './registry/gauge-metric';
export { createLibraryRegistry } from './registry/library';
export { NOOP_REGISTRY } from './registry/noop';

export type { ConventionConfig } from '../core/convention/config';
export type { AttributeFilter, Attributes, AttributeValue, Observation, ObserveResult } from './api/attributes';
export type { HttpServerMetrics, HttpServerMetricsOptions, RuntimeMetrics } from './api/built-in-metrics';
export type { IncludeOptions, Inclusion, LibraryOptions, PrometheusRegistry } from './api/include';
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
export type {
  DynamicOptions,
  HttpAgent,
  Logger,
  LogLevel,
  Protocol,
  RegistryOptions,
  Temporality,
} from './api/options';
export type { Health, LibraryRegistry, MeterRegistry } from './api/registry';
