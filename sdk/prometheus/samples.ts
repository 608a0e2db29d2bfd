import type { ExponentialHistogramValue, HistogramValue } from '../api/sdk-metrics';
import type { Exemplar, Point } from '../instruments/point';
import { MAX_BUCKETS } from '../storage/exponential-buckets';

/** What stands under one heading of a scrape. */
export interface Family {
  readonly name: string;
  readonly type: 'counter' | 'gauge' | 'histogram' | 'summary';
  readonly help: string;
  /** Its series then have boundaries that depend on their values. */
  readonly isExponential: boolean;
}

/** One series, as the text formats can tell it. */
export interface Sample {
  readonly value: number | HistogramValue;
  readonly exemplars?: readonly Exemplar[] | undefined;
}

export interface SampledFamily extends Family {
  /** By the text of their labels. */
  readonly samples: Map<string, Sample>;
}

export function toSample({ value, exemplars }: Point): Sample {
  return { value: typeof value === 'number' || 'buckets' in value ? value : toExplicit(value), exemplars };
}

/** The sum of two series of one family. Of two summaries, the second gives the quantiles. */
export function added(first: Sample, second: Sample): Sample {
  // The newest come last, and there is room for one in each bucket.
  const exemplars = [...(first.exemplars ?? []), ...(second.exemplars ?? [])].sort((a, b) => a.timeMs - b.timeMs);
  if (typeof first.value === 'number') {
    return { value: first.value + (second.value as number), exemplars: exemplars.slice(-1) };
  }
  const [one, other] = [first.value, second.value as HistogramValue];
  const boundaries = boundariesOf([first, second]);
  const otherCounts = rebucketed(other, boundaries).buckets.counts;
  const counts = rebucketed(one, boundaries).buckets.counts.map((count, at) => count + otherCounts[at]!);
  const totals = { count: one.count + other.count, sum: (one.sum ?? 0) + (other.sum ?? 0) };
  return {
    value: { ...other, ...totals, buckets: { boundaries, counts } },
    exemplars: exemplars.slice(-counts.length),
  };
}

/**
 * The boundaries that all series of an exponential histogram get, or `sum by (le)` would be wrong. Too many powers of √2
 * are rounded up to powers of 2, then of 4, and so on.
 */
export function sharedBoundaries(samples: Iterable<Sample>): number[] {
  let boundaries = boundariesOf(samples);
  for (let stride = 2; boundaries.length >= MAX_BUCKETS; stride *= 2) {
    const roundUp = (boundary: number): number =>
      boundaryAt(Math.ceil(Math.round(2 * Math.log2(boundary)) / stride) * stride);
    boundaries = [...new Set(boundaries.map(roundUp))];
  }
  return boundaries;
}

/** Moves each bucket's count to the first of `boundaries` that is not below the bucket's own. */
export function rebucketed(histogram: HistogramValue, boundaries: number[]): HistogramValue {
  const { buckets } = histogram;
  const counts = new Array<number>(boundaries.length + 1).fill(0);
  let place = 0;
  buckets.counts.forEach((inBucket, at) => {
    while (place < boundaries.length && boundaries[place]! < (buckets.boundaries[at] ?? Infinity)) place++;
    counts[place]! += inBucket;
  });
  return { ...histogram, buckets: { boundaries, counts } };
}

function boundariesOf(samples: Iterable<Sample>): number[] {
  const all = new Set<number>();
  for (const { value } of samples)
    for (const boundary of (value as HistogramValue).buckets.boundaries) all.add(boundary);
  return [...all].sort((a, b) => a - b);
}

/**
 * The text format has no exponential buckets. Their edges include the powers of √2 at any scale above zero, so these
 * serve as boundaries that stay the same while the scale changes. An outlier makes the scale coarser than that, and
 * then only the buckets that hold something give their edges.
 */
function toExplicit({ scale, positive, zeroCount, count, sum }: ExponentialHistogramValue): HistogramValue {
  const stepOf = (at: number): number => Math.ceil((positive.offset + at) * 2 ** (1 - scale));
  const countsByStep = new Map<number, number>();
  positive.bucketCounts.forEach((inBucket, at) => {
    if (inBucket === 0 && scale < 1) return;
    const upper = stepOf(at + 1);
    const lower = Math.min(stepOf(at), upper - 1);
    countsByStep.set(lower, countsByStep.get(lower) ?? 0).set(upper, (countsByStep.get(upper) ?? 0) + inBucket);
  });
  const boundaries = [0, ...[...countsByStep.keys()].map(boundaryAt)];
  return { buckets: { boundaries, counts: [zeroCount, ...countsByStep.values(), 0] }, count, sum };
}

function boundaryAt(step: number): number {
  return Math.min(2 ** (step / 2), Number.MAX_VALUE);
}
