import type { QueryLimitation, QueryableMetric } from '../subjects';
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
  return (subject) => {
    const isLevel = subject.kind === 'gauge' || subject.kind.endsWith('up-down-counter');
    if (isLevel || (subject.kind !== 'summary' && !isCumulative(subject, target))) return undefined;
    return 'arrives as running totals, which aggregations cannot follow across a restart. Send deltas, or use PromQL or ES|QL';
  };
}
