import type { ExponentialHistogram, Histogram } from '@opentelemetry/sdk-metrics';
import type { Definition } from '../instruments/definition';
import type { PointValue } from '../instruments/point';

/** The lines of one instrument under one name. Series with the same labels make one sample. */
export interface Samples {
  add(labels: string, value: PointValue): void;
  /** Gives one line at each step. */
  lines(name: string): Iterable<string>;
}

export function samplesFor({ kind }: Definition): Samples {
  return kind === 'histogram' ? new Distributions() : new Numbers(kind !== 'gauge');
}

class Numbers implements Samples {
  private readonly values = new Map<string, number>();

  constructor(private readonly addsUp: boolean) {}

  add(labels: string, value: PointValue): void {
    this.values.set(labels, (value as number) + ((this.addsUp && this.values.get(labels)) || 0));
  }

  *lines(name: string): Iterable<string> {
    for (const [labels, value] of this.values) yield line(name, labels, value);
  }
}

class Distributions implements Samples {
  private readonly values = new Map<string, Histogram[]>();
  /** Every series gets the boundaries of all, or `sum by (le)` would be wrong. */
  private readonly boundaries = new Set<number>();
  private lastBoundaries: readonly number[] = [];

  add(labels: string, value: PointValue): void {
    const given = value as Histogram | ExponentialHistogram;
    const histogram = 'buckets' in given ? given : toExplicit(given);
    this.values.set(labels, [...(this.values.get(labels) ?? []), histogram]);
    if (histogram.buckets.boundaries === this.lastBoundaries) return;
    this.lastBoundaries = histogram.buckets.boundaries;
    for (const boundary of this.lastBoundaries) this.boundaries.add(boundary);
  }

  *lines(name: string): Iterable<string> {
    const boundaries = [...this.boundaries, Infinity].sort((a, b) => a - b);
    const places = new Map(boundaries.map((boundary, at) => [boundary, at]));
    const endings = boundaries.map((boundary) => `le="${numberText(boundary)}"} `);
    for (const [labels, histograms] of this.values) {
      const counts = boundaries.map(() => 0);
      let sum = 0;
      for (const { buckets, sum: own = 0 } of histograms) {
        buckets.counts.forEach((count, at) => (counts[places.get(buckets.boundaries[at] ?? Infinity)!]! += count));
        sum += own;
      }
      const start = `${name}_bucket{${labels}${labels && ','}`;
      let count = 0;
      for (const [at, ending] of endings.entries()) yield `${start}${ending}${(count += counts[at]!)}\n`;
      yield line(`${name}_sum`, labels, sum);
      yield line(`${name}_count`, labels, count);
    }
  }
}

/**
 * The text format has no exponential buckets. Their edges include the powers of √2 at any scale above zero, so these
 * serve as boundaries that stay the same while the scale changes.
 */
function toExplicit({ scale, positive, count, sum }: ExponentialHistogram): Histogram {
  const stepOf = (at: number): number => Math.ceil((positive.offset + at) * 2 ** (1 - scale));
  const first = stepOf(1) - 1;
  const length = positive.bucketCounts.length && stepOf(positive.bucketCounts.length) - first + 1;
  const steps = new Array<number>(length).fill(0);
  positive.bucketCounts.forEach((inBucket, at) => (steps[stepOf(at + 1) - first]! += inBucket));
  const boundaries = [0, ...steps.map((_, at) => Math.min(2 ** ((first + at) / 2), Number.MAX_VALUE))];
  const notPositive = steps.reduce((rest, inBucket) => rest - inBucket, count);
  return { buckets: { boundaries, counts: [notPositive, ...steps, 0] }, count, sum };
}

export function line(name: string, labels: string, value: number): string {
  return labels === '' ? `${name} ${numberText(value)}\n` : `${name}{${labels}} ${numberText(value)}\n`;
}

function numberText(value: number): string {
  if (Number.isFinite(value)) return String(value);
  return value > 0 ? '+Inf' : '-Inf';
}
