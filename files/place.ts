import { compareText, uniqueBy } from '../convention/collections';

/** `file` is relative to the working directory, with forward slashes. Lines count from 1. */
export interface Place {
  readonly file: string;
  readonly line: number;
}

/** Something that was left for a person, and why. */
export interface Skipped extends Place {
  readonly reason: string;
}

/** Orders by file, then by line, the same in every locale. */
export function byPlace(a: Place, b: Place): number {
  return compareText(a.file, b.file) || a.line - b.line;
}

/** As a report lists them: each once, by file and line. */
export function inReportOrder<Entry extends Place>(entries: readonly Entry[]): Entry[] {
  return uniqueBy(entries, (entry) => JSON.stringify(entry)).sort(byPlace);
}
