import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { FileChange } from './edits';
import { foldersFrom } from './walk';

/** A change, and what the project has to format it with. */
export interface FormatJob {
  readonly path: string;
  readonly before: string;
  readonly after: string;
  /** The folder of the package. */
  readonly prettier: string;
  readonly ignorePath: string | undefined;
}

const TIMEOUT_MS = 120_000;

/**
 * Formats each changed file with the project's own Prettier, provided that the file was formatted before the change.
 * Where there is no Prettier, or it fails, the changes stay as they are.
 */
export function keepFormatted(changes: readonly FileChange[]): FileChange[] {
  const jobs = changes.flatMap(({ original: { path, text: before }, text: after }) => {
    const nearest = (name: string): string | undefined =>
      foldersFrom(dirname(path))
        .map((folder) => join(folder, name))
        .find((candidate) => existsSync(candidate));
    const prettier = nearest('node_modules/prettier');
    return prettier === undefined ? [] : [{ path, before, after, prettier, ignorePath: nearest('.prettierignore') }];
  });
  const formatted = new Map(jobs.length === 0 ? [] : runPrettier(jobs));
  return changes.map(({ original, text }) => ({ original, text: formatted.get(original.path) ?? text }));
}

/** Prettier's interface is asynchronous and ours is not. A process of its own also keeps its plugins out of ours. */
function runPrettier(jobs: readonly FormatJob[]): [path: string, text: string][] {
  const { status, output } = spawnSync(process.execPath, [require.resolve('./prettier-process')], {
    input: JSON.stringify(jobs),
    stdio: ['pipe', 'ignore', 'ignore', 'pipe'],
    encoding: 'utf8',
    maxBuffer: Infinity,
    timeout: TIMEOUT_MS,
  });
  return status === 0 ? (JSON.parse(output[3] ?? '[]') as [string, string][]) : [];
}
