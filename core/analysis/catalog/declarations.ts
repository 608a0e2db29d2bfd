// Merges the declarations of one name, and lists the names and keys under which a metric is sent.

import { isDeepStrictEqual } from 'node:util';
import { groupBy, unique } from '../../collections';
import type { DeclaredLegacyNames, ScannedMetric } from '../model';
import { definitionDifference } from '../../convention/definition';
import { LIBRARIES } from '../../libraries/table';

/** One name under which a metric arrives at a backend, with the keys that it has there. */
export interface SentName {
  readonly name: string;
  readonly keys: readonly string[];
}

/** The metric's own name, with old keys beside the new, and its `legacy` name, with old keys in place of the new. */
export function sentNames(name: string, keys: readonly string[], legacy?: DeclaredLegacyNames): SentName[] {
  const oldKeys = new Map(Object.entries(legacy?.attributes ?? {}));
  const own = { name, keys: unique([...keys, ...oldKeys.keys(), ...oldKeys.values()]) };
  if (legacy?.name === undefined) return [own];
  return [own, { name: legacy.name, keys: unique([...keys, ...oldKeys.keys()].map((key) => oldKeys.get(key) ?? key)) }];
}

/** A declaration under one of the names that it sends. */
export interface SentMetric extends ScannedMetric, SentName {}

export function sentMetrics(metrics: readonly ScannedMetric[]): SentMetric[] {
  return metrics.flatMap((metric) =>
    sentNames(metric.name, keysOf(metric), metric.legacy).map((sent) => ({ ...metric, ...sent })),
  );
}

export function keysOf({ attributes }: ScannedMetric): string[] {
  return unique(attributes.map(({ key }) => key));
}

/** StatsD has no declarations: a name that is decremented anywhere is an up-down counter where it is incremented too. */
export function withStatsdKinds(metrics: readonly ScannedMetric[]): ScannedMetric[] {
  const statsd = metrics.filter(({ library }) => LIBRARIES[library].recordsByName);
  const falling = new Set(statsd.filter(({ kind }) => kind === 'up-down-counter').map(({ name }) => name));
  return metrics.map((metric) =>
    LIBRARIES[metric.library].recordsByName && metric.kind === 'counter' && falling.has(metric.name)
      ? { ...metric, kind: 'up-down-counter' }
      : metric,
  );
}

/** Makes one, at the first place, of the declarations of a name that agree. */
export function mergeDeclarations(metrics: readonly ScannedMetric[]): ScannedMetric[] {
  return [...groupBy(metrics, ({ name }) => name).values()].flatMap((declarations) => {
    const merged: ScannedMetric[] = [];
    for (const declaration of declarations) {
      const twin = merged.find((metric) => agree(metric, declaration));
      if (twin === undefined) merged.push(declaration);
      else merged[merged.indexOf(twin)] = merge(twin, declaration);
    }
    return merged;
  });
}

function agree(a: ScannedMetric, b: ScannedMetric): boolean {
  return (
    a.library === b.library &&
    a.prefixed === b.prefixed &&
    a.legacy?.name === b.legacy?.name &&
    definitionDifference(a, b) === undefined &&
    !descriptionsDiffer(a, b)
  );
}

function descriptionsDiffer(a: ScannedMetric, b: ScannedMetric): boolean {
  return a.description !== '' && b.description !== '' && a.description !== b.description;
}

function merge(first: ScannedMetric, other: ScannedMetric): ScannedMetric {
  const known = new Set(keysOf(first));
  const legacy = first.legacy ?? other.legacy;
  return {
    ...first,
    kind: first.kind === 'unknown' ? other.kind : first.kind,
    valueType: first.valueType ?? other.valueType,
    unit: first.unit || other.unit,
    description: first.description || other.description,
    attributes: [...first.attributes, ...other.attributes.filter(({ key }) => !known.has(key))],
    openAttributes: first.openAttributes || other.openAttributes,
    buckets: isDeepStrictEqual(first.buckets, other.buckets) ? first.buckets : undefined,
    legacy: legacy && { ...legacy, attributes: { ...other.legacy?.attributes, ...legacy.attributes } },
  };
}
