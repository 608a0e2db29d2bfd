import { existsSync, statSync } from 'node:fs';
import { dirname, resolve, sep } from 'node:path';
import { type Convention, parseConvention } from '../convention/config';
import { InputError } from '../input-error';
import { printable } from '../quote';
import { parseJsonFile } from './json-file';
import { readTextFile, relativePath } from './text-file';

export const CONFIG_FILE_NAME = 'es-metrics.config.json';

/** This name is still read. With `"baseUrl": "."`, tsx and esbuild take such a file for the package itself. */
export const OLD_CONFIG_FILE_NAME = 'es-metrics.json';

const MAX_CONFIG_BYTES = 4 * 1024 * 1024;

/** The nearest configuration file in `directory` or above it. Throws an `InputError` if one folder has two. */
export function findConfigFile(directory: string): string | undefined {
  for (let current = resolve(directory); ; current = dirname(current)) {
    const isRoot = dirname(current) === current;
    // The linter asks for each file, and `join` would cost more than the look-up.
    const paths = [CONFIG_FILE_NAME, OLD_CONFIG_FILE_NAME].map((name) => current + (isRoot ? '' : sep) + name);
    const [path, second] = paths.filter(
      (each) => existsSync(each) && statSync(each, { throwIfNoEntry: false })?.isFile(),
    );
    if (second !== undefined) {
      const remedy = `Move its settings into ${CONFIG_FILE_NAME}, and delete it`;
      throw new InputError(`${printable(relativePath(second))}: the folder also has ${CONFIG_FILE_NAME}. ${remedy}.`);
    }
    if (path !== undefined || isRoot) return path;
  }
}

/** Throws an `InputError` that names the file and the place in it. */
export function readConfigFile(path: string): Convention {
  return parseConvention(parseJsonFile(readTextFile(path, MAX_CONFIG_BYTES)), printable(relativePath(path)));
}
