import type { ConventionConfig } from '../../core/convention/config';

export interface LibraryOptions {
  /** The name of the package. With `version`, it is the scope that the metrics are sent under. */
  readonly name: string;
  readonly version?: string | undefined;
  /** The contents of the package's own `es-metrics.config.json`. */
  readonly convention?: ConventionConfig | undefined;
}

/** A registry of `prom-client` 13 to 15, or of `@prometheus-io/client`. */
export interface PrometheusRegistry {
  getMetricsAsArray(): unknown;
  getSingleMetricAsString(name: string): unknown;
}

export interface IncludeOptions {
  /** The most series that each metric of the source may have. Default: 2,000, or what a library has set. */
  readonly cardinalityLimit?: number | undefined;
}

export interface Inclusion {
  /** Stops reading the source. Call `flush()` first, if what it has counted since the last read is to be sent. */
  close(): void;
}
