import { relativePath } from '../../core/files/text-file';
import { printable } from '../../core/quote';
import { readDashboards, withoutOwnCode } from '../dashboards';
import { writeChanges } from '../../core/files/write';
import type { Scan } from '../../core/analysis/model';
import type { Choices } from '../model';
import { checkPlan, readPlan } from '../plan';
import { migrate, type Migration, planMigration } from '.';
import { Codebase, type CodebaseOptions } from './codebase';
import { planFileChange } from './save-plan';

export interface RunOptions extends Choices, Omit<CodebaseOptions, 'cwd'> {
  readonly dashboards?: readonly string[];
  /** The file of a plan to follow, and the file to save the plan to. */
  readonly plan?: string;
  readonly savePlan?: string;
  readonly renameStandard?: boolean;
}

export interface Run {
  readonly scan: Scan;
  readonly migration: Migration;
  /** Saves the plan, if that was asked for, and with `write` the changes too: all of it or nothing. */
  readonly save: (write: boolean) => void;
}

/** Reads all the input of a migration, the quick parts first, and computes it. */
export function migrateProject(paths: readonly string[], options: RunOptions): Run {
  const saved = options.plan === undefined ? undefined : readPlan(options.plan);
  const given = options.dashboards && readDashboards(options.dashboards, process.cwd());
  const codebase = new Codebase(paths, options);
  const { scan } = codebase;
  const dashboards = given && withoutOwnCode(given, scan.metrics);
  const source = printable(relativePath(options.plan ?? ''));
  if (saved !== undefined) checkPlan(saved, scan.metrics, source, { allowUndeclared: options.only !== undefined });

  const plan = saved ?? planMigration(codebase, dashboards, options.renameStandard);
  const planChanges = options.savePlan === undefined ? [] : [planFileChange(plan, options.savePlan)];
  const migration = migrate(codebase, plan, dashboards, options);
  return { scan, migration, save: (write) => writeChanges([...planChanges, ...(write ? migration.changes : [])]) };
}
