import { getOrInsert } from '../../core/collections';
import type { Attribute } from '../api/attribute-value';
import type { Definition, InstrumentationScope } from '../instruments/definition';
import type { Point, Summary } from '../instruments/point';

/** Some of an instrument's points, under one name. */
export interface CollectedMetric {
  /** The definition's name, or its legacy name. */
  readonly name: string;
  readonly scope: InstrumentationScope;
  readonly definition: Definition;
  readonly isDelta: boolean;
  readonly points: readonly Point[];
  /** Added to each point's start time. Less than a millisecond. */
  readonly startOffsetNs?: number;
}

/** OTLP's kinds of data. */
export type DataType = 'sum' | 'gauge' | 'histogram' | 'exponentialHistogram';

/** Readers know a metric by its definition, so the one for an old name is made only once. */
const unitless = new WeakMap<Definition, Definition>();

/** An instrument's points, and again under its legacy name if it has one. */
export function toMetrics(definition: Definition, isDelta: boolean, points: Point[]): CollectedMetric[] {
  if (points.length === 0) return [];
  const { name, scope, legacy } = definition;
  const beside = legacy.keepsKeysApart ? [] : legacy.keys;
  const current = { name, scope, definition, isDelta, points: withOldKeys(points, beside, 'beside') };
  if (legacy.name === undefined) return [current];
  const old = legacy.hasUnitInName
    ? getOrInsert(unitless, definition, () => ({ ...definition, unit: '' }))
    : definition;
  return [
    current,
    { ...current, name: legacy.name, definition: old, points: withOldKeys(points, legacy.keys, 'instead') },
  ];
}

/** OTLP's summaries have no deltas, so a summary is pushed as the three metrics that Prometheus stores for it. */
export function splitSummary(metric: CollectedMetric): CollectedMetric[] {
  const { name, definition } = metric;
  if (!definition.isSummary) return [metric];
  const points = metric.points as readonly (Point & { readonly value: Summary })[];
  const gauge = { ...definition, kind: 'gauge', buckets: undefined } as const;
  const total = (field: 'sum' | 'count', unit: string): CollectedMetric => ({
    ...metric,
    name: `${name}_${field}`,
    definition: { ...gauge, kind: 'counter', unit },
    points: points.map((point) => ({ ...point, value: point.value[field]! })),
  });
  const quantiles = points.flatMap((point) =>
    point.value.quantiles.map(([content, value]) => ({
      ...point,
      attributes: [...point.attributes, { key: 'quantile', content }],
      value,
    })),
  );
  const parts = [
    { ...metric, definition: gauge, isDelta: false, points: quantiles },
    total('sum', definition.unit),
    total('count', ''),
  ];
  return parts.filter((part) => part.points.length > 0);
}

export function dataTypeOf({ kind, buckets }: Definition): DataType {
  if (kind === 'histogram') return buckets === 'exponential' ? 'exponentialHistogram' : 'histogram';
  return kind === 'gauge' ? 'gauge' : 'sum';
}

function withOldKeys(points: Point[], keys: Definition['legacy']['keys'], place: 'beside' | 'instead'): Point[] {
  if (keys.length === 0) return points;
  const oldKeys = new Map(keys);
  const renamed = new Map<Attribute, Attribute[]>();
  const rename = (attribute: Attribute): Attribute[] => {
    const key = oldKeys.get(attribute.key);
    if (key === undefined) return place === 'beside' ? [] : [attribute];
    return getOrInsert(renamed, attribute, () => [{ key, content: attribute.content }]);
  };
  return points.map((point) => {
    const old = point.attributes.flatMap(rename);
    return { ...point, attributes: place === 'beside' ? [...point.attributes, ...old] : old };
  });
}
