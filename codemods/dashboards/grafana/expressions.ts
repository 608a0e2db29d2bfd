import { getOrInsert } from '../../../core/collections';
import { disagreement, SeriesLabels } from '../../search/labels';
import type { DocumentText } from '../documents/text';
import { type Mapping, walk } from '../documents/tree';
import type { Queries } from '../promql/queries';
import type { PanelTarget } from './targets';

const EXPRESSION_INPUT = /\$(\w+)|\$\{([^{}]+)\}/dg;

/**
 * A math expression such as `$A > $B` pairs the series of its queries by their labels. It is listed if a label gets
 * another name on one side only.
 */
export function listSplitJoins(holder: Mapping, targets: readonly PanelTarget[], { findings }: Queries): void {
  const targetsById = new Map<string, PanelTarget[]>();
  const expressions = new Map<string, DocumentText>();
  walk(holder, (step) => {
    const id = step.string('refId');
    if (id === undefined) return true;
    walk(step, (node) => {
      const expression = node.text('expression');
      if (expression !== undefined) expressions.set(id, expression);
      getOrInsert(targetsById, id, () => []).push(...targets.filter((target) => target.node === node));
    });
    return false;
  });

  const inputsOf = (expression?: DocumentText): string[] =>
    expression === undefined
      ? []
      : [expression.value, ...expression.captures(EXPRESSION_INPUT).map(({ value }) => value)];
  for (const expression of expressions.values()) {
    const inputs = new Set(inputsOf(expression).filter((id) => targetsById.has(id)));
    if (inputs.size < 2) continue;
    // An input may itself be an expression, such as the last value of a query.
    for (const id of inputs) for (const inner of inputsOf(expressions.get(id))) inputs.add(inner);
    const joined = [...inputs].flatMap((id) => targetsById.get(id) ?? []);
    const labels = SeriesLabels.union(joined.map(({ output }) => output));
    findings.together.push(joined.flatMap(({ metrics }) => metrics));
    const [problem] = labels.names().flatMap((label) => disagreement(label, labels.carriers(label)) ?? []);
    if (problem === undefined) continue;
    const remedy = 'Give it one name in all the queries, with label_replace';
    findings.list(expression, `This expression pairs series by their labels, and ${problem}. ${remedy}.`);
  }
}
