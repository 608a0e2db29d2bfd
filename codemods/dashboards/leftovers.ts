import { unique } from '../../core/collections';
import { positionsIn } from '../../core/files/lines';
import { quoteAll } from '../../core/quote';
import type { SeriesLabels } from '../search/labels';
import { wordsIn } from '../search/mentions';
import { changesAnything } from '../search/series-index';
import { isInProse, type Notice, noticesFor, type Sighting, sightingsIn, standsAsName } from '../search/sightings';
import { MAX_UNPACKED_MIB, type PackedText } from './documents/packed';
import { DocumentText } from './documents/text';
import type { Queries } from './promql/queries';
import type { DashboardFile } from './read';

/** How many lines before and after a name are searched for its old labels. */
const NEARBY_LINES = 10;

/** A metric's name that no reader has dealt with counts as a use, and is listed if it changes. */
export function findLeftovers({ source, items, words, packed }: DashboardFile, queries: Queries): void {
  const { index, findings } = queries;
  const isSettled = findings.settledIn(source);
  const whole = DocumentText.of(source);
  const sightings = sightingsIn(source.text, words, index).filter(
    (sighting) => !isSettled(sighting) && standsAsName(source.text, sighting),
  );
  for (const { start, end, mention } of sightings) {
    findings.use(mention.metrics, whole.slice(start, end));
  }
  for (const labels of new Set(sightings.map(({ mention }) => mention.labels))) useSpelledKeys(labels, words, queries);
  const notices = noticesFor(source, sightings);
  for (const { start, reason, effect } of notices) findings.list(whole.slice(start, start), reason, effect);
  const inQueries = sightings.filter((sighting) => !isInProse(source, sighting));
  if (items.length === 0 && inQueries.length > 0) searchNearbyLines(whole, inQueries, notices, queries);
  for (const data of packed) listPacked(data, whole.slice(data.offset, data.offset), queries);
}

/**
 * In a format that no reader knows, such as Terraform or Jsonnet, nothing tells where a query and its legend end. So
 * the lines around a name are searched for its old labels, except those that have a notice already.
 */
function searchNearbyLines(
  whole: DocumentText,
  sightings: readonly Sighting[],
  notices: readonly Notice[],
  { findings }: Queries,
): void {
  const positionOf = positionsIn(whole.value);
  const lines = whole.captures(/([^\r\n]*)(?:\r\n?|\n|$)/dg).map((line) => [line]);
  const noticed = new Set(notices.map(({ start }) => lines[positionOf(start).line - 1]));
  for (const { start, mention } of sightings) {
    const index = positionOf(start).line - 1;
    for (const line of lines.slice(Math.max(0, index - NEARBY_LINES), index + NEARBY_LINES + 1)) {
      if (!noticed.has(line)) findings.searchLater(line, mention.labels);
    }
  }
}

/** Only the keys that the file spells count as used. Otherwise a mere mention of a metric would keep all its old keys. */
function useSpelledKeys(labels: SeriesLabels, words: DashboardFile['words'], { findings }: Queries): void {
  findings.useKeys(labels.names().flatMap((label) => (words.has(label) ? labels.carriers(label) : [])));
  findings.showAllKeys(labels);
}

function listPacked({ text }: PackedText, at: DocumentText, queries: Queries): void {
  const { index, findings } = queries;
  const remedy = 'unpack it to a file, give that with --dashboards in this same run, and pack it again';
  if (text === undefined) {
    return findings.list(
      at,
      `This data was not searched, because it cannot be unpacked, or unpacks to over ${MAX_UNPACKED_MIB} MiB. If it holds queries, ${remedy}.`,
    );
  }
  const words = wordsIn(text);
  const mentions = sightingsIn(text, words, index).flatMap((one) => (standsAsName(text, one) ? one.mention : []));
  for (const { metrics, labels } of mentions) {
    findings.use(metrics, at);
    useSpelledKeys(labels, words, queries);
  }
  const names = unique(mentions.filter((one) => changesAnything(one.name, one)).map(({ name }) => name));
  if (names.length > 0)
    findings.list(at, `This compressed or encoded data reads ${quoteAll(names)}. To rewrite it, ${remedy}.`);
}
