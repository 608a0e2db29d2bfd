import type { InstrumentKind } from '../../core/convention/instruments';
import type { ReceivedBatch, ReceivedMetric } from './receiver/received';
import { Allowance, fingerprint, keepable } from './memory';

export interface MetricSummary {
  readonly name: string;
  readonly kind: InstrumentKind;
  readonly unit: string;
  readonly points: number;
  /** Distinct combinations of resource and attributes. */
  readonly series: number;
  /** The number of distinct values of each key, the largest first. */
  readonly attributes: readonly { readonly key: string; readonly values: number }[];
  /** False if a limit was reached, so that the counts of series and values are lower bounds. */
  readonly exact: boolean;
}

export interface TrafficSummary {
  readonly points: number;
  readonly metrics: readonly MetricSummary[];
  /** False if more metrics arrived than are listed. */
  readonly complete: boolean;
}

interface MetricTally {
  readonly kind: InstrumentKind;
  readonly unit: string;
  readonly series: Set<string>;
  readonly valuesByKey: Map<string, Set<string>>;
  points: number;
  exact: boolean;
}

const MAX_METRICS = 10_000;
const MAX_KEYS = 50_000;
const MAX_SERIES_AND_VALUES = 1_000_000;

/** A metric with an exploding attribute stops here, and leaves room to count the others. */
const MAX_SERIES_PER_METRIC = 100_000;

/** Counts the series of each metric and the values of each attribute, in bounded memory. */
export class TrafficTally {
  readonly #entries = new Map<string, MetricTally>();
  readonly #metrics = new Allowance(MAX_METRICS);
  readonly #keys = new Allowance(MAX_KEYS);
  readonly #fingerprints = new Allowance(MAX_SERIES_AND_VALUES);
  #points = 0;

  add({ resource, metrics }: ReceivedBatch): void {
    const sender = fingerprint(JSON.stringify(Object.entries(resource).sort(byFirst)));
    for (const metric of metrics) {
      this.#points += metric.points.length;
      const entry = this.#entryFor(metric);
      if (entry === undefined) continue;
      entry.points += metric.points.length;
      for (const { attributes } of metric.points) this.#addSeries(entry, sender, Object.entries(attributes));
    }
  }

  summary(): TrafficSummary {
    const metrics = [...this.#entries].sort(byFirst).map(([name, entry]) => summarise(name, entry));
    return { points: this.#points, metrics, complete: !this.#metrics.isExceeded };
  }

  #entryFor({ name, kind, unit }: ReceivedMetric): MetricTally | undefined {
    const kept = keepable(name);
    if (!this.#entries.has(kept) && this.#metrics.take()) {
      const counts = { series: new Set<string>(), valuesByKey: new Map<string, Set<string>>(), points: 0, exact: true };
      this.#entries.set(kept, { kind, unit: keepable(unit), ...counts });
    }
    return this.#entries.get(kept);
  }

  #addSeries(entry: MetricTally, sender: string, attributes: [string, unknown][]): void {
    const series = fingerprint(sender + JSON.stringify(attributes.sort(byFirst)));
    if (entry.series.has(series)) return;
    this.#remember(entry, entry.series, series);

    for (const [wholeKey, value] of attributes) {
      const key = keepable(wholeKey);
      if (!entry.valuesByKey.has(key) && this.#keys.take()) entry.valuesByKey.set(key, new Set());
      const values = entry.valuesByKey.get(key);
      if (values === undefined) entry.exact = false;
      else this.#remember(entry, values, fingerprint(JSON.stringify(value)));
    }
  }

  #remember(entry: MetricTally, set: Set<string>, item: string): void {
    if (set.has(item)) return;
    if (set.size < MAX_SERIES_PER_METRIC && this.#fingerprints.take()) set.add(item);
    else entry.exact = false;
  }
}

function summarise(name: string, { kind, unit, points, series, valuesByKey, exact }: MetricTally): MetricSummary {
  const attributes = [...valuesByKey].sort(byFirst).map(([key, values]) => ({ key, values: values.size }));
  attributes.sort((a, b) => b.values - a.values);
  return { name, kind, unit, points, series: series.size, attributes, exact };
}

function byFirst([a]: [string, unknown], [b]: [string, unknown]): number {
  return a < b ? -1 : 1;
}
