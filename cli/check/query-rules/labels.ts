import { unique } from '../../../core/collections';
import { quote, quoteAll } from '../../../core/quote';
import type { DocumentText } from '../../../codemods/dashboards/documents/text';
import type { LabelRead } from '../../../codemods/dashboards/findings';
import type { Matcher, Token } from '../../../codemods/dashboards/promql/reading';
import { matchersOf } from '../../../codemods/dashboards/promql/selector';
import type { PromqlNode } from '../../../codemods/dashboards/promql/syntax';
import { hasVariable, namePattern } from '../../../codemods/search/grafana-variables';
import { bridgedLabels } from './bridged-labels';
import { type DeclaredSeries, describeSeries } from './declared-series';
import { type LabelSource, mayDeclare, sourcesOf } from './label-flow';
import { type Query, type QueryFinding, type QuerySet, severityOf } from './query';
import { intendedKey, TARGET_LABELS } from './similar';

const READERS = { legend: 'The legend shows', alert: "The alert's text shows", variable: 'The variable lists' };

/** What Grafana and Prometheus give a template whatever the query returns. */
const ALWAYS_THERE = new Set(['__name__', 'alertname', 'grafana_folder']);

/** `x{label="a"}` is empty if `x` has no such label. */
export function labelsInMatchers(node: PromqlNode, query: Query): QueryFinding[] {
  if (node.name !== 'VectorSelector') return [];
  return matchersOf(node, query.reading).flatMap((matcher) => {
    const label = matcher.label.value;
    const sources = sourcesOf(label, node, query);
    const isOwn = isOnlyFromCode(label, query.set);
    // A recorded series can get a label back, as an external label.
    const mayBeAdded = !isOwn && sources.some((source) => source.removedBy && !declares(source, label));
    if (mayBeAdded || bridgedLabels(query).has(label)) return [];
    // Another service's metric of the same name may have `le` or `quantile`, but no label under our root.
    const isCertain = isUnderRoot(label, query.set) || (isOwn && sources.every(({ series }) => series?.isOurs));
    const severity = severityOf(isCertain && needsLabel(matcher), node, query);
    const found = missingLabel('The query selects by', query.textOf(matcher.label), sources, query.set);
    return found.map((finding) => ({ ...finding, severity }));
  });
}

/** The lists of `by`, `on`, `group_left` and `group_right`. */
export function labelsInGroupings(node: PromqlNode, query: Query): QueryFinding[] {
  const clause = node.child('AggregateModifier') ?? node.child('MatchingModifierClause');
  if (clause === undefined) return [];
  const [listed = [], copied = []] = query.reading.labelLists(clause);
  const { operands } = node;
  if (clause.child('By')) return listedLabels('The query groups by', listed, operands.slice(-1), query);
  const joined = clause.child('On') ? listed : [];
  const copiedFrom = clause.child('GroupLeft') ? operands.slice(1) : operands.slice(0, 1);
  return [
    ...operands.flatMap((side) => listedLabels('The query joins on', joined, [side], query)),
    ...listedLabels('The join copies', copied, copiedFrom, query),
  ];
}

/** A misspelt label in `without` or `ignoring` leaves the real one in. One that is gone already does no harm there. */
export function labelsInExclusions(node: PromqlNode, query: Query): QueryFinding[] {
  const clause = node.child('AggregateModifier') ?? node.child('MatchingModifierClause');
  if ((clause?.child('Without') ?? clause?.child('Ignoring')) === undefined) return [];
  const [listed = []] = query.reading.labelLists(clause);
  const keys = node.selectors.flatMap((selector) => query.seriesOf(selector)?.labels ?? []);
  // A bridge lists the old key beside the new one.
  const alone = listed.filter((label) => !listed.some(({ value }) => value === intendedKey(label.value, keys)));
  const found = listedLabels('The query leaves out', alone, node.operands, query);
  return found.filter(({ rule }) => rule === 'unknown-label');
}

