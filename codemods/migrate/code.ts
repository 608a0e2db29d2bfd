// Rewrites the code for one step of a plan: asks the rewriter for each name and key, updates the tests, and lists what
// stays.

import { dirname, join } from 'node:path';
import type { ts } from '../../core/analysis/source/compiler';
import { manifestAbove } from '../../core/analysis/source/packages';
import { groupBy, unique } from '../../core/collections';
import { quote } from '../../core/quote';
import { applyEdits, type Edit, type FileChange } from '../../core/files/edits';
import { relativePath, type TextFile } from '../../core/files/text-file';
import type { DeclaredLegacyNames } from '../../core/analysis/model';
import type { Leftover, Skipped } from '../../core/files/place';
import type { Rename } from '../model';
import type { RewriteResult } from '../rewrite';
import type { Cause, RenameBlocker } from '../rewrite/causes';
import type { CodeEdits } from '../rewrite/code-edits';
import { addLegacy, removeLegacy } from '../rewrite/legacy-edits';
import type { RenameTarget } from '../rewrite/rename-targets';
import type { RequestedChange } from '../rewrite/tasks';
import { firstSyntaxFault, isSourceName, parseSource } from '../../core/analysis/source/parse';
import type { Codebase } from './codebase';
import { endsNew, type MetricMoves, type Move } from './moves';
import { type BlockedRename, heldEntries, withEffect } from './report';
import { rewriteSharingPrefixes } from './shared-prefix';
import { type Aim, usesLegacy } from './steps';
import { updateTests } from './tests';

const UNKNOWN_KEYS =
  'Some keys of the attributes here are known only at run time, so they are not renamed. "listen --check" shows them.';

const NOT_A_DEPENDENCY =
  'The code now imports "es-metrics/adapt" when it runs, so es-metrics must be under "dependencies". Move it there, or add it, in package.json.';

const UNWRITTEN_LEGACY: Cause = {
  reason: 'the "legacy" option is not written out in this call',
  remedy: 'Remove it by hand',
};

export interface CodeRewrite {
  readonly changes: FileChange[];
  readonly skipped: Leftover[];
  /** The new spelling of each name and key that changes. */
  readonly renamed: ReadonlyMap<RenameTarget, string>;
  /** The moves that an adapter completes. */
  readonly adapted: ReadonlySet<Move>;
  /** The keys that an adapter translated, and that the code now spells itself. */
  readonly finished: readonly Rename[];
}

interface CodeOptions {
  readonly adapt?: boolean;
  /** Groups of keys that change together or not at all. */
  readonly joined: readonly (readonly RenameTarget[])[];
  readonly tests: readonly TextFile[];
}

/** A cause, and its place unless that is the metric's declaration. */
type Objection = Cause & Partial<RenameBlocker>;

/**
 * Takes each move as far as its aim, where that is safe, sets its `next` stage to match, and updates the tests.
 * Each call starts afresh.
 */
