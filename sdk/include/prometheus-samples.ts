import type { HistogramValue } from '../api/sdk-metrics';
import type { PointValue, Summary } from '../instruments/point';
import type { IncludedMetric, IncludedSeries } from './source';

/** What the `get()` of a Prometheus client's metric gives. */
export interface ClientFamily {
  readonly name: string;
  readonly help?: string;
  readonly type: string;
  readonly values?: readonly ClientSample[];
}

export interface ClientSample {
  readonly metricName?: string;
  readonly labels?: ClientLabels;
  readonly value: number;
}

export type ClientLabels = Readonly<Record<string, string | number | undefined>>;

/** Gives a function that identifies each sample of one answer by its labels. */
export function idsByLabels(): (sample: ClientSample) => string {
  // The client keeps the caller's labels object, so two series look alike if the caller has changed it since.
  const repeats = new Map<string, number>();
  return ({ labels }) => {
    let id = '';
    for (const key of Object.keys(labels ?? {}).sort()) id += `${key}=${String(labels![key])}\0`;
    const repeat = repeats.get(id) ?? 0;
    repeats.set(id, repeat + 1);
    return repeat === 0 ? id : id + repeat;
  };
}

/** Turns a family's samples into series. */
export function parseFamily(
  { type, name, values = [] }: ClientFamily,
  idOf: (sample: ClientSample) => unknown,
): Pick<IncludedMetric, 'kind' | 'buckets' | 'series'> {
  const seriesOf = (sample: ClientSample, value: PointValue): IncludedSeries => ({
    id: idOf(sample),
    attributes: sample.labels ?? {},
    value,
  });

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

/** Gives the labels that the client serves a sample with. They are text to Prometheus, so 200 and '200' are the same. */
export function servedLabels(defaults: ClientLabels, labels: ClientLabels): ClientLabels {
  const served = { ...defaults };
  for (const key in labels) served[key] = String(labels[key] ?? defaults[key] ?? labels[key]);
  return served;
}

/** The client's buckets are cumulative. One whose boundary does not rise above those before it never gets a value. */
function toHistogram(samples: readonly ClientSample[], sum: number, count: number): HistogramValue {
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

function toSummary(samples: readonly ClientSample[], sum: number, count: number): Summary {
  const quantiles = samples.map(({ labels, value }) => [String(labels?.quantile), value] as const);
  return { buckets: { boundaries: [], counts: [count] }, sum, count, quantiles };
}
