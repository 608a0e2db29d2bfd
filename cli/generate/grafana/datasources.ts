import { escapedLabelName } from '../../../core/convention/prometheus';
import { aggregationObstacle, attributeField, metricField, type QuerySource, TIME_FIELD } from '../elastic/fields';
import { promql } from '../queries/promql';
import { PERCENTS, type Question, statusKeyOf } from '../questions';
import type { QueryLimitation, QueryableMetric } from '../queryable-metrics';

/** How a panel asks one kind of data source, for the services that the variable `service` names. */
export interface Datasource {
  /** The query of that variable, and its value for all services. */
  readonly services: { readonly query: string; readonly allValue: string };
  readonly obstacle?: QueryLimitation;
  /** Whether a sum is drawn as a stack of its series. */
  readonly stacksSums: boolean;
  /** Whether it can draw the measure `errors` as a share. If not, it draws the 5xx responses per second. */
  readonly dividesQueries: boolean;
  /** The most points of a line that is split by an attribute, where the backend limits the points of all lines. */
  readonly maxDataPoints?: number;
  targets(metric: QueryableMetric, question: Question): object[];
}

export const DATASOURCES = { prometheus, elasticsearch } as const;

const SERVICE_FIELD = 'resource.attributes.service.name';
const INSTANCE_FIELD = 'resource.attributes.service.instance.id';

/** What tells the series of a time series index apart. */
const SERIES_FIELD = '_tsid';

/** Grafana has no setting for all the values of a field, and reads 0 as this number. */
const MAX_TERMS = 500;

/** Prometheus stores `service.name` as `job`. */
function prometheus(): Datasource {
  const selection = { window: '$__rate_interval', matchers: ['job=~"$service"'] };
  return {
    services: { query: 'label_values(job)', allValue: '.*' },
    stacksSums: false,
    dividesQueries: true,
    targets: (metric, question) => [
      {
        expr: promql(metric, question, selection),
        legendFormat: question.by.map((key) => `{{${escapedLabelName(key)}}}`).join(' ') || question.measure,
        // `$__rate_interval` holds four of these, and a service pushes once a minute by default.
        interval: '1m',
      },
    ],
  };
}

function elasticsearch(source: QuerySource): Datasource {
  return {
    services: { query: JSON.stringify({ find: 'terms', field: SERVICE_FIELD }), allValue: '*' },
    obstacle: aggregationObstacle(source),
    // Before its release 12.8, Grafana's data source has no aggregation that adds up buckets.
    stacksSums: true,
    dividesQueries: false,
    // A search may make 65,536 buckets in all. With a bucket for each minute of six hours, that is only 180 lines.
    maxDataPoints: 100,
    targets: (metric, question) => elasticTargets(metric, question, source),
  };
}

/**
 * Grafana can group the points that lack an attribute only under a value of the field's own type, which the code does
 * not tell: `-1` fails on a boolean or an IP address. So those points get a target of their own.
 */
function elasticTargets(metric: QueryableMetric, question: Question, { dataset }: QuerySource): object[] {
  const field = metricField(metric);
  const filters = [
    ...(dataset === undefined ? [] : [`data_stream.dataset:${lucene(dataset)}.otel`]),
    `${SERVICE_FIELD}:$service`,
    `_exists_:${lucene(field)}`,
    ...(question.measure === 'errors' ? [`${lucene(attributeField(statusKeyOf(metric)))}:[500 TO 599]`] : []),
  ];
  const target = (query: readonly string[], groups: readonly object[]): object => ({
    query: query.join(' AND '),
    timeField: TIME_FIELD,
    metrics: elasticMetrics(question, field),
    bucketAggs: groups.map((group, index) => ({ id: String(index + 4), ...group })),
  });

  const isStacked = question.measure === 'sum';
  const attributes = (isStacked ? metric.keys : question.by).map(attributeField);
  const instances = isStacked ? [terms(INSTANCE_FIELD, 'unknown')] : [];
  const split = target(filters, [...instances, ...attributes.map((name) => terms(name)), overTime(0)]);
  if (attributes.length === 0) return [split];

  const lacksOne = `NOT (${attributes.map((name) => `_exists_:${lucene(name)}`).join(' AND ')})`;
  const rest = target([...filters, lacksOne], [...(isStacked ? [terms(SERIES_FIELD)] : []), overTime(1)]);
  return [split, { ...rest, alias: 'other' }];
}

function terms(field: string, missing?: string): object {
  return { type: 'terms', field, settings: { size: String(MAX_TERMS), min_doc_count: '1', missing } };
}

/** A rate is divided by `$__interval_ms`, so each bucket must be exactly that long. Grafana may widen an `auto` one. */
function overTime(minDocCount: number): object {
  const settings = { interval: '${__interval_ms}ms', min_doc_count: String(minDocCount) };
  return { type: 'date_histogram', field: TIME_FIELD, settings };
}

function elasticMetrics({ measure }: Question, field: string): object[] {
  const perSecond = (count: string, inputs: Readonly<Record<string, string>>): object[] => [
    ...Object.values(inputs).map((type, index) => ({ id: String(index + 1), type, field, hide: true })),
    {
      id: '3',
      type: 'bucket_script',
      pipelineVariables: Object.keys(inputs).map((name, index) => ({ name, pipelineAgg: String(index + 1) })),
      settings: { script: `${count} * 1000 / $__interval_ms` },
    },
  ];
  switch (measure) {
    case 'p50':
    case 'p95':
    case 'p99':
      return [{ id: '1', type: 'percentiles', field, settings: { percents: [String(PERCENTS[measure])] } }];
    case 'rate':
      return perSecond('params.count', { count: 'sum' });
    case 'throughput':
    case 'errors':
      // Grafana has no `value_count`, and its `count` is that of documents, each of which holds a whole histogram.
      return perSecond('params.total / params.mean', { total: 'sum', mean: 'avg' });
    default:
      return [{ id: '1', type: measure === 'max' ? 'max' : 'avg', field }];
  }
}

function lucene(text: string): string {
  return text.replace(/[^\p{L}\p{N}_.]/gu, '\\$&');
}
