import { hasVariable } from '../../search/grafana-variables';
import { CHOOSING } from '../promql/expression';
import type { QueryWalk, Selection } from '../promql/reading';
import { MODIFIERS, type PromqlNode } from '../promql/syntax';

/** What the rest of a query can tell about some series. What it cannot tell need not be made alike. */
export interface Demand {
  /** Under their old names. Absent for all labels. */
  readonly labels?: ReadonlySet<string>;
  /** Whether series that differ only in their names would be told apart, or would collide. */
  readonly name: boolean;
}

/** The smallest part of a query that gives an instant vector from one selector, or a ratio of two within a metric. */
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

/** The units of a query that no bridge covers yet, each with what is demanded of it. */
export function unitsOf(reading: QueryWalk): BridgeSite[] {
  return reading.expression === undefined ? [] : unitsIn(reading.expression, reading);
}

function unitsIn(node: PromqlNode, reading: QueryWalk, demand = EVERY_LABEL): BridgeSite[] {
  const bridge = reading.bridges.get(node);
  if (bridge !== undefined) return unitsIn(bridge.kept, reading, demand);
  const unit = plainUnit(node, reading) ?? ratioUnit(node, reading);
  if (unit !== undefined) return [{ ...unit, demand }];
  const demands = demandsOnOperands(node, reading, demand);
  return node.operands.flatMap((operand, index) => unitsIn(operand, reading, demands[index] ?? demands[0]));
}

function plainUnit(node: PromqlNode, reading: QueryWalk): Omit<BridgeSite, 'demand'> | undefined {
  const call = reading.functionName(node);
  const reads = (operand: PromqlNode): boolean => READING_SELECTOR.has(call) || isRange(operand);
  const read = call === '' ? node : node.operands.map(withoutParentheses).find(reads);
  const selector = read && modified(read).at(-1);
  const selection = selector && reading.selections.get(selector);
  return selection && { node, selections: [selection], call };
}

/** The series of one metric change their names at the same moment, so `rate(x_sum[5m]) / rate(x_count[5m])` is one unit. */
function ratioUnit(node: PromqlNode, reading: QueryWalk): Omit<BridgeSite, 'demand'> | undefined {
  if (node.operator !== 'Div' || node.children.length > 3) return undefined;
  const [left, right] = node.operands.map((operand) => {
    const unit = plainUnit(operand, reading);
    const isNow = !/\boffset\b|@/i.test(reading.token(operand).value);
    return isNow && unit && !DROPPING_LABELS.has(unit.call) ? unit.selections[0] : undefined;
  });
  const isOneMetric = left?.metric !== undefined && left.metric === right?.metric && left.naming === right.naming;
  return isOneMetric ? { node, selections: [left, right], call: '/' } : undefined;
}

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

/** `more` is absent for all labels. A variable can stand for any. */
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

/** A node and, while it is a range, an offset or the like, what that applies to. */
function modified(node: PromqlNode): PromqlNode[] {
  const [inner] = node.operands;
  return inner !== undefined && MODIFIERS.has(node.name) ? [node, ...modified(inner)] : [node];
}

function withoutParentheses(node: PromqlNode): PromqlNode {
  const [inner] = node.operands;
  return inner !== undefined && node.name === 'ParenExpr' ? withoutParentheses(inner) : node;
}
