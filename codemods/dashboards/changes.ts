import { applyEdits, type Edit, type FileChange } from '../../core/files/edits';
import { keepsStructure } from './contents';
import type { DashboardFile } from './read';

const NAME_IT = 'Change its origin, or name it with --dashboards to have it rewritten';
const ASIDE = {
  link: `The file uses old names, and was left because it is reached through a link. ${NAME_IT}.`,
  ignored: `The file uses old names, and was left because git ignores it. ${NAME_IT}.`,
};
const BROKEN_STRUCTURE =
  'The file was left as it is, because the new text would change its structure. Put its queries in quotes and run again.';

/** The file with its edits made, or why they cannot be. */
export function changeOf(file: DashboardFile, edits: readonly Edit[]): FileChange | string {
  const { source, aside } = file;
  if (aside !== undefined) return ASIDE[aside];
  const text = applyEdits(source.text, edits);
  return keepsStructure({ ...source, text }, file) ? { original: source, text } : BROKEN_STRUCTURE;
}
