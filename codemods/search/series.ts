import { withoutPrefix } from '../../core/convention/prefix';
import { quote } from '../../core/quote';
import { type Carrier, SeriesLabels } from './labels';
import { keyPairs, type QueryRename } from './queried-metric';
import {
  escapedLabels,
  isCounter,
  seriesSuffixes,
  translate,
  type Translation,
  TRANSLATIONS,
  withTotal,
} from './spellings';

/** One name that a metric can have in a backend, before and after its rename, a run-time prefix aside. */
export interface SeriesName {
  readonly from: string;
  readonly to: string;
  readonly rename: QueryRename;
  /** Absent for a Prometheus client's names, which are not translated. */
  readonly translation?: Translation;
  /** Where metrics share a name, the lowest rank has it: an exact name, then a histogram's series, then translations. */
  readonly rank: number;
}

/** Labels that Prometheus puts on every series. A scraped label of the same name becomes `exported_<name>`. */
const TARGET_LABELS = ['job', 'instance'];
/** Labels that a scrape on Kubernetes usually adds, with the same effect. */
export const KUBERNETES_LABELS = ['namespace', 'pod', 'service', 'container', 'endpoint'];

export function seriesOf(rename: QueryRename): SeriesName[] {
  const before = { ...rename.before, name: withoutPrefix(rename.before) };
  const after = { ...rename.after, name: withoutPrefix(rename.after) };
  const names: { from: string; to: string; translation?: Translation }[] =
    before.spelling === 'dotted'
      ? TRANSLATIONS.map((translation) => ({
          from: translate(before, translation),
          to: translate(after, translation),
          translation,
        }))
      : [{ from: before.name, to: after.name }];
  if (before.spelling === 'underscored' && isCounter(before) && withTotal(before.name) !== before.name) {
    // The OpenMetrics format ends every counter in `_total`.
    names.push({ from: withTotal(before.name), to: withTotal(after.name) });
  }
  return names.flatMap(({ from, to, translation }) =>
    seriesSuffixes(before).map((suffix) => ({
      from: from + suffix,
      to: to + suffix,
      rename,
      translation,
      rank: (from === before.name ? 0 : 2) + (suffix === '' ? 0 : 1),
    })),
  );
}

/** A metric's attributes as PromQL can spell them. `scraped` are the Kubernetes labels that the scrape is known to add. */
export function prometheusLabels(rename: QueryRename, scraped: readonly string[] = []): SeriesLabels {
  return labelsOf(rename, (carriers, key, carrier) => {
    if (isBucketLabel(key, rename)) return;
    const [to = carrier.to] = escapedLabels(carrier.to);
    const exported = `exported_${key}`;
    if (TARGET_LABELS.includes(key) || scraped.includes(key)) {
      const doubt =
        `${quote(key)} was taken for the label that Prometheus adds, and left. If it means the attribute of ` +
        `${quote(carrier.owner)}, as under honor_labels, change it to ${quote(to)}.`;
      carriers.set(key, to === key ? carrier : { ...carrier, to: key, doubt });
      carriers.set(exported, { ...carrier, to: to === key ? exported : to });
    } else if (KUBERNETES_LABELS.includes(key) && to !== key) {
      const assumption =
        `${quote(key)} was taken for the metric's own label in this file, and renamed. If your scrape adds a ` +
        `${quote(key)} too, as is usual on Kubernetes, the queries meant that one: change it back.`;
      carriers.set(key, { ...carrier, to, assumption });
    } else {
      carriers.set(key, carrier);
      for (const label of escapedLabels(key)) carriers.set(label, { ...carrier, to: carrier.to === key ? label : to });
    }
  });
}

/** A metric's attributes as they follow `attributes.`, or `labels.`, where APM Server turns dots into underscores. */
export function elasticLabels(rename: QueryRename): SeriesLabels {
  return labelsOf(rename, (carriers, key, carrier) => {
    carriers.set(key.replaceAll('.', '_'), { ...carrier, to: carrier.to.replaceAll('.', '_') });
    carriers.set(key, carrier);
  });
}

function labelsOf(
  rename: QueryRename,
  spell: (carriers: Map<string, Carrier>, key: string, carrier: Carrier) => void,
): SeriesLabels {
  const metric = rename.before;
  const carriers = new Map<string, Carrier>();
  for (const [key, to] of keyPairs(rename))
    spell(carriers, key, { to, owner: metric.name, attribute: { metric, key } });
  return SeriesLabels.of(carriers, metric.openAttributes ? metric.name : undefined);
}

function isBucketLabel(key: string, { before: { kind } }: QueryRename): boolean {
  return (kind === 'histogram' && key === 'le') || (kind === 'summary' && key === 'quantile');
}
