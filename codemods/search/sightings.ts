import { basename } from 'node:path';
import { isSourceName } from '../../core/analysis/source/parse';
import { unique } from '../../core/collections';
import { aroundPrefix } from '../../core/convention/prefix';
import { inWords, quote } from '../../core/quote';
import type { Effect } from '../../core/files/place';
import type { TextFile } from '../../core/files/text-file';
import { isDistinctive, type Mention, mentionsIn, wordsIn } from './mentions';
import type { SeriesNameIndex } from './series-index';
import { namePattern } from './grafana-variables';

/** A word of a text that names a metric. */
export interface Sighting {
  readonly start: number;
  readonly end: number;
  readonly mention: Mention;
  /** Whether only people read it. If this is not known, the file and the line decide. */
  readonly isProse?: boolean;
}

/** What a person is told about the text at `start`. */
export interface Notice {
  readonly start: number;
  readonly reason: string;
  readonly effect: Effect;
}

/** Change logs, which should keep the old names, and files that a tool writes. */
const NOT_SEARCHED =
  /^(?:change(?:s|log)|history|news|release[-_]?notes)(?:[-_.]v?\d[\w.-]*?)?(?:\.(?:mdx?|txt|rst|adoc))?$|\.(?:lock|map|diff|patch|log|tsbuildinfo|min\.[cm]?js)$|-lock\.(?:json|yaml)$|^es-metrics(?:\.config)?\.json$/i;
