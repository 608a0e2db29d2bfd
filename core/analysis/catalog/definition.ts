// The parts of a metric's definition that queries rely on, and how to compare and word its bucket bounds.

import type { LibraryId } from '../../convention/call-shape';
import { DEFAULT_BOUNDARIES } from '../../convention/default-buckets';
import type { InstrumentKind } from '../../convention/instruments';
import { inWords } from '../../quote';
import type { DeclaredBuckets } from '../model';
import { LIBRARIES } from '../../libraries/table';

const MAX_SHOWN_BOUNDS = 15;

/** What a consumer of a metric relies on. */
export interface CatalogDefinition {
  readonly kind: InstrumentKind;
  readonly valueType?: 'long' | 'double';
  readonly unit: string;
  readonly buckets?: DeclaredBuckets;
}

/** A histogram's fixed bounds, where they are known. */
export function boundsOf(
  { buckets, valueType = 'double' }: CatalogDefinition,
  library: LibraryId,
): readonly number[] | undefined {
  if (buckets === 'default') return LIBRARIES[library].defaultBounds ?? DEFAULT_BOUNDARIES[valueType];
  return buckets === 'exponential' ? undefined : buckets;
}

/** Allows for rounding, in which the versions of prom-client's `linearBuckets` and `exponentialBuckets` differ. */
export function hasBound(bounds: readonly number[], wanted: number): boolean {
  return bounds.some((bound) => Math.abs(bound - wanted) <= Math.abs(wanted) * 1e-12);
}

/** In a sentence: "the bound 1", "the bounds 0.1, 0.5 and 1". A long list is cut short. */
export function describeBounds(bounds: readonly number[]): string {
  if (bounds.length === 1) return `the bound ${bounds[0]}`;
  const shown = bounds.length > MAX_SHOWN_BOUNDS ? [...bounds.slice(0, 5), `${bounds.length - 5} more`] : bounds;
  return `the bounds ${inWords(shown.map(String), 'and')}`;
}
