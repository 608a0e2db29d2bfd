import { quote } from '../convention/quote';
import type { Item } from './contents';
import { Text } from './documents/text';
import type { Mapping } from './documents/tree';
import { rewriteSavedObjects } from './elastic/saved-objects';
import { Findings } from './findings';
import { rewriteGrafanaDashboard } from './grafana/dashboard';
import { isDistinctive, mentionsIn } from './names/mentions';
import { SeriesIndex } from './names/series-index';
import { Queries } from './promql/queries';
import type { QueriedMetric, QueryRename } from './queried-metric';
import type { DashboardFile, Dashboards } from './read';
import { rewriteGrafanaRule, rewritePrometheusRule } from './rules';

/** One pass over all files. Without renames it finds the uses of metrics, by the very rules of a rewrite. */
export function analyse(
  { files }: Dashboards,
  renames: readonly QueryRename[],
  unchanged: readonly QueriedMetric[],
): Findings {
  const all = (wanted: Item['kind']): Mapping[] =>
    files.flatMap(({ items }) => items.filter(({ kind }) => kind === wanted).map(({ node }) => node));
  const words = new Set(files.flatMap((file) => [...file.words.keys()].filter(isDistinctive)));
  const index = new SeriesIndex(renames, unchanged, words);
  const findings = new Findings();
  const rules = all('prometheus-rule');
  const queries = new Queries(index, findings, rules);

  for (const rule of rules) rewritePrometheusRule(rule, queries);
  for (const rule of all('grafana-rule')) rewriteGrafanaRule(rule, queries);
  for (const dashboard of all('grafana-dashboard')) rewriteGrafanaDashboard(dashboard, queries);
  rewriteSavedObjects(all('saved-object'), queries);
  for (const file of files) findLeftovers(file, index, findings);
  return findings;
}

/** The net under all the readers: a name that none of them dealt with counts as a use, and is listed if it changes. */
function findLeftovers({ source, words }: DashboardFile, index: SeriesIndex, findings: Findings): void {
  const isSettled = findings.settledIn(source);
  const whole = Text.of(source);
  for (const [word, offsets] of words) {
    for (const { name, to, metrics, labels } of isDistinctive(word) ? mentionsIn(word, index) : []) {
      for (const start of offsets.filter((at) => !isSettled({ start: at, end: at + word.length }))) {
        const at = whole.slice(start, start + word.length);
        findings.use(metrics, at);
        findings.useAllKeys(labels);
        if (to === name) continue;
        findings.list(
          at,
          `The old name ${quote(name)} is still mentioned here. If it means the metric, change it to ${quote(to)}.`,
        );
      }
    }
  }
}