const HISTORY_FOLDER = /[\\/](?:\.changeset|changelogs?)[\\/][^\\/]*$/i;
const PLAN = /^\s*\{\s*(?:"version":[^,]*,\s*)?"renames":\s*\[/;
const PROSE_FILE = /\.(?:mdx?|markdown|rst|adoc|txt|html?|svg)$/i;
const PROSE_LINE =
  /^\s*(?:#(?! (?:HELP|TYPE) )|\/\/|\/?\*|<!--|-- |(?:- )?["']?(?:title|description|summary|message|help)["']?\s*[:=])/;
/** A comment that follows code, or stands in a query whose line breaks are escaped. */
const COMMENT = /(?:[\s"']|\\n)# (?!HELP |TYPE )(?:(?!\\n).)*$/;
/** A start of names and a wildcard or a choice, as in a relabelling rule: `shop_.*`, `shop.jobs.*`, `shop_(a|b)`. */
const PATTERN =
  /(?<![\w.*@-])[a-z]\w*(?:_|[_.][\w.]*?[a-z\d])(?:\.[*+]|(?<=_)\*|(?<=_)\([\w.*+]+\|[\w|.*+]+\))[\w.*+]*/gi;
const WILDCARD = /\w\.[*+]|_[*(]/;

/** How far around a word its context is read. */
const CONTEXT = 300;
/** V8 does not optimise a pattern of over 20 KB, which then takes minutes on a large repository. */
const STEMS_A_PATTERN = 150;

/** Whether an old name in this file is worth a person's time. */
export function isSearched({ path, text }: TextFile): boolean {
  return !NOT_SEARCHED.test(basename(path)) && !HISTORY_FOLDER.test(path) && !PLAN.test(text.slice(0, CONTEXT));
}

/** A test that is far quicker than a search, and true of every text that spells one of the names in any way. */
export function mayMention(names: readonly string[]): (text: string) => boolean {
  const stems = names.map((name) => {
    // A backend may move these words to the end of a name, and drop them from the middle.
    const runs = aroundPrefix(name)[1].split(/(?<![A-Za-z\d])(?:total|ratio)(?![A-Za-z\d])/);
    const words = runs.map((run) => run.match(/[A-Za-z\d]+/g)).find((found) => found !== null);
    return words?.slice(0, 3).join('[^A-Za-z\\d\\s]+') ?? '';
  });
  const sorted = unique(stems).sort();
  const patterns = Array.from({ length: Math.ceil(sorted.length / STEMS_A_PATTERN) }, (_, n) => {
    return new RegExp(sorted.slice(n * STEMS_A_PATTERN, (n + 1) * STEMS_A_PATTERN).join('|'));
  });
  return (text) => patterns.some((pattern) => pattern.test(text));
}

/** Each of a text's `words` that spells a metric, and each pattern in it that matches one, in their order. */
export function sightingsIn(
  text: string,
  words: ReadonlyMap<string, readonly number[]>,
  index: SeriesNameIndex,
): Sighting[] {
  const names = [...words].flatMap(([word, offsets]) =>
    mentionsIn(word, index).flatMap((mention) =>
      offsets.map((start) => ({ start, end: start + word.length, mention })),
    ),
  );
  const patterns = [...(WILDCARD.test(text) ? text.matchAll(PATTERN) : [])].flatMap(({ 0: name, index: start }) => {
    const pattern = namePattern(name.replace(/(?<!\.)\*/g, '.*'), true);
    const resolved = pattern && index.matching(pattern, name, 'bare');
    return resolved === undefined ? [] : { start, end: start + name.length, mention: { ...resolved, name } };
  });
  return [...names, ...patterns].sort((a, b) => a.start - b.start);
}

/** A metric called `jobs` is only meant where the word stands as in a query: `jobs{…}`, `jobs[5m]` or `sum(jobs)`. */
export function standsAsName(text: string, { start, end, mention }: Sighting): boolean {
  if (isDistinctive(mention.name)) return true;
  const [before, after] = [text.slice(Math.max(0, start - CONTEXT), start), text.slice(end, end + CONTEXT)];
  return (
    /^\\?(?:\{\s*(?:\*|\w+\s*[=!:])|\[\d+[smhdw]|\[\$)/.test(after) ||
    /\b(?:sum|avg|min|max|count|absent)\s*(?:(?:by|without)\s*\([^()]*\)\s*)?\(\s*$/.test(before) ||
    /(?:expr|query)["']?\s*[:=]\s*["']?$/i.test(before)
  );
}

/** Says what to change at each sighting: the name, and those of its labels that stand on the same line. */
export function noticesFor(file: TextFile, sightings: readonly Sighting[]): Notice[] {
  const { path, text } = file;
  return sightings.flatMap((sighting) => {
    const { start, end, mention } = sighting;
    const line = lineBefore(text, start) + (/^.*/.exec(text.slice(end, end + CONTEXT))?.[0] ?? '');
    const reason = noticeOfName(mention, line, isSourceName(path) ? 'here' : 'mentioned here');
    return reason === undefined ? [] : { start, reason, effect: isInProse(file, sighting) ? 'mention' : 'breaks' };
  });
}

/** Whether only people read the name, as in a manual, a comment or a title. */
export function isInProse({ path, text }: TextFile, { start, isProse }: Sighting): boolean {
  const before = lineBefore(text, start);
  return isProse ?? (PROSE_FILE.test(path) || PROSE_LINE.test(before) || COMMENT.test(before));
}

function lineBefore(text: string, offset: number): string {
  const lines = text.slice(Math.max(0, offset - CONTEXT), offset).split(/[\r\n]/);
  return lines.at(-1) ?? '';
}

/** What to change about a name, and about its labels in the rest of its `line`. None if nothing changes. */
export function noticeOfName({ name, to, labels, problem }: Mention, line: string, where: string): string | undefined {
  if (WILDCARD.test(name)) return problem && `The pattern ${problem}. If it selects metrics, change it.`;
  // A label alone is worth a notice only where it stands as one.
  const written =
    to === name ? (line.match(/\w[\w.]*(?=\s*\\?(?:=~|![=~]|=\\*["']))|\b(?:by|on)\s*\([^)]*/g) ?? []) : [line];
  const changes = [...wordsIn(written.join(' ')).keys()].flatMap((label) => {
    const renamed = labels.newName(label);
    return renamed === undefined ? [] : [`${quote(label)} to ${quote(renamed)}`];
  });
  const ofLabels = `${changes.length === 1 ? 'label' : 'labels'} ${inWords(changes, 'and')}`;
  if (to === name)
    return changes.length === 0 ? undefined : `If this means the metric ${quote(name)}, change its ${ofLabels}.`;
  const also = changes.length === 0 ? '' : `, and its ${ofLabels}`;
  return `The old name ${quote(name)} is still ${where}. If it means the metric, change it to ${quote(to)}${also}.`;
}
