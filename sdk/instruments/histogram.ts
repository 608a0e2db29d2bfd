import { quote } from '../../core/quote';
import { unitOfWord } from '../../core/convention/units';
import type { CleanAttributes } from '../api/attribute-value';
import type { BoundHistogram, Histogram, StopTimer } from '../api/instruments';
import { isThenable } from '../api/unknown-values';
import { offerExemplar } from '../storage/exemplars';
import { Boundaries, ExplicitBuckets } from '../storage/explicit-buckets';
import { ExponentialBuckets } from '../storage/exponential-buckets';
import type { Accumulation, Series } from '../storage/series';
import type { PointValue } from './point';
import { Bound, Synchronous } from './synchronous';

interface Buckets {
  /** Gives the slot for the value's exemplar. */
  record(value: number): number;
  add(other: this): void;
  read(): PointValue;
}

const NANOSECONDS_IN = new Map(Object.entries({ ns: 1, us: 1e3, ms: 1e6, s: 1e9, min: 60e9, h: 3600e9, d: 86400e9 }));

export class HistogramInstrument extends Synchronous<Buckets> implements Histogram {
  private readonly boundaries = Array.isArray(this.definition.buckets)
    ? new Boundaries(this.definition.buckets)
    : undefined;
  private readonly nanosecondsInUnit = NANOSECONDS_IN.get(unitOfWord(this.definition.unit) ?? this.definition.unit);

  record(value: number | bigint, attributes?: unknown): void {
    if (this.check.accepts(value)) this.recordTo(this.seriesFor(attributes), Number(value));
  }

  zero(attributes?: unknown): void {
    this.seriesFor(attributes);
  }

  startTimer(attributes?: unknown): StopTimer {
    const atStart = attributes === undefined ? undefined : this.check.hold(attributes);
    const start = process.hrtime.bigint();
    let elapsed: number | undefined;
    return (more) => {
      if (elapsed !== undefined) return elapsed;
      elapsed = this.inUnit(Number(process.hrtime.bigint() - start));
      if (this.nanosecondsInUnit === undefined) this.refuseTimer();
      else
        this.record(
          elapsed,
          atStart && more !== undefined ? { ...atStart, ...this.check.hold(more) } : (atStart ?? more),
        );
      return elapsed;
    };
  }

  time<Result>(work: () => Result, attributes?: unknown): Result {
    return timed(work, this.startTimer(attributes));
  }

  bind(attributes?: unknown): BoundHistogram {
    return new HistogramHandle(this, this.check.hold(attributes));
  }

  recordTo(series: Series<Buckets> | undefined, value: number): void {
    if (series === undefined) return;
    // Adding zero turns -0 into 0.
    const slot = (series.detail ??= this.newBuckets()).record(value + 0);
    if (this.keepsExemplars) offerExemplar(series, slot, value);
  }

  protected override read({ detail }: Accumulation<Buckets>): PointValue {
    return (detail ?? this.newBuckets()).read();
  }

  protected override sumOf(earlier: Accumulation<Buckets>, later: Accumulation<Buckets>): Accumulation<Buckets> {
    if (later.detail === undefined) return earlier;
    const detail = this.newBuckets();
    if (earlier.detail !== undefined) detail.add(earlier.detail);
    detail.add(later.detail);
    return { value: 0, detail, since: earlier.since };
  }

  private newBuckets(): Buckets {
    return this.boundaries === undefined ? new ExponentialBuckets() : new ExplicitBuckets(this.boundaries);
  }

  private inUnit(nanoseconds: number): number {
    const elapsed = nanoseconds / (this.nanosecondsInUnit ?? Infinity);
    return this.definition.valueType === 'long' ? Math.round(elapsed) : elapsed;
  }

  private refuseTimer(): void {
    const unit = quote(this.definition.unit);
    this.check.dropValue('timer', () => `A timer needs a unit of time, such as "s" or "ms", but the unit is ${unit}.`);
  }
}

class HistogramHandle extends Bound<Buckets, HistogramInstrument> implements BoundHistogram {
  constructor(
    owner: HistogramInstrument,
    /** Not yet filtered, because a timer may add to them. */
    private readonly given: CleanAttributes,
  ) {
    super(owner, given);
  }

  record(value: number | bigint): void {
    if (this.owner.check.accepts(value)) this.owner.recordTo(this.openSeries(), Number(value));
  }

  startTimer(): StopTimer {
    return this.owner.startTimer(this.given);
  }

  time<Result>(work: () => Result): Result {
    return timed(work, this.startTimer());
  }
}

/** Calls `stop` when `work` has returned, thrown or settled, and passes the outcome on. */
function timed<Result>(work: () => Result, stop: () => void): Result {
  let result: Result;
  try {
    result = work();
  } catch (error) {
    stop();
    throw error;
  }
  // The caller gets the derived promise, so that a rejection that nobody handles is still reported.
  if (isThenable(result)) return Promise.resolve(result).finally(stop) as Result;
  stop();
  return result;
}
