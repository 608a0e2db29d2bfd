import { quote } from '../../convention/quote';
import { applyEdits, type FileChange } from '../../files/edits';
import type { LegacyNames } from '../../analysis/model';
import type { Leftover, Place, Skipped } from '../../files/place';
import type { Outcome } from '../rewrite';
import { type Cause, CAUSES, type Hindrance } from '../rewrite/causes';
import type { CodeEdits } from '../rewrite/code-edits';
import { addLegacy, removeLegacy } from '../rewrite/legacy-edits';
import type { Subject } from '../rewrite/subjects';
import type { Wish } from '../rewrite/tasks';
import { firstSyntaxFault, parseSource } from '../../analysis/source/parse';
import type { Codebase } from './codebase';
import { changedComputedNames, computedNamesInTheWay } from './computed-names';
import { missingDependencies } from './dependency';
import type { MetricMoves, Move } from './moves';
import { type Held, heldEntries, withEffect } from './report';
import { withRootAlone } from './root-alone';
import { type Aim, usesLegacy } from './steps';

const UNKNOWN_KEYS =
  'Keys may arrive here that the code spells nowhere, and those keep their names. "listen --check" shows them.';

const UNWRITTEN_LEGACY: Cause = {
  reason: 'the "legacy" option is not written out in this call',
  remedy: 'Remove it by hand',
};

export interface CodeRewrite {
  readonly changes: FileChange[];
  readonly skipped: Leftover[];
  /** The moves that an adapter completes. */
  readonly adapted: ReadonlySet<Move>;
}

/**
 * Takes each move as far as its aim, where that is safe, and sets its `next` stage to match. The keys in each group
 * of `joined` are taken together or not at all.
 */
export function rewriteCode(
  all: readonly MetricMoves[],
  aims: ReadonlyMap<Move, Aim>,
  codebase: Codebase,
  { adapt = false, joined }: { adapt?: boolean; joined: readonly (readonly Subject[])[] },
): CodeRewrite {
  const { project, rewriter } = codebase;
  const held: Held[] = [];
  const placeOf = (at: Hindrance['node']): Place => ('file' in at ? at : project.placeOf(at));
  const hold = (
    move: Move,
    moves: MetricMoves,
    { reason, remedy }: Cause,
    at: Hindrance['node'] = moves.scanned,
  ): void => {
    const { file, line } = placeOf(at);
    const key = move === moves.name ? undefined : move.from;
    held.push({ file, line, metric: moves.scanned.name, key, to: move.to, cause: reason, remedy });
    move.next = move.stage;
  };

  const wishes = new Map<Subject, Wish>();
  for (const moves of all) {
    for (const move of moves.all) {
      const { stage = move.stage, waits } = aims.get(move) ?? {};
      const rival =
        move === moves.name && move.stage === 'old' ? rewriter.subjects.find(move.to, moves.entry.spelling) : undefined;
      move.next = stage;
      if (waits !== undefined) hold(move, moves, waits);
      else if (rival !== undefined) hold(move, moves, takenName(move.to), rival.declarations[0]?.place);
      else if (move.subject !== undefined && stage !== move.stage)
        wishes.set(move.subject, wishFor(move, moves, adapt));
    }
  }

  let outcome = rewriter.rewrite(wishes, joined);
  const computed = computedNamesInTheWay(outcome, codebase);
  if (adapt && computed.length > 0) {
    for (const subject of computed) wishes.set(subject, { action: 'follow', to: subject.current });
    outcome = rewriter.rewrite(wishes, joined);
  }
  const inComputedName = new Set<Hindrance['node']>(adapt ? [] : computed.flatMap(({ nodes }) => nodes));
  const rooted = withRootAlone(all, outcome);
  for (const [{ metric }, to] of rooted) wishes.set(metric.name, { action: 'rename', to });
  const retried = rooted.size > 0 ? rewriter.rewrite(wishes, joined) : outcome;
  if (retried.blocked.size < outcome.blocked.size - rooted.size) {
    for (const [moves, to] of rooted) {
      const { name, metric } = moves;
      if (name === undefined || retried.blocked.has(metric.name)) continue;
      const { next } = name;
      for (const { node, reason, remedy } of outcome.blocked.get(metric.name) ?? []) {
        hold(name, moves, { reason: `but for the root, since ${reason}`, remedy }, node);
      }
      Object.assign(name, { to, next });
    }
    outcome = retried;
  }
  for (const moves of all) {
    for (const move of moves.all) {
      const { subject } = move;
      if (subject === undefined || !outcome.blocked.has(subject)) continue;
      const offer = wishes.get(subject)?.adapt === false && rewriter.canAdapt(subject);
      const hindrances = outcome.blocked.get(subject) ?? [];
      // Under --adapt, only what no adapter can make up for is to blame.
      const final = adapt ? hindrances.filter(({ keeps }) => keeps === undefined) : [];
      for (const { node, ...cause } of final.length > 0 ? final : hindrances) {
        const { reason, remedy } =
          inComputedName.has(node) && cause.reason === CAUSES.sharedCode.reason ? CAUSES.computedName : cause;
        hold(move, moves, { reason, remedy: offer ? `${remedy}, or add --adapt` : remedy }, node);
      }
    }
    for (const move of editLegacy(moves, outcome.edits)) hold(move, moves, UNWRITTEN_LEGACY);
  }
  const skipped = [
    ...heldEntries(held),
    ...withEffect(
      'stays',
      all.flatMap((moves) => looseEnds(moves, outcome, codebase)),
    ),
    ...withEffect('breaks', changedComputedNames(computed, outcome, codebase)),
    ...withEffect('breaks', missingDependencies(outcome.importers, project.cwd)),
  ];
  const adapted = all.flatMap(({ keys }) => keys).filter(({ subject }) => subject && outcome.adapted.has(subject));
  return { changes: changesOf(outcome.edits, codebase), skipped, adapted: new Set(adapted) };
}

