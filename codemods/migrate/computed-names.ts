import type { Skipped } from '../../files/place';
import type { Outcome } from '../rewrite';
import { CAUSES } from '../rewrite/causes';
import type { Subject } from '../rewrite/subjects';
import type { Codebase } from './codebase';

/** The names that are known only at run time, and hold others back by sharing their prefix or their helper. */
export function computedNamesInTheWay({ blocked }: Outcome, { rewriter }: Codebase): Subject[] {
  const { metrics } = rewriter.subjects;
  const hindrances = metrics.flatMap(({ name }) => blocked.get(name) ?? []);
  const disputed = new Set(
    hindrances.flatMap(({ reason, node }) => (reason === CAUSES.sharedCode.reason ? [node] : [])),
  );
  return metrics
    .filter(({ declarations }) => declarations.every(({ name }) => name === undefined))
    .map(({ name }) => name)
    .filter(({ nodes }) => nodes.some((node) => disputed.has(node)));
}

/** Those of the computed names that the edits have changed along with the others. No query can follow them. */
export function changedComputedNames(names: readonly Subject[], { edits }: Outcome, { project }: Codebase): Skipped[] {
  const reason =
    'This name is computed at run time, and changes with the code that it shares with other names. Change the queries that read it by hand.';
  const isEdited = ({ nodes }: Subject): boolean =>
    nodes.some((node) =>
      edits.get(node.getSourceFile())?.some(({ start, end }) => start >= node.getStart() && end <= node.end),
    );
  return names
    .filter(isEdited)
    .flatMap(({ metric }) => metric.declarations.map(({ outerCall }) => ({ ...project.placeOf(outerCall), reason })));
}
