import type { Pacing } from '../instruments/definition';
import type { CollectedMetric } from './metric';

export type { Pacing };

/** How many series are handled before the event loop gets a turn. */
export const SLICE = 250;

/** Each step gives a few hundred points at most, and may give none. */
export type Slices = Generator<CollectedMetric[], void>;

/** One consumer's view of a registry. Nothing that it does changes what another reader gets. */
export interface Reader {
  /**
   * Runs the callbacks, and gives a function that stores their answers for this reader. Calls of `ask` may overlap. Those
   * of the function must not, or an async counter would take an older total for a restart.
   */
  ask(pacing: Pacing): Promise<() => Promise<void>>;
  /** Asks and stores, for a consumer whose reads never overlap. */
  observe(pacing: Pacing): Promise<void>;
  /** Gives each instrument as it was at one moment. The caller may stop between two steps for any length of time. */
  collect(): Slices;
}

/**
 * All that a way out may know of a registry's instruments. It is itself the reader of the push: what it has collected
 * counts as sent, so only one consumer may use it that way.
 */
export interface PointSource extends Reader {
  /** Rises whenever a series gets its first value since it was collected. */
  readonly activity: number;
  /** Points of closed instruments that there was no room for. */
  readonly lostPoints: number;
  hasUnsent(): boolean;
  /** A reader of cumulative points. From now on idle series stay, and count against their limit. */
  openReader(): Reader;
}
