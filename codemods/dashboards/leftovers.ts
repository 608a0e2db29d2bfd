import { unique } from '../../core/collections';
import { quoteAll } from '../../core/quote';
import type { SeriesLabels } from '../search/labels';
import { wordsIn } from '../search/mentions';
import { changesAnything } from '../search/series-index';
import { noticesFor, sightingsIn, standsAsName } from '../search/sightings';
import { MAX_UNPACKED_MIB, type PackedText } from './documents/packed';
import { DocumentText } from './documents/text';
import type { Queries } from './promql/queries';
import type { DashboardFile } from './read';

/** A metric's name that no reader has dealt with counts as a use, and is listed if it changes. */
export function findLeftovers({ source, words, packed }: DashboardFile, queries: Queries): void {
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
  for (const { start, reason, effect } of noticesFor(source, sightings)) {
    findings.list(whole.slice(start, start), reason, effect);
  }
  for (const data of packed) listPacked(data, whole.slice(data.offset, data.offset), queries);
}

/** An old key that the text does not spell must be free to go, or a mention of the new name would keep it for ever. */
function useSpelledKeys(labels: SeriesLabels, words: DashboardFile['words'], { findings }: Queries): void {
  findings.useKeys(labels.names().flatMap((label) => (words.has(label) ? labels.carriers(label) : [])));
  findings.showAllKeys(labels);
}

function listPacked({ text }: PackedText, at: DocumentText, queries: Queries): void {
  const { index, findings } = queries;
  const remedy = 'Unpack it to a file, give that with --dashboards in this same run, and pack it again';
  if (text === undefined) {
    return findings.list(
      at,
      `This data was not searched, because it cannot be read or unpacks to over ${MAX_UNPACKED_MIB} MiB. ${remedy}.`,
    );
  }
  const words = wordsIn(text);
  const mentions = sightingsIn(text, words, index).flatMap((one) => (standsAsName(text, one) ? one.mention : []));
  for (const { metrics, labels } of mentions) {
    findings.use(metrics, at);
    useSpelledKeys(labels, words, queries);
  }
  const names = unique(mentions.filter((one) => changesAnything(one.name, one)).map(({ name }) => name));
  if (names.length > 0) findings.list(at, `This compressed or encoded data reads ${quoteAll(names)}. ${remedy}.`);
}
