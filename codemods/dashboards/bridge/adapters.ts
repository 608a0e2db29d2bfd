import type { QueryWalk } from '../promql/query-walk';
import type { PromqlNode } from '../promql/syntax';

// An adapter is what a bridge puts around one of its halves, to give it the labels of the other. This file writes
// adapters and reads them back. Here two of them turn the label `verb` of `calls` into `es_verb`:
//
//     sum without (verb) (label_join(calls, "es_verb", "", "verb"))

/** The text before and after an expression. */
export type Affixes = readonly [string, string];

export const UNWRAPPED: Affixes = ['', ''];

/** Joins wrappings into one. The first is the innermost. */
export function nested(wrappings: readonly Affixes[]): Affixes {
  return wrappings.reduce(([open, close], [before, after]) => [before + open, close + after], UNWRAPPED);
}

/** Copies a label. `label_replace` would need `$1`, which Grafana may take for a variable. */
export function copying(from: string, to: string): Affixes {
  return ['label_join(', `, "${to}", "", "${from}")`];
}

/** Copies a label on the series that have it. `$0` is safe, as no dashboard has a variable called `0`. */
export function copyingIfSet(from: string, to: string): Affixes {
  return ['label_replace(', `, "${to}", "$0", "${from}", ".+")`];
}

export function setting(label: string, value: string): Affixes {
  return ['label_replace(', `, "${label}", "${value}", "", "")`];
}

/** Drops labels and the metric's name. Series that become equal are merged, where `label_replace` would fail. */
export function dropping(labels: readonly string[], merge = 'sum'): Affixes {
  return labels.length === 0 ? UNWRAPPED : [`${merge} without (${listed(labels)}) (`, ')'];
}

export function listed(labels: readonly string[]): string {
  return labels.map((label) => (/^\w+$/.test(label) ? label : `"${label}"`)).join(', ');
}

/** An expression, with the adapters around it taken off. */
export interface UnwrappedExpression {
  readonly core: PromqlNode;
  readonly copies: readonly { readonly from: string; readonly to: string; readonly ifSet: boolean }[];
  readonly drops: readonly string[];
}

export function readAdapters(node: PromqlNode, reading: QueryWalk): UnwrappedExpression {
  const [inner, ...rest] = node.operands;
  const bare = { core: node, copies: [], drops: [] };
  if (inner === undefined) return bare;

  const call = reading.functionName(node);
  const [to = '', value, from = '', pattern] = rest.map((operand) => reading.token(operand).value);
  const ifSet = call === 'label_replace' && value === '$0' && pattern === '.+';
  const copies = ifSet || (call === 'label_join' && value === '' && rest.length === 3) ? [{ from, to, ifSet }] : [];
  const drops = call === 'label_replace' && from === '' ? [to] : droppedBy(node, reading);
  if (copies.length + drops.length === 0) return bare;

  const below = readAdapters(inner, reading);
  return { core: below.core, copies: [...below.copies, ...copies], drops: [...below.drops, ...drops] };
}

/** The labels in `sum without (…)`. */
export function droppedBy(node: PromqlNode, reading: QueryWalk): string[] {
  const modifier = node.child('AggregateModifier');
  const [labels = []] = modifier?.child('Without') ? reading.labelLists(modifier) : [];
  return labels.map(({ value }) => value);
}
