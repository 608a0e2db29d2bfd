import type { Scan } from '../../../core/analysis/model';
import type { InstrumentKind } from '../../../core/convention/instruments';
import type { Skipped } from '../../../core/files/place';
import { streamsOf } from '../elastic/dataset';
import { aggregationObstacle, type QuerySource } from '../elastic/fields';
import { type Question, questionsFor, titleOf } from '../questions';
import { findQueryableMetrics, type QueryLimitation, type QueryableMetric } from '../queryable-metrics';
import { dsl } from './dsl';
import { esql, esqlObstacle } from './esql';
import { promql } from './promql';

interface Printer {
  print(metric: QueryableMetric, question: Question, source: QuerySource): string | object;
  obstacle?(source: QuerySource): QueryLimitation;
}

export const LANGUAGES = ['promql', 'esql', 'dsl'] as const;

export type Language = (typeof LANGUAGES)[number];

const PRINTERS: Readonly<Record<Language, Printer>> = {
  promql: { print: (metric, question) => promql(metric, question) },
  esql: { print: esql, obstacle: esqlObstacle },
  dsl: { print: dsl, obstacle: aggregationObstacle },
};

/** What `queries --format json` prints. Fields may be added, and none may change its meaning. */
export interface QueryList {
  readonly language: Language;
  /** The data streams to search, for the Query DSL. */
  readonly index?: string;
  readonly metrics: readonly MetricQueries[];
}

export interface MetricQueries {
  readonly name: string;
  readonly kind: InstrumentKind;
  readonly unit: string;
  readonly description: string;
  readonly queries: readonly (Question & { readonly title: string; readonly query: string | object })[];
}

export function listQueries(
  scan: Scan,
  language: Language,
  source: QuerySource,
): { list: QueryList; leftOut: readonly Skipped[] } {
  const printer = PRINTERS[language];
  const { queryable, leftOut } = findQueryableMetrics(scan, printer.obstacle?.(source));
  const metrics = queryable.map((metric) => {
    const { name, kind, unit, description } = metric;
    const queries = questionsFor(metric).map((question) => ({
      ...question,
      title: titleOf(question),
      query: printer.print(metric, question, source),
    }));
    return { name, kind, unit, description, queries };
  });
  return { list: { language, ...(language === 'dsl' && { index: streamsOf(source.dataset) }), metrics }, leftOut };
}
