import type { Attribute } from '../api/attribute-value';
import type { ExponentialHistogramValue, HistogramValue } from '../api/sdk-metrics';
import type { Exemplar } from '../storage/exemplars';

export type { Exemplar };

/** A histogram with a single bucket, and the quantiles that a Prometheus client has estimated. */
export interface Summary extends HistogramValue {
  readonly quantiles: readonly (readonly [quantile: string, value: number])[];
}

export type PointValue = number | HistogramValue | ExponentialHistogramValue;

/** What one series came to between two times, which are whole milliseconds since 1970. */
export interface Point {
  readonly attributes: readonly Attribute[];
  readonly startMs: number;
  readonly timeMs: number;
  readonly value: PointValue;
  /** Whether the series had a point in the collection before. */
  readonly followsAnother: boolean;
  /** At most one for a counter, and one for each bucket of a histogram, in rising order of their values. */
  readonly exemplars?: readonly Exemplar[] | undefined;
}
