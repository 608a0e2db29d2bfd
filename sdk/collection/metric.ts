import type { Definition, Scope } from '../instruments/definition';
import type { Point } from '../instruments/point';

/** Some of an instrument's points, under one name. */
export interface Metric {
  /** The definition's name, or its legacy name. */
  readonly name: string;
  readonly scope: Scope;
  readonly definition: Definition;
  readonly isDelta: boolean;
  readonly points: readonly Point[];
  /** Added to each point's start time. Less than a millisecond. */
  readonly startOffsetNs?: number;
}

/** OTLP's kinds of data. */
export type DataType = 'sum' | 'gauge' | 'histogram' | 'exponentialHistogram';

/** An instrument's points, and again under its legacy name if it has one. */
export function toMetrics(definition: Definition, isDelta: boolean, points: Point[]): Metric[] {
  if (points.length === 0) return [];
  const { name, scope, legacy } = definition;
  const current = { name, scope, definition, isDelta, points: withOldKeys(points, legacy.keys, 'beside') };
  if (legacy.name === undefined) return [current];
  return [current, { ...current, name: legacy.name, points: withOldKeys(points, legacy.keys, 'instead') }];
}

export function dataTypeOf({ kind, buckets }: Definition): DataType {
  if (kind === 'histogram') return buckets === 'exponential' ? 'exponentialHistogram' : 'histogram';
  return kind === 'gauge' ? 'gauge' : 'sum';
}

export function isMonotonic({ kind }: Definition): boolean {
  return kind === 'counter' || kind === 'async-counter';
}

/** Groups by the scope objects' identity, and keeps the order within each. */
export function byScope(metrics: readonly Metric[]): Map<Scope, Metric[]> {
  const groups = new Map<Scope, Metric[]>();
  for (const metric of metrics) {
    const group = groups.get(metric.scope);
    if (group === undefined) groups.set(metric.scope, [metric]);
    else group.push(metric);
  }
  return groups;
}

function withOldKeys(points: Point[], keys: Definition['legacy']['keys'], place: 'beside' | 'instead'): Point[] {
  if (keys.length === 0) return points;
  const oldKeys = new Map(keys);
  return points.map((point) => {
    const renamed = Object.entries(point.attributes).map(([key, value]) => [oldKeys.get(key) ?? key, value] as const);
    return { ...point, attributes: { ...(place === 'beside' && point.attributes), ...Object.fromEntries(renamed) } };
  });
}
