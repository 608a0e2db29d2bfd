// Describes what the registry's `renames` option does to a metric, for queries that follow the plan and not the code.

import { unique } from '../../core/collections';
import type { LibraryId } from '../../core/convention/call-shape';
import { LIBRARIES, usualLibraryFor } from '../../core/libraries/table';
import { PREFIX } from '../../core/convention/prefix';
import type { QueriedMetric, QueryRename } from '../dashboards';
import type { PlannedRename } from '../model';
import { renameKeys } from '../search/queried-metric';
import type { MetricMoves } from './moves';

/** Some clients send their metrics themselves, so the registry never sees them. */
export function passesThroughRegistry({ library }: { readonly library: LibraryId }): boolean {
  return !LIBRARIES[library].hasOwnProtocol;
}

/** Whether the code keeps an old name or key of the metric that the registry's `renames` option could change. */
export function isRenamableAtExport({ all, scanned }: MetricMoves): boolean {
  return all.some(({ next }) => next === 'old') && passesThroughRegistry(scanned);
}

/**
 * What the registry's `renames` option makes of a plan's entry. `declared` is the metric in the code, under either name.
 * A metric that a dependency creates has none, and the entry is then all that is known about it.
 */
export function renameAtExport(entry: PlannedRename, declared: MetricMoves | undefined): QueryRename {
  const { from, to, kind, spelling, attributes } = entry;
  const known: QueriedMetric = declared?.before ?? {
    name: from,
    kind,
    spelling,
    library: usualLibraryFor(spelling),
    unit: '',
    prefixed: to.includes(PREFIX),
    keys: [],
    openAttributes: true,
  };
  const keys = unique([...known.keys, ...Object.keys(attributes)]);
  const before = { ...known, keys, earlyKeys: undefined, sendsBoth: false };
  const newKeys = renameKeys(keys, attributes);
  return { before, after: { ...before, name: to, keys: newKeys, unit: before.unit || (entry.unit ?? '') }, attributes };
}
