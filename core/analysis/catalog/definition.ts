import type { LibraryId } from '../../convention/call-shape';
import { DEFAULT_BOUNDARIES } from '../../convention/default-buckets';
import { describeKind, type InstrumentKind } from '../../convention/instruments';
import { quote } from '../../quote';
import type { Buckets } from '../model';

const PROM_CLIENT_BOUNDS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];
const MAX_SHOWN_BOUNDS = 15;

/** What a consumer of a metric relies on. `unknown`, an empty unit and a missing value type agree with anything. */
export interface CatalogDefinition {
  readonly kind: InstrumentKind;
  readonly valueType?: 'long' | 'double';
  readonly unit: string;
  readonly buckets?: Buckets;
}

/** How two definitions differ, in words for a sentence: it `is a counter` here, but `a gauge` there. */
export type Difference = readonly [string, string];

export function definitionDifference(a: CatalogDefinition, b: CatalogDefinition): Difference | undefined {
  if (a.unit === '' || b.unit === '' || a.unit === b.unit) return instrumentDifference(a, b);
  return instrumentDifference(a, b) ?? [`has the unit ${quote(a.unit)}`, `the unit ${quote(b.unit)}`];
}

export function instrumentDifference(a: CatalogDefinition, b: CatalogDefinition): Difference | undefined {
  if (a.kind !== b.kind && a.kind !== 'unknown' && b.kind !== 'unknown') {
    return [`is ${describeKind(a.kind)}`, describeKind(b.kind)];
  }
  if (a.valueType !== undefined && b.valueType !== undefined && a.valueType !== b.valueType) {
    return [`has ${a.valueType} values`, `${b.valueType} values`];
  }
  return undefined;
}

/** A histogram's fixed bounds, where they are known. */
export function boundsOf(
  { buckets, valueType = 'double' }: CatalogDefinition,
  library: LibraryId,
): readonly number[] | undefined {
  if (buckets === 'default') return library === 'prom-client' ? PROM_CLIENT_BOUNDS : DEFAULT_BOUNDARIES[valueType];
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
  return `the bounds ${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`;
}
