import type { ExponentialHistogramValue, HistogramValue } from '../api/sdk-metrics';
import type { PointValue } from '../instruments/point';
import { MAX_BUCKETS } from '../storage/exponential-buckets';

type Sign = 1 | -1;

/** The sum of two values of one metric. Quantiles cannot be added up, so those of `later` are kept. */
export function add(later: PointValue, earlier: PointValue | undefined): PointValue {
  return earlier === undefined ? later : combine(later, earlier, 1);
}

/** What a total has gained since it was `earlier`. Undefined if any count has fallen, which means that it restarted. */
export function growthOf(total: PointValue, earlier: PointValue): PointValue | undefined {
  const growth = combine(total, earlier, -1);
  return countsOf(growth).some((count) => count < 0) ? undefined : growth;
}

export function isZero(value: PointValue): boolean {
  return (typeof value === 'number' ? value : value.count) === 0;
}

function countsOf(value: PointValue): readonly number[] {
  if (typeof value === 'number') return [value];
  return 'buckets' in value ? value.buckets.counts : [value.zeroCount, ...value.positive.bucketCounts];
}

/** The result has no minimum or maximum, since those of a difference are not known. */
function combine(a: PointValue, b: PointValue, sign: Sign): PointValue {
  if (typeof a === 'number') return a + sign * (b as number);
  const { count, sum = 0 } = b as HistogramValue;
  const totals = { count: a.count + sign * count, sum: (a.sum ?? 0) + sign * sum, min: undefined, max: undefined };
  if (!('buckets' in a)) return { ...a, ...totals, ...combineExponential(a, b as ExponentialHistogramValue, sign) };
  const counts = a.buckets.counts.map((inBucket, at) => inBucket + sign * (b as HistogramValue).buckets.counts[at]!);
  return { ...a, ...totals, buckets: { boundaries: a.buckets.boundaries, counts } };
}

/** Each step down in scale joins two neighbours: buckets 6 and 7 at scale 3 are bucket 3 at scale 2. */
function combineExponential(
  a: ExponentialHistogramValue,
  b: ExponentialHistogramValue,
  sign: Sign,
): Partial<ExponentialHistogramValue> {
  const zeroCount = a.zeroCount + sign * b.zeroCount;
  const buckets = [a, b].flatMap(({ scale, positive }, side) =>
    positive.bucketCounts.map((count, at) => ({
      scale,
      index: positive.offset + at,
      count: side ? sign * count : count,
    })),
  );
  if (buckets.length === 0) return { zeroCount };

  for (let scale = Math.min(...buckets.map((bucket) => bucket.scale)); ; scale--) {
    const indexes = buckets.map((bucket) => bucket.index >> (bucket.scale - scale));
    const offset = Math.min(...indexes);
    const length = Math.max(...indexes) - offset + 1;
    if (length > MAX_BUCKETS) continue;
    const bucketCounts = new Array<number>(length).fill(0);
    buckets.forEach(({ count }, at) => (bucketCounts[indexes[at]! - offset]! += count));
    return { zeroCount, scale, positive: { offset, bucketCounts } };
  }
}
