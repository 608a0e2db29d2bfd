// Where an object of attributes must keep its keys, the metric's call gets a copy of it under the new ones:
//
//   counter.add(1, labels)   →   counter.add(1, { es_job_queue: labels.queue })
//
// A copy is made only where it is sure to hold all that the object holds. Otherwise the key is blocked.

import { leavesTheProgram } from '../../core/analysis/flow';
import type { Flow } from '../../core/analysis/flow/flow';
import type { Value } from '../../core/analysis/flow/graph';
import { readersOf } from '../../core/analysis/flow/reach';
import { expandType } from '../../core/analysis/flow/types';
import type { Analysis } from '../../core/analysis/scan/analysis';
import { KeyCollector } from '../../core/analysis/scan/keys';
import { declaredProperties, maySpellKeys, propertiesOf } from '../../core/analysis/scan/typed-keys';
import { ts } from '../../core/analysis/source/compiler';
import {
  dottedPath,
  isAccess,
  isAssignmentTarget,
  isCall,
  keyText,
  methodCall,
  outermost,
  takesRest,
} from '../../core/analysis/source/syntax';
import { groupBy, unique } from '../../core/collections';
import { GIVING_METHODS } from '../../core/libraries/table';
import type { AttributeObjects } from './attribute-objects';
import { CAUSES } from './causes';
import { Copy } from './copy';
import type { RenameTarget } from './rename-targets';
import { sureKeys } from './sure-keys';

/** Functions of other packages that read an object without changing it. */
const ONLY_READS =
  /(?:^|\.)(?:setAttributes|addEvent|addTags|addLabels|log|trace|debug|info|warn|error|fatal|child|stringify|keys|values|entries|structuredClone)$/;

/** Replaces the sites of a key by a copy wherever its object must keep the key and a copy can be made. */
export function addCopies(targets: readonly RenameTarget[], objects: AttributeObjects, analysis: Analysis): void {
  const given = targets.flatMap((target) => [...target.spelled].map((site) => ({ target, site })));
  for (const [via, group] of groupBy(given, ({ site }) => site.via)) {
    if (via === undefined) continue;
    const keys = unique(group.map(({ site }) => site.key));
    const sources = [...objects.withDerived(group.flatMap(({ site }) => site.holder ?? []))];
    // An object from outside has no literal to edit: only its type tells its keys.
    const isFromOutside = sources.length === 0;
    if (!isFromOutside && !sources.some((object) => keys.some((key) => objects.blockerOf(object, key)))) continue;

    const readers = [
      ...analysis.flow.cellOf(via).readers,
      ...sources.flatMap((object) => readersOf(object, analysis.isFinal)),
    ];
    const copy = isReadAfterChange(via, readers)
      ? undefined
      : (copyByType(via, keys, analysis) ?? copyByFlow(via, sources, objects, analysis));
    // A copy that is made away from the metric's call is part of an object that may have other uses.
    const into = analysis.isInLibraryCall(via) ? undefined : analysis.flow.createdBy(via.parent.parent);
    for (const { target, site } of group) {
      const copied = copy?.keys.get(site.key);
      if (copied !== undefined) target.copy(site, copied, into);
      else if (isFromOutside) target.block(via, CAUSES.changedLater);
    }
  }
}

/** A copy of the properties that the variable's declared type lists. None unless those include all of `keys`. */
function copyByType(via: ts.Node, keys: readonly string[], { flow }: Analysis): Copy | undefined {
  const copy = new Copy(via);
  for (const { name, questionToken } of declaredProperties(via, flow) ?? []) {
    copy.add(keyText(name) ?? '', questionToken !== undefined);
  }
  return keys.every((key) => copy.keys.has(key)) ? copy : undefined;
}

/** A copy of the keys that the objects are written with. None if other keys may come or go unseen. */
function copyByFlow(
  via: ts.Expression,
  sources: readonly Value[],
  objects: AttributeObjects,
  analysis: Analysis,
): Copy | undefined {
  const { flow, isFinal, project } = analysis;
  // What tests pass says nothing of what the real callers pass.
  if (sources.every(({ node }) => node === undefined || project.isInTest(node)) && !project.isInTest(via))
    return undefined;
  if (sources.some((object) => objects.unreadImporterOf(object))) return undefined;
  if (sources.some((object) => readersOf(object, isFinal).some((use) => mayChangeUnseen(use, analysis))))
    return undefined;

  const { sites, gap } = new KeyCollector(analysis.newResolver().isolated(), analysis).addObject(via);
  const sure = sureKeys(via, flow);
  if (sure === undefined || gap !== undefined || !isReadable(via, flow)) return undefined;

  const types = sources.flatMap((object) => objects.typesOf(object));
  const dictionaries = types.filter((type) => propertiesOf(type, flow) === undefined);
  // Any other type may take its keys from the metric's label list, and so change under the object.
  if (dictionaries.some((type) => maySpellKeys(type, flow))) return undefined;
  // TypeScript drops the index signature of a dictionary that is spread, so its keys cannot be read from the result.
  const isUntyped = flow.cellOf(via).values.some((value) => value.parents && objects.typesOf(value).length === 0);
  if (dictionaries.length > 0 && isUntyped) return undefined;
  const copy = new Copy(via, dictionaries.length > 0);
  for (const { key } of sites) copy.add(key, !sure.has(key));
  return copy;
}

/** Whether a compiler lets a variable's properties be read: it is not optional, and not typed as `object` or the like. */
function isReadable(variable: ts.Node, flow: Flow): boolean {
  const { type, questionToken } = (flow.cellOf(variable).declaration ?? {}) as Partial<ts.ParameterDeclaration>;
  const isKeyword = (part: ts.Node): boolean =>
    ts.isLiteralTypeNode(part) || (ts.isToken(part) && part.kind !== ts.SyntaxKind.AnyKeyword);
  return questionToken === undefined && (type === undefined || !expandType(type, flow).some(isKeyword));
}

/** prom-client keeps the labels of `startTimer` and `labels`, and so sees what is written to them later. */
function isReadAfterChange(via: ts.Node, readers: readonly ts.Node[]): boolean {
  const call = ts.findAncestor(via, isCall);
  const isKept = call !== undefined && GIVING_METHODS.has(methodCall(call)?.method ?? '');
  return isKept && readers.some(({ parent }) => isAccess(parent) && isAssignmentTarget(parent));
}

/** Whether the object may gain or lose a key here that the scan does not know of. */
function mayChangeUnseen(use: ts.Node, { flow, libraryCalls, project }: Analysis): boolean {
  const { parent } = use;
  if (takesRest(use)) return true;
  if (isAccess(parent)) return ts.isDeleteExpression(outermost(parent).parent);
  if (!isCall(parent) || libraryCalls.has(parent) || project.isInTest(use)) return false;
  const callee = dottedPath(parent.expression);
  if (callee === 'Object.assign') return parent.arguments?.[0] === use;
  const site = flow.calls.get(parent);
  return site !== undefined && leavesTheProgram(site) && !ONLY_READS.test(callee);
}
