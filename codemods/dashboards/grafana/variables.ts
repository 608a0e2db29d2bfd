import { quote } from '../../../core/quote';
import { bridgeLabelValues, restoreLabelValues, noteBothNames } from '../bridge/label-values';
import { embeddedJson } from '../documents/json';
import type { DocumentText } from '../documents/text';
import { type Mapping, textsOf, walk } from '../documents/tree';
import { renameElasticField, rewriteElasticTarget } from '../elastic/rewrite';
import { isEsqlTarget } from '../elastic/scopes';
import { SeriesLabels } from '../../search/labels';
import { mentionsIn, wordsIn } from '../../search/mentions';
import type { QueryResult } from '../promql/queries';
import { backendOf } from './datasource';
import { variablesIn, namePattern } from '../../search/grafana-variables';
import { LABEL_IN_PATTERN } from './panel';
import type { DashboardContext, PanelTarget } from './targets';

/** A dashboard variable, in either version of the schema. */
export interface DashboardVariable {
  readonly name: string;
  /** `query`, `custom`, `adhoc` and so on. */
  readonly type: string;
  readonly node: Mapping;
}

const LABEL_VALUES = /^\s*label_values\s*\((?:([^]+),)?\s*"?([^\s",()]+)"?\s*\)\s*$/d;
const WRAPPED_QUERY = /^\s*(?:query_result|(label_names))\s*\(([^]*)\)\s*$/d;
const METRIC_NAMES = /^\s*metrics\s*\(([^]*)\)\s*$/;

export function variablesOf(dashboard: Mapping): DashboardVariable[] {
  const classic = (dashboard.mapping('templating')?.mappings('list') ?? []).map((node) => ({
    type: node.string('type') ?? 'query',
    node,
  }));
  const wrapped = dashboard.mappings('variables').map((wrapper) => ({
    type: (wrapper.string('kind') ?? '').replace(/Variable$/, '').toLowerCase(),
    node: wrapper.mapping('spec') ?? wrapper,
  }));
  return [...classic, ...wrapped].map((variable) => ({ ...variable, name: variable.node.string('name') ?? '' }));
}

/** The values that are saved with a variable. */
export function savedValues({ type, node }: DashboardVariable): DocumentText[] {
  const choices = [node.mapping('current'), ...node.mappings('options')].map((choice) => choice?.get('value'));
  return [type === 'query' ? undefined : node.get('query'), ...choices].flatMap(textsOf);
}

/** `targets` are the dashboard's queries, which the variable filters or feeds. */
export function rewriteVariable(
  variable: DashboardVariable,
  targets: readonly PanelTarget[],
  context: DashboardContext,
): void {
  // A variable is often called after the label that it filters by.
  for (const name of ['name', 'label'].flatMap((key) => variable.node.text(key) ?? []))
    context.queries.findings.settleLabels(name);
  if (variable.type === 'query') rewriteQueryVariable(variable, targets, context);
  else if (variable.type === 'adhoc') rewriteFilters(variable, targets, context);
  else if (['custom', 'constant', 'textbox', 'text'].includes(variable.type)) listMetricValues(variable, context);
}

function rewriteQueryVariable(
  variable: DashboardVariable,
  targets: readonly PanelTarget[],
  context: DashboardContext,
): void {
  const { node } = variable;
  const { findings } = context.queries;
  const wrapper = node.mapping('query');
  const backend = backendOf(node, context.datasources) ?? (wrapper && backendOf(wrapper, context.datasources));
  // The saved choices are values, and the regular expression reads the result of the variable's own query.
  findings.searchLater(node, SeriesLabels.NONE);
  if (backend === 'other') return;
  const holder = wrapper?.mapping('spec') ?? wrapper ?? node;
  const query = holder.text('query') ?? holder.text('__legacyStringValue') ?? holder.text('expr');

  for (const text of [query, node.text('definition')].filter((one) => one !== undefined)) {
    const search = text === query && isEsqlTarget(holder) ? holder : embeddedJson(text);
    if (search !== undefined || backend === 'elasticsearch') {
      const around = selectedBy(targets.filter((target) => target.query === undefined));
      rewriteElasticTarget(search ?? null, context.queries, { around, counts: text === query });
      continue;
    }
    if (context.queries.bridges.mode === 'remove' && restoreLabelValues(node, text, context.queries)) continue;
    const { output, changed } = rewriteVariableQuery(text, variable, text === query, targets, context);
    if (text !== query) continue;
    if (changed) findings.rewritten.add(text);
    for (const label of node.text('regex')?.captures(LABEL_IN_PATTERN) ?? []) findings.renameLabel(label, output);
    findings.searchLater([node.get('regex') ?? null], output);
  }
}

