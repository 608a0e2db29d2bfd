import { attributeField, metricField, TIME_FIELD } from '../elastic/fields';
import { type Measure, PERCENTS, type Question, statusKeyOf } from '../questions';
import type { QueryableMetric } from '../queryable-metrics';

type Aggregations = Readonly<Record<string, object>>;

const BUCKET_SECONDS = 300;

/** Elasticsearch's default for `search.max_buckets`. With more terms than this, a search fails and drops none. */
const ALL_TERMS = 65_536;

/** As many series as an instrument keeps apart by default. */
const PAGE_SIZE = 2000;

/** The body of a `_search`. The answer is in the aggregation that is named as the measure. */
export function dsl(metric: QueryableMetric, { measure, by }: Question): object {
  const field = metricField(metric);
  const measured = aggregationsOf(measure, field, metric);
  const time = { date_histogram: { field: TIME_FIELD, fixed_interval: `${BUCKET_SECONDS / 60}m` }, aggs: measured };
  const aggs = measure === 'count' ? measured : { time };
  // Unlike `terms`, a composite keeps the points that lack an attribute, whatever its type.
  const sources = by.map((key) => ({ [key]: { terms: { field: attributeField(key), missing_bucket: true } } }));
  return {
    size: 0,
    query: { bool: { filter: [{ range: { [TIME_FIELD]: { gt: 'now-1h' } } }, { exists: { field } }] } },
    aggs: by.length === 0 ? aggs : { by: { composite: { size: PAGE_SIZE, sources }, aggs } },
  };
}

function aggregationsOf(measure: Measure, field: string, metric: QueryableMetric): Aggregations {
  const perSecond = (count: object): Aggregations => ({
    count,
    [measure]: { bucket_script: { buckets_path: { count: 'count' }, script: `params.count / ${BUCKET_SECONDS}` } },
  });
  // A series counts once in a bucket, however many points it has there.
  const overSeries = (pipeline: string): Aggregations => ({
    series: { terms: { field: '_tsid', size: ALL_TERMS }, aggs: { level: { avg: { field } } } },
    [measure]: { [pipeline]: { buckets_path: 'series>level' } },
  });
  switch (measure) {
    case 'rate':
      return perSecond({ sum: { field } });
    case 'count':
      return { count: { sum: { field } } };
    case 'sum':
      return overSeries('sum_bucket');
    case 'average':
      return overSeries('avg_bucket');
    case 'max':
    case 'quantiles':
      return { [measure]: { max: { field } } };
    case 'throughput':
      return perSecond({ value_count: { field } });
    case 'errors': {
      const count = { value_count: { field } };
      const isFailed = { range: { [attributeField(statusKeyOf(metric))]: { gte: 500, lt: 600 } } };
      const share = {
        buckets_path: { failed: 'failed>count', count: 'count' },
        script: 'params.failed / params.count',
      };
      return { count, failed: { filter: isFailed, aggs: { count } }, errors: { bucket_script: share } };
    }
    case 'mean':
      return { mean: { avg: { field } } };
    default:
      return { [measure]: { percentiles: { field, percents: [PERCENTS[measure]] } } };
  }
}
