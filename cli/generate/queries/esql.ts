import { streamsOf } from '../elastic/dataset';
import { attributeField, metricField, type QuerySource, TIME_FIELD } from '../elastic/fields';
import { isAtLeast, isCumulative, knowsDeltaCounters, storageOf, type ElasticTarget } from '../elastic/storage';
import { type Measure, PERCENTS, type Question } from '../questions';
import type { QueryLimitation, QueryableMetric } from '../subjects';

const BUCKET_MINUTES = 5;
const BUCKET_SECONDS = BUCKET_MINUTES * 60;

/** A source command, and what `STATS` computes after it. */
type Form = readonly [command: 'FROM' | 'TS', expression: string];

export function esql(subject: QueryableMetric, { measure, by }: Question, source: QuerySource): string {
  const field = identifier(metricField(subject));
  const [command, expression] = formOf(measure, field, subject, source);
  const isOverTime = measure !== 'count';
  const groups = [
    ...(isOverTime ? [`bucket = BUCKET(${TIME_FIELD}, ${BUCKET_MINUTES} minutes)`] : []),
    ...by.map((key) => identifier(attributeField(key))),
  ];
  return [
    `${command} ${indexPattern(streamsOf(source.dataset))}`,
    `WHERE ${TIME_FIELD} > NOW() - 1 hour AND ${field} IS NOT NULL`,
    `STATS ${measure} = ${expression}${groups.length === 0 ? '' : ` BY ${groups.join(', ')}`}`,
    ...(measure === 'throughput' || (measure === 'rate' && command === 'FROM')
      ? [`EVAL ${measure} = ${measure} / ${BUCKET_SECONDS}.0`]
      : []),
    ...(isOverTime ? ['SORT bucket'] : []),
  ].join('\n| ');
}

export function esqlObstacle(target: ElasticTarget): QueryLimitation {
  return (subject) => {
    if (subject.kind === 'summary') return 'is a summary, whose running totals ES|QL cannot follow across a restart';
    if (subject.kind !== 'histogram') return undefined;
    if (!isAtLeast(target, 9, 4)) return 'is a histogram, which ES|QL reads from 9.4. Use --language dsl';
    // Cumulative histograms came with the same setting as delta counters.
    const isReadable = !isCumulative(subject, target) || knowsDeltaCounters(target);
    return isReadable ? undefined : "is a cumulative histogram, which needs Elasticsearch's own OTLP endpoint of 9.5";
  };
}

function formOf(measure: Measure, field: string, subject: QueryableMetric, target: ElasticTarget): Form {
  const storage = storageOf(subject, target);
  const histogram = storage.type === 'histogram' ? `${field}::tdigest` : field;
  switch (measure) {
    case 'rate':
    case 'count':
      if (isCumulative(subject, target)) return ['TS', `SUM(${measure === 'rate' ? 'RATE' : 'INCREASE'}(${field}))`];
      // The sum of deltas is exact, where RATE takes a series' first point for a baseline. SUM takes no counter
      // without a cast, and a gauge must have none: of a downsampled one, it would give the average.
      return ['FROM', `SUM(${field}${storage.time_series_metric === 'counter' ? `::${storage.type}` : ''})`];
    case 'sum':
      return ['TS', `SUM(AVG_OVER_TIME(${field}))`];
    case 'average':
      return ['TS', `AVG(AVG_OVER_TIME(${field}))`];
    case 'max':
    case 'quantiles':
      return ['TS', `MAX(MAX_OVER_TIME(${field}))`];
    case 'throughput':
      return ['TS', `COUNT(${histogram})`];
    case 'mean':
      return ['TS', `AVG(${histogram})`];
    default:
      return ['TS', `PERCENTILE(${histogram}, ${PERCENTS[measure]})`];
  }
}

/** Always quoted, since a segment such as `last` or `in` is a keyword. */
function identifier(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

function indexPattern(pattern: string): string {
  return /^[\w.*-]+$/.test(pattern) ? pattern : JSON.stringify(pattern);
}
