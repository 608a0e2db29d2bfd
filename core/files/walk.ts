import { accessSync, constants, existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { compareText, getOrInsert } from '../collections';
import { fileError, readTextFile, relativePath } from './text-file';
import { refuseDraft } from './write';

export interface FoundFile {
  /** Absolute, with links resolved. */
  readonly path: string;
  /** Whether the caller named this very file, rather than a folder above it. */
  readonly named: boolean;
  /** Why `findFiles` would pass it over. The path of a link is its own, not its target's. */
  readonly aside?: 'ignored' | 'link';
}

interface IgnoreFile {
  readonly directory: string;
  readonly rules: Ignore;
}

const NEVER_ENTERED = new Set(['node_modules', '.git']);

/**
 * The given files, and the files below the given folders whose name `wanted` accepts, in a stable order.
 * A given path is always read. Below it, `.gitignore` files are honoured and links are not followed.
 * Throws an `InputError` on meeting the remains of a migration that was cut short.
 */
export function findFiles(paths: readonly string[], cwd: string, wanted: (name: string) => boolean): FoundFile[] {
  const found = new Map<string, FoundFile>();

  function visit(directory: string, inherited: readonly IgnoreFile[]): void {
    const ignoreFiles = [...inherited, ...ignoreFileIn(directory)];
    for (const entry of readdirSync(directory, { withFileTypes: true })) {
      const path = join(directory, entry.name);
      refuseDraft(path);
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

/**
 * For each given path, all the files below it: also those that git ignores, and those behind links. A file that is
 * reached in several ways is one object, and is `aside` only if all of them are.
 */
export function findEveryFile(paths: readonly string[], cwd: string): Map<string, FoundFile[]> {
  const byRealPath = new Map(findFiles(paths, cwd, () => true).map((file) => [file.path, file]));

  function visit(path: string, isLinked: boolean, seen: Set<string>): FoundFile[] {
    const stats = existsSync(path) ? statSync(path) : undefined;
    const real = stats === undefined ? path : realpathSync(path);
    if (stats === undefined || seen.has(real)) return [];
    seen.add(real);
    if (stats.isFile())
      return [getOrInsert(byRealPath, real, () => ({ path, named: false, aside: isLinked ? 'link' : 'ignored' }))];
    const entries = stats.isDirectory() && canEnter(path) ? readdirSync(path, { withFileTypes: true }) : [];
    return entries
      .filter(({ name }) => !NEVER_ENTERED.has(name))
      .flatMap((entry) => visit(join(path, entry.name), isLinked || entry.isSymbolicLink(), seen));
  }

  return new Map(
    paths.map((given) => {
      try {
        const start = realpathSync(resolve(cwd, given));
        // A link to a folder above would lead to all that lies beside the given one.
        const found = visit(start, false, new Set(foldersFrom(start).slice(1)));
        return [given, found.sort((a, b) => compareText(a.path, b.path))];
      } catch (error) {
        throw fileError((error as NodeJS.ErrnoException).path ?? given, error);
      }
    }),
  );
}

/** Only an ignored or linked folder can fail here, such as the data that a container has written. */
function canEnter(folder: string): boolean {
  try {
    accessSync(folder, constants.R_OK | constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** `start` and the folders above it, innermost first. */
export function foldersFrom(start: string): string[] {
  return dirname(start) === start ? [start] : [start, ...foldersFrom(dirname(start))];
}

function ignoreFileIn(directory: string): IgnoreFile[] {
  const path = join(directory, '.gitignore');
  return existsSync(path) ? [{ directory, rules: ignore({ ignorecase: false }).add(readTextFile(path).text) }] : [];
}

/** The rules from `start` up to its repository or, outside one, up to `cwd`. None if they ignore `start` itself. */
function ignoreFilesAbove(start: string, cwd: string): IgnoreFile[] {
  const folders = foldersFrom(start);
  const repository = folders.findIndex((folder) => existsSync(join(folder, '.git')));
  const top = repository >= 0 ? repository : folders.indexOf(resolve(cwd));
  const above = folders
    .slice(1, top + 1)
    .reverse()
    .flatMap(ignoreFileIn);
  return isIgnored(start, true, above) ? [] : above;
}

/** The innermost file that has a matching rule decides, as in git. */
function isIgnored(path: string, isDirectory: boolean, ignoreFiles: readonly IgnoreFile[]): boolean {
  for (const { directory, rules } of ignoreFiles.toReversed()) {
    const { ignored, unignored } = rules.test(relativePath(path, directory) + (isDirectory ? '/' : ''));
    if (ignored || unignored) return ignored;
  }
  return false;
}
