// Settles the renames of names that share a prefix in the code, such as `${PREFIX}_jobs` and `${PREFIX}_mails`.

import { separatorOf } from '../../core/convention/metric-name';
import { spelledAroundPrefix, withoutPrefix } from '../../core/convention/prefix';
import type { ScannedMetric } from '../../core/analysis/model';
import type { Skipped } from '../../core/files/place';
import type { RewriteResult } from '../rewrite';
import { CAUSES, type RenameBlocker } from '../rewrite/causes';
import type { RenameTarget } from '../rewrite/rename-targets';
import type { RequestedChange } from '../rewrite/tasks';
import type { Codebase } from './codebase';

const COMPUTED_NAME_CHANGES =
  'This name is computed at run time, and changes with the code that it shares with other names. Change the queries that read it by hand.';

export interface SettledOutcome extends RewriteResult {
  /** The names that take the root and nothing else, with why they cannot take more. */
  readonly rooted: ReadonlyMap<RenameTarget, { readonly to: string; readonly blockers: readonly RenameBlocker[] }>;
  /** The computed names that change with the others. No query can follow them. */
  readonly dragged: readonly Skipped[];
}

/**
 * Names that share a prefix in the code can only take the root together, so one that cannot change holds back the
 * rest. A blocked name is then given the root alone, which needs no edit but the one to the prefix. A computed name
 * goes along if `adapt` allows it.
 */
export function rewriteSharingPrefixes(
  wanted: ReadonlyMap<RenameTarget, RequestedChange>,
  rewrite: (requests: ReadonlyMap<RenameTarget, RequestedChange>) => RewriteResult,
  adapt: boolean,
  codebase: Codebase,
): SettledOutcome {
  const requests = new Map(wanted);
  let outcome = rewrite(requests);
  const computed = namesInDispute(outcome, codebase).filter(({ metric }) =>
    metric.declarations.every(({ name }) => !name),
  );
  if (adapt && computed.length > 0) {
    for (const target of computed) requests.set(target, { action: 'follow', to: target.current });
    outcome = rewrite(requests);
  }

  const culprits = namesInDispute(outcome, codebase).flatMap((name) => {
    const [scanned, blockers = []] = [codebase.scanned(name.metric), outcome.blocked.get(name)];
    const isToBlame = scanned !== undefined && name.blockers.length === 0 && !blockers.every(isDispute);
    return isToBlame ? [[name, { to: withRoot(scanned), blockers }] as const] : [];
  });
  for (const [name, { to }] of culprits) requests.set(name, { action: 'rename', to });
  const retried = culprits.length > 0 ? rewrite(requests) : outcome;
  const rooted = new Map(culprits.filter(([name]) => !retried.blocked.has(name)));
  const freesOthers = retried.blocked.size < outcome.blocked.size - rooted.size;
  const settled = freesOthers ? retried : outcome;
  return {
    ...settled,
    blocked: adapt ? settled.blocked : blaming(computed, settled),
    rooted: freesOthers ? rooted : new Map(),
    dragged: computed
      .filter((name) => isEdited(name, settled))
      .flatMap(({ metric }) => metric.declarations)
      .map(({ outerCall }) => ({ ...codebase.project.placeOf(outerCall), reason: COMPUTED_NAME_CHANGES })),
  };
}

function isDispute({ reason }: RenameBlocker): boolean {
  return reason === CAUSES.sharedCode.reason;
}

/** The names that are built from code over which some name is blocked. */
function namesInDispute({ blocked }: RewriteResult, { rewriter }: Codebase): RenameTarget[] {
  const names = rewriter.targets.metrics.map(({ name }) => name);
  const disputes = names.flatMap((name) => blocked.get(name) ?? []).filter(isDispute);
  const disputed = new Set(disputes.map(({ node }) => node));
  return disputed.size === 0 ? [] : names.filter(({ nodes }) => nodes.some((node) => disputed.has(node)));
}

function withRoot(metric: ScannedMetric): string {
  return spelledAroundPrefix(metric.convention.root + separatorOf(metric.spelling) + withoutPrefix(metric), metric);
}

/** Says so where the other side of a dispute is a computed name. */
function blaming(computed: readonly RenameTarget[], { blocked }: RewriteResult): RewriteResult['blocked'] {
  const nodes = new Set<RenameBlocker['node']>(computed.flatMap((name) => name.nodes));
  const blame = (blocker: RenameBlocker): RenameBlocker =>
    isDispute(blocker) && nodes.has(blocker.node) ? { ...CAUSES.computedName, node: blocker.node } : blocker;
  return new Map([...blocked].map(([target, blockers]) => [target, blockers.map(blame)]));
}

function isEdited({ nodes }: RenameTarget, { edits }: RewriteResult): boolean {
  return nodes.some((node) =>
    edits.get(node.getSourceFile())?.some(({ start, end }) => start >= node.getStart() && end <= node.end),
  );
}
