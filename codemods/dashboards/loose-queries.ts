import { rewriteAlertTemplates } from './alert-templates';
import { rendered } from './documents/template';
import { DocumentText } from './documents/text';
import { Mapping, textsOf } from './documents/tree';
import type { SeriesLabels } from '../search/labels';
import { parsePromql } from './promql/parse';
import type { Queries } from './promql/queries';

/** Such as `query`, `errorQuery` or `total_query`. A `seriesQuery` takes only a selector, so it could not be bridged. */
const QUERY_KEY = /(?<!series_?)(?:quer(?:y|ies)|expr(?:ession)?|promql)$/i;
const CALL = /^[\s(]*\w.*\(/s;

/** The text as a query, if it is PromQL. A template's actions, such as `{{ .Values.job }}`, are read as variables. */
export function asQuery(text: DocumentText): DocumentText | undefined {
  const query = rendered(text);
  return parsePromql(query.value) === undefined ? undefined : query;
}

/**
 * The queries among a mapping's own strings, whatever product reads them: each that is PromQL, and either calls a
 * function or stands under a key that says so. A lone name under any other key may mean anything.
 */
export function queriesIn({ entries }: Mapping): DocumentText[] {
  return entries.flatMap(({ key, value }) =>
    textsOf(value).flatMap((text) => (QUERY_KEY.test(key.value) || CALL.test(text.value) ? (asQuery(text) ?? []) : [])),
  );
}

/** A rule whose query may have a template's actions in it, although its file is plain YAML. */
export function withPrintedQuery({ entries }: Mapping): Mapping {
  return new Mapping(
    entries.map(({ key, value }) => ({
      key,
      value: key.value === 'expr' && value instanceof DocumentText ? rendered(value) : value,
    })),
  );
}

/** Returns the labels of the query's result. */
export function rewriteQuery(query: DocumentText, queries: Queries): SeriesLabels {
  const { output, changed } = queries.rewrite(query);
  if (changed) queries.findings.rewritten.add(query);
  return output;
}

/** Returns the labels of the results. A Helm chart's values may hold an alert without calling it one. */
export function rewriteQueryHolder(holder: Mapping, queries: Queries): SeriesLabels[] {
  const sources = queriesIn(holder);
  const outputs = sources.map((query) => rewriteQuery(query, queries));
  for (const output of outputs) rewriteAlertTemplates(holder, sources, output, queries);
  return outputs;
}
