import type { StoredValue } from './column';
import type { ExemplarSlots } from './exemplars';

/**
 * - `open`: holds unsent data and takes more. The only state that recording has to test for.
 * - `paused`: holds unsent data, but recording has been switched off since.
 * - `removed`: has given up its place, but still holds data that is needed.
 * - `sent`: nothing has been recorded since the last collection.
 * - `empty`: bound, but never recorded to.
 * - `freed`: no longer in its table.
 */
type SeriesState = 'open' | 'paused' | 'removed' | 'sent' | 'empty' | 'freed';

/** What has been recorded since some time. */
export interface Accumulation<Detail> {
  readonly value: number;
  readonly detail: Detail | undefined;
  readonly since: number;
}

/** One class for all instruments, so that the code that finds a series sees a single shape. */
export class Series<Detail = unknown> implements Accumulation<Detail> {
  state: SeriesState = 'empty';
  value = 0;
  /** Whether the last collection took a point from it. */
  wasDue = false;
  /** What an instrument keeps beyond one number, such as a histogram's buckets. */
  detail: Detail | undefined = undefined;
  /** For readers of totals: the deltas that the push has taken, added up. */
  pushed: Accumulation<Detail> | undefined = undefined;
  /** For the push: what the series held when it was removed. */
  beforeRemoval: Accumulation<Detail> | undefined = undefined;
  exemplars: ExemplarSlots | undefined = undefined;
  /** Keeps an idle series in its table for as long as a bound handle holds the target. */
  pin: WeakRef<object> | undefined = undefined;
  /** The next series in the same bucket of the index. */
  next: Series<Detail> | undefined = undefined;

  constructor(
    readonly values: readonly StoredValue[],
    /** The two halves of the sum of its values' fingerprints. */
    readonly low: number,
    readonly high: number,
    /** The start time of the next point. */
    public since: number,
  ) {}

  get hasUnsent(): boolean {
    return this.state === 'open' || this.state === 'paused' || this.state === 'removed';
  }

  get hasValue(): boolean {
    return this.hasUnsent || this.state === 'sent';
  }

  /** What it holds now, to be kept beyond a `restart`. */
  amount(): Accumulation<Detail> {
    return { value: this.value, detail: this.detail, since: this.since };
  }

  restart(since: number): void {
    this.value = 0;
    this.detail = undefined;
    this.since = since;
  }
}
