import { compareText, uniqueBy } from '../collections';

/** `file` is relative to the working directory, with forward slashes. Lines count from 1. */
export interface Place {
  readonly file: string;
  readonly line: number;
}

/** Something that was left for a person, and why. */
export interface Skipped extends Place {
  readonly reason: string;
}

/**
 * What an entry of a migration's report means for the user, in the order of the report.
 * - `breaks`: it goes wrong once the changes are made, unless a person acts.
 * - `stays`: it keeps its old name, and works as it did.
 * - `mention`: prose that spells an old name.
 */
export const EFFECTS = ['breaks', 'stays', 'mention'] as const;

export type Effect = (typeof EFFECTS)[number];

export interface Leftover extends Skipped {
  readonly effect: Effect;
}

/** Orders by file, then by line, the same in every locale. */
export function byPlace(a: Place, b: Place): number {
  return compareText(a.file, b.file) || a.line - b.line;
}

/** As a report lists them: each once, by file and line. */
export function inReportOrder<Entry extends Place>(entries: readonly Entry[]): Entry[] {
  return uniqueBy(entries, (entry) => JSON.stringify(entry)).sort(byPlace);
}
