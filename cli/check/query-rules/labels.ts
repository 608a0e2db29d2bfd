import { unique } from '../../../core/collections';
import { quote, quoteAll } from '../../../core/quote';
import type { DocumentText } from '../../../codemods/dashboards/documents/text';
import type { LabelRead } from '../../../codemods/dashboards/findings';
import type { Matcher, Token } from '../../../codemods/dashboards/promql/reading';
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

/** `x{label="a"}` is empty if `x` has no such label. */
export function labelsInMatchers(node: PromqlNode, query: Query): QueryFinding[] {
  if (node.name !== 'VectorSelector') return [];
  return matchersOf(node, query.reading).flatMap((matcher) => {
    const label = matcher.label.value;
    const sources = sourcesOf(label, node, query);
    const isOwn = isOnlyFromCode(label, query.set);
    // A recorded series can get a label back, as an external label.
    const mayBeAdded = !isOwn && sources.some((source) => source.removedBy && !declares(source, label));
    if (mayBeAdded || isBridged(label, query)) return [];
    // Another service's metric of the same name may have `le` or `quantile`, but no label under our root.
    const isCertain = isUnderRoot(label, query.set) || (isOwn && sources.every(({ series }) => series?.isOurs));
    const severity = severityOf(isCertain && needsLabel(matcher), node, query);
    const found = missingLabel('The query selects by', query.textOf(matcher.label), sources, query.set);
    return found.map((finding) => ({ ...finding, severity }));
  });
}

/** The lists of `by`, `without`, `on`, `ignoring`, `group_left` and `group_right`. */
export function labelsInGroupings(node: PromqlNode, query: Query): QueryFinding[] {
  const clause = node.child('AggregateModifier') ?? node.child('MatchingModifierClause');
  if (clause === undefined) return [];
  const [listed = [], copied = []] = query.reading.labelLists(clause);
  const [left, right] = node.name === 'BinaryExpr' ? node.operands : node.operands.slice(-1);
  const check = (use: string, labels: readonly Token[], sides: readonly (PromqlNode | undefined)[]): QueryFinding[] =>
    labels.flatMap((token) => {
      if (isBridged(token.value, query)) return [];
      const sources = sides.flatMap((side) => (side === undefined ? [] : sourcesOf(token.value, side, query)));
      return missingLabel(use, query.textOf(token), sources, query.set);
    });

  const ofCopied = check('The join copies', copied, [clause.child('GroupLeft') ? right : left]);
  if (clause.child('By')) return check('The query groups by', listed, [left]);
  if (clause.child('On'))
    return [...[left, right].flatMap((side) => check('The query joins on', listed, [side])), ...ofCopied];
  // To leave out a label that is gone already does no harm, and a bridge lists the old key beside the new one.
  const keys = node.selectors.flatMap((selector) => query.seriesOf(selector)?.labels ?? []);
  const standsBesideKey = (label: string): boolean =>
    listed.some(({ value }) => value !== label && value === intendedKey(label, keys));
  const unknown = check(
    'The query leaves out',
    listed.filter(({ value }) => !standsBesideKey(value)),
    [left, right],
  ).filter(({ rule }) => rule === 'unknown-label');
  return [...unknown, ...ofCopied];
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

/**
 * Whether the label may be an old key in a bridge, which reads one metric under both its old and its new keys. A bridge
 * copies the old label to the new one, or selects by both keys in two halves: `x{new="a"} or x{old="a"}`.
 */
function isBridged(label: string, query: Query): boolean {
  const { reading } = query;
  const copiesLabel = (node: PromqlNode): boolean =>
    /^label_(?:replace|join)$/.test(reading.functionName(node)) &&
    reading.token(node.operands[3] ?? node).value === label;
  const namesIn = ({ selectors }: PromqlNode): string => selectors.map((selector) => query.nameOf(selector)).join();
  const selectsByBoth = (selectors: readonly PromqlNode[]): boolean => {
    const selected = selectors.flatMap((node) => matchersOf(node, reading).map((matcher) => matcher.label.value));
    const keys = selectors.flatMap((node) => query.seriesOf(node)?.labels ?? []);
    return selected.includes(label) && selected.some((other) => other !== label && keys.includes(other));
  };
  const hasHalves = ({ operator, operands }: PromqlNode): boolean =>
    (operator === 'Or' || (operator === 'And' && reading.functionName(operands[0]).startsWith('absent'))) &&
    unique(operands.map(namesIn)).length === 1 &&
    selectsByBoth(operands.flatMap(({ selectors }) => selectors));
  return query.nodes.some((node) => copiesLabel(node) || hasHalves(node));
}
