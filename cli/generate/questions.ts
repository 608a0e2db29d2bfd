import { httpServerDefinitions } from '../../core/convention/built-in-metrics';
import { addsUp } from './value-kinds';
import type { QueryableMetric } from './queryable-metrics';

/** What can be asked of a metric, over all instances of a service. Each language has one form for each. */
const TITLES = {
  rate: 'per second',
  count: 'in the last hour',
  sum: 'sum over instances',
  average: 'average over instances',
  max: 'highest of any instance',
  throughput: 'observations per second',
  mean: 'mean',
  p50: 'median',
  p95: '95th percentile',
  p99: '99th percentile',
  quantiles: 'quantiles of the worst instance',
  errors: 'share of 5xx responses',
} as const;

export type Measure = keyof typeof TITLES;

export const PERCENTS = { p50: 50, p95: 95, p99: 99 } as const;

export interface Question {
  readonly measure: Measure;
  /** The attributes that keep results apart. */
  readonly by: readonly string[];
}

/** The measures of an instrument. The first is the one to look at first, and to split by attributes. */
export function measuresOf(metric: QueryableMetric): readonly [Measure, ...Measure[]] {
  switch (metric.kind) {
    case 'counter':
    case 'async-counter':
      return ['rate', 'count'];
    case 'histogram':
      return ['p95', 'p50', 'p99', 'mean', 'throughput'];
    case 'summary':
      return ['mean', 'quantiles', 'throughput'];
    default:
      return addsUp(metric) ? ['sum', 'max'] : ['average', 'max'];
  }
}

export function questionsFor(metric: QueryableMetric): Question[] {
  const measures = measuresOf(metric);
  const [first] = measures;
  // Readings that do not add up cannot be merged across an attribute either.
  if (first === 'average') return measures.map((measure) => ({ measure, by: metric.keys }));
  const { duration, keys } = httpServerDefinitions(metric.convention.root);
  const isRequestTime = metric.builtIn === true && metric.name === duration.name;
  return [
    ...measures.map((measure) => ({ measure, by: [] })),
    ...metric.keys.map((key) => ({ measure: first, by: [key] })),
    ...(isRequestTime ? [[], [keys.route]].map((by) => ({ measure: 'errors' as const, by })) : []),
  ];
}

/** The attribute that the measure `errors` reads. Only the built-in histogram of HTTP requests is asked for that. */
export function statusKeyOf({ convention }: QueryableMetric): string {
  return httpServerDefinitions(convention.root).keys.status;
}

/** What one graph shows of a metric: a histogram's percentiles, or else the first measure with a line for each value. */
export function questionsToGraph(metric: QueryableMetric): [Question, ...Question[]] {
  const [measure] = measuresOf(metric);
  if (measure !== 'p95') return [{ measure, by: measure === 'average' ? metric.keys : metric.keys.slice(0, 1) }];
  return [
    { measure: 'p50', by: [] },
    { measure: 'p95', by: [] },
    { measure: 'p99', by: [] },
  ];
}

export function titleOf({ measure, by }: Question): string {
  return by.length === 0 ? TITLES[measure] : `${TITLES[measure]}, by ${by.join(', ')}`;
}
