import { existsSync, realpathSync } from 'node:fs';
import { readTextFile, relativePath } from '../../core/files/text-file';
import { InputError } from '../../core/input-error';
import { printable, quote } from '../../core/quote';
import type { FileChange } from '../../core/files/edits';
import type { Plan, PlannedRename } from '../model';
import { formatPlan, readPlan } from '../plan';

/** The change that saves a plan. It refuses to lose a plan that was edited, or whose steps are under way. */
export function planFileChange(plan: Plan, path: string): FileChange {
  const text = formatPlan(plan);
  if (!existsSync(path)) return { original: { path, text: '', encoding: 'utf-8', bom: false }, text };

  const original = readTextFile(realpathSync(path));
  const kept = new Set(plan.renames.map(identity));
  const lost =
    original.text.trim() === '' ? undefined : savedIn(path).renames.find((entry) => !kept.has(identity(entry)));
  if (lost === undefined) return { original, text };
  const cause = `the file holds a plan whose entry for ${quote(lost.from)} would be lost`;
  throw new InputError(
    `${printable(relativePath(path))}: ${cause}. Follow it with --plan, or delete it to plan afresh.`,
  );
}

function savedIn(path: string): Plan {
  try {
    return readPlan(path);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      `${printable(relativePath(path))}: the file exists and is not a plan. Choose another name for the plan.`,
    );
  }
}

function identity({ from, to, attributes }: PlannedRename): string {
  return JSON.stringify([from, to, Object.entries(attributes).sort()]);
}
