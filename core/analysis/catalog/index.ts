// Turns a scan into the catalog that `es-metrics catalog` prints and `check --baseline` reads.

import type { LibraryId } from '../../convention/call-shape';
import { compareText } from '../../collections';
import type { DeclaredLegacyNames, Scan, ScannedMetric } from '../model';
import { byPlace, type Place, type Skipped } from '../../files/place';
import { keysOf, mergeDeclarations, withStatsdKinds } from './declarations';
import type { CatalogDefinition } from './definition';

/** A stored format: fields may be added, and none may change its meaning. */
export interface Catalog {
  readonly version: 1;
  readonly metrics: readonly CatalogMetric[];
  readonly unresolved: readonly Skipped[];
}

export interface CatalogMetric extends CatalogDefinition, Place {
  readonly name: string;
  readonly description: string;
  readonly attributes: readonly string[];
  readonly library: LibraryId;
  readonly prefixed?: true;
  readonly openAttributes?: true;
  readonly builtIn?: true;
  readonly legacy?: DeclaredLegacyNames;
}

/** The same sources give the same catalog, key for key, on any machine. */
export function buildCatalog({ metrics, unresolved }: Scan): Catalog {
  return {
    version: 1,
    metrics: mergeDeclarations(withStatsdKinds(metrics))
      .map(toEntry)
      .sort((a, b) => compareText(a.name, b.name) || byPlace(a, b)),
    unresolved: unresolved.map(({ file, line, reason }) => ({ file, line, reason })),
  };
}

function toEntry(metric: ScannedMetric): CatalogMetric {
  const { name, kind, unit, description, library, file, line, valueType, prefixed, openAttributes, legacy } = metric;
  return {
    name,
    kind,
    unit,
    description,
    attributes: keysOf(metric).sort(compareText),
    library,
    file,
    line,
    ...(valueType && { valueType }),
    ...(prefixed && { prefixed }),
    ...(openAttributes && { openAttributes }),
    ...(metric.buckets && { buckets: metric.buckets }),
    ...(metric.builtIn && { builtIn: metric.builtIn }),
    ...(legacy && { legacy: inOrder(legacy) }),
  };
}

function inOrder({ name, attributes }: DeclaredLegacyNames): DeclaredLegacyNames {
  const sorted = Object.entries(attributes).sort(([a], [b]) => compareText(a, b));
  return { ...(name !== undefined && { name }), attributes: Object.fromEntries(sorted) };
}
