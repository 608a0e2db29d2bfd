import type { HistogramValue } from '../api/sdk-metrics';
import type { PointValue, Summary } from '../instruments/point';
import type { IncludedMetric, IncludedSeries } from './source';

/** What the `get()` of a Prometheus client's metric gives. */
export interface Family {
  readonly name: string;
  readonly help?: string;
  readonly type: string;
  readonly values?: readonly Sample[];
}

export interface Sample {
  readonly metricName?: string;
  readonly labels?: Labels;
  readonly value: number;
}

export type Labels = Readonly<Record<string, unknown>>;

/** Turns a family's samples into series, each identified by its labels or, if `isLive`, by its sample. */
export function parseFamily(
  { type, name, values = [] }: Family,
  defaultLabels: Labels,
  isLive: boolean,
): Pick<IncludedMetric, 'kind' | 'buckets' | 'series'> {
  const repeats = new Map<string, number>();
  const seriesOf = (sample: Sample, value: PointValue): IncludedSeries => {
    // Label values are text to Prometheus, so 200 and '200' are the same.
    const own: Record<string, string> = {};
    for (const key in sample.labels) own[key] = String(sample.labels[key] ?? defaultLabels[key] ?? sample.labels[key]);
    const attributes = { ...defaultLabels, ...own };
    if (isLive) return { id: sample, attributes, value };
    // The client keeps the caller's labels object, so two series look alike if the caller has changed it since.
    const id = JSON.stringify(own);
    const repeat = repeats.get(id) ?? 0;
    repeats.set(id, repeat + 1);
    return { id: repeat === 0 ? id : id + repeat, attributes, value };
  };

  if (type !== 'histogram' && type !== 'summary') {
    const series = values.map((sample) => seriesOf(sample, Number(sample.value)));
    return { kind: type === 'counter' ? type : 'gauge', buckets: undefined, series };
  }

  // Each series is a run of buckets or quantiles, then a sum, and last a count.
  const series: IncludedSeries[] = [];
  let start = 0;
  values.forEach((count, at) => {
    if (!count.metricName?.endsWith('_count') || count.metricName === name) return;
    const [parts, sum] = [values.slice(start, at - 1), values[at - 1]!.value];
    series.push(seriesOf(count, (type === 'summary' ? toSummary : toHistogram)(parts, sum, count.value)));
    start = at + 1;
  });
  const buckets = type === 'summary' ? [] : (series[0]?.value as HistogramValue | undefined)?.buckets.boundaries;
  return { kind: type, buckets, series };
}

/** The client's buckets are cumulative. One whose boundary does not rise above those before it never gets a value. */
function toHistogram(samples: readonly Sample[], sum: number, count: number): HistogramValue {
  const boundaries: number[] = [];
  const counts: number[] = [];
  let before = 0;
  let rest = count;
  for (const { labels, value } of samples) {
    const boundary = Number(labels?.le);
    if (Number.isFinite(boundary) && boundary > (boundaries.at(-1) ?? -Infinity)) {
      boundaries.push(boundary);
      counts.push(value - before);
      rest -= value - before;
    }
    before = value;
  }
  return { buckets: { boundaries, counts: [...counts, rest] }, sum, count };
}

function toSummary(samples: readonly Sample[], sum: number, count: number): Summary {
  const quantiles = samples.map(({ labels, value }) => [String(labels?.quantile), value] as const);
  return { buckets: { boundaries: [], counts: [count] }, sum, count, quantiles };
}
