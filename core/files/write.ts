import { randomBytes } from 'node:crypto';
import { chmodSync, chownSync, existsSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { encodeText } from './encoding';
import { fileError, relativePath } from './text-file';
import { InputError } from '../input-error';
import { printable } from '../quote';
import type { FileChange } from './edits';

const DRAFT_ENDING = '.es-metrics-draft';

interface FileReplacement {
  readonly path: string;
  /** None for a new file. */
  readonly before: Buffer | undefined;
  readonly after: Buffer;
}

/**
 * Saves all the changes or none. Each file keeps its encoding and mode, and is replaced in one step. An original
 * without text stands for a file that may not exist yet.
 */
export function writeChanges(changes: readonly FileChange[]): void {
  const replacements = changes.map(prepare);
  const drafts: string[] = [];
  const replaced: FileReplacement[] = [];
  let current = '';
  try {
    for (const { path, after } of replacements) drafts.push(writeDraft((current = path), after));
    for (const [index, replacement] of replacements.entries()) {
      renameSync(drafts[index] ?? '', (current = replacement.path));
      replaced.push(replacement);
    }
  } catch (error) {
    for (const draft of drafts) rmSync(draft, { force: true });
    const stuck = replaced.filter((replacement) => !restore(replacement)).map(({ path }) => relativePath(path));
    const state =
      stuck.length === 0 ? 'No file was changed.' : `These files could not be put back: ${stuck.join(', ')}.`;
    throw new InputError(`${fileError(current, error).message} ${printable(state)}`, { cause: error });
  }
}

/** Throws for a temporary file of `writeChanges`. One is left only by a killed run, which may be half applied. */
export function refuseDraft(path: string): void {
  if (!path.endsWith(DRAFT_ENDING)) return;
  const cause = 'an earlier "migrate --write" was cut short, so some files may have new names and others old ones';
  const remedy = `Restore the files from version control, delete each file that ends in "${DRAFT_ENDING}", and migrate again`;
  throw new InputError(`${printable(relativePath(path))}: ${cause}. ${remedy}.`);
}

function prepare({ original, text }: FileChange): FileReplacement {
  const { path } = original;
  const source = printable(relativePath(path));
  try {
    const before = original.text === '' && !existsSync(path) ? undefined : readFileSync(path);
    if (before !== undefined && !before.equals(encodeText(original, source))) {
      throw new InputError(`${source}: the file has changed since it was read. No file was changed; try again.`);
    }
    return { path, before, after: encodeText({ ...original, text }, source) };
  } catch (error) {
    throw fileError(path, error);
  }
}

/** Writes the bytes beside `path`, with its mode and owner, and returns where. */
function writeDraft(path: string, bytes: Buffer): string {
  const draft = join(
    dirname(path),
    `.${basename(path).slice(0, 100)}.${randomBytes(4).toString('hex')}${DRAFT_ENDING}`,
  );
  const stats = statSync(path, { throwIfNoEntry: false });
  try {
    writeFileSync(draft, bytes, { flag: 'wx', mode: stats?.mode, flush: true });
    if (stats !== undefined && process.getuid?.() === 0) chownSync(draft, stats.uid, stats.gid);
    if (stats !== undefined) chmodSync(draft, stats.mode);
    return draft;
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

function restore({ path, before }: FileReplacement): boolean {
  try {
    if (before === undefined) rmSync(path);
    else renameSync(writeDraft(path, before), path);
    return true;
  } catch {
    return false;
  }
}
