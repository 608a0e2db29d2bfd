import { readFileSync, statSync } from 'node:fs';
import { constants, gunzipSync } from 'node:zlib';

// A Grafana Operator resource, a ConfigMap's `binaryData` and a Secret hold a dashboard as base64, with or without
// gzip. Such data is searched for names, and is never rewritten.

/** Text that a file holds compressed or encoded, from `offset` on. */
export interface PackedText {
  readonly offset: number;
  /** Absent if it is too large, or cannot be read. */
  readonly text?: string;
}

export const MAX_UNPACKED_MIB = 64;
const MAX_UNPACKED_BYTES = MAX_UNPACKED_MIB * 1024 * 1024;

/** Base64 of gzip's first bytes, of the start of a JSON object, or of `groups:`. It may be folded over lines. */
const BASE64 = /(?<![\w+/.])(?:H4sI|eyJ|e[wy][AoO0]|Z3JvdXBz)[A-Za-z\d+/]{24,}(?:\s+[A-Za-z\d+/]+(?=[=\s"']|$))*/g;

export function packedIn(text: string): PackedText[] {
  return [...text.matchAll(BASE64)].flatMap(({ 0: encoded, index }) => {
    const bytes = Buffer.from(encoded, 'base64');
    return encoded.startsWith('H4sI') ? gunzipped(bytes, index) : { offset: index, text: bytes.toString() };
  });
}

/** The contents of a `.gz` file, or of a `.tgz` such as a packaged Helm chart. */
export function packedInFile(path: string): PackedText[] {
  try {
    return statSync(path).size > MAX_UNPACKED_BYTES ? [{ offset: 0 }] : gunzipped(readFileSync(path), 0);
  } catch {
    return [{ offset: 0 }];
  }
}

/** Gives nothing for damaged data, which no other program can read either. */
function gunzipped(bytes: Buffer, offset: number): PackedText[] {
  try {
    const options = { maxOutputLength: MAX_UNPACKED_BYTES, finishFlush: constants.Z_SYNC_FLUSH };
    return [{ offset, text: gunzipSync(bytes, options).toString() }];
  } catch (error) {
    return error instanceof RangeError ? [{ offset }] : [];
  }
}
