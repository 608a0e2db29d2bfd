import { ts } from '../../core/analysis/source/compiler';
import { groupBy } from '../../core/collections';
import { leavesTheProgram } from '../../core/analysis/flow';
import type { Value } from '../../core/analysis/flow/graph';
import { reach, readersOf } from '../../core/analysis/flow/reach';
import type { Analysis } from '../../core/analysis/scan/analysis';
import { KeyCollector } from '../../core/analysis/scan/keys';
import { declaredProperties, propertiesOf } from '../../core/analysis/scan/typed-keys';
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
import { CAUSES } from './causes';
import { Copy } from './copy';
import { withCopies } from './object-sites';
import type { OtherUses } from './other-use';
import type { RenameTarget } from './rename-targets';
import { sureKeys } from './sure-keys';

/** Functions of other packages that read an object without changing it. */
const ONLY_READS =
  /(?:^|\.)(?:setAttributes|addEvent|addTags|addLabels|log|trace|debug|info|warn|error|fatal|child|stringify|keys|values|entries|structuredClone)$/;

/** The types that allow any key. */
const DICTIONARY = /^(?:Record<string,|\{\s*\[\w+: string\]|(?:\w+\.)?(?:(?:Metric|Span)?Attributes|Tags)$)/;

/** Where a call or a spread is given an object that serves something else too, or comes from outside, its keys go to a copy. */
export function addCopies(targets: readonly RenameTarget[], uses: OtherUses, analysis: Analysis): void {
  const given = targets.flatMap((target) => [...target.spelled].map((site) => ({ target, site })));
  for (const [via, group] of groupBy(given, ({ site }) => site.via)) {
    if (via === undefined) continue;
    const holders = new Set(group.flatMap(({ site }) => site.holder ?? []));
    const isTyped = holders.size === 0;
    const copy = isTyped
      ? copyOfTyped(via, analysis)
      : copyOfShared(via, withCopies(holders, analysis), uses, analysis);
    // A copy that is made away from the metric's call is part of an object that may have other uses.
    const into = analysis.isInLibraryCall(via) ? undefined : analysis.flow.createdBy(via.parent.parent);
    for (const { target, site } of group) {
      const copied = copy?.keys.get(site.key);
      if (copied !== undefined) target.copy(site, copied, into);
      else if (isTyped) target.block(via, CAUSES.changedLater);
    }
  }
}

function copyOfTyped(via: ts.Node, { flow }: Analysis): Copy | undefined {
  if (isReadAfterChange(via, flow.cellOf(via).readers)) return undefined;
  const copy = new Copy(via);
  for (const { name, questionToken } of declaredProperties(via, flow) ?? []) {
    copy.add(keyText(name) ?? '', questionToken !== undefined);
  }
  return copy;
}

/** None unless one of the objects has another use, and the copy is sure to hold what the object holds. */
function copyOfShared(
  via: ts.Expression,
  objects: ReadonlySet<Value>,
  uses: OtherUses,
  analysis: Analysis,
): Copy | undefined {
  const { flow, isFinal } = analysis;
  if ([...objects].every((object) => uses.of(object) === undefined)) return undefined;
  const { sites, gap } = new KeyCollector(analysis.newResolver().isolated(), analysis).addObject(via);
  const sure = sureKeys(via, flow);
  if (sure === undefined || gap !== undefined) return undefined;

  const readers = [...objects].flatMap((object) => readersOf(object, isFinal));
  if (isReadAfterChange(via, readers) || readers.some((use) => mayChangeUnseen(use, analysis))) return undefined;

  const cells = new Set([...objects].flatMap((object) => reach(object, isFinal).cells));
  const types = flow.annotations.filter(({ cell }) => cells.has(cell)).map(({ type }) => type);
  const dictionaries = types.filter((type) => propertiesOf(type, flow) === undefined);
  // Any other type may take its keys from the metric's label list, and so change under the object.
  if (!dictionaries.every((type) => DICTIONARY.test(type.getText()))) return undefined;
  const copy = new Copy(via, dictionaries.length > 0);
  for (const { key } of sites) copy.add(key, !sure.has(key));
  return copy;
}

/** prom-client keeps the labels of `startTimer` and `labels`, and so sees what is written to them later. */
function isReadAfterChange(via: ts.Node, readers: readonly ts.Node[]): boolean {
  const call = ts.findAncestor(via, isCall);
  const isKept = call !== undefined && ['startTimer', 'labels'].includes(methodCall(call)?.method ?? '');
  return isKept && readers.some(({ parent }) => isAccess(parent) && isAssignmentTarget(parent));
}

/** Whether the object may gain or lose a key here that the scan does not know of. */
function mayChangeUnseen(use: ts.Node, { flow, libraryCalls }: Analysis): boolean {
  const { parent } = use;
  if (takesRest(use)) return true;
  if (isAccess(parent)) return ts.isDeleteExpression(outermost(parent).parent);
  if (!isCall(parent) || libraryCalls.has(parent)) return false;
  const callee = dottedPath(parent.expression);
  if (callee === 'Object.assign') return parent.arguments?.[0] === use;
  const site = flow.calls.get(parent);
  return site !== undefined && leavesTheProgram(site) && !ONLY_READS.test(callee);
}
