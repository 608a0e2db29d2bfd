import { quote } from '../../core/quote';
import { DocumentText } from './documents/text';
import type { SeriesLabels } from '../search/labels';
import type { Queries } from './promql/queries';
import type { DashboardFile } from './read';
import { noticesFor, sightingsIn, standsAsName } from '../search/sightings';

/** A label in a template, in a legend, or as code in Markdown. */
const LABEL = /\$labels\.(\w+)|\{\{\s*(\w+)\s*\}\}|`([\w.]+)`/dg;

/** The net under all the readers: a name that none of them dealt with counts as a use, and is listed if it changes. */
export function findLeftovers({ source, words }: DashboardFile, { index, findings }: Queries): void {
  const isSettled = findings.settledIn(source);
  const whole = DocumentText.of(source);
  const sightings = sightingsIn(source.text, words, index).filter(
    (sighting) => !isSettled(sighting) && standsAsName(source.text, sighting),
  );
  for (const { start, end, mention } of sightings) {
    findings.use(mention.metrics, whole.slice(start, end));
  }
  for (const labels of new Set(sightings.map(({ mention }) => mention.labels))) {
    // An old key that the file does not spell must be free to go, or a mention of the new name would keep it for ever.
    findings.useKeys(labels.names().flatMap((label) => (words.has(label) ? labels.carriers(label) : [])));
    findings.showAllKeys(labels);
  }
  for (const { start, reason, effect } of noticesFor(source, sightings)) {
    findings.list(whole.slice(start, start), reason, effect);
  }
}

/** Where a file's format is not known, neither is what reads the labels of its queries. */
export function findLeftoverLabels(
  { source, markdown }: DashboardFile,
  labels: SeriesLabels,
  { findings }: Queries,
): void {
  const isSettled = findings.settledIn(source);
  for (const label of DocumentText.of(source).captures(LABEL)) {
    const to = labels.newName(label.value);
    if (to === undefined || isSettled(label.span())) continue;
    const reason = `The old label ${quote(label.value)} is still mentioned here. If it is that of a renamed metric, change it to ${quote(to)}.`;
    findings.list(label, reason, markdown === undefined ? 'breaks' : 'mention');
  }
}
