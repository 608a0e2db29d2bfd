import { ts } from '../../core/analysis/source/compiler';
import type { Value } from '../../core/analysis/flow/graph';
import { reach, readersOf } from '../../core/analysis/flow/reach';
import type { Analysis } from '../../core/analysis/scan/analysis';
import { dottedPath, isCall, keyText, namesReadFrom, outermost, takesRest } from '../../core/analysis/source/syntax';
import { CAUSES } from './causes';
import type { OtherUses } from './other-use';
import type { RenameTarget } from './rename-targets';

/** The objects among `holders`, and all that get their keys through a spread or `Object.assign`. */
export function withCopies(holders: Iterable<Value>, { flow, isFinal }: Analysis): Set<Value> {
  const objects = new Set([...holders].filter(({ kind }) => kind === 'object'));
  for (const object of objects) {
    for (const { parent } of readersOf(object, isFinal)) {
      const isAssigned = isCall(parent) && dottedPath(parent.expression) === 'Object.assign';
      const into = ts.isSpreadAssignment(parent) ? parent.parent : isAssigned ? parent : undefined;
      for (const copy of into === undefined ? [] : flow.cellOf(into).values)
        if (copy.kind === 'object') objects.add(copy);
    }
  }
  return objects;
}

/** Adds the places that read a key back from an object of attributes, and blocks a key whose object has other uses. */
export function addObjectSites(
  target: RenameTarget,
  holders: ReadonlySet<Value>,
  uses: OtherUses,
  analysis: Analysis,
): void {
  for (const object of target.holders) {
    const other = uses.of(object);
    if (other !== undefined) target.block(other, CAUSES.sharedObject);

    for (const cell of reach(object, analysis.isFinal).cells) {
      const names = cell.readers.flatMap((reader) => namesReadFrom(outermost(reader)));
      const isShared = cell.values.some((value) => value.kind !== 'primitive' && !holders.has(value));
      for (const node of names.filter((name) => keyText(name) === target.current)) {
        target.add({ form: 'property', node });
        if (takesRest(node.parent.parent)) target.block(node, CAUSES.takenOut);
        if (isShared) target.block(node, CAUSES.sharedProperty);
      }
    }
  }
}
