import type { InstrumentKind } from '../api/instruments';
import type { Definition, Pacing } from '../instruments/definition';
import type { Exemplar, PointValue } from '../instruments/point';

// A library and its service may each have their own copy of this package, and these types, with those that they
// name, are where the two meet. An optional member may be added, but none may be changed.

/** A registry that keeps its own totals, as the registry that includes it sees it. */
export interface IncludedSource {
  /**
   * Runs the source's callbacks, and waits for them through `pacing`. The result gives the metrics as they stand when it
   * is iterated. One whose callback has failed has no series.
   */
  read(pacing: Pacing): Promise<AsyncIterable<IncludedMetric>>;
}

export interface IncludedMetric {
  /** The same object for as long as the metric's totals run on. */
  readonly id: object;
  readonly name: string;
  readonly scope: { readonly name: string; readonly version?: string | undefined };
  readonly description: string;
  readonly unit: string;
  readonly kind: InstrumentKind | 'summary';
  readonly valueType: 'long' | 'double';
  /** Undefined for a histogram too, until it has had a series to tell them from. */
  readonly buckets: number[] | 'exponential' | undefined;
  readonly cardinalityLimit?: number;
  readonly legacy?: Definition['legacy'];
  readonly origin: NonNullable<Definition['origin']>;
  readonly gainsTotal?: Definition['gainsTotal'];
  /** Whether a series that is missing may come back with its total. Otherwise it has been removed. */
  readonly mayOmitSeries: boolean;
  readonly series: readonly IncludedSeries[];
  /** Converts a series' attributes. It stays the same function for as long as it would give the same results. */
  readonly toAttributes: (given: object) => object;
  /** The total that a series had when it was removed, if that is still known. */
  readonly lastValueOf?: ((id: unknown) => PointValue) | undefined;
}

export interface IncludedSeries {
  /** Tells the series from the metric's others, and stands for its attributes. A new id counts from zero. */
  readonly id: unknown;
  readonly attributes: object;
  /** The total so far, or the present level. */
  readonly value: PointValue;
  /** The series has been removed, and this is the total that it ended with. */
  readonly isRemoved?: boolean;
  /** An exemplar is the same object in each read. */
  readonly exemplars?: readonly Exemplar[] | undefined;
}

/** The property of a library registry that holds its `OpenLibrary`. */
export const LIBRARY = Symbol.for('es-metrics.library');

/** Gives one service's view of a library registry, which from then on logs to it, and keeps exemplars if it wants them. */
export type OpenLibrary = (service: { warn(message: string): void; readonly exemplars: boolean }) => IncludedSource;

const LIBRARIES = Symbol.for('es-metrics.libraries');

/** Every library registry of the thread, whichever copy of this package has made it. */
export function allLibraries(): Set<OpenLibrary> {
  return ((globalThis as { [LIBRARIES]?: Set<OpenLibrary> })[LIBRARIES] ??= new Set());
}
