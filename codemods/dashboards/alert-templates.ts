import { jsonString } from './documents/json';
import { DocumentText } from './documents/text';
import { type Mapping, textsOf } from './documents/tree';
import { SeriesLabels } from '../search/labels';
import { parsePromql } from './promql/parse';
import type { Queries } from './promql/queries';

/** `$labels.x`, `index $labels "x"` and `$.Labels.x`; Grafana's `$values.A.Labels.x`. */
const ALERT_LABEL =
  /(?:\$labels|\$(?:values\.\w+)?\.Labels)\.(\w+)|\bindex\s+(?:\$labels|\$\.Labels)\s+\\*["`]([^"`\\]+)\\*["`]/dg;
/** `.Labels.x`, `index .Labels "x"` and `label "x"`, whose subject depends on where they stand. */
const SUBJECT_LABEL = /(?<![\w$])\.Labels\.(\w+)|\b(?:index\s+\.Labels|label)\s+["`]([^"`]+)["`]/dg;
/** `$sample.Labels.x`, for a variable that the template defines. */
const VARIABLE_LABEL = /\$\w+\.Labels\.(\w+)/dg;
const ACTION = /\{\{-?\s*((?:"(?:[^"\\]|\\.)*"|`[^`]*`|[^"`])*?)\}\}/dg;
const STRING = /("(?:[^"\\]|\\.)*"|`[^`]*`)/dg;
const RUNS_QUERY = /(?<![\w.$])query\b/;

/** Follows an alert's labels into its templates. The keys of its own labels stay, as routes and silences match them. */
export function rewriteAlertTemplates(
  alert: Mapping,
  sources: readonly DocumentText[],
  output: SeriesLabels,
  queries: Queries,
): void {
  const entries = ['labels', 'annotations'].flatMap((key) => alert.mapping(key)?.entries ?? []);
  for (const { key } of entries) queries.findings.settleLabels(key);
  for (const template of entries.flatMap(({ value }) => textsOf(value))) {
    // Helm's `printf` can hide a template from the value, but not from the file.
    const { start, end } = template.span();
    const spellings = [template, DocumentText.of(template.file).slice(start, end)];
    const labels = spellings.flatMap((text) => text.captures(ALERT_LABEL));
    for (const label of labels) queries.findings.renameLabel(label, output);
    queries.findings.labelReads.push({ reader: 'alert', labels, queries: sources });
    rewriteActions(template.captures(ACTION), output, queries);
  }
}

/** Inside `with` and `range`, the subject is a sample of the query that they run. */
function rewriteActions(actions: readonly DocumentText[], alert: SeriesLabels, queries: Queries): void {
  const subjects = [alert];
  const results: SeriesLabels[] = [];
  for (const action of actions) {
    const code = action.value.replace(STRING, '""');
    const result = RUNS_QUERY.test(code) ? rewriteQueryIn(action, queries) : undefined;
    if (result !== undefined) results.push(result);
    const ofVariable = results.length === 0 ? alert : SeriesLabels.union(results);
    const usesVariable = /\$(?!labels|value)\w/.test(code);
    const subject = result ?? (usesVariable ? ofVariable : (subjects.at(-1) ?? alert));

    for (const label of action.captures(SUBJECT_LABEL)) queries.findings.renameLabel(label, subject);
    for (const label of action.captures(VARIABLE_LABEL)) queries.findings.renameLabel(label, ofVariable);
    if (/^(?:with|range)\b/.test(code)) subjects.push(subject);
    else if (/^(?:if|define|block)\b/.test(code)) subjects.push(subjects.at(-1) ?? alert);
    else if (/^end\b/.test(code)) subjects.pop();
  }
}

/** The query is the action's first string, whether it is given to `query`, piped to it, or filled in by `printf`. */
function rewriteQueryIn(action: DocumentText, queries: Queries): SeriesLabels {
  const [string] = action.captures(STRING);
  const text = string?.value.startsWith('`') ? string.slice(1, string.value.length - 1) : string && jsonString(string);
  if (text === undefined || parsePromql(text.value) === undefined) return SeriesLabels.foreign('query');
  // A bridge would repeat a `%s` of the query, for which `printf` has only one argument.
  const query = /\bprintf\b/.test(action.value) ? text.notToBeCopied() : text;
  const { output, changed } = queries.rewrite(query);
  if (changed) queries.findings.rewritten.add(query);
  return output;
}

/** The labels that an alert takes from its query, and does not set itself. */
export function inheritedLabels(alert: Mapping, output: SeriesLabels): SeriesLabels {
  return output.without(alert.mapping('labels')?.entries.map(({ key }) => key.value) ?? []);
}
