import { matchersOf } from '../../../codemods/dashboards/promql/selector';
import type { PromqlNode } from '../../../codemods/dashboards/promql/syntax';
import { getOrInsert } from '../../../core/collections';
import type { Query } from './query';

const byQuery = new WeakMap<Query, ReadonlySet<string>>();

/**
 * The labels that may be old keys in a bridge, which reads one metric under both its old and its new keys. A bridge
 * copies the old label to the new one, or selects by both keys in two halves: `x{new="a"} or x{old="a"}`.
 */
export function bridgedLabels(query: Query): ReadonlySet<string> {
  const labelsAt = (node: PromqlNode): string[] => [...copiedBy(node, query), ...selectedByHalves(node, query)];
  return getOrInsert(byQuery, query, () => new Set(query.nodes.flatMap(labelsAt)));
}

function copiedBy(node: PromqlNode, { reading }: Query): string[] {
  const source = /^label_(?:replace|join)$/.test(reading.functionName(node)) ? node.operands[3] : undefined;
  return source === undefined ? [] : [reading.token(source).value];
}

function selectedByHalves({ operator, operands: [left, right] }: PromqlNode, query: Query): string[] {
  const { reading } = query;
  const joinsHalves = operator === 'Or' || (operator === 'And' && reading.functionName(right).startsWith('absent'));
  if (!joinsHalves) return [];
  // In `a or b or c`, it is `b` that `c` stands beside.
  const halves = [left?.operator === operator ? left.operands[1] : left, right].map((half) => half?.selectors ?? []);
  const [newNames, oldNames] = halves.map((selectors) => selectors.map((selector) => query.nameOf(selector)).join());
  if (newNames !== oldNames) return [];

  const selected = halves.flat().flatMap((selector) => matchersOf(selector, reading).map(({ label }) => label.value));
  const keys = halves.flat().flatMap((selector) => query.seriesOf(selector)?.labels ?? []);
  return selected.some((label) => keys.includes(label)) ? selected.filter((label) => !keys.includes(label)) : [];
}
