// Tells which old names and keys the given dashboards read, and which keys a query joins on.

import { getOrInsert } from '../../core/collections';
import { type Dashboards, dashboardUses } from '../dashboards';
import type { RenameTarget } from '../rewrite/rename-targets';
import type { Codebase } from './codebase';
import { type MetricMoves, type Move, queryRenames, standingMetrics } from './moves';

/** The old names and keys that dashboards depend on. */
export function usedMoves(all: readonly MetricMoves[], dashboards: Dashboards, codebase: Codebase): Set<Move> {
  const before = new Map(all.map((moves) => [moves, moves.before]));
  const after = new Map(
    all
      .filter(({ name }) => name && name.stage !== 'old')
      .map((moves) => [moves, { ...moves.before, name: moves.entry.to }]),
  );
  const metrics = [...before.values(), ...after.values(), ...standingMetrics(codebase, all)];
  const { used } = dashboardUses(dashboards, metrics, queryRenames(all));

  const inUse = new Set<Move>();
  for (const [moves, metric] of [...after, ...before]) {
    const use = used.get(metric);
    if (use === undefined) continue;
    if (moves.name !== undefined && metric.name === moves.entry.from) inUse.add(moves.name);
    // A key that is only shown would start new lines if it changed now. Once its new spelling is sent, it may go.
    for (const key of moves.keys) {
      if (use.keys.has(key.from) || (key.stage === 'old' && use.shown.has(key.from))) inUse.add(key);
    }
  }
  return inUse;
}

/** Groups of keys that a query joins on. */
export function joinedKeys(all: readonly MetricMoves[], dashboards: Dashboards, codebase: Codebase): RenameTarget[][] {
  const byMetric = new Map(all.map((moves) => [moves.before, moves]));
  const { joined } = dashboardUses(dashboards, [...byMetric.keys(), ...standingMetrics(codebase, all)]);
  return joined.map((group) =>
    group.flatMap(({ metric, key }) => byMetric.get(metric)?.keys.find(({ from }) => from === key)?.target ?? []),
  );
}

/** Adds the keys that share code with a used key, since they can only move with it. */
export function withSharedKeys(used: Iterable<Move>, all: readonly MetricMoves[], codebase: Codebase): Set<Move> {
  const moveOf = new Map(all.flatMap(({ keys }) => keys).map((move) => [move.target, move]));
  const groupsOf = new Map<RenameTarget | undefined, RenameTarget[][]>();
  for (const group of codebase.rewriter.sharedKeys) {
    for (const target of group) getOrInsert(groupsOf, target, () => []).push(group);
  }
  const result = new Set(used);
  const seen = new Set<RenameTarget[]>();
  for (const { target } of result) {
    for (const group of groupsOf.get(target) ?? []) {
      if (!seen.has(group)) for (const move of group.flatMap((other) => moveOf.get(other) ?? [])) result.add(move);
      seen.add(group);
    }
  }
  return result;
}
