// Words, merges and orders the entries of the report's "Left for you".

import { groupBy, unique } from '../../core/collections';
import { inWords, quote, quoteAll } from '../../core/quote';
import { lineFollower } from '../../core/files/diff';
import type { FileChange } from '../../core/files/edits';
import { type Effect, EFFECTS, inReportOrder, type Leftover, type Place, type Skipped } from '../../core/files/place';
import { relativePath } from '../../core/files/text-file';

/** A name or a key that stays, at the place that is to blame. */
export interface BlockedRename extends Place {
  readonly metric: string;
  /** Absent where it is the name that stays. */
  readonly key?: string;
  readonly to: string;
  /** The end of a sentence. It names no metric or key, so that all that it holds back share one entry. */
  readonly cause: string;
  /** One sentence, without its full stop. */
  readonly remedy: string;
}

/** How many metrics an entry names before it counts the rest. */
const MOST_NAMED = 3;
/** How often a file's entries may say the same, and how many lines the entry that replaces them names. */
const MOST_REPEATS = 5;
const MOST_LINES = 20;

export function withEffect(effect: Effect, entries: readonly Skipped[]): Leftover[] {
  return entries.map(({ file, line, reason }) => ({ file, line, reason, effect }));
}

/** One entry for each place and cause. */
export function heldEntries(all: readonly BlockedRename[]): Leftover[] {
  const groups = groupBy(all, ({ file, line, cause, key }) => JSON.stringify([file, line, cause, key === undefined]));
  return [...groups.values()].map((group) => {
    const [{ file, line, cause, remedy }] = group;
    return { file, line, reason: `${whatStays(group)}: ${cause}. ${remedy}.${plannedKeys(group)}`, effect: 'stays' };
  });
}

/** By effect, then by file and line. What one file says on many lines stands once, at the first of them. */
export function inOrderOfEffect(entries: readonly Leftover[]): Leftover[] {
  const groups = groupBy(inReportOrder(entries), ({ file, reason, effect }) => JSON.stringify([file, reason, effect]));
  const merged = [...groups.values()].flatMap((group) => {
    const [first, ...others] = group;
    if (group.length <= MOST_REPEATS) return group;
    const lines = others.slice(0, MOST_LINES).map(({ line }) => String(line));
    const rest = others.length > MOST_LINES ? [`${others.length - MOST_LINES} more`] : [];
    return { ...first, reason: `${first.reason} The same goes for lines ${inWords([...lines, ...rest], 'and')}.` };
  });
  return EFFECTS.flatMap((effect) => inReportOrder(merged.filter((entry) => entry.effect === effect)));
}

/** The entries at the lines that they have once the changes are saved. */
export function afterChanges(entries: readonly Leftover[], changes: readonly FileChange[], cwd: string): Leftover[] {
  const listed = new Set(entries.map(({ file }) => file));
  const followers = new Map(
    changes.flatMap(({ original, text }) => {
      const file = relativePath(original.path, cwd);
      return listed.has(file) ? [[file, lineFollower(original.text, text)]] : [];
    }),
  );
  return entries.map((entry) => ({ ...entry, line: followers.get(entry.file)?.(entry.line) ?? entry.line }));
}

/** A person who renames a key by hand must pick the one that related metrics got. */
function plannedKeys(group: readonly BlockedRename[]): string {
  const keys = unique(group.flatMap(({ key, to }) => (key === undefined ? [] : to))).sort();
  if (keys.length === 0 || keys.length > MOST_NAMED + 1) return '';
  return ` The planned ${keys.length === 1 ? 'key is' : 'keys are'} ${quoteAll(keys)}.`;
}

function whatStays(group: readonly BlockedRename[]): string {
  const metrics = unique(group.map(({ metric }) => metric));
  const keys = unique(group.flatMap(({ key }) => key ?? [])).sort();
  const named =
    metrics.length > MOST_NAMED + 1
      ? `${metrics.slice(0, MOST_NAMED).map(quote).join(', ')} and ${metrics.length - MOST_NAMED} other metrics`
      : quoteAll(metrics);
  if (keys.length === 0) return metrics.length === 1 ? `The name ${named} stays` : `The names ${named} stay`;
  return keys.length === 1
    ? `The attribute ${quoteAll(keys)} of ${named} stays`
    : `The attributes ${quoteAll(keys)} of ${named} stay`;
}
