// Applies `--exclude` and the `exclude` of the configuration.

import { dirname } from 'node:path';
import { getOrInsert } from '../../collections';
import { findConfigFile, readConfigFile } from '../../files/config-file';
import { globTest } from '../../files/globs';

type PathTest = (path: string) => boolean;

/** Returns a test for whether `globs`, or the `exclude` of its nearest `es-metrics.config.json`, leave a file out. */
export function exclusion(globs: readonly string[], cwd: string): PathTest {
  const isGiven = globTest(globs, cwd);
  const configFiles = new Map<string, string | undefined>();
  const tests = new Map<string, PathTest>();
  return (path) => {
    if (isGiven(path)) return true;
    const config = getOrInsert(configFiles, dirname(path), () => findConfigFile(dirname(path)));
    if (config === undefined) return false;
    return getOrInsert(tests, config, () => globTest(readConfigFile(config).exclude, dirname(config)))(path);
  };
}
