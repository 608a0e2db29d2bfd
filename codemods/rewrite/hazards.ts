// Blocks the renames that could break something which the analysis does not see.

import { External, type Value } from '../../core/analysis/flow/graph';
import type { Analysis } from '../../core/analysis/scan/analysis';
import { KeyCollector } from '../../core/analysis/scan/keys';
import type { MetricDeclaration } from '../../core/analysis/scan/metric-declaration';
import { recordingOn } from '../../core/analysis/scan/recordings';
import { findUntracedRecordings } from '../../core/analysis/scan/untraced-recordings';
import { ts } from '../../core/analysis/source/compiler';
import { argumentsOf, methodCall } from '../../core/analysis/source/syntax';
import { groupBy, unique } from '../../core/collections';
import { DEFAULT_LABEL_METHODS, LIBRARY_OF_PACKAGE, RECORDING_METHODS } from '../../core/libraries/table';
import { type Cause, CAUSES, type RenameBlocker } from './causes';
import { findUnknownUses } from './instrument-uses';
import type { RenameTargets } from './rename-targets';
import type { UnreadImporter } from './unread-importers';

const TELLING_METHODS = new Set(RECORDING_METHODS.filter(({ isTelling }) => isTelling).map(({ method }) => method));

export function addHazards(targets: RenameTargets, importers: readonly UnreadImporter[], analysis: Analysis): void {
  const blockKeys = (metrics: readonly MetricDeclaration[], node: RenameBlocker['node'], cause: Cause): void => {
    for (const { keys } of unique(metrics.map((declared) => targets.of(declared)))) {
      for (const target of keys.values()) target.block(node, cause);
    }
  };
  blockUntracedRecordings(targets, analysis);
  blockDefaultLabels(targets, analysis);
  for (const { metrics, node, cause } of findUnknownUses(analysis)) blockKeys(metrics, node, cause);
  for (const { metrics, blocker } of importers) blockKeys(metrics, blocker.node, blocker);
  for (const tree of analysis.flow.tooDeep) {
    blockKeys(
      analysis.metrics.filter(({ place }) => place.getSourceFile() === tree),
      tree,
      CAUSES.lostTrack,
    );
  }
  // No query could follow a new name or new keys of a metric whose real name is not known.
  for (const declared of analysis.metrics) {
    const isUnread = isMadeByDependency(declared, analysis);
    if (!isUnread && !declared.isSentUnderOtherNames) continue;
    const [node, cause] = isUnread ? [declared.calls[0], CAUSES.unreadHelper] : [declared.place, CAUSES.otherNames];
    targets.of(declared).name.block(node, cause);
    blockKeys([declared], node, cause);
  }
}

/** As in `kit.addGauge({ name, help })`, where `kit` is imported from a package that is no metrics library. */
function isMadeByDependency({ makers }: MetricDeclaration, { flow }: Analysis): boolean {
  const callees = makers.flatMap(({ calls }) => flow.calls.get(calls[0])?.callee.values ?? []);
  const isForeign = (callee: Value): boolean => callee instanceof External && !LIBRARY_OF_PACKAGE.has(callee.specifier);
  return makers.every(({ shape }) => shape.isGuess) && callees.some(isForeign);
}

function blockUntracedRecordings(targets: RenameTargets, analysis: Analysis): void {
  const byKey = groupBy(targets.keys, ({ current }) => current);
  const resolver = analysis.newResolver().isolated();
  for (const { call, method, sameNamed, isForeign } of findUntracedRecordings(analysis)) {
    const attributesFor = (declared: MetricDeclaration): ts.Expression | undefined =>
      recordingOn(declared, call, method, resolver)?.attributes;
    const named = sameNamed.flatMap((declared) => [...targets.of(declared).keys.values()]);
    for (const argument of call.arguments?.slice(0, 2) ?? []) {
      const { sites, gap } = new KeyCollector(resolver, analysis).addObject(argument);
      const given = sites.map(({ key }) => key);
      const mayBeAny = gap !== undefined && TELLING_METHODS.has(method) && !isUncalled(call, analysis);
      const withKey = mayBeAny ? targets.keys : given.flatMap((key) => byKey.get(key) ?? []);
      const affected = sameNamed.length > 0 || isForeign ? named : withKey;
      for (const target of affected) {
        const fits = target.metric.declarations.some((declared) => attributesFor(declared) === argument);
        if (fits && (gap !== undefined || given.includes(target.current))) target.block(call, CAUSES.recording);
      }
    }
  }
}

/** Whether a call stands in a function that nothing in the project calls, and so is given none of its instruments. */
function isUncalled(call: ts.Node, { flow }: Analysis): boolean {
  const around = flow.functions.get(ts.findAncestor(call, ts.isFunctionLike) ?? call);
  return around !== undefined && around.callers.size === 0 && !around.calledBack && !around.handedOut;
}

/** A label that is also a default one would be sent under both keys. */
function blockDefaultLabels(targets: RenameTargets, analysis: Analysis): void {
  for (const { node: call } of analysis.flow.calls.values()) {
    const [labels] = argumentsOf(call);
    const method = methodCall(call)?.method;
    if (labels === undefined || !DEFAULT_LABEL_METHODS.has(method)) continue;
    const keys = new KeyCollector(analysis.newResolver().isolated(), analysis)
      .addObject(labels)
      .sites.map(({ key }) => key);
    for (const target of targets.keys.filter(({ current }) => keys.includes(current))) {
      if (target.metric.declarations.some(({ library }) => library.setsDefaultLabels === method))
        target.block(call, CAUSES.defaultLabel);
    }
  }
}
