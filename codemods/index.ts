import { relativePath } from '../core/files/text-file';
import { InputError } from '../core/input-error';
import { type Dashboards, readDashboards, withoutOwnCode } from './dashboards';
import { diffLines } from '../core/files/diff';
import { writeChanges } from '../core/files/write';
import { migrate, planMigration } from './migrate';
import { Codebase } from './migrate/codebase';
import { afterChanges } from './migrate/report';
import type { Scan } from '../core/analysis/model';
import { type Choices, PARTS, type Plan, type Rename, STEPS } from './model';
import type { Leftover } from '../core/files/place';
import { checkPlan } from './plan';

export { InputError } from '../core/input-error';
export type { Scan, ScannedMetric } from '../core/analysis/model';
export type { Part, Plan, PlannedRename, Rename, Step } from './model';
export type { Leftover, Skipped } from '../core/files/place';
export { formatPlan, readPlan } from './plan/file';

export interface ScanOptions {
  /** What relative paths start from, here and in the results. The default is the process's working directory. */
  readonly cwd?: string;
  /** Files to leave out, as patterns of a `.gitignore` file in `cwd`. */
  readonly exclude?: readonly string[];
  /** The values that a run-time prefix has in deployments. They take the place of the code's defaults. */
  readonly prefixes?: readonly string[];
  /** Called as the files are parsed. */
  readonly onProgress?: (done: number, total: number) => void;
}

export interface PlanOptions {
  /** Dashboards, alert rules and other files that read the metrics, or folders of them. */
  readonly dashboards?: readonly string[];
  /** Whether `plan` also renames the metrics of OpenTelemetry's semantic conventions. By default they stay. */
  readonly renameStandard?: boolean;
}

export interface ApplyOptions extends PlanOptions, Choices {
  /** Whether to save the changes. By default they are only computed. */
  readonly write?: boolean;
}

export interface ApplyResult {
  readonly renames: readonly Rename[];
  /** What was left for a person: first what will break. After `write`, the lines are those of the saved files. */
  readonly skipped: readonly Leftover[];
  /** The files that change. */
  readonly files: readonly string[];
  /** The changes as a unified diff. */
  readonly diff: string;
}

const codebases = new WeakMap<Scan, Codebase>();

/** Finds the metrics that the code under `paths` declares. Throws an `InputError` for input that cannot be read. */
export function scan(paths: readonly string[] | string = [], options: ScanOptions = {}): Scan {
  const codebase = new Codebase(typeof paths === 'string' ? [paths] : paths, options);
  codebases.set(codebase.scan, codebase);
  return codebase.scan;
}

/** Chooses a valid name for each metric and attribute that breaks the convention. */
export function plan(scanned: Scan, options: PlanOptions = {}): Plan {
  const codebase = codebaseOf(scanned);
  return planMigration(codebase, dashboardsOf(options, codebase), options.renameStandard);
}

/** Checks a plan and follows it. After `write`, scan again: a scan describes the files as they were. */
export function apply(scanned: Scan, planned: Plan, options: ApplyOptions = {}): ApplyResult {
  const codebase = codebaseOf(scanned);
  const { cwd } = codebase.project;
  if (options.step !== undefined && !STEPS.includes(options.step)) {
    throw new InputError(`The step must be one of ${STEPS.join(', ')}.`);
  }
  if (options.only !== undefined && !PARTS.includes(options.only)) {
    throw new InputError(`The option "only" must be one of ${PARTS.join(', ')}.`);
  }
  checkPlan(planned, scanned.metrics, 'the plan', { allowUndeclared: options.only !== undefined });
  const { renames, skipped, changes } = migrate(codebase, planned, dashboardsOf(options, codebase), options);
  const diff = changes.flatMap((change) => diffLines(change, cwd).map((line) => `${line}\n`)).join('');
  if (options.write === true) writeChanges(changes);
  return {
    renames: renames.map(({ from, to, attributes }) => ({ from, to, attributes })),
    skipped: options.write === true ? afterChanges(skipped, changes, cwd) : skipped,
    files: changes.map(({ original }) => relativePath(original.path, cwd)),
    diff,
  };
}

function codebaseOf(scanned: Scan): Codebase {
  const codebase = codebases.get(scanned);
  if (codebase === undefined) throw new InputError('Pass the very object that scan() returned, not a copy of it.');
  return codebase;
}

function dashboardsOf(
  { dashboards = [] }: PlanOptions,
  { project, scan: { metrics } }: Codebase,
): Dashboards | undefined {
  return dashboards.length === 0 ? undefined : withoutOwnCode(readDashboards(dashboards, project.cwd), metrics);
}
