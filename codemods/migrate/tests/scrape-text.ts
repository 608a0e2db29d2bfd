// Finds old names and labels in the text of a scrape, such as `jobs_done{queue="mail"} 1`, or of a StatsD datagram.

import type { Edit } from '../../../core/files/edits';
import { quote } from '../../../core/quote';
import { type Mention, wordsIn } from '../../search/mentions';
import { noticeOfName, type Sighting, sightingsIn } from '../../search/sightings';
import type { ObservableRenames } from './renames';
import { keyFinding, type TestFinding } from './test-file';

/** A whole word. In a regular expression it may follow an escape, as `method` does in `\bmethod`. */
const WORD = String.raw`(?:(?<![\w.$\\-])|(?<=\\[a-z]))[a-z_][\w.]*`;
/** A label in scrape text, in a query or in a regular expression for one. */
export const LABEL = new RegExp(String.raw`${WORD}(?=\\*(?:=~?|![=~])\\*["'])`, 'gi');
/** After its metric's name, a label needs no quoted value: `jobs_done.*queue=.+`. */
const LABEL_AFTER_NAME = new RegExp(String.raw`${WORD}(?=(?:\\+s[*?])?\\*(?:=|![=~]))`, 'gi');
/** A tag in a StatsD datagram, such as `jobs:1|c|#queue:mail`. */
const TAG = /(?<=[#,])[a-z_][\w.-]*(?=:)/gi;
const LONGEST_LINE = 2000;

/** Finds the old names and labels in a file that holds scrape text alone. */
export function findNamesInScrape(text: string, renames: ObservableRenames): TestFinding[] {
  const sightings = sightingsIn(text, wordsIn(text), renames.index).filter((one) => isInScrape(text, one));
  return sightings.flatMap((one) => [...nameFinding(text, one, true), ...afterName(text, one, text.length, renames)]);
}

/** `# TYPE name gauge`, or a name at the start of a line with a sample's value after it. */
export function isInScrape(text: string, { start, end }: Sighting): boolean {
  const [before, after] = [text.slice(Math.max(0, start - 12), start), text.slice(end, end + 40)];
  if (/# (?:HELP|TYPE|UNIT) $/.test(before)) return true;
  return /(?:^|[\n'"`^/]|\\n)\s*$/.test(before) && /^(?:\\?\{| [\d.]+(?:[\n\r'"`$/\\]|$)|:[\d.]+\\?\|)/.test(after);
}

/** The edit replaces the name within the word, and escapes its dots as the word does: `/queue\.wait/`. */
export function nameFinding(text: string, { start, end, mention }: Sighting, isCertain: boolean): TestFinding[] {
  const reason = noticeOfName(mention, '', 'here');
  if (reason === undefined) return [];
  const word = text.slice(start, end);
  const dot = /\\*\./.exec(word)?.[0] ?? '.';
  const written = mention.name.replaceAll('.', dot);
  const at = start + word.indexOf(written);
  const canEdit = isCertain && mention.problem === undefined && at >= start;
  const edit = { start: at, end: at + written.length, text: mention.to.replaceAll('.', dot) };
  return [{ start, reason, effect: 'breaks', edit: canEdit ? edit : undefined }];
}

/** The labels, the tags or the description that follow a name on its line. */
export function afterName(
  text: string,
  { start, end, mention }: Sighting,
  limit: number,
  renames: ObservableRenames,
): TestFinding[] {
  const rest = text.slice(end, Math.min(limit, end + LONGEST_LINE)).split(/[\r\n]|\\n/)[0] ?? '';
  if (text.endsWith('# HELP ', start)) return helpAfter(mention, rest, end, renames);
  return [...rest.matchAll(/^:.*\|/.test(rest) ? TAG : LABEL_AFTER_NAME)].flatMap(({ 0: key, index }) => {
    const carriers = mention.labels.carriers(key).filter(({ attribute }) => attribute !== undefined);
    // A scrape has the metric's own `job` or `instance`. Only Prometheus itself would add others.
    const newKeys = carriers.flatMap(({ attribute, to, doubt }) =>
      renames
        .metricNamed(attribute?.metric.name ?? '')
        .map((one) => [one, doubt ? (renames.sentKey(one, key) ?? to) : to] as const),
    );
    const at = end + index;
    const edit = (to: string): Edit => ({ start: at, end: at + key.length, text: to });
    return keyFinding({ start: at, key }, newKeys, mention.problem === undefined ? edit : undefined);
  });
}

function helpAfter({ metrics }: Mention, rest: string, start: number, renames: ObservableRenames): TestFinding[] {
  const [metric] = metrics.flatMap(({ name }) => renames.metricNamed(name));
  const description = metric && renames.descriptionOf(metric);
  return description && rest.startsWith(` ${description.from}`) ? [descriptionFinding(start + 1, description)] : [];
}

export function descriptionFinding(start: number, { from, to }: { from: string; to: string }): TestFinding {
  const reason = `The description ${quote(from)} is still here. Change it to ${quote(to)}.`;
  return { start, reason, effect: 'breaks', edit: { start, end: start + from.length, text: to } };
}
