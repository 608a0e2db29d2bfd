import type { ExponentialHistogram, Histogram } from '@opentelemetry/sdk-metrics';
import { getOrInsert } from '../../core/collections';
import type { InstrumentKind } from '../api/instruments';
import type { PointValue, Summary } from '../instruments/point';
import { MAX_BUCKETS } from '../storage/exponential-buckets';

/** Gives the lines of one series. */
export type SampleWriter = (labels: string, value: PointValue) => string;

/** `boundaries` are a histogram's, which all of its values must have. */
export function sampleWriter(name: string, boundaries: readonly number[] | undefined): SampleWriter {
  if (boundaries === undefined) return (labels, value) => line(name, labels, value as number);
  const endings = [...boundaries, Infinity].map((boundary) => `le="${numberText(boundary)}"} `);
  const [sumName, countName] = [`${name}_sum`, `${name}_count`];
  return (labels, value) => {
    if ('quantiles' in (value as Histogram)) return summaryLines(name, labels, value as Summary);
    const { buckets, sum = 0 } = value as Histogram;
    // Joining gives one flat string, which is quick to copy for each bucket.
    const start = [name, '_bucket{', labels, labels && ','].join('');
    let text = '';
    let count = 0;
    for (let at = 0; at < endings.length; at++) text += `${start}${endings[at]}${(count += buckets.counts[at]!)}\n`;
    return text + line(sumName, labels, sum) + line(countName, labels, count);
  };
}

function summaryLines(name: string, labels: string, { quantiles, sum = 0, count }: Summary): string {
  const lines = quantiles.map(([quantile, value]) =>
    line(name, `${labels}${labels && ','}quantile="${quantile}"`, value),
  );
  return lines.join('') + line(`${name}_sum`, labels, sum) + line(`${name}_count`, labels, count);
}

/** Series that cannot be written as they come: some share a line, or their boundaries are not known until the end. */
export class GatheredSamples {
  private readonly values = new Map<string, (number | Histogram)[]>();
  private readonly boundaries = new Set<number>();
  private isExponential = false;

  constructor(
    private readonly name: string,
    private readonly kind: InstrumentKind,
  ) {}

  add(labels: string, given: PointValue): void {
    const value = typeof given === 'number' || 'buckets' in given ? given : toExplicit(given);
    this.isExponential ||= value !== given;
    getOrInsert(this.values, labels, () => []).push(value);
    if (typeof value !== 'number') for (const boundary of value.buckets.boundaries) this.boundaries.add(boundary);
  }

  /** Gives the lines of one series at each step. Each gets the boundaries of all, or `sum by (le)` would be wrong. */
  *texts(): Generator<string> {
    const boundaries = this.kind === 'histogram' ? this.sharedBoundaries() : undefined;
    const write = sampleWriter(this.name, boundaries);
    for (const [labels, values] of this.values) {
      if (boundaries !== undefined) yield write(labels, combined(values as Histogram[], boundaries));
      else if (this.kind === 'gauge') yield write(labels, values.at(-1)!);
      else
        yield write(
          labels,
          (values as number[]).reduce((sum, value) => sum + value),
        );
    }
  }

  /** Too many powers of √2 are rounded up to powers of 2, then of 4, and so on. */
  private sharedBoundaries(): number[] {
    let boundaries = [...this.boundaries].sort((a, b) => a - b);
    for (let stride = 2; this.isExponential && boundaries.length >= MAX_BUCKETS; stride *= 2) {
      const roundUp = (boundary: number): number =>
        boundaryAt(Math.ceil(Math.round(2 * Math.log2(boundary)) / stride) * stride);
      boundaries = [...new Set(boundaries.map(roundUp))];
    }
    return boundaries;
  }
}

function combined(histograms: readonly Histogram[], boundaries: number[]): Histogram {
  const counts = new Array<number>(boundaries.length + 1).fill(0);
  // The last one gives the quantiles, if these are summaries.
  const all = { ...histograms.at(-1), buckets: { boundaries, counts }, count: 0, sum: 0 };
  for (const { buckets, count, sum = 0 } of histograms) {
    let place = 0;
    buckets.counts.forEach((inBucket, at) => {
      while (place < boundaries.length && boundaries[place]! < (buckets.boundaries[at] ?? Infinity)) place++;
      counts[place]! += inBucket;
    });
    all.count += count;
    all.sum += sum;
  }
  return all;
}

/**
 * The text format has no exponential buckets. Their edges include the powers of √2 at any scale above zero, so these
 * serve as boundaries that stay the same while the scale changes. An outlier makes the scale coarser than that, and
 * then only the buckets that hold something give their edges.
 */
function toExplicit({ scale, positive, zeroCount, count, sum }: ExponentialHistogram): Histogram {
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

export function line(name: string, labels: string, value: number): string {
  return labels === '' ? `${name} ${numberText(value)}\n` : `${name}{${labels}} ${numberText(value)}\n`;
}

function numberText(value: number): string {
  if (Math.abs(value) !== Infinity) return String(value);
  return value > 0 ? '+Inf' : '-Inf';
}
