import type { Histogram } from '@opentelemetry/sdk-metrics';

// A size class is a quarter of a doubling, as the leading bits of a float give it. They span 2⁻³² to 2³².
const SIZE_CLASSES = 256;
const FIRST_SIZE_CLASS = (1023 - 32) * 4;
const SIZE_CLASS_SHIFT = 18;
const bits = new DataView(new ArrayBuffer(8));

/** The rising upper bounds of a histogram's buckets. A boundary belongs to the bucket below it. */
export class Boundaries {
  /** Where each size class starts, so that most values need no search: its branches cannot be predicted. */
  private readonly firstBuckets = new Uint32Array(SIZE_CLASSES + 1);

  constructor(readonly values: number[]) {
    for (let sizeClass = 1; sizeClass < SIZE_CLASSES; sizeClass++) {
      bits.setInt32(0, (FIRST_SIZE_CLASS + sizeClass) << SIZE_CLASS_SHIFT);
      bits.setInt32(4, 0);
      this.firstBuckets[sizeClass] = this.search(bits.getFloat64(0), 0, values.length);
    }
    this.firstBuckets[SIZE_CLASSES] = values.length;
  }

  bucketOf(value: number): number {
    bits.setFloat64(0, value);
    const unbounded = (bits.getInt32(0) >> SIZE_CLASS_SHIFT) - FIRST_SIZE_CLASS;
    const sizeClass = Math.min(Math.max(unbounded, 0), SIZE_CLASSES - 1);
    return this.search(value, this.firstBuckets[sizeClass]!, this.firstBuckets[sizeClass + 1]!);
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

/** The values of one series, counted between fixed boundaries. */
export class ExplicitBuckets {
  private readonly counts: number[];
  private sum = 0;
  private min = Infinity;
  private max = -Infinity;

  constructor(private readonly boundaries: Boundaries) {
    this.counts = new Array<number>(boundaries.values.length + 1).fill(0);
  }

  record(value: number): void {
    this.counts[this.boundaries.bucketOf(value)]!++;
    this.sum += value;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
  }

  /** Takes in the values of a series with the same boundaries. */
  add(other: this): void {
    other.counts.forEach((count, bucket) => (this.counts[bucket]! += count));
    this.sum += other.sum;
    this.min = Math.min(this.min, other.min);
    this.max = Math.max(this.max, other.max);
  }

  read(): Histogram {
    const { boundaries, counts, min, max } = this;
    const count = counts.reduce((total, inBucket) => total + inBucket, 0);
    const sum = Math.max(-Number.MAX_VALUE, Math.min(this.sum, Number.MAX_VALUE));
    const buckets = { boundaries: boundaries.values, counts: counts.slice() };
    return count === 0 ? { buckets, count, sum } : { buckets, count, sum, min, max };
  }
}
