import type { ConventionConfig } from '../../core/convention/config';
import type { AttributeFilter, Attributes } from './attributes';
import type { PushMetricExporter } from './sdk-metrics';

export type Protocol = 'http/protobuf' | 'http/json';
export type Temporality = 'delta' | 'cumulative';
export type LogLevel = 'trace' | 'debug' | 'info' | 'warning' | 'error' | 'critical' | 'off';

/** A pino logger, `console`, or anything with these methods. */
export interface Logger {
  debug?(message: string): unknown;
  info?(message: string): unknown;
  warn(message: string): unknown;
  error(message: string): unknown;
}

/** An `http.Agent`, an `https.Agent`, or the agent of a package such as https-proxy-agent. */
export interface HttpAgent {
  destroy(): void;
}

/** A value, or a function that is asked for it before each request. */
type Rotating<Value> = Value | (() => Value | PromiseLike<Value>);

/** What `registry.configure()` can change at run time. */
export interface DynamicOptions {
  /** When false, nothing new is counted or sent. Default: true. */
  readonly recording?: boolean | undefined;
  /** Default: `'warning'`. */
  readonly logLevel?: LogLevel | undefined;
  /** Metric names to switch off. `*` is a wildcard; case is ignored unless a pattern starts with `(?-i)`. */
  readonly disableMetrics?: readonly string[] | undefined;
}

/** An option beats its `OTEL_*` variable, which beats the default. */
export interface RegistryOptions extends DynamicOptions {
  readonly serviceName?: string | undefined;
  readonly serviceVersion?: string | undefined;
  readonly environment?: string | undefined;
  /** More resource attributes, such as `data_stream.dataset`. They beat those found on the host. */
  readonly resource?: Attributes | undefined;
  /** When false, nothing is sent: for a service that is only scraped. Default: true. */
  readonly push?: boolean | undefined;
  /** `/v1/metrics` is added unless it is there. Default: `http://localhost:4318`. */
  readonly endpoint?: string | undefined;
  /** Default: `'http/protobuf'`. */
  readonly protocol?: Protocol | undefined;
  /** Sent as `Authorization: ApiKey …`. Beats `secretToken`. */
  readonly apiKey?: Rotating<string> | undefined;
  /** Sent as `Authorization: Bearer …`. */
  readonly secretToken?: Rotating<string> | undefined;
  readonly headers?: Rotating<Readonly<Record<string, string>>> | undefined;
  /** Makes the connections, for example through a proxy. The registry never destroys it. */
  readonly agent?: HttpAgent | undefined;
  /**
   * One of OpenTelemetry's push exporters, such as the one for gRPC, in place of the registry's own OTLP over HTTP. The
   * registry still schedules, queues and retries, and shuts the exporter down.
   */
  readonly exporter?: PushMetricExporter | undefined;
  /** Default: 60,000. */
  readonly exportIntervalMs?: number | undefined;
  /** The limit for one request. A retry waits longer for a slow receiver's reply. Default: 10,000. */
  readonly exportTimeoutMs?: number | undefined;
  /** The limit for `shutdown()` and for the last export at a natural exit. Default: 2,000. */
  readonly shutdownTimeoutMs?: number | undefined;
  /** For counters and histograms; up-down counters are always cumulative. Default: what `exporter` prefers, or `'delta'`. */
  readonly temporality?: Temporality | undefined;
  /** Whether counters and histograms link some of their values to the active sampled span. Default: false. */
  readonly exemplars?: boolean | undefined;
  /** The contents of `es-metrics.config.json`. */
  readonly convention?: ConventionConfig | undefined;
  /** The contents of a plan file. Its metrics are sent under their new names and keys, whichever the code uses. */
  readonly renames?: { readonly version: number; readonly renames: readonly object[] } | undefined;
  /** Whether the metrics of `renames` are also sent as they were before. Default: true. */
  readonly oldNames?: boolean | undefined;
  /** Run in order on the attributes of every value, before its series is chosen. */
  readonly filters?: readonly AttributeFilter[] | undefined;
  /** For tests: advice throws at registration, and a bad value or attribute throws when it is recorded. */
  readonly strict?: boolean | undefined;
  /** Default: lines on stderr. */
  readonly logger?: Logger | undefined;
  /** Whether to poll the APM Server at `endpoint` for `recording` and `log_level`. Default: false. */
  readonly centralConfig?: boolean | undefined;
}