export function rewriteCode(
  all: readonly MetricMoves[],
  aims: ReadonlyMap<Move, Aim>,
  codebase: Codebase,
  { adapt = false, joined, tests }: CodeOptions,
): CodeRewrite {
  const { project, rewriter } = codebase;
  const held: BlockedRename[] = [];
  const list = (move: Move, { name, scanned }: MetricMoves, objections: readonly Objection[]): void => {
    for (const { node = scanned, reason, remedy } of objections) {
      const { file, line } = 'file' in node ? node : project.placeOf(node);
      const key = move === name ? undefined : move.from;
      held.push({ file, line, metric: scanned.name, key, to: move.to, cause: reason, remedy });
    }
  };
  const hold = (move: Move, moves: MetricMoves, objections: readonly Objection[]): void => {
    list(move, moves, objections);
    move.next = move.stage;
  };

  const requests = new Map<RenameTarget, RequestedChange>();
  for (const moves of all) {
    if (moves.name !== undefined) moves.name.to = moves.entry.to;
    for (const move of moves.all) {
      const { stage = move.stage, waits = rivalOf(move, moves, codebase) } = aims.get(move) ?? {};
      move.next = stage;
      if (waits !== undefined) hold(move, moves, [waits]);
      else if (move.target !== undefined && stage !== move.stage)
        requests.set(move.target, requestFor(move, moves, adapt));
    }
  }

  const outcome = rewriteSharingPrefixes(requests, (wanted) => rewriter.rewrite(wanted, joined), adapt, codebase);
  for (const moves of all) {
    for (const move of moves.all) {
      const { target } = move;
      if (target === undefined) continue;
      const [blocked, rooted] = [outcome.blocked.get(target), outcome.rooted.get(target)];
      if (blocked !== undefined) hold(move, moves, toReport(blocked, target, requests.get(target), codebase));
      if (rooted === undefined) continue;
      list(
        move,
        moves,
        rooted.blockers.map((one) => ({
          ...one,
          reason: `it only gets the root put before it, because ${one.reason}`,
        })),
      );
      move.to = rooted.to;
    }
    for (const move of editLegacy(moves, outcome.edits)) hold(move, moves, [UNWRITTEN_LEGACY]);
  }

  const ends = all.flatMap((moves) => looseEnds(moves, outcome, codebase));
  const breaking = [...outcome.dragged, ...missingDependencies(outcome.importers, project.cwd)];
  const adapted = all.flatMap(({ keys }) => keys).filter(({ target }) => target && outcome.adapted.has(target));
  const renamed = newSpellings(requests, outcome, codebase);
  const hasMoved = renamed.size > 0 || all.some((moves) => moves.all.some(endsNew));
  const inTests = updateTests(hasMoved ? tests : [], { ...outcome, all, renamed }, codebase);
  const inCode = [...outcome.edits].map(([tree, edits]) => [project.sourceOf(tree).file, edits] as const);
  return {
    changes: changesOf([...inCode, ...inTests.edits]),
    skipped: [
      ...heldEntries(held),
      ...withEffect('stays', ends),
      ...withEffect('breaks', breaking),
      ...inTests.skipped,
    ],
    renamed,
    adapted: new Set(adapted),
    finished: finishedAdapters(outcome, codebase),
  };
}

/** Every run also tries to finish the edits that an adapter stands in for, so those keys count too. */
function newSpellings(
  requests: ReadonlyMap<RenameTarget, RequestedChange>,
  { blocked }: RewriteResult,
  { rewriter }: Codebase,
): Map<RenameTarget, string> {
  return new Map(
    rewriter.targets.all.flatMap((target) => {
      const to = target.adaptedTo ?? requests.get(target)?.to;
      return to === undefined || blocked.has(target) ? [] : [[target, to]];
    }),
  );
}

/** With `--adapt`, only what no adapter makes up for is to blame. Without it, it is offered where it would help. */
function toReport(
  all: readonly RenameBlocker[],
  target: RenameTarget,
  request: RequestedChange | undefined,
  { rewriter }: Codebase,
): readonly RenameBlocker[] {
  if (request?.adapt === false && rewriter.canAdapt(target))
    return all.map((blocker) => ({ ...blocker, remedy: `${blocker.remedy}, or add --adapt` }));
  const final = all.filter(({ keeps }) => keeps === undefined);
  return request?.adapt === true && final.length > 0 ? final : all;
}

function finishedAdapters({ adapted, blocked }: RewriteResult, { rewriter }: Codebase): Rename[] {
  return rewriter.targets.metrics.flatMap(({ name: { current }, keys }) => {
    const done = [...keys.values()].filter((key) => !adapted.has(key) && !blocked.has(key));
    const pairs = done.flatMap(({ current: old, adaptedTo }) => (adaptedTo ? [[old, adaptedTo] as const] : []));
    return pairs.length === 0 ? [] : [{ from: current, to: current, attributes: Object.fromEntries(pairs) }];
  });
}

/** Another metric that has the new name already. */
function rivalOf(move: Move, { name, entry }: MetricMoves, { rewriter }: Codebase): Objection | undefined {
  const rival = move === name && move.stage === 'old' ? rewriter.targets.find(move.to, entry.spelling) : undefined;
  const reason = `${quote(move.to)} is declared here already`;
  return rival && { node: rival.declarations[0]?.place, reason, remedy: 'Choose another name in a saved plan' };
}

