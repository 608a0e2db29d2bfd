import type { ExponentialHistogramValue } from '../api/sdk-metrics';

// OpenTelemetry's defaults.
const MAX_SCALE = 20;
export const MAX_BUCKETS = 160;

const BUCKETS_PER_DOUBLING = 2 ** MAX_SCALE;
const SMALLEST_NORMAL = 2 ** -1022;
const bits = new DataView(new ArrayBuffer(8));

/** The values of one series, none negative, in buckets that widen as far as it takes to cover them all. */
export class ExponentialBuckets {
  private scale = MAX_SCALE;
  /** The index of the first of `counts`. */
  private offset = 0;
  private counts: number[] = [];
  private zeroCount = 0;
  private sum = 0;
  private min = Infinity;
  private max = -Infinity;

  /** Gives one of 16 slots for exemplars, by the value's power of two. Unlike its bucket, that holds at every scale. */
  record(value: number): number {
    this.sum += value;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    const finest = finestIndexOf(value);
    if (value === 0) this.zeroCount++;
    else this.count(finest, 1);
    return (finest >> MAX_SCALE) & 15;
  }

  /** Takes in the values of another series, at the coarser of the two scales or below. */
  add(other: this): void {
    if (this.counts.length === 0) this.scale = other.scale;
    else if (other.scale < this.scale) this.cover(this.offset, this.scale - other.scale);
    other.counts.forEach((count, at) => this.count((other.offset + at) << (MAX_SCALE - other.scale), count));
    this.zeroCount += other.zeroCount;
    this.sum += other.sum;
    this.min = Math.min(this.min, other.min);
    this.max = Math.max(this.max, other.max);
  }

  read(): ExponentialHistogramValue {
    const { counts, offset, zeroCount, min, max } = this;
    const count = counts.reduce((total, inBucket) => total + inBucket, zeroCount);
    return {
      count,
      sum: Math.min(this.sum, Number.MAX_VALUE),
      ...(count > 0 && { min, max }),
      zeroCount,
      scale: counts.length === 0 ? 0 : this.scale,
      positive: { offset, bucketCounts: counts.slice() },
      negative: { offset: 0, bucketCounts: [] },
    };
  }

  private count(finest: number, values: number): void {
    const index = finest >> (MAX_SCALE - this.scale);
    if (index < this.offset || index >= this.offset + this.counts.length) this.cover(index, 0);
    this.counts[(finest >> (MAX_SCALE - this.scale)) - this.offset]! += values;
  }

  /** Extends the range to `index`, merging neighbours `shift` times, and further until it fits. */
  private cover(index: number, shift: number): void {
    const isFirst = this.counts.length === 0;
    const low = isFirst ? index : Math.min(index, this.offset);
    const high = isFirst ? index : Math.max(index, this.offset + this.counts.length - 1);
    while ((high >> shift) - (low >> shift) >= MAX_BUCKETS) shift++;

    const offset = low >> shift;
    const counts = new Array<number>((high >> shift) - offset + 1).fill(0);
    this.counts.forEach((count, at) => (counts[((this.offset + at) >> shift) - offset]! += count));
    this.counts = counts;
    this.offset = offset;
    this.scale -= shift;
  }
}

/** The bucket at the finest scale. The exponent is read from the bits, because a logarithm can round across it. */
function finestIndexOf(positive: number): number {
  const value = Math.max(positive, SMALLEST_NORMAL);
  bits.setFloat64(0, value);
  const high = bits.getUint32(0);
  const first = ((high >>> 20) - 1023) * BUCKETS_PER_DOUBLING;
  const isPowerOfTwo = (high & 0xfffff) === 0 && bits.getUint32(4) === 0;
  if (isPowerOfTwo) return first - 1;
  const index = Math.floor(Math.log(value) * (Math.LOG2E * BUCKETS_PER_DOUBLING));
  return Math.min(Math.max(index, first), first + BUCKETS_PER_DOUBLING - 1);
}
