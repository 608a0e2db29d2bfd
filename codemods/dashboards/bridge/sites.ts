import { groupBy } from '../../../core/collections';
import { hasVariable } from '../../search/grafana-variables';
import { disagreement, type SeriesLabels } from '../../search/labels';
import type { QueriedMetric } from '../../search/queried-metric';
import { CHOOSING } from '../promql/expression';
import type { QueryWalk, Selection } from '../promql/query-walk';
import { MODIFIERS, type PromqlNode } from '../promql/syntax';

/**
 * What the query around a selector depends on. Old and new series have to be made alike only in that: around `calls`,
 * `sum(…)` depends on no label, `sum by (verb) (…)` on `verb`, and `… > 1` on all labels.
 */
interface Demand {
  /** Under their old names. Absent for all labels. */
  readonly labels?: ReadonlySet<string>;
  /** Whether series that differ only in their names would be told apart, or would collide. */
  readonly name: boolean;
}

/**
 * A part of a query that gets a bridge of its own. `or` takes no range, so in `sum(rate(calls[5m]))` the site is
 * `rate(calls[5m])`, and in `sum(calls)` it is `calls`.
 */
export interface BridgeSite {
  readonly node: PromqlNode;
  readonly selections: readonly [Selection, ...Selection[]];
  /** The function that reads the selector's samples, if any. */
  readonly call: string;
  readonly demand: Demand;
}

const EVERY_LABEL: Demand = { name: false };
const NO_LABEL: Demand = { labels: new Set(), name: false };
/** Functions of an instant vector that give another answer for a selector than for an expression. */
const READING_SELECTOR = new Set(['absent', 'timestamp', 'start_timestamp']);
const DROPPING_LABELS = new Set(['absent', 'absent_over_time', 'scalar']);
const TAKING_RANGE =
  /_over_time$|^(?:i?rate|increase|i?delta|deriv|changes|resets|predict_linear|holt_winters|double_exponential_smoothing)$/;
const KEEPING_NAME = /^(?:label_|sort|info$)/;
const ARITHMETIC = new Set(['Add', 'Sub', 'Mul', 'Div', 'Mod', 'Atan2', 'Pow']);

/** The sites of a query that no bridge covers yet, each with what the query around it depends on. */
export function sitesOf(reading: QueryWalk): BridgeSite[] {
  return reading.expression === undefined ? [] : sitesIn(reading.expression, reading);
}

function sitesIn(node: PromqlNode, reading: QueryWalk, demand = EVERY_LABEL): BridgeSite[] {
  const bridge = reading.bridges.get(node);
  if (bridge !== undefined) return sitesIn(bridge.kept, reading, demand);
  const site = plainSite(node, reading) ?? ratioSite(node, reading);
  if (site !== undefined) return [{ ...site, demand }];
  const demands = demandsOnOperands(node, reading, demand);
  return node.operands.flatMap((operand, index) => sitesIn(operand, reading, demands[index] ?? demands[0]));
}

function plainSite(node: PromqlNode, reading: QueryWalk): Omit<BridgeSite, 'demand'> | undefined {
  const call = reading.functionName(node);
  const reads = (operand: PromqlNode): boolean => READING_SELECTOR.has(call) || isRange(operand);
  const read = call === '' ? node : node.operands.map(withoutParentheses).find(reads);
  const selector = read && modified(read).at(-1);
  const selection = selector && reading.selections.get(selector);
  return selection && { node, selections: [selection], call };
}

/** The series of one metric change their names at the same moment, so `rate(x_sum[5m]) / rate(x_count[5m])` is one site. */
function ratioSite(node: PromqlNode, reading: QueryWalk): Omit<BridgeSite, 'demand'> | undefined {
  if (node.operator !== 'Div' || node.children.length > 3) return undefined;
  const [left, right] = node.operands.map((operand) => {
    const site = plainSite(operand, reading);
    const isNow = !/\boffset\b|@/i.test(reading.token(operand).value);
    return isNow && site && !DROPPING_LABELS.has(site.call) ? site.selections[0] : undefined;
  });
  const isOneMetric = left?.metric !== undefined && left.metric === right?.metric && left.naming === right.naming;
  return isOneMetric ? { node, selections: [left, right], call: '/' } : undefined;
}

