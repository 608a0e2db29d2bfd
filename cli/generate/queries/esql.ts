import { streamsOf } from '../elastic/dataset';
import { attributeField, metricField, type QuerySource, TIME_FIELD } from '../elastic/fields';
import { isAtLeast, isCumulative, knowsDeltaCounters, storageOf, type ElasticTarget } from '../elastic/storage';
import { type Measure, PERCENTS, type Question, statusKeyOf } from '../questions';
import type { QueryLimitation, QueryableMetric } from '../queryable-metrics';

const BUCKET_MINUTES = 5;
const BUCKET_SECONDS = BUCKET_MINUTES * 60;

/** The most rows that a cluster gives by default. Without a limit, `FROM` gives 1,000 and drops the newest. */
const MAX_ROWS = 10_000;

interface Statistic {
  readonly command: 'FROM' | 'TS';
  /** What `STATS` computes. */
  readonly expression: string;
  /** The field with its cast, if the expression has one. */
  readonly cast?: string;
  /** The commands that turn the result into the measure. */
  readonly then?: readonly string[];
}

/**
 * A field's type can differ between the indices of a data stream, after an upgrade or after downsampling. ES|QL then
 * refuses the field wherever it stands without a cast, except in an aggregation. So no filter names a bare field: `TS`
 * skips the points that lack it, and after `FROM` the empty rows are dropped.
 */
export function esql(metric: QueryableMetric, { measure, by }: Question, source: QuerySource): string {
  const { command, expression, cast, then = [] } = statisticOf(measure, metric, source);
  const isOverTime = measure !== 'count';
  const groups = [
    ...(isOverTime ? [`bucket = BUCKET(${TIME_FIELD}, ${BUCKET_MINUTES} minutes)`] : []),
    ...by.map((key) => identifier(attributeField(key))),
  ];
  return [
    `${command} ${indexPattern(streamsOf(source.dataset))}`,
    `WHERE ${TIME_FIELD} > NOW() - 1 hour${cast === undefined ? '' : ` AND ${cast} IS NOT NULL`}`,
    `STATS ${measure} = ${expression}${groups.length === 0 ? '' : ` BY ${groups.join(', ')}`}`,
    ...(command === 'FROM' && cast === undefined ? [`WHERE ${measure} IS NOT NULL`] : []),
    ...then,
    ...(isOverTime ? ['SORT bucket', `LIMIT ${MAX_ROWS}`] : []),
  ].join('\n| ');
}

export function esqlObstacle(target: ElasticTarget): QueryLimitation {
  return (metric) => {
    if (metric.kind === 'summary') return 'is a summary, whose running totals ES|QL cannot follow across a restart';
    if (metric.kind !== 'histogram') return undefined;
    if (!isAtLeast(target, 9, 4)) return 'is a histogram, which ES|QL reads from 9.4. Use --language dsl';
    // Cumulative histograms came with the same setting as delta counters.
    const isReadable = !isCumulative(metric, target) || knowsDeltaCounters(target);
    return isReadable ? undefined : "is a cumulative histogram, which needs Elasticsearch's own OTLP endpoint of 9.5";
  };
}

function statisticOf(measure: Measure, metric: QueryableMetric, target: ElasticTarget): Statistic {
  const field = identifier(metricField(metric));
  const storage = storageOf(metric, target);
  const cast = `${field}::${storage.type === 'histogram' ? 'tdigest' : storage.type}`;
  const perSecond = [`EVAL ${measure} = ${measure} / ${BUCKET_SECONDS}.0`];
  switch (measure) {
    case 'rate':
    case 'count': {
      if (isCumulative(metric, target)) {
        return { command: 'TS', expression: `SUM(${measure === 'rate' ? 'RATE' : 'INCREASE'}(${field}))` };
      }
      // The sum of deltas is exact, where RATE takes a series' first point for a baseline. SUM takes no counter
      // without a cast, and a gauge must have none: of a downsampled one, it would give the average.
      const then = measure === 'rate' ? perSecond : [];
      if (storage.time_series_metric === 'counter') return { command: 'FROM', expression: `SUM(${cast})`, cast, then };
      return { command: 'FROM', expression: `SUM(${field})`, then };
    }
    case 'sum':
      return { command: 'TS', expression: `SUM(AVG_OVER_TIME(${field}))` };
    case 'average':
      return { command: 'TS', expression: `AVG(AVG_OVER_TIME(${field}))` };
    case 'max':
    case 'quantiles':
      return { command: 'TS', expression: `MAX(MAX_OVER_TIME(${field}))` };
    case 'throughput':
      return { command: 'TS', expression: `COUNT(${cast})`, cast, then: perSecond };
    case 'errors': {
      const isFailed = `${identifier(attributeField(statusKeyOf(metric)))}::integer >= 500`;
      const then = ['EVAL errors = COALESCE(errors, 0)::double / requests', 'DROP requests'];
      return { command: 'TS', expression: `COUNT(${cast}) WHERE ${isFailed}, requests = COUNT(${cast})`, cast, then };
    }
    case 'mean':
      return { command: 'TS', expression: `AVG(${cast})`, cast };
    default:
      return { command: 'TS', expression: `PERCENTILE(${cast}, ${PERCENTS[measure]})`, cast };
  }
}

/** Always quoted, since a segment such as `last` or `in` is a keyword. */
function identifier(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

function indexPattern(pattern: string): string {
  return /^[\w.*-]+$/.test(pattern) ? pattern : JSON.stringify(pattern);
}
