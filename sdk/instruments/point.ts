import type { ExponentialHistogram, Histogram } from '@opentelemetry/sdk-metrics';
import type { Attribute } from '../api/attribute-value';

export type PointValue = number | Histogram | ExponentialHistogram;

/** What one series came to between two times, which are whole milliseconds since 1970. */
export interface Point {
  readonly attributes: readonly Attribute[];
  readonly startMs: number;
  readonly timeMs: number;
  readonly value: PointValue;
  /** Whether the series had a point in the collection before. */
  readonly followsAnother: boolean;
}
