import type { Scan } from '../analysis/model';
import { progress } from './terminal';

export const PATHS_HELP = 'source files and folders (default: the working directory)';

/** Loads ts-morph, which is slow: check every other input first. */
export async function scanProject(paths: readonly string[]): Promise<Scan> {
  const { scan } = await import('../analysis/scan/index.js');
  return scan(paths, { onProgress: progress('Scanning') });
}
