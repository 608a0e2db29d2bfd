import type { Meter, MeterProvider } from '@opentelemetry/api';
import type { Observe, ObserveResult } from './attributes';
import type {
  Counter,
  GaugeMetric,
  Histogram,
  HistogramOptions,
  Instrument,
  InstrumentInfo,
  InstrumentOptions,
  UpDownCounter,
} from './instruments';
import type { IncludeOptions, Inclusion, PrometheusRegistry } from './include';
import type { DynamicOptions } from './options';
import type { MetricProducer } from './sdk-metrics';

/** The registry's own state. Counts run from its creation. */
export interface Health {
  /** Requests that the receiver did not take in full, each try counted. */
  readonly failedExports: number;
  /** Encoded data that waits to be sent. */
  readonly queueBytes: number;
  /** Points that the receiver refused for good. */
  readonly rejectedPoints: number;
  /** Values that an instrument could not take, such as NaN. */
  readonly droppedValues: number;
  /** Invalid or undeclared attributes that were left off a value. */
  readonly droppedAttributes: number;
  /** Values that went to an overflow series. */
  readonly overflowedValues: number;
  /** Callbacks that threw, rejected or timed out. */
  readonly failedCallbacks: number;
}

/** A `MeterProvider` with the two methods of OpenTelemetry's SDK that instrumentations look for. Neither rejects. */
export interface RegistryMeterProvider extends MeterProvider {
  /** Calls the registry's `flush()`. */
  forceFlush(): Promise<void>;
  /** Calls the registry's `shutdown()`. */
  shutdown(): Promise<void>;
}

/**
 * Registration throws on a bad name or a clash; recording never does, except under `strict`.
 * A `Long` instrument takes whole numbers and sends integers; a `Double` one takes any finite number.
 */
export interface MeterRegistry {
  /** Counts events as they happen. */
  registerLongCounter<Key extends string = string>(
    name: string,
    description: string,
    unit: string,
    options?: InstrumentOptions<Key>,
  ): Counter<Key>;
  /** Counts events as they happen. */
  registerDoubleCounter<Key extends string = string>(
    name: string,
    description: string,
    unit: string,
    options?: InstrumentOptions<Key>,
  ): Counter<Key>;
  /** Tracks something that is added and taken away. */
  registerLongUpDownCounter<Key extends string = string>(
    name: string,
    description: string,
    unit: string,
    options?: InstrumentOptions<Key>,
  ): UpDownCounter<Key>;
  /** Tracks something that is added and taken away. */
  registerDoubleUpDownCounter<Key extends string = string>(
    name: string,
    description: string,
    unit: string,
    options?: InstrumentOptions<Key>,
  ): UpDownCounter<Key>;
  /** Records values whose spread matters. */
  registerLongHistogram<Key extends string = string>(
    name: string,
    description: string,
    unit: string,
    options?: HistogramOptions<Key>,
  ): Histogram<Key>;
  /** Records values whose spread matters. */
  registerDoubleHistogram<Key extends string = string>(
    name: string,
    description: string,
    unit: string,
    options?: HistogramOptions<Key>,
  ): Histogram<Key>;
  /** Keeps a value that is set, and sends it with every export. */
  registerLongGauge<Key extends string = string>(
    name: string,
    description: string,
    unit: string,
    options?: InstrumentOptions<Key>,
  ): GaugeMetric<Key>;
  /** With a callback, it is the same as `registerLongAsyncGauge`. */
  registerLongGauge<Key extends string = string, Result extends ObserveResult = ObserveResult>(
    name: string,
    description: string,
    unit: string,
    observe: Observe<Result, Key>,
    options?: InstrumentOptions<Key>,
  ): Instrument;
  /** Reads a value that makes no sense to add up, before each export. */
  registerLongAsyncGauge<Key extends string = string, Result extends ObserveResult = ObserveResult>(
    name: string,
    description: string,
    unit: string,
    observe: Observe<Result, Key>,
    options?: InstrumentOptions<Key>,
  ): Instrument;
  /** Keeps a value that is set, and sends it with every export. */
  registerDoubleGauge<Key extends string = string>(
    name: string,
    description: string,
    unit: string,
    options?: InstrumentOptions<Key>,
  ): GaugeMetric<Key>;
  /** With a callback, it is the same as `registerDoubleAsyncGauge`. */
  registerDoubleGauge<Key extends string = string, Result extends ObserveResult = ObserveResult>(
    name: string,
    description: string,
    unit: string,
    observe: Observe<Result, Key>,
    options?: InstrumentOptions<Key>,
  ): Instrument;
  /** Reads a value that makes no sense to add up, before each export. */
  registerDoubleAsyncGauge<Key extends string = string, Result extends ObserveResult = ObserveResult>(
    name: string,
    description: string,
    unit: string,
    observe: Observe<Result, Key>,
    options?: InstrumentOptions<Key>,
  ): Instrument;
  /** Reads a running total that something else keeps. A total that falls has restarted. */
  registerLongAsyncCounter<Key extends string = string, Result extends ObserveResult = ObserveResult>(
    name: string,
    description: string,
    unit: string,
    observe: Observe<Result, Key>,
    options?: InstrumentOptions<Key>,
  ): Instrument;
  /** Reads a running total that something else keeps. A total that falls has restarted. */
  registerDoubleAsyncCounter<Key extends string = string, Result extends ObserveResult = ObserveResult>(
    name: string,
    description: string,
    unit: string,
    observe: Observe<Result, Key>,
    options?: InstrumentOptions<Key>,
  ): Instrument;
  /** Reads a level that adds up across series, before each export. */
  registerLongAsyncUpDownCounter<Key extends string = string, Result extends ObserveResult = ObserveResult>(
    name: string,
    description: string,
    unit: string,
    observe: Observe<Result, Key>,
    options?: InstrumentOptions<Key>,
  ): Instrument;
  /** Reads a level that adds up across series, before each export. */
  registerDoubleAsyncUpDownCounter<Key extends string = string, Result extends ObserveResult = ObserveResult>(
    name: string,
    description: string,
    unit: string,
    observe: Observe<Result, Key>,
    options?: InstrumentOptions<Key>,
  ): Instrument;

