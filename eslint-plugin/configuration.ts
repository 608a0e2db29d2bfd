import { createHash } from 'node:crypto';
import { dirname } from 'node:path';
import { type Convention, DEFAULT_CONVENTION } from '../core/convention/config';
import { CONFIG_FILE_NAME, OLD_CONFIG_FILE_NAME, findConfigFile, readConfigFile } from '../core/files/config-file';
import { readTextFile, relativePath } from '../core/files/text-file';
import { findFiles } from '../core/files/walk';
import { InputError, unlessUnreadable } from '../core/input-error';

export interface LintConfiguration {
  /** The defaults, if there is no `es-metrics.config.json` or it is broken. */
  readonly convention: Convention;
  /** The text of the file, as far as it could be read. */
  readonly text: string;
  /** What is wrong with it. */
  readonly error?: string;
}

/** Saves parsing the same text again. The file is still read each time, so no result depends on an earlier file. */
let lastParsed: LintConfiguration | undefined;

/** The `es-metrics.config.json` that governs a directory, as it is on disk now. */
export function configurationOf(directory: string): LintConfiguration {
  let text = '';
  try {
    const path = findConfigFile(directory);
    if (path === undefined) return { convention: DEFAULT_CONVENTION, text };
    text = readTextFile(path).text;
    if (lastParsed?.text !== text) lastParsed = { convention: readConfigFile(path), text };
    return lastParsed;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { convention: DEFAULT_CONVENTION, text, error: error.message };
  }
}

/** A text that changes with the configuration of a directory, and with that of each folder below it. */
export function configurationFingerprint(directory: string): string {
  const isConfig = (name: string): boolean => name === CONFIG_FILE_NAME || name === OLD_CONFIG_FILE_NAME;
  const below = unlessUnreadable(() => findFiles([directory], directory, isConfig)) ?? [];
  const texts = below.map(({ path }) => [relativePath(path, directory), configurationOf(dirname(path)).text]);
  return createHash('sha256')
    .update(JSON.stringify([configurationOf(directory).text, texts]))
    .digest('hex');
}