function listedLabels(
  use: string,
  labels: readonly Token[],
  from: readonly PromqlNode[],
  query: Query,
): QueryFinding[] {
  return labels.flatMap((token) => {
    if (bridgedLabels(query).has(token.value)) return [];
    const sources = from.flatMap((operand) => sourcesOf(token.value, operand, query));
    return missingLabel(use, query.textOf(token), sources, query.set);
  });
}

/** The labels in a legend, in an alert's text, and in `label_values`. */
export function labelsInResults({ reader, labels, queries }: LabelRead, set: QuerySet): QueryFinding[] {
  return labels.flatMap((label) => {
    const sources = queries.flatMap((text) => {
      const query = set.queries.get(text);
      return query === undefined ? [{}] : sourcesOf(label.value, query.reading.expression, query);
    });
    return missingLabel(READERS[reader], label, sources, set);
  });
}

/** Advice if none of the sources can give the label. `use` starts the message: "The legend shows". */
function missingLabel(use: string, at: DocumentText, sources: readonly LabelSource[], set: QuerySet): QueryFinding[] {
  const label = at.value;
  const lacks = ({ series }: LabelSource): boolean => series !== undefined && !mayDeclare(series, label);
  const declared = sources.flatMap(({ series }) => series ?? []);
  const [series] = declared;
  const isMissing = sources.every((source) => source.removedBy !== undefined || lacks(source));
  if (series === undefined || !isMissing || hasVariable(label) || ALWAYS_THERE.has(label)) return [];

  const finding = (rule: QueryFinding['rule'], rest: string): QueryFinding[] => [
    {
      at,
      rule,
      severity: 'advice',
      message: `${use} ${quote(label)}, ${rest}`,
      metric: series.metric.name,
      attribute: label,
    },
  ];
  const meant = intendedKey(label, unique(declared.flatMap(({ labels = [] }) => labels)));
  const isSuspect = meant !== undefined || isOnlyFromCode(label, set);
  if (sources.every(lacks) && isSuspect) {
    const remedy = meant === undefined ? remedyWithoutKey(label, series) : `Use ${quote(meant)}.`;
    return finding('unknown-label', `which ${describeSeries(series)} does not have. ${remedy}`);
  }
  // Where the label is not removed from a series, Prometheus may have added it to that one.
  const removed = sources.find((source) => source.removedBy !== undefined && !(isSuspect && lacks(source)));
  if (removed === undefined || (!isSuspect && sources.some(({ removedBy }) => removedBy === undefined))) return [];
  const origin = describeSeries(removed.series ?? series);
  const mayExist = !lacks(removed) || TARGET_LABELS.has(label);
  const rest = mayExist
    ? `which ${removed.removedBy} has removed from ${origin}. ${removed.remedy}, or stop using it here.`
    : `which ${origin} does not declare, and ${removed.removedBy} does not keep. Use a label that the result has.`;
  return finding('aggregated-label', rest);
}

function remedyWithoutKey(label: string, { metric, labels = [] }: DeclaredSeries): string {
  if (label === 'le' && metric.kind === 'histogram') return 'Only the series that ends in "_bucket" has it.';
  if (label === 'quantile' && metric.kind === 'histogram') return 'Use histogram_quantile on its buckets.';
  const keys = labels.filter((key) => !key.includes('.'));
  return keys.length === 0 ? 'It has no labels, so remove this one.' : `Use one of its labels: ${quoteAll(keys)}.`;
}

function declares({ series }: LabelSource, label: string): boolean {
  return series?.labels?.includes(label) === true;
}

/** Prometheus adds labels of its own to a series, but none of these. */
function isOnlyFromCode(label: string, set: QuerySet): boolean {
  return label === 'le' || label === 'quantile' || isUnderRoot(label, set);
}

function isUnderRoot(label: string, { roots }: QuerySet): boolean {
  return roots.some((root) => label.startsWith(`${root}_`));
}

/** A series without a label passes each matcher that the empty string passes, and a variable may be empty or `.*`. */
function needsLabel({ operator, value }: Matcher): boolean {
  if (hasVariable(value)) return false;
  const acceptsEmpty = operator.endsWith('~') ? namePattern(value, true)?.test('') : value === '';
  return acceptsEmpty === operator.startsWith('!');
}
