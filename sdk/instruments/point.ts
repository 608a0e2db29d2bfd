import type { ExponentialHistogram, Histogram } from '@opentelemetry/sdk-metrics';
import type { CleanAttributes } from '../api/attribute-value';

export type PointValue = number | Histogram | ExponentialHistogram;

/** What one series came to between two times, which are whole milliseconds since 1970. */
export interface Point {
  readonly attributes: CleanAttributes;
  readonly startMs: number;
  readonly timeMs: number;
  readonly value: PointValue;
  /** Whether the series had a point in the collection before. */
  readonly followsAnother: boolean;
}
