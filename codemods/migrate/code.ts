import type { ts } from 'ts-morph';
import { quote } from '../../convention/quote';
import { applyEdits, type FileChange } from '../../files/edits';
import type { LegacyNames } from '../../analysis/model';
import type { Skipped } from '../../files/place';
import type { CodeEdits, Outcome, Wish } from '../rewrite';
import { addLegacy, removeLegacy } from '../rewrite/legacy-edits';
import type { Subject } from '../rewrite/subjects';
import { firstSyntaxFault, parseSource } from '../../analysis/source/parse';
import type { Codebase } from './codebase';
import type { MetricMoves, Move } from './moves';
import { type Aim, usesLegacy } from './steps';

export interface CodeRewrite {
  readonly changes: FileChange[];
  readonly skipped: Skipped[];
}

/** Takes each move as far as its aim, where that is safe, and sets its `next` stage to match. */
export function rewriteCode(
  all: readonly MetricMoves[],
  aims: ReadonlyMap<Move, Aim>,
  codebase: Codebase,
): CodeRewrite {
  const { project, rewriter } = codebase;
  const skipped: Skipped[] = [];
  const leave = (move: Move, moves: MetricMoves, node: ts.Node | undefined, reason: string): void => {
    const what =
      move === moves.name
        ? `The name ${quote(move.from)}`
        : `The attribute ${quote(move.from)} of ${quote(moves.scanned.name)}`;
    const { file, line } = node === undefined ? moves.scanned : project.placeOf(node);
    skipped.push({ file, line, reason: `${what} stays: ${reason}.` });
    move.next = move.stage;
  };

  const wishes = new Map<Subject, Wish>();
  for (const moves of all) {
    for (const move of moves.all) {
      const { stage = move.stage, waits } = aims.get(move) ?? {};
      const rival =
        move === moves.name && move.stage === 'old' ? rewriter.subjects.find(move.to, moves.entry.spelling) : undefined;
      move.next = stage;
      if (waits !== undefined) leave(move, moves, undefined, waits);
      else if (rival !== undefined)
        leave(move, moves, rival.declarations[0]?.place, `${quote(move.to)} is declared here already`);
      else if (move.subject !== undefined && stage !== move.stage) wishes.set(move.subject, wishFor(move, moves));
    }
  }

  const outcome = rewriter.rewrite(wishes);
  for (const moves of all) {
    for (const move of moves.all) {
      const blocker = move.subject && outcome.blocked.get(move.subject);
      if (blocker !== undefined) leave(move, moves, blocker.node, blocker.reason);
    }
    for (const move of editLegacy(moves, outcome.edits)) {
      leave(move, moves, undefined, 'the "legacy" option is not written out in this call. Remove it by hand');
    }
    skipped.push(...looseEnds(moves, outcome, codebase));
  }
  return { changes: changesOf(outcome.edits, codebase), skipped };
}

function wishFor(move: Move, moves: MetricMoves): Wish {
  if (move === moves.name) return { action: 'rename', to: move.to, unit: moves.entry.unit };
  if (move.stage === 'both') return { action: 'remove', to: move.to };
  return { action: move.next === 'both' && !usesLegacy(moves) ? 'add' : 'rename', to: move.to };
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
function looseEnds({ metric, name, entry, scanned }: MetricMoves, outcome: Outcome, { project }: Codebase): Skipped[] {
  const isRenamed = name !== undefined && name.stage === 'old' && name.next !== 'old';
  const blockedAt = new Set([...metric.keys.values()].map((subject) => outcome.blocked.get(subject)?.node));
  return metric.declarations.flatMap((declared) => {
    const gaps = declared.gaps.filter((node) => !blockedAt.has(node)).slice(0, 1);
    const unknownKeys = `Some attributes of ${quote(scanned.name)} are not known before the code runs, so they keep their keys.`;
    const ends = gaps.map((node) => ({ ...project.placeOf(node), reason: unknownKeys }));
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
