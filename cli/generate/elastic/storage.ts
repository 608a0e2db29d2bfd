import { isCounter } from '../../../codemods/search/spellings';
import type { ScannedMetric } from '../../../core/analysis/model';
import { LIBRARIES } from '../../../core/libraries/table';

/** What decides the field that a point becomes in Elasticsearch. */
export interface ElasticTarget {
  readonly elasticsearch: readonly [major: number, minor: number];
  readonly temporality: 'delta' | 'cumulative';
  /** Elasticsearch's own OTLP endpoint, or the Collector's Elasticsearch exporter. */
  readonly mappedBy: 'elasticsearch' | 'collector';
}

/** The part of a field's mapping that says what it holds. */
export interface Storage {
  readonly type: 'long' | 'double' | 'histogram' | 'exponential_histogram' | 'aggregate_metric_double';
  readonly time_series_metric?: 'counter' | 'gauge' | 'histogram';
  readonly metrics?: readonly string[];
  readonly default_metric?: string;
}

type Stored = Pick<ScannedMetric, 'kind' | 'library' | 'valueType'>;

export function storageOf(metric: Stored, target: ElasticTarget): Storage {
  const { kind, valueType } = metric;
  if (kind === 'summary') {
    return { type: 'aggregate_metric_double', metrics: ['sum', 'value_count'], default_metric: 'value_count' };
  }
  if (kind === 'histogram') {
    const isExponential = target.mappedBy === 'elasticsearch' && isAtLeast(target, 9, 4);
    const type = isExponential ? 'exponential_histogram' : 'histogram';
    return mergesHistograms(target) ? { type, time_series_metric: 'histogram' } : { type };
  }
  const keepsRole = isCumulative(metric, target) || knowsDeltaCounters(target);
  // Every library here sends doubles unless it is told otherwise.
  return { type: valueType ?? 'double', time_series_metric: isCounter(metric) && keepsRole ? 'counter' : 'gauge' };
}

/** Whether a counter or a histogram arrives as running totals. */
export function isCumulative({ library }: Stored, { temporality }: ElasticTarget): boolean {
  return LIBRARIES[library].isAlwaysCumulative ?? temporality === 'cumulative';
}

/** Whether deltas can be stored as counters. Other clusters read each decrease as a restart, and so store them as gauges. */
export function knowsDeltaCounters(target: ElasticTarget): boolean {
  return target.mappedBy === 'elasticsearch' && isAtLeast(target, 9, 5);
}

/** Whether downsampling merges histograms. An older cluster keeps the last of each interval. */
export function mergesHistograms(target: ElasticTarget): boolean {
  return isAtLeast(target, 9, 3);
}

export function isAtLeast({ elasticsearch }: ElasticTarget, major: number, minor: number): boolean {
  return elasticsearch[0] === major ? elasticsearch[1] >= minor : elasticsearch[0] > major;
}
