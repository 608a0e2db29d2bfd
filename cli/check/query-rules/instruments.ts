import { describeKind } from '../../../core/convention/instruments';
import type { PromqlNode } from '../../../codemods/dashboards/promql/syntax';
import { describeSeries } from './declared-series';
import type { Query, QueryFinding } from './query';

/** The functions for counters, each with its counterpart for gauges. */
const FOR_GAUGES = new Map([
  ['rate', 'deriv'],
  ['irate', 'idelta'],
  ['increase', 'delta'],
]);

const THRESHOLDS = new Set(['Gtr', 'Gte', 'Lss', 'Lte']);
/** The aggregations whose result grows with the counters in them. */
const GROWING = new Set(['Sum', 'Avg', 'Min', 'Max']);

/** `rate` reads each decrease of a gauge as the reset of a counter, and so reports an increase. */
export function rateOfGauge(node: PromqlNode, query: Query): QueryFinding[] {
  const name = query.reading.functionName(node);
  const better = FOR_GAUGES.get(name);
  const series = better === undefined ? undefined : query.seriesOf(node.operands[0]);
  if (series?.type !== 'gauge') return [];
  const cause = `${describeSeries(series)} is ${describeKind(series.metric.kind)}, but ${name} is for counters: it reads each decrease as a restart.`;
  const message = `${cause} Use ${better}, or declare a counter if the value only rises.`;
  return [{ at: query.textOf(node), rule: 'rate-of-gauge', severity: 'advice', message, metric: series.metric.name }];
}

/** A counter passes any threshold in the end, and then stays above it until the process restarts. */
export function counterThreshold(node: PromqlNode, query: Query): QueryFinding[] {
  if (!THRESHOLDS.has(node.operator ?? '')) return [];
  const { scalars } = query.reading;
  const limit = node.operands.find((operand) => [operand, ...operand.selectors].every((part) => scalars.has(part)));
  const value = node.operands.find((operand) => operand !== limit);
  const series = query.seriesOf(withoutAggregation(value));
  if (limit === undefined || series?.type !== 'counter') return [];
  // Except as the condition of an alert, `> 0` is the usual way to leave out idle series or to guard a division.
  if (Number(query.textOf(limit).value) === 0 && !(query.isAlert && isCondition(node))) return [];

  const cause = `${describeSeries(series)} is a counter, so once it has passed the threshold, it stays there until the process restarts.`;
  const message = `${cause} Compare its increase over a range instead, such as increase(…[5m]).`;
  return [
    { at: query.textOf(node), rule: 'counter-threshold', severity: 'advice', message, metric: series.metric.name },
  ];
}

function withoutAggregation(node: PromqlNode | undefined): PromqlNode | undefined {
  const aggregation = node?.child('AggregateOp')?.children[0]?.name ?? '';
  return node?.name === 'ParenExpr' || GROWING.has(aggregation) ? withoutAggregation(node?.operands[0]) : node;
}

/** Whether an expression alone makes the query give a result. */
function isCondition({ parent }: PromqlNode): boolean {
  return (
    parent?.isExpression !== true || ((parent.name === 'ParenExpr' || parent.operator === 'Or') && isCondition(parent))
  );
}
