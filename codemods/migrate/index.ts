// Plans a migration, and computes all its changes: to code, tests, configuration and queries. Start here to read it.

import { compareText, unique } from '../../core/collections';
import { InputError } from '../../core/input-error';
import { type Dashboards, dashboardUses, rewriteDashboards } from '../dashboards';
import type { FileChange } from '../../core/files/edits';
import type { Leftover } from '../../core/files/place';
import { keepFormatted } from '../../core/files/prettier';
import type { Choices, Plan, Rename, Step } from '../model';
import { planRenames } from '../plan';
import { isRenamableAtExport, renameAtExport } from './at-export';
import { type CodeRewrite, rewriteCode } from './code';
import type { Codebase } from './codebase';
import { prefixedDefaultMetrics } from './default-metrics';
import { alignFamilies } from './families';
import { findMentions, readTests } from './mentions';
import { type MetricMoves, type Move, movesOf, queryRenames, standingMetrics } from './moves';
import { updateNameLists } from './name-lists';
import { withQueriedPrefixes } from './prefixes';
import { inOrderOfEffect, withEffect } from './report';
import { standardToAllow, withStandardAllowed } from './standard-metrics';
import { aimOf } from './steps';
import { withoutTypeErrors } from './types';
import { joinedKeys, usedMoves, withSharedKeys } from './usage';

const UNDECLARED =
  'The scanned code does not declare this metric, so only the registry\'s "renames" option renames it.';

/** A rename that a run carries out. */
export interface AppliedRename extends Rename {
  /** Whether an old name or key is still sent beside the new one. */
  readonly sendsBoth: boolean;
  /** The old keys that an adapter translates at run time. */
  readonly adapted: readonly string[];
  readonly review: readonly string[];
}

/** All that a run would change, and all that it leaves for a person. */
export interface Migration {
  readonly renames: readonly AppliedRename[];
  readonly skipped: readonly Leftover[];
  readonly changes: readonly FileChange[];
  /** How many queries of dashboards and alerts change. */
  readonly queries: number;
  /** The metrics of OpenTelemetry's semantic conventions that this run adds to `allowMetrics`. */
  readonly standard: readonly string[];
  /** How many metrics keep an old name or key in the code, which the registry's `renames` option could change. */
  readonly renamableAtExport: number;
}

/** New names for all that breaks the convention. Keys that share code or a query get the same new key. */
export function planMigration(codebase: Codebase, dashboards: Dashboards | undefined, renameStandard = false): Plan {
  const inCode = codebase.rewriter.sharedKeys.map((group) => ({
    metrics: group.map(({ metric }) => metric.name.current),
    key: group[0]?.current,
  }));
  const inQueries = dashboards === undefined ? [] : dashboardUses(dashboards, standingMetrics(codebase)).together;
  const ties = [...inCode, ...inQueries.map((metrics) => ({ metrics }))];
  const metrics = withQueriedPrefixes(codebase, dashboards);
  return alignFamilies(planRenames(renameStandard ? metrics : withStandardAllowed(metrics), ties), codebase);
}

/** Computes one step of a plan, or all of it. It writes nothing. */
export function migrate(codebase: Codebase, plan: Plan, given: Dashboards | undefined, choices: Choices): Migration {
  checkChoices(choices, given);
  const { step, only, bridge = false } = choices;
  if (only === 'queries' && given !== undefined) return migrateQueries(codebase, plan, given, bridge);
  const dashboards = only === 'code' ? undefined : given;
  const { project, scan } = codebase;
  const all = movesOf(plan.renames, codebase);
  const used = usedIn(all, dashboards, step, codebase);
  const aims = new Map(
    all.flatMap((moves) => moves.all.map((move) => [move, aimOf(move, moves, step, used.has(move))] as const)),
  );
  const joined = dashboards === undefined ? [] : joinedKeys(all, dashboards, codebase);
  const tests = all.length === 0 ? [] : readTests(given, codebase);
  const rewrite = (): CodeRewrite => rewriteCode(all, aims, codebase, { adapt: choices.adapt, joined, tests });
  const code = choices.typeCheck === false ? rewrite() : withoutTypeErrors(rewrite, codebase, choices.onTypeCheck);

  // Queries follow what the code really sends, never what the plan merely requested for.
  const switches = dashboards !== undefined && (step === undefined || step === 'switch');
  const switched = all.filter((moves) => moves.all.some(({ next }) => next !== 'old'));
  const bridges = step === 'remove' ? 'remove' : bridge ? 'add' : 'keep';
  const queries =
    dashboards === undefined || step === 'duplicate'
      ? undefined
      : rewriteDashboards(dashboards, queryRenames(switched), standingMetrics(codebase, switched), bridges);

  const isDone = (move: Move): boolean =>
    move.next !== move.stage || (switches && move.next !== 'old' && used.has(move));
  const standard = standardToAllow(scan.metrics, plan);
  const changes = keepFormatted([
    ...code.changes,
    ...updateNameLists(all, standard, step, project),
    ...(queries?.changes ?? []),
  ]);
  const skipped = [
    ...withEffect('stays', scan.unresolved),
    ...code.skipped,
    ...(code.changes.length === 0 ? [] : prefixedDefaultMetrics(project)),
    ...findMentions(all, code.changes, given, codebase),
    ...withEffect('breaks', dashboards?.unreadable ?? []),
    ...(queries?.skipped ?? []),
  ];
  return {
    renames: [
      ...all
        .filter((moves) => changes.length > 0 && moves.all.some(isDone))
        .map((moves) => describe(moves, isDone, code.adapted)),
      ...code.finished.map((rename) => ({ ...rename, sendsBoth: false, adapted: [], review: [] })),
    ],
    skipped: inOrderOfEffect(skipped),
    changes: changes.sort((a, b) => compareText(a.original.path, b.original.path)),
    queries: queries?.rewritten ?? 0,
    standard: unique(standard.map(({ name }) => name)),
    renamableAtExport: step === undefined && only === undefined ? all.filter(isRenamableAtExport).length : 0,
  };
}

