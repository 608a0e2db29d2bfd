import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { compareText } from '../convention/collections';
import { fileError, readTextFile, relativePath } from './text-file';

export interface FoundFile {
  /** Absolute, with links resolved. */
  readonly path: string;
  /** Whether the caller named this very file, rather than a folder above it. */
  readonly named: boolean;
}

interface IgnoreFile {
  readonly directory: string;
  readonly rules: Ignore;
}

const NEVER_ENTERED = new Set(['node_modules', '.git']);

/**
 * The given files, and the files below the given folders whose name `wanted` accepts, in a stable order.
 * A given path is always read. Below it, `.gitignore` files are honoured and links are not followed.
 */
export function findFiles(paths: readonly string[], cwd: string, wanted: (name: string) => boolean): FoundFile[] {
  const found = new Map<string, FoundFile>();

  function visit(directory: string, inherited: readonly IgnoreFile[]): void {
    const ignoreFiles = [...inherited, ...ignoreFileIn(directory)];
    for (const entry of readdirSync(directory, { withFileTypes: true })) {
      const path = join(directory, entry.name);
      if (entry.isDirectory()) {
        if (!NEVER_ENTERED.has(entry.name) && !isIgnored(path, true, ignoreFiles)) visit(path, ignoreFiles);
      } else if (entry.isFile() && wanted(entry.name) && !found.has(path) && !isIgnored(path, false, ignoreFiles)) {
        found.set(path, { path, named: false });
      }
    }
  }

  for (const given of paths) {
    try {
      const path = realpathSync(resolve(cwd, given));
      if (statSync(path).isDirectory()) visit(path, ignoreFilesAbove(path, cwd));
      else found.set(path, { path, named: true });
    } catch (error) {
      throw fileError((error as NodeJS.ErrnoException).path ?? given, error);
    }
  }
  return [...found.values()].sort((a, b) => compareText(a.path, b.path));
}

function ignoreFileIn(directory: string): IgnoreFile[] {
  const path = join(directory, '.gitignore');
  return existsSync(path) ? [{ directory, rules: ignore({ ignorecase: false }).add(readTextFile(path).text) }] : [];
}

/** The rules from `start` up to its repository or, outside one, up to `cwd`. None if they ignore `start` itself. */
function ignoreFilesAbove(start: string, cwd: string): IgnoreFile[] {
  const folders = [start];
  for (let folder = start; dirname(folder) !== folder; folder = dirname(folder)) folders.push(dirname(folder));
  const repository = folders.findIndex((folder) => existsSync(join(folder, '.git')));
  const top = repository >= 0 ? repository : folders.indexOf(resolve(cwd));
  const above = folders
    .slice(1, top + 1)
    .reverse()
    .flatMap(ignoreFileIn);
  return isIgnored(start, true, above) ? [] : above;
}

/** The innermost file with an opinion decides, as in git. */
function isIgnored(path: string, isDirectory: boolean, ignoreFiles: readonly IgnoreFile[]): boolean {
  for (const { directory, rules } of ignoreFiles.toReversed()) {
    const { ignored, unignored } = rules.test(relativePath(path, directory) + (isDirectory ? '/' : ''));
    if (ignored || unignored) return ignored;
  }
  return false;
}
