// Reads the `package.json` files of a project or a monorepo.

import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseJsonFile } from '../../files/json-file';
import { readTextFile } from '../../files/text-file';
import { InputError } from '../../input-error';
import { findFiles } from '../../files/walk';

/** The parts of a `package.json` that say where its code is, and what it needs. */
export interface Manifest {
  readonly name?: unknown;
  readonly type?: unknown;
  readonly dependencies?: unknown;
  readonly source?: unknown;
  readonly module?: unknown;
  readonly main?: unknown;
  readonly exports?: unknown;
  readonly workspaces?: unknown;
  readonly private?: unknown;
}

export interface Package {
  readonly directory: string;
  readonly manifest: Manifest;
}

/** The nearest folder, from `directory` upwards and inside its repository, for which `holds` is true. */
export function nearestFolder(directory: string, holds: (folder: string) => boolean): string | undefined {
  for (let folder = directory; ; folder = dirname(folder)) {
    if (holds(folder)) return folder;
    if (dirname(folder) === folder || existsSync(join(folder, '.git'))) return undefined;
  }
}

/** The root of the monorepo, or else of the package, that `directory` is part of. */
export function projectRoot(directory: string): string | undefined {
  const own = nearestFolder(directory, (folder) => existsSync(join(folder, 'package.json')));
  if (own === undefined || own.includes('node_modules')) return own;
  return nearestFolder(own, isWorkspaceRoot) ?? own;
}

/** The package that `directory` is part of. */
export function manifestAbove(directory: string): Package | undefined {
  const own = nearestFolder(directory, (folder) => existsSync(join(folder, 'package.json')));
  return own === undefined ? undefined : { directory: own, manifest: manifestIn(own) };
}

/** The packages below the given folders, by name. */
export function packagesIn(folders: readonly string[]): Map<string, Package> {
  const packages = new Map<string, Package>();
  for (const { path } of findFiles(folders, '/', (name) => name === 'package.json')) {
    const directory = dirname(path);
    const manifest = manifestIn(directory);
    if (typeof manifest.name === 'string') packages.set(manifest.name, { directory, manifest });
  }
  return packages;
}

/** Whether a manifest is written for others to install. `main` alone does not tell, since `npm init` writes it. */
export function isPublished(manifest: Manifest): boolean {
  return !manifest.private && ['exports', 'types', 'typings', 'files', 'publishConfig'].some((key) => key in manifest);
}

function isWorkspaceRoot(folder: string): boolean {
  const markers = ['pnpm-workspace.yaml', 'lerna.json', 'nx.json'];
  return markers.some((name) => existsSync(join(folder, name))) || manifestIn(folder).workspaces !== undefined;
}

/** A manifest only helps to follow imports, so one that cannot be read counts as empty. */
function manifestIn(directory: string): Manifest {
  try {
    return parseJsonFile(readTextFile(join(directory, 'package.json'))) ?? {};
  } catch (error) {
    if (error instanceof InputError) return {};
    throw error;
  }
}