function checkChoices({ step, only, bridge, adapt }: Choices, dashboards: Dashboards | undefined): void {
  if (bridge && (step === 'duplicate' || step === 'remove')) {
    throw new InputError(`The step "${step}" adds no bridges. Give --bridge alone, or with "--step switch".`);
  }
  if (only !== undefined && step !== undefined) {
    throw new InputError('--only and --step are two ways to split a migration. Give one of them.');
  }
  if (only === 'code' && bridge) throw new InputError('--bridge changes queries. Give it with "--only queries".');
  if (only === 'queries' && adapt) throw new InputError('--adapt changes code. Give it with "--only code".');
  if (only === 'queries' && dashboards === undefined) {
    throw new InputError('"--only queries" needs the files that hold the queries. Add --dashboards PATH.');
  }
}

/** Rewrites the queries for every entry of the plan, however far the code has been edited. */
function migrateQueries(codebase: Codebase, plan: Plan, dashboards: Dashboards, bridge: boolean): Migration {
  const all = movesOf(plan.renames, codebase);
  const declared = new Map(all.map((moves) => [moves.entry, moves]));
  const renames = plan.renames.map((entry) => renameAtExport(entry, declared.get(entry)));
  const queries = rewriteDashboards(dashboards, renames, standingMetrics(codebase, all), bridge ? 'add' : 'keep');
  return {
    renames: (queries.changes.length === 0 ? [] : plan.renames).map((entry) => ({
      ...entry,
      sendsBoth: false,
      adapted: [],
      review: declared.has(entry) ? entry.review : [...entry.review, UNDECLARED],
    })),
    skipped: inOrderOfEffect([...withEffect('breaks', dashboards.unreadable), ...queries.skipped]),
    changes: keepFormatted(queries.changes).sort((a, b) => compareText(a.original.path, b.original.path)),
    queries: queries.rewritten,
    standard: [],
    renamableAtExport: 0,
  };
}

/** Without dashboards to look at, `duplicate` must assume that everything is in use. */
function usedIn(
  all: readonly MetricMoves[],
  dashboards: Dashboards | undefined,
  step: Step | undefined,
  codebase: Codebase,
): Set<Move> {
  if (dashboards === undefined) return new Set(step === 'duplicate' ? all.flatMap((moves) => moves.all) : []);
  const isUnderWay = all.some((moves) => moves.all.some(({ stage }) => stage !== 'old'));
  if (step !== 'duplicate' && !isUnderWay) return new Set();
  const used = usedMoves(all, dashboards, codebase);
  return step === 'duplicate' ? withSharedKeys(used, all, codebase) : used;
}

function describe(moves: MetricMoves, isDone: (move: Move) => boolean, adapted: ReadonlySet<Move>): AppliedRename {
  const { entry, name, keys, nextName } = moves;
  const isRenamed = name !== undefined && isDone(name);
  return {
    from: isRenamed ? entry.from : nextName,
    to: nextName,
    attributes: Object.fromEntries(keys.filter(isDone).map(({ from, to }) => [from, to])),
    adapted: keys.filter((move) => adapted.has(move)).map(({ from }) => from),
    sendsBoth: moves.sendsBoth,
    review: moves.all.some(({ stage, next }) => stage === 'old' && next !== 'old') ? entry.review : [],
  };
}
