import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { isAbsolute, relative, sep } from 'node:path';
import { InputError } from '../input-error';
import { printable } from '../quote';
import { type DecodedText, decodeText, looksBinary } from './encoding';

export interface TextFile extends DecodedText {
  readonly path: string;
}

const MEBIBYTE = 1024 * 1024;
const MAX_FILE_BYTES = 64 * MEBIBYTE;
const SNIFFED_BYTES = 4096;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder. Check the path',
  ENOTDIR: 'a part of the path is not a folder. Check the path',
  EISDIR: 'this is a folder, not a file. Check the path',
  EACCES: 'permission is denied. Check who owns it',
  EPERM: 'permission is denied. Check who owns it',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full. Free some space and try again',
};

/** A path as reports give it: from the working directory, with forward slashes. */
export function relativePath(path: string, cwd: string = process.cwd()): string {
  return (isAbsolute(path) ? relative(cwd, path) || '.' : path).replaceAll(sep, '/');
}

/** A failure of the file system, in words. */
export function fileError(path: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new InputError(printable(`${relativePath(path)}: ${CAUSES[code] ?? message}.`), { cause: error });
}

/** Judges by the file's start, so that a large image or archive is never read whole. */
export function isBinary(path: string): boolean {
  const start = Buffer.alloc(SNIFFED_BYTES);
  try {
    const descriptor = openSync(path, 'r');
    try {
      return looksBinary(start.subarray(0, readSync(descriptor, start)));
    } finally {
      closeSync(descriptor);
    }
  } catch {
    // Reading it as text will say what is wrong.
    return false;
  }
}

/** The one place that reads a user's file. Throws an `InputError` that names the file. */
export function readTextFile(path: string, maxBytes: number = MAX_FILE_BYTES): TextFile {
  const source = printable(relativePath(path));
  try {
    if (statSync(path).size > maxBytes) {
      throw new InputError(
        `${source}: the file is over the limit of ${maxBytes / MEBIBYTE} MiB. Split it or leave it out.`,
      );
    }
    return { path, ...decodeText(readFileSync(path), source) };
  } catch (error) {
    throw fileError(path, error);
  }
}
