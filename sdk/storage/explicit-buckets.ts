import type { HistogramValue } from '../api/sdk-metrics';

// A size class is a quarter of a doubling, as the leading bits of a float give it. They span 2⁻³² to 2³².
const SIZE_CLASSES = 256;
const FIRST_SIZE_CLASS = (1023 - 32) * 4;
const SIZE_CLASS_SHIFT = 18;
const bits = new DataView(new ArrayBuffer(8));

/** The rising upper bounds of a histogram's buckets. A boundary belongs to the bucket below it. */
export class Boundaries {
  /** Where each size class starts, so that most values need no search: its branches cannot be predicted. */
  private readonly firstBuckets = new Uint32Array(SIZE_CLASSES);
  private readonly upperBounds: Float64Array;

  constructor(readonly values: number[]) {
    this.upperBounds = Float64Array.from([...values, Infinity]);
    for (let sizeClass = 1; sizeClass < SIZE_CLASSES; sizeClass++) {
      bits.setInt32(0, (FIRST_SIZE_CLASS + sizeClass) << SIZE_CLASS_SHIFT);
      bits.setInt32(4, 0);
      this.firstBuckets[sizeClass] = this.search(bits.getFloat64(0), 0, values.length);
    }
  }

  bucketOf(value: number): number {
    bits.setFloat64(0, value);
    const unbounded = (bits.getInt32(0) >> SIZE_CLASS_SHIFT) - FIRST_SIZE_CLASS;
    const sizeClass = Math.min(Math.max(unbounded, 0), SIZE_CLASSES - 1);
    const first = this.firstBuckets[sizeClass]!;
    // Few size classes hold more than one boundary, and this passes one without a branch.
    const bucket = first + +(value > this.upperBounds[first]!);
    return value > this.upperBounds[bucket]! ? this.search(value, bucket, this.values.length) : bucket;
  }

  private search(value: number, low: number, high: number): number {
    while (low < high) {
      const middle = (low + high) >> 1;
      if (value > this.values[middle]!) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

// The places in a series' cells.
const SUM = 0;
const MIN = 1;
const MAX = 2;
const COUNTS = 3;

/** The values of one series, counted between fixed boundaries. */
export class ExplicitBuckets {
  /** One array, since V8 keeps a fraction in a field as an object of its own, which is one more cache miss. */
  private readonly cells: number[];

  constructor(private readonly boundaries: Boundaries) {
    this.cells = [0, Infinity, -Infinity].concat(new Array<number>(boundaries.values.length + 1).fill(0));
  }

  /** Gives the value's bucket. */
  record(value: number): number {
    const { cells } = this;
    const bucket = this.boundaries.bucketOf(value);
    cells[COUNTS + bucket]!++;
    cells[SUM]! += value;
    if (value < cells[MIN]!) cells[MIN] = value;
    if (value > cells[MAX]!) cells[MAX] = value;
    return bucket;
  }

  /** Takes in the values of a series with the same boundaries. */
  add({ cells: other }: this): void {
    const { cells } = this;
    for (let at = COUNTS; at < cells.length; at++) cells[at]! += other[at]!;
    cells[SUM]! += other[SUM]!;
    cells[MIN] = Math.min(cells[MIN]!, other[MIN]!);
    cells[MAX] = Math.max(cells[MAX]!, other[MAX]!);
  }

  read(): HistogramValue {
    const { cells } = this;
    const buckets = { boundaries: this.boundaries.values, counts: cells.slice(COUNTS) };
    const count = buckets.counts.reduce((total, inBucket) => total + inBucket, 0);
    const sum = Math.max(-Number.MAX_VALUE, Math.min(cells[SUM]!, Number.MAX_VALUE));
    return count === 0 ? { buckets, count, sum } : { buckets, count, sum, min: cells[MIN], max: cells[MAX] };
  }
}
