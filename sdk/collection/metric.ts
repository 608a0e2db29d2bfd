import { getOrInsert } from '../../core/collections';
import type { Attribute } from '../api/attribute-value';
import type { Definition, InstrumentationScope } from '../instruments/definition';
import type { Point } from '../instruments/point';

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

/** An instrument's points, and again under its legacy name if it has one. */
export function toMetrics(definition: Definition, isDelta: boolean, points: Point[]): CollectedMetric[] {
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
