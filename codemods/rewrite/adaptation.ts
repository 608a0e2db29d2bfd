// Decides which sites of a key are still edited when an adapter translates the rest.

import { ts } from '../../core/analysis/source/compiler';
import { LIBRARIES } from '../../core/libraries/table';
import type { Analysis } from '../../core/analysis/scan/analysis';
import type { MetricDeclaration } from '../../core/analysis/scan/metric-declaration';
import { isCall, isWithin } from '../../core/analysis/source/syntax';
import { type Placements, readersOfInstrument } from './placement';
import type { Site, RenameTarget } from './rename-targets';

/** The sites that are in neither list keep the old key, which the adapter translates. */
export interface Adaptation {
  /** Groups of sites. Each is edited whole if it can be, and else left to the adapter. */
  readonly parts: readonly (readonly Site[])[];
  /** The sites that must be edited, or the adapter is of no use. */
  readonly required: readonly Site[];
}

/** None if no adapter can stand in for the edits. */
export function adaptationOf(target: RenameTarget, placements: Placements, analysis: Analysis): Adaptation | undefined {
  const { sites, readBacks, blockers, metric } = target;
  const kept = new Set(blockers.map(({ keeps }) => keeps));
  if (target === metric.name || kept.has(undefined)) return undefined;
  if (metric.declarations.some((declared) => placements.of(declared) === undefined)) return undefined;

  const mayEdit =
    !kept.has('code') &&
    !target.isTyped &&
    metric.declarations.every((declared) => typeTakesBothKeys(declared, target, placements, analysis));
  const needsList = metric.declarations.some((declared) => placements.of(declared)?.needsList);
  const listed = needsList ? [...target.spelled].filter(({ holder }) => holder?.kind === 'array') : [];
  if (needsList && (!mayEdit || listed.length === 0 || metric.declarations.some(({ listed }) => listed?.open)))
    return undefined;
  // Where the types keep the old key, a read of the new one would not compile. A test's read is listed.
  if (!mayEdit)
    return readBacks.every(({ node }) => analysis.project.isInTest(node)) ? { parts: [], required: [] } : undefined;

  const required = new Set<Site>([...readBacks, ...listed]);
  const alone = new Set<Site>(sites.filter((site) => site.form === 'copy' && site.holder === undefined));
  for (const site of target.spelled) {
    const { holder, form } = site;
    const isInCall = holder?.node !== undefined && analysis.isInLibraryCall(holder.node);
    if (isInCall || (form !== 'property' && holder?.kind !== 'object')) alone.add(site);
  }
  const optional = sites.filter((site) => !required.has(site));
  const parts = optional.filter((site) => alone.has(site)).map((site) => [site]);
  if (!kept.has('objects')) parts.push(optional.filter((site) => !alone.has(site)));
  return { parts, required: [...required] };
}

/**
 * TypeScript infers an instrument's keys from its list. Once the list is edited, the old key compiles only through the
 * type that the adapter returns, which neither a generic helper nor the `this` of a `collect` sees.
 */
function typeTakesBothKeys(
  declared: MetricDeclaration,
  target: RenameTarget,
  placements: Placements,
  analysis: Analysis,
): boolean {
  const { calls, outerCall, listed, shape } = declared;
  const isInferred = listed !== undefined && !LIBRARIES[shape.library].recordsByName;
  if (!isInferred || (outerCall.flags & ts.NodeFlags.JavaScriptFile) !== 0) return true;

  const isGeneric = (call: ts.Node): boolean =>
    isCall(call) &&
    (analysis.flow.calls.get(call)?.callee.values ?? []).some(
      ({ node }) => node !== undefined && (ts.isFunctionLike(node) || ts.isClassLike(node)) && node.typeParameters,
    );
  const isWidened = placements.of(declared)?.byName === false;
  if (!isWidened && (calls.length === 1 || calls.some(isGeneric))) return false;
  if (target.blockers.some(({ node }) => 'kind' in node && isWithin(node, outerCall))) return false;
  return !readersOfInstrument(outerCall, analysis).some(({ parent }) => isGeneric(parent));
}
