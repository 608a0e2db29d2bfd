import { existsSync, statSync } from 'node:fs';
import { dirname, resolve, sep } from 'node:path';
import { type Convention, parseConvention } from '../convention/config';
import { printable } from '../quote';
import { parseJsonFile } from './json-file';
import { readTextFile, relativePath } from './text-file';

export const CONFIG_FILE_NAME = 'es-metrics.json';

const MAX_CONFIG_BYTES = 4 * 1024 * 1024;

/** The nearest `es-metrics.json` in `directory` or above it. */
export function findConfigFile(directory: string): string | undefined {
  for (let current = resolve(directory); ; current = dirname(current)) {
    const isRoot = dirname(current) === current;
    // The linter asks for each file, and `join` would cost more than the look-up.
    const path = current + (isRoot ? '' : sep) + CONFIG_FILE_NAME;
    if (existsSync(path) && statSync(path, { throwIfNoEntry: false })?.isFile()) return path;
    if (isRoot) return undefined;
  }
}

/** Throws an `InputError` that names the file and the place in it. */
export function readConfigFile(path: string): Convention {
  return parseConvention(parseJsonFile(readTextFile(path, MAX_CONFIG_BYTES)), printable(relativePath(path)));
}