  getLongCounter(name: string): Counter | undefined;
  getDoubleCounter(name: string): Counter | undefined;
  getLongUpDownCounter(name: string): UpDownCounter | undefined;
  getDoubleUpDownCounter(name: string): UpDownCounter | undefined;
  getLongHistogram(name: string): Histogram | undefined;
  getDoubleHistogram(name: string): Histogram | undefined;
  /** A gauge with a callback is found too, but has only `name` and `close`. */
  getLongGauge(name: string): GaugeMetric | undefined;
  getLongAsyncGauge(name: string): Instrument | undefined;
  /** A gauge with a callback is found too, but has only `name` and `close`. */
  getDoubleGauge(name: string): GaugeMetric | undefined;
  getDoubleAsyncGauge(name: string): Instrument | undefined;
  getLongAsyncCounter(name: string): Instrument | undefined;
  getDoubleAsyncCounter(name: string): Instrument | undefined;
  getLongAsyncUpDownCounter(name: string): Instrument | undefined;
  getDoubleAsyncUpDownCounter(name: string): Instrument | undefined;
  /** The open instruments, in the order of registration. */
  list(): InstrumentInfo[];

  /** Reads another registry at each export and scrape, and sends its metrics with ours. */
  include(source: PrometheusRegistry | LibraryRegistry, options?: IncludeOptions): Inclusion;
  /** Includes every library registry of this thread, made before or after, by any copy of this package. */
  includeLibraries(): Inclusion;

  /** Changes the given settings and keeps the others. Instruments and bound handles stay valid. */
  configure(options: DynamicOptions): void;
  health(): Health;

  /** This registry as an OpenTelemetry `Meter`. */
  asMeter(): Meter;
  /** For other people's instrumentation: names that are not under the root pass as they are, and nothing throws. */
  asMeterProvider(): RegistryMeterProvider;
  /** Hands the metrics to an OpenTelemetry `MetricReader`, and switches this registry's own delivery off. */
  asMetricProducer(): MetricProducer;

  /** Sends what has been recorded. Never rejects; true only if all of it has been accepted. */
  flush(): Promise<boolean>;
  /** Like `flush()`, within `shutdownTimeoutMs`; then the registry stops for good. */
  shutdown(): Promise<boolean>;
}

/** The `register…` and `get…` methods of a registry. */
export type LibraryRegistry = Pick<MeterRegistry, keyof MeterRegistry & `${'register' | 'get'}${string}`>;
