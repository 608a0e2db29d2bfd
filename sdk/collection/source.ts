import type { CollectedMetric } from './metric';

/** How a round of callbacks shares the event loop, and how long it waits. */
export interface Pacing {
  /** After this long, a callback that has not answered is called anew. */
  readonly timeoutMs: number;
  /** Settles when `answers` does, or when they have been waited for long enough. */
  wait(answers: Promise<unknown>): Promise<unknown>;
  pause(): Promise<void>;
}

/** About a millisecond's work at each step. A slice of idle series is empty. */
export type Slices = Generator<CollectedMetric[], void>;

/** All that a way out, such as a push or a reader, may know of a registry's instruments. */
export interface PointSource {
  /** Rises whenever a series gets its first value since it was collected. */
  readonly activity: number;
  /** Points of closed instruments that there was no room for. */
  readonly lostPoints: number;
  hasUnsent(): boolean;
  /** Runs the callbacks, and stores what they report in their instruments' series. Anyone may call it at any time. */
  observe(pacing: Pacing): Promise<void>;
  /**
   * Drains the series, so only one way out may call it. The caller may stop between two steps for any length of time:
   * what has not been drained keeps adding up.
   */
  collect(): Slices;
  /** From now on, adds deltas up as they are collected. Idle series then stay, and count against their limit. */
  keepTotals(): void;
  /** Cumulative points of the instruments that are on. Changes nothing. Beside deltas, it needs `keepTotals`. */
  totals(): Slices;
}
