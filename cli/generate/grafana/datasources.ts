import { aggregationObstacle, attributeField, metricField, type QuerySource, TIME_FIELD } from '../elastic/fields';
import { labelOf, promql } from '../queries/promql';
import { PERCENTS, type Question } from '../questions';
import type { QueryLimitation, QueryableMetric } from '../subjects';

/** How a panel asks one kind of data source, for the services that the variable `service` names. */
export interface Datasource {
  /** The query of that variable, and its value for all services. */
  readonly services: { readonly query: string; readonly allValue: string };
  readonly obstacle?: QueryLimitation;
  /** Whether a sum is drawn as a stack of its series. */
  readonly stacksSums: boolean;
  target(subject: QueryableMetric, question: Question): object;
}

export const DATASOURCES = { prometheus, elasticsearch } as const;

const SERVICE_FIELD = 'resource.attributes.service.name';
const INSTANCE_FIELD = 'resource.attributes.service.instance.id';

/** Stands for an attribute that a series lacks. It must be a value of a number field too. */
const ABSENT = '-1';

/** Prometheus stores `service.name` as `job`. */
function prometheus(): Datasource {
  const selection = { window: '$__rate_interval', matchers: ['job=~"$service"'] };
  return {
    services: { query: 'label_values(job)', allValue: '.*' },
    stacksSums: false,
    target: (subject, question) => ({
      expr: promql(subject, question, selection),
      legendFormat: question.by.map((key) => `{{${labelOf(key)}}}`).join(' ') || question.measure,
      // `$__rate_interval` holds four of these, and a service pushes once a minute by default.
      interval: '1m',
    }),
  };
}

function elasticsearch(source: QuerySource): Datasource {
  return {
    services: { query: JSON.stringify({ find: 'terms', field: SERVICE_FIELD }), allValue: '*' },
    obstacle: aggregationObstacle(source),
    // Grafana has no aggregation that adds up buckets.
    stacksSums: true,
    target: (subject, question) => {
      const field = metricField(subject);
      const dataset = source.dataset === undefined ? [] : [`data_stream.dataset:${lucene(source.dataset)}.otel`];
      const isStacked = question.measure === 'sum';
      const terms = isStacked ? [INSTANCE_FIELD, ...subject.keys.map(attributeField)] : question.by.map(attributeField);
      const groups = [
        ...terms.map((name) => ({
          type: 'terms',
          field: name,
          settings: { size: '0', min_doc_count: '1', missing: ABSENT },
        })),
        { type: 'date_histogram', field: TIME_FIELD, settings: { interval: 'auto', min_doc_count: '0' } },
      ];
      return {
        query: [...dataset, `${SERVICE_FIELD}:$service`, `_exists_:${lucene(field)}`].join(' AND '),
        timeField: TIME_FIELD,
        metrics: elasticMetrics(question, field),
        bucketAggs: groups.map((group, index) => ({ id: String(index + 3), ...group })),
      };
    },
  };
}

function elasticMetrics({ measure }: Question, field: string): object[] {
  if (measure === 'p50' || measure === 'p95' || measure === 'p99') {
    return [{ id: '1', type: 'percentiles', field, settings: { percents: [String(PERCENTS[measure])] } }];
  }
  if (measure !== 'rate') return [{ id: '1', type: 'avg', field }];
  return [
    { id: '1', type: 'sum', field, hide: true },
    {
      id: '2',
      type: 'bucket_script',
      pipelineVariables: [{ name: 'count', pipelineAgg: '1' }],
      settings: { script: 'params.count * 1000 / $__interval_ms' },
    },
  ];
}

function lucene(text: string): string {
  return text.replace(/[^\p{L}\p{N}_.]/gu, '\\$&');
}