function requestFor(move: Move, moves: MetricMoves, adapt: boolean): RequestedChange {
  if (move === moves.name) return { action: 'rename', to: move.to, unit: moves.entry.unit };
  if (move.stage === 'both') return { action: 'remove', to: move.to };
  if (move.next === 'both') return { action: usesLegacy(moves) ? 'rename' : 'add', to: move.to };
  return { action: 'rename', to: move.to, adapt };
}

/** Writes and removes `legacy` options. Returns the moves for which that cannot be done. */
function editLegacy(moves: MetricMoves, edits: CodeEdits): Move[] {
  if (!usesLegacy(moves)) return [];
  const namesOf = (chosen: readonly Move[]): DeclaredLegacyNames => ({
    name: chosen.find((move) => move === moves.name)?.from,
    attributes: Object.fromEntries(chosen.filter((move) => move !== moves.name).map(({ from, to }) => [to, from])),
  });
  const added = moves.all.filter(({ stage, next }) => stage === 'old' && next === 'both');
  const removed = moves.all.filter(
    ({ stage, next, target }) => stage === 'both' && next === 'new' && target === undefined,
  );

  const { declarations } = moves.metric;
  const removals = declarations.map((declared) =>
    removed.length === 0 ? [] : removeLegacy(declared, namesOf(removed)),
  );
  if (removals.includes(undefined)) return removed;
  for (const [index, declared] of declarations.entries()) {
    const additions = added.length === 0 ? [] : addLegacy(declared, namesOf(added));
    edits.add(declared.place.getSourceFile(), [...additions, ...(removals[index] ?? [])]);
  }
  return [];
}

/** What a person has to finish on a metric that does change. */
function looseEnds({ metric, name, entry }: MetricMoves, outcome: RewriteResult, { project }: Codebase): Skipped[] {
  const isRenamed = name !== undefined && name.stage === 'old' && name.next !== 'old';
  const blockedAt = new Set(
    [...metric.keys.values()].flatMap((target) => outcome.blocked.get(target) ?? []).map(({ node }) => node),
  );
  return metric.declarations.flatMap((declared) => {
    const gaps = declared.gaps.filter((node) => !blockedAt.has(node)).slice(0, 1);
    const ends = gaps.map((node) => ({ ...project.placeOf(node), reason: UNKNOWN_KEYS }));
    if (!isRenamed || !outcome.withoutUnit.has(declared) || declared.shape.description === undefined) return ends;
    const reason = `The unit ${quote(entry.unit ?? '')} left the name ${quote(entry.from)}, and this declaration has no place of its own for it. Add it by hand.`;
    return [...ends, { ...project.placeOf(declared.place), reason }];
  });
}

/** The packages whose files import the adapter from now on, and that would ship without it. */
function missingDependencies(importers: readonly ts.SourceFile[], cwd: string): Skipped[] {
  const places = importers.flatMap(({ fileName }) => {
    const own = manifestAbove(dirname(fileName));
    if (own === undefined) return [importers[0]?.fileName ?? fileName];
    return Object.hasOwn(own.manifest.dependencies ?? {}, 'es-metrics') ? [] : [join(own.directory, 'package.json')];
  });
  return unique(places).map((path) => ({ file: relativePath(path, cwd), line: 1, reason: NOT_A_DEPENDENCY }));
}

function changesOf(edits: readonly (readonly [TextFile, readonly Edit[]])[]): FileChange[] {
  return [...groupBy(edits, ([{ path }]) => path).values()].map((group) => {
    const [[original]] = group;
    const text = applyEdits(
      original.text,
      group.flatMap(([, list]) => list),
    );
    const fault = isSourceName(original.path)
      ? firstSyntaxFault(parseSource({ path: original.path, text }))
      : undefined;
    if (fault === undefined) return { original, text };
    throw new Error(`The edits would break ${original.path}:${fault.line} (${fault.message}), so nothing was written.`);
  });
}
