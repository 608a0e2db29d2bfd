import { createHash } from 'node:crypto';
import { type Convention, DEFAULT_CONVENTION } from '../core/convention/config';
import { findConfigFile, readConfigFile } from '../core/files/config-file';
import { readTextFile } from '../core/files/text-file';
import { InputError } from '../core/input-error';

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

/** Changes with the configuration. As a setting, it makes `eslint --cache` forget results that an edit has outdated. */
export function configurationFingerprint(directory: string): string {
  return createHash('sha256').update(configurationOf(directory).text).digest('hex');
}