function takenName(name: string): Cause {
  return { reason: `${quote(name)} is declared here already`, remedy: 'Choose another name in a saved plan' };
}

function wishFor(move: Move, moves: MetricMoves, adapt: boolean): Wish {
  if (move === moves.name) return { action: 'rename', to: move.to, unit: moves.entry.unit };
  if (move.stage === 'both') return { action: 'remove', to: move.to };
  if (move.next === 'both') return { action: usesLegacy(moves) ? 'rename' : 'add', to: move.to };
  return { action: 'rename', to: move.to, adapt };
}

/** Writes and removes `legacy` options. Returns the moves for which that cannot be done. */
function editLegacy(moves: MetricMoves, edits: CodeEdits): Move[] {
  if (!usesLegacy(moves)) return [];
  const namesOf = (chosen: readonly Move[]): LegacyNames => ({
    name: chosen.find((move) => move === moves.name)?.from,
    attributes: Object.fromEntries(chosen.filter((move) => move !== moves.name).map(({ from, to }) => [to, from])),
  });
  const added = moves.all.filter(({ stage, next }) => stage === 'old' && next === 'both');
  const removed = moves.all.filter(
    ({ stage, next, subject }) => stage === 'both' && next === 'new' && subject === undefined,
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
function looseEnds({ metric, name, entry }: MetricMoves, outcome: Outcome, { project }: Codebase): Skipped[] {
  const isRenamed = name !== undefined && name.stage === 'old' && name.next !== 'old';
  const blockedAt = new Set(
    [...metric.keys.values()].flatMap((subject) => outcome.blocked.get(subject) ?? []).map(({ node }) => node),
  );
  return metric.declarations.flatMap((declared) => {
    const gaps = declared.gaps.filter((node) => !blockedAt.has(node)).slice(0, 1);
    const ends = gaps.map((node) => ({ ...project.placeOf(node), reason: UNKNOWN_KEYS }));
    if (!isRenamed || !outcome.withoutUnit.has(declared) || declared.shape.description === undefined) return ends;
    const reason = `The unit ${quote(entry.unit ?? '')} left the name ${quote(entry.from)}, and this declaration has no place of its own for it. Add it by hand.`;
    return [...ends, { ...project.placeOf(declared.place), reason }];
  });
}

function changesOf(edits: CodeEdits, { project }: Codebase): FileChange[] {
  return [...edits].map(([tree, list]) => {
    const { file: original } = project.sourceOf(tree);
    const text = applyEdits(original.text, list);
    const fault = firstSyntaxFault(parseSource({ path: original.path, text }));
    if (fault === undefined) return { original, text };
    throw new Error(`The edits would break ${original.path}:${fault.line} (${fault.message}), so nothing was written.`);
  });
}
