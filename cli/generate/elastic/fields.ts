import type { QueryLimitation, QueryableMetric } from '../queryable-metrics';
import { isCumulative, type ElasticTarget } from './storage';

/** Where a query looks, and what it finds there. */
export interface QuerySource extends ElasticTarget {
  /** Without one, every dataset. */
  readonly dataset?: string;
}

export const TIME_FIELD = '@timestamp';

export function metricField({ name }: QueryableMetric): string {
  return `metrics.${name}`;
}

export function attributeField(key: string): string {
  return `attributes.${key}`;
}

/** Aggregations see documents and not series, so they cannot tell a restart from a fall. */
export function aggregationObstacle(target: ElasticTarget): QueryLimitation {
  return (metric) => {
    const isLevel = metric.kind === 'gauge' || metric.kind.endsWith('up-down-counter');
    if (isLevel || (metric.kind !== 'summary' && !isCumulative(metric, target))) return undefined;
    return 'arrives as running totals, which aggregations cannot follow across a restart. Send deltas, or use PromQL or ES|QL';
  };
}