/** Passes a demand down the tree. Where it gives one demand for several operands, that holds for all of them. */
function demandsOnOperands(node: PromqlNode, reading: QueryWalk, demand: Demand): Demand[] {
  const listsOf = (clause: PromqlNode | undefined): string[][] =>
    reading.labelLists(clause).map((list) => list.map(({ value }) => value));

  switch (node.name) {
    case 'AggregateExpr': {
      const modifier = node.child('AggregateModifier');
      const outer = CHOOSING.has(node.children[0]?.children[0]?.name ?? '') ? demand : NO_LABEL;
      return [widened(outer, modifier?.child('Without') ? undefined : listsOf(modifier).flat())];
    }
    case 'BinaryExpr': {
      const outer = ARITHMETIC.has(node.operator ?? '') ? { ...demand, name: false } : demand;
      if (node.operands.some((operand) => reading.scalars.has(operand))) return [outer];
      const clause = node.child('MatchingModifierClause');
      if (!clause?.child('On')) return [widened(outer, undefined)];
      const [matched = [], copied = []] = listsOf(clause);
      const [many, one] = [widened(outer, matched), widened(NO_LABEL, [...matched, ...copied])];
      if (clause.child('GroupRight')) return [one, many];
      if (clause.child('GroupLeft') || node.operator === 'And' || node.operator === 'Unless') return [many, one];
      return [node.operator === 'Or' ? many : one];
    }
    case 'FunctionCall': {
      const call = reading.functionName(node);
      if (DROPPING_LABELS.has(call)) return [NO_LABEL];
      const strings = node.operands.filter(({ name }) => name === 'StringLiteral');
      const named = strings.map((string) => reading.token(string).value);
      const read = call === 'label_replace' ? named.slice(2, 3) : call === 'label_join' ? named.slice(2) : named;
      return [widened({ ...demand, name: demand.name && KEEPING_NAME.test(call) }, read)];
    }
    // Both follow a series over time, and then drop its name.
    case 'SubqueryExpr':
      return [{ name: true }];
    case 'UnaryExpr':
      return [{ ...demand, name: true }];
    default:
      return [demand];
  }
}

/** Adds labels to a demand. Without `more`, or with a Grafana variable in it, all labels are demanded. */
function widened({ labels, name }: Demand, more: readonly string[] | undefined): Demand {
  const isAll = labels === undefined || more === undefined || more.some(hasVariable);
  return {
    labels: isAll ? undefined : new Set([...labels, ...more]),
    name: name || more?.includes('__name__') === true,
  };
}

/** MetricsQL reads `rate(x)` as `rate(x[step])`, but `rate(new or old)` as a subquery, which gives other values. */
export function lacksRange(node: PromqlNode, reading: QueryWalk): boolean {
  if (node.parent?.name === 'ParenExpr') return lacksRange(node.parent, reading);
  return node.parent?.name === 'FunctionCallBody' && TAKING_RANGE.test(reading.functionName(node.parent.parent));
}

export function isRange(node: PromqlNode): boolean {
  return modified(node).some(({ name }) => name === 'MatrixSelector');
}

/** For `x[5m] offset 1h`, gives that node, `x[5m]` and `x`. */
function modified(node: PromqlNode): PromqlNode[] {
  const [inner] = node.operands;
  return inner !== undefined && MODIFIERS.has(node.name) ? [node, ...modified(inner)] : [node];
}

function withoutParentheses(node: PromqlNode): PromqlNode {
  const [inner] = node.operands;
  return inner !== undefined && node.name === 'ParenExpr' ? withoutParentheses(inner) : node;
}

/** A label that changes its name. */
export interface LabelMove {
  readonly from: string;
  readonly to: string;
  readonly metric?: QueriedMetric;
  /** Set if an earlier step already sends the new label: `both` beside the old one, `new` in its place. */
  readonly early?: 'both' | 'new';
  /** Why the label cannot be given its new name on all the series, if it cannot. */
  readonly problem?: string;
}

/**
 * The renamed labels of some series. A key such as `a.b` has several spellings, and the backend has one of them: the
 * one that the query names, or else the one that suits the metric's name.
 */
export function movesIn(labels: SeriesLabels, isNamed: (label: string) => boolean, hasDots: boolean): LabelMove[] {
  const spellings = labels.names().flatMap((from) => {
    const carriers = labels.carriers(from);
    const renamed = carriers.find(({ to }) => to !== from);
    if (renamed === undefined) return [];
    const { metric, key = from } = renamed.attribute ?? {};
    const early = metric?.earlyKeys?.get(key);
    return [{ key, move: { from, to: renamed.to, metric, early, problem: disagreement(from, carriers) } }];
  });
  return [...groupBy(spellings, ({ key }) => key).values()].map((group) => {
    const named = group.find(({ move }) => isNamed(move.from));
    return (named ?? group.find(({ move }) => /\W/.test(move.from) === hasDots) ?? group[0]).move;
  });
}
