import { getOrInsert, unique } from '../../../core/collections';
import { quote, quoteAll } from '../../../core/quote';
import type { DocumentText } from '../../../codemods/dashboards/documents/text';
import type { LabelRead } from '../../../codemods/dashboards/findings';
import type { Matcher, Token } from '../../../codemods/dashboards/promql/query-walk';
import { matchersOf } from '../../../codemods/dashboards/promql/selector';
import type { PromqlNode } from '../../../codemods/dashboards/promql/syntax';
import { hasVariable, namePattern } from '../../../codemods/search/grafana-variables';
import { type DeclaredSeries, describeSeries } from './declared-series';
import { type LabelSource, mayDeclare, sourcesOf } from './label-flow';
import { type Query, type QueryFinding, type QuerySet, severityOf } from './query';
import { intendedKey, TARGET_LABELS } from './similar';

const READERS = { legend: 'The legend shows', alert: "The alert's text shows", variable: 'The variable lists' };

/** What Grafana and Prometheus give a template whatever the query returns. */
const ALWAYS_THERE = new Set(['__name__', 'alertname', 'grafana_folder']);

/** Where a label of that name would come from, at the place that uses one. */
type Trace = (label: string) => readonly LabelSource[];

/** `x{label="a"}` is empty if `x` has no such label. */
export function labelsInMatchers(node: PromqlNode, query: Query): QueryFinding[] {
  if (node.name !== 'VectorSelector') return [];
  const trace: Trace = (label) => sourcesOf(label, node, query);
  return matchersOf(node, query.reading).flatMap((matcher) => {
    const label = matcher.label.value;
    const sources = trace(label);
    const isOwn = isOnlyFromCode(label, query.set);
    // A recorded series can get a label back, as an external label.
    const mayBeAdded = !isOwn && sources.some((source) => source.removedBy && !declares(source, label));
    if (mayBeAdded || bridgedLabels(query).has(label)) return [];
    return missingLabel('The query selects by', query.textOf(matcher.label), trace, query.set).map((finding) => ({
      ...finding,
      severity: severityOf(needsLabel(matcher) && isCertainlyMissing(label, sources, query.set), node, query),
    }));
  });
}

/** Another service's metric of the same name may have `le` or `quantile`, but no label under our root. */
function isCertainlyMissing(label: string, sources: readonly LabelSource[], set: QuerySet): boolean {
  if (!isUnderRoot(label, set)) return isOnlyFromCode(label, set) && sources.every(({ series }) => series?.isOurs);
  return sources.every(({ series, removedBy }) => removedBy !== undefined || !series?.mayHaveUnseenKeys());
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
  const trace: Trace = (label) => from.flatMap((operand) => sourcesOf(label, operand, query));
  return labels.flatMap((token) =>
    bridgedLabels(query).has(token.value) ? [] : missingLabel(use, query.textOf(token), trace, query.set),
  );
}

/** The labels in a legend, in an alert's text, and in `label_values`. */
export function labelsInResults({ reader, labels, queries }: LabelRead, set: QuerySet): QueryFinding[] {
  const trace: Trace = (label) =>
    queries.flatMap((text) => {
      const query = set.queries.get(text);
      return query === undefined ? [{}] : sourcesOf(label, query.reading.expression, query);
    });
  return labels.flatMap((label) => missingLabel(READERS[reader], label, trace, set));
}

/** Advice if none of the sources can give the label. `use` starts the message: "The legend shows". */
function missingLabel(use: string, at: DocumentText, trace: Trace, set: QuerySet): QueryFinding[] {
  const label = at.value;
  const sources = trace(label);
  const lacks = ({ series }: LabelSource): boolean => series !== undefined && !mayDeclare(series, label);
  const declared = sources.flatMap(({ series }) => series ?? []);
  const [series] = declared;
  const isMissing = sources.every((source) => source.removedBy !== undefined || lacks(source));
  if (series === undefined || !isMissing || hasVariable(label) || ALWAYS_THERE.has(label)) return [];

  const finding = (rule: QueryFinding['rule'], rest: string): QueryFinding[] => {
    const message = `${use} ${quote(label)}, ${rest}`;
    return [{ at, rule, severity: 'advice', message, metric: series.metric.name, attribute: label }];
  };
  const meant = intendedKey(label, unique(declared.flatMap(labelsOf)));
  const isSuspect = meant !== undefined || isOnlyFromCode(label, set);
  if (sources.every(lacks) && isSuspect) {
    const remedy = meant === undefined ? remedyWithoutKey(label, series) : remedyWithKey(meant, trace(meant));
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

/** The declared keys, and the label that Prometheus's format adds for this type of series. */
function labelsOf({ labels = [], type }: DeclaredSeries): readonly string[] {
  if (type === 'bucket') return [...labels, 'le'];
  return type === 'summary' ? [...labels, 'quantile'] : labels;
}

/** The right key alone does not help if the query removes that too. */
function remedyWithKey(key: string, sources: readonly LabelSource[]): string {
  const [first] = sources;
  if (first === undefined || sources.some(({ removedBy }) => removedBy === undefined)) return `Use ${quote(key)}.`;
  return `Use ${quote(key)}, and keep that label in ${first.removedBy}, which now removes it.`;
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

const bridgedByQuery = new WeakMap<Query, ReadonlySet<string>>();

/**
 * The labels that may be old keys in a bridge, which reads one metric under both its old and its new keys. A bridge
 * copies the old label to the new one, or selects by it in its second half: `x{new="a"} or x{old="a"}`.
 */
function bridgedLabels(query: Query): ReadonlySet<string> {
  const labelsAt = (node: PromqlNode): string[] => [...copiedBy(node, query), ...selectedByOldHalf(node, query)];
  return getOrInsert(bridgedByQuery, query, () => new Set(query.nodes.flatMap(labelsAt)));
}

function copiedBy(node: PromqlNode, { reading }: Query): string[] {
  const source = /^label_(?:replace|join)$/.test(reading.functionName(node)) ? node.operands[3] : undefined;
  return source === undefined ? [] : [reading.token(source).value];
}

function selectedByOldHalf({ operator, operands: [left, right] }: PromqlNode, query: Query): string[] {
  const { reading } = query;
  const joinsHalves = operator === 'Or' || (operator === 'And' && reading.functionName(right).startsWith('absent'));
  if (!joinsHalves || left === undefined || right === undefined) return [];
  // In `a or b or c`, it is `b` that `c` stands beside.
  const newHalf = left.operator === operator ? (left.operands[1] ?? left) : left;
  const namesIn = ({ selectors }: PromqlNode): string => selectors.map((selector) => query.nameOf(selector)).join();
  if (namesIn(newHalf) !== namesIn(right)) return [];

  const keys = right.selectors.flatMap((selector) => query.seriesOf(selector)?.labels ?? []);
  const matchersIn = ({ selectors }: PromqlNode): Matcher[] => selectors.flatMap((one) => matchersOf(one, reading));
  if (![newHalf, right].flatMap(matchersIn).some(({ label }) => keys.includes(label.value))) return [];
  // The new half names an old key only to keep the old series out, as in `x{old="", new!="a"}`.
  const guards = matchersIn(newHalf).filter(({ value }) => value === '');
  return [...guards, ...matchersIn(right)].map(({ label }) => label.value).filter((label) => !keys.includes(label));
}
