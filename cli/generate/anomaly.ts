import type { Scan } from '../../core/analysis/model';
import { unique } from '../../core/collections';
import { InputError } from '../../core/input-error';
import { quote, quoteAll } from '../../core/quote';
import { streamsOf } from './elastic/dataset';
import { parseDuration } from './elastic/duration';
import { aggregationObstacle, attributeField, metricField, type QuerySource, TIME_FIELD } from './elastic/fields';
import { measuresOf } from './questions';
import { findQueryableMetrics, type QueryableMetric } from './queryable-metrics';

export interface JobOptions extends QuerySource {
  readonly metric: string;
  readonly by?: readonly string[];
}

const DAY_SECONDS = 86_400;
const INTERVALS_PER_SPAN = 10;
const PAGE_SIZE = 1000;
const MOST_NAMES = 10;

/** The bucket span in seconds. Throws an `InputError` for one that a job or its datafeed would refuse. */
export function parseBucketSpan(text: string): number {
  const source = `--bucket-span ${quote(text)}`;
  if (/^\d+[Mqy]$/.test(text)) {
    throw new InputError(`${source}: months differ in length, so a job cannot use them. Give days, or m for minutes.`);
  }
  const seconds = parseDuration(text, source).ms / 1000;
  if (seconds === 0 || seconds % INTERVALS_PER_SPAN !== 0) {
    throw new InputError(`${source}: the datafeed's interval is a tenth of it, in seconds. Give a multiple of 10s.`);
  }
  if (DAY_SECONDS % seconds !== 0 && seconds % DAY_SECONDS !== 0) {
    throw new InputError(`${source}: a span must divide a day, or be whole days. Give one such as 15m or 1h.`);
  }
  return seconds;
}

/** The body of `PUT _ml/anomaly_detectors/<id>`, which makes the job and its datafeed. */
export function anomalyJob(scan: Scan, options: JobOptions, spanSeconds: number): object {
  const metric = metricToWatch(scan, options);
  const field = metricField(metric);
  const splits = splitsOf(metric, unique(options.by ?? [])).map(attributeField);
  const [byField, partitionField] = splits;
  const bad = [field, ...splits].find((name) => /[[\]>]/.test(name));
  if (bad !== undefined) {
    throw new InputError(`${quote(bad)} cannot name an aggregation, which takes no [, ] or >. Rename it first.`);
  }

  // Unlike `mean`, the function `sum` takes a bucket without points for zero, as an idle counter means it.
  const [detector, aggregation] = measuresOf(metric)[0] === 'rate' ? ['sum', 'sum'] : ['mean', 'avg'];
  const intervalSeconds = spanSeconds / INTERVALS_PER_SPAN;
  const time = { date_histogram: { field: TIME_FIELD, fixed_interval: spelled(intervalSeconds), time_zone: 'UTC' } };
  const exists = (name: string): object => ({ exists: { field: name } });
  // The code does not tell how many values an attribute has, and only a composite takes any number.
  const sources = [{ time_bucket: time }, ...splits.map((name) => ({ [name]: { terms: { field: name } } }))];
  return {
    description: `Unusual values of ${metric.name}${metric.description === '' ? '' : `: ${metric.description}`}`,
    analysis_config: {
      bucket_span: spelled(spanSeconds),
      summary_count_field_name: 'doc_count',
      detectors: [
        { function: detector, field_name: field, by_field_name: byField, partition_field_name: partitionField },
      ],
      influencers: splits,
    },
    data_description: { time_field: TIME_FIELD },
    datafeed_config: {
      indices: [streamsOf(options.dataset)],
      frequency: spelled(spanSeconds / 2),
      // The datafeed takes any point that it matches and does not aggregate for data that came late.
      query: splits.length === 0 ? exists(field) : { bool: { filter: [field, ...splits].map(exists) } },
      aggregations: {
        buckets: {
          ...(splits.length === 0 ? time : { composite: { size: PAGE_SIZE, sources } }),
          aggregations: { [TIME_FIELD]: { max: { field: TIME_FIELD } }, [field]: { [aggregation]: { field } } },
        },
      },
    },
  };
}

function metricToWatch(scan: Scan, options: JobOptions): QueryableMetric {
  const { queryable, leftOut } = findQueryableMetrics(scan, aggregationObstacle(options));
  const metric = queryable.find(({ name }) => name === options.metric);
  if (metric !== undefined) return metric;
  const doubt = leftOut.find(({ name }) => name === options.metric);
  if (doubt !== undefined) throw new InputError(`${doubt.file}:${doubt.line}: ${doubt.reason}`);

  const names = queryable.map(({ name }) => name);
  const isShort = names.length > 0 && names.length <= MOST_NAMES;
  const remedy = isShort ? `It has ${quoteAll(names)}` : 'Run "es-metrics catalog" to see what it declares';
  throw new InputError(`--metric ${quote(options.metric)}: the scanned code declares no such metric. ${remedy}.`);
}

function splitsOf({ name, keys }: QueryableMetric, by: readonly string[]): readonly string[] {
  if (by.length > 2) throw new InputError(`--by is given ${by.length} times, but a detector splits by at most two.`);
  const unknown = by.find((key) => !keys.includes(key));
  if (unknown === undefined) return by;
  const known = keys.length === 0 ? 'The code gives it none' : `It has ${quoteAll(keys)}`;
  throw new InputError(`--by ${quote(unknown)}: ${quote(name)} has no such attribute. ${known}.`);
}

/** In the largest unit that gives a whole number. */
function spelled(seconds: number): string {
  const units = Object.entries({ d: DAY_SECONDS, h: 3600, m: 60 });
  const [unit, size] = units.find(([, size]) => seconds % size === 0) ?? ['s', 1];
  return `${seconds / size}${unit}`;
}