/** Of a variable's two texts, the `definition` is only shown, and is not run. */
function rewriteVariableQuery(
  text: DocumentText,
  { name, node }: DashboardVariable,
  isRun: boolean,
  targets: readonly PanelTarget[],
  { queries, variables }: DashboardContext,
): Pick<QueryResult, 'output' | 'changed'> {
  const pattern = METRIC_NAMES.exec(text.value)?.[1];
  if (pattern !== undefined) {
    const expression = namePattern(pattern.trim(), false);
    const resolved = expression && queries.index.matching(expression, pattern, 'bare');
    queries.findings.use(resolved?.metrics ?? [], text);
    if (resolved?.problem !== undefined) queries.findings.leave(text, resolved.problem);
    return { output: SeriesLabels.NONE, changed: false };
  }

  const [, selectorSpan, labelSpan] = LABEL_VALUES.exec(text.value)?.indices ?? [];
  if (labelSpan === undefined) {
    const [, takesSelector, inner] = WRAPPED_QUERY.exec(text.value)?.indices ?? [];
    const query = inner === undefined ? text : text.slice(...inner);
    return takesSelector ? queries.rename(query, variables) : queries.rewrite(query, variables);
  }
  const [label, selector] = [text.slice(...labelSpan), selectorSpan && text.slice(...selectorSpan)];
  const bridges = isRun && queries.bridges.mode === 'add';
  if (selector && noteBothNames(selector, queries)) return { output: SeriesLabels.NONE, changed: false };
  if (selector && bridges && bridgeLabelValues({ variable: node, query: text, selector, label }, queries)) {
    return { output: SeriesLabels.NONE, changed: true };
  }
  const source = selector && queries.rename(selector, variables);
  if (selector && isRun) {
    queries.findings.promql.set(selector, queries.read(selector.value));
    queries.findings.labelReads.push({ reader: 'variable', labels: [label], queries: [selector] });
  }
  const fed = targets.filter(({ query }) => variablesIn(query?.value ?? '').includes(name));
  // Without a metric, the label is that of the queries which use the variable.
  const labels = source?.output ?? selectedBy(fed.length > 0 ? fed : targets);
  const owners = [labels, selectedBy(fed)].flatMap((one) => one.carriers(label.value));
  queries.findings.together.push(owners.flatMap(({ attribute }) => attribute?.metric ?? []));
  const isRenamed = queries.findings.renameLabel(label, labels);
  if (isRenamed && bridges && !selector) queries.bridges.listUnbridged(text, '"label_values" names no metric here');
  return { output: SeriesLabels.NONE, changed: isRenamed || (source?.changed ?? false) };
}

/** An ad hoc filter is added to every selector of its data source. */
function rewriteFilters({ node }: DashboardVariable, targets: readonly PanelTarget[], context: DashboardContext): void {
  const { findings } = context.queries;
  const backend = backendOf(node, context.datasources);
  if (backend === 'other') return findings.searchLater(node, SeriesLabels.NONE);
  const isElastic = backend === 'elasticsearch';
  const labels = selectedBy(targets.filter(({ query }) => (query === undefined) === isElastic));
  findings.searchLater(node, labels);
  walk([node.get('filters') ?? null, node.get('baseFilters') ?? null], (filter) => {
    const key = filter.text('key');
    if (key === undefined) return;
    for (const value of textsOf(filter.get('value'))) findings.settleLabels(value);
    if (isElastic) return renameElasticField(key, labels, context.queries);
    if (findings.renameLabel(key, labels) && context.queries.bridges.mode === 'add') {
      context.queries.bridges.listUnbridged(key, 'Grafana adds an ad hoc filter to both halves of a bridge alike');
    }
    findings.together.push(labels.carriers(key.value).flatMap(({ attribute }) => attribute?.metric ?? []));
  });
}

/** What a variable's value is used for is not known, so a metric name in it is left. */
function listMetricValues(variable: DashboardVariable, { queries: { index, findings } }: DashboardContext): void {
  const values = savedValues(variable);
  const words = new Set(values.flatMap(({ value }) => [...wordsIn(value).keys()]));
  const [first] = values;
  if (first === undefined) return;
  for (const { name, to, metrics, labels } of [...words].flatMap((word) => mentionsIn(word, index))) {
    findings.use(metrics, first);
    findings.useAllKeys(labels);
    if (to === name) continue;
    const cause = `The variable ${quote(variable.name)} has the value ${quote(name)}, which becomes ${quote(to)}`;
    findings.list(first, `${cause}. Change it by hand, with the labels in the queries that use it.`);
  }
  for (const value of values) findings.settle(value);
}

/** The labels of all the series that the queries select. */
export function selectedBy(targets: readonly PanelTarget[]): SeriesLabels {
  return SeriesLabels.union(targets.flatMap(({ selected }) => selected));
}
