import type { TextFile } from './text-file';

/** Replaces the characters from `start` up to `end` of a file's decoded text. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** A file as it was read, and the text that it should have. */
export interface FileChange {
  readonly original: TextFile;
  readonly text: string;
}

/** Applies edits in any order. The same edit twice counts once; edits that overlap are a bug of ours, and throw. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  const unique = new Map(edits.map((edit) => [`${edit.start}:${edit.end}:${edit.text}`, edit]));
  let result = '';
  let position = 0;
  for (const edit of [...unique.values()].sort((a, b) => a.start - b.start || a.end - b.end)) {
    if (edit.start < position) throw new Error(`Two edits overlap at offset ${edit.start}.`);
    result += text.slice(position, edit.start) + edit.text;
    position = edit.end;
  }
  return result + text.slice(position);
}
