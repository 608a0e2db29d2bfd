import { groupBy } from '../../core/collections';
import { SeriesLabels } from '../search/labels';
import { inheritedLabels } from './alert-templates';
import { type BridgeMode, Bridges } from './bridge/bridges';
import { lookupByGuess, lookupByPlan } from './bridge/rename-lookup';
import type { Item } from './contents';
import { DocumentText } from './documents/text';
import type { Mapping } from './documents/tree';
import { rewriteSavedObjects } from './elastic/saved-objects';
import { Findings } from './findings';
import { rewriteGrafanaDashboard } from './grafana/dashboard';
import { findLeftovers } from './leftovers';
import { rewriteQueryHolder } from './loose-queries';
import { rewriteMarkdown } from './markdown';
import { findOldLabels } from './old-labels';
import { isDistinctive } from '../search/mentions';
import { SeriesNameIndex } from '../search/series-index';
import { Queries } from './promql/queries';
import type { QueriedMetric, QueryRename } from '../search/queried-metric';
import type { DashboardFile, Dashboards } from './read';
import { rewriteRuleTest } from './rule-tests';
import { rewriteGrafanaRule, rewritePrometheusRule } from './rules';

interface QueryAnalysisOptions {
  readonly bridges?: BridgeMode;
  /** The renames whose bridges to recognise. Without them, a bridge is known by its shape alone. */
  readonly planned?: readonly QueryRename[];
}

/** One pass over all files. Without renames it finds the uses of metrics, by the very rules of a rewrite. */
export function analyse(
  dashboards: Dashboards,
  renames: readonly QueryRename[],
  unchanged: readonly QueriedMetric[],
  { bridges: mode = 'keep', planned }: QueryAnalysisOptions = {},
): Findings {
  const { files } = dashboards;
  const words = new Set(files.flatMap((file) => [...file.words.keys()].filter(isDistinctive)));
  const index = new SeriesNameIndex(renames, unchanged, words);
  const lookup = planned
    ? lookupByPlan(planned, planned === renames ? index : new SeriesNameIndex(planned, [], words))
    : lookupByGuess(index);
  const findings = new Findings();
  const bridges = new Bridges(mode, lookup, findings);
  runReaders(files, new Queries(index, findings, bridges, itemsOf(files, 'prometheus-rule')));
  return mode === 'remove' ? bridges.removal : findings;
}

/** Only Alertmanager's and Grafana's notification templates have these. */
const NOTIFICATION_TEMPLATE = /\{\{[^{}]*\.(?:CommonLabels|GroupLabels|Alerts)\b/;

function itemsOf(files: readonly DashboardFile[], wanted: Item['kind']): Mapping[] {
  return files.flatMap(({ items }) => items.filter(({ kind }) => kind === wanted).map(({ node }) => node));
}

/** Gives all that the files hold to its reader, and then searches what the readers left. */
function runReaders(files: readonly DashboardFile[], queries: Queries): void {
  const { findings } = queries;
  const rules = itemsOf(files, 'prometheus-rule').map((rule) => ({
    rule,
    output: rewritePrometheusRule(rule, queries),
  }));
  const rulesByAlert = groupBy(rules, ({ rule }) => rule.string('alert'));
  for (const test of itemsOf(files, 'rule-test')) rewriteRuleTest(test, rulesByAlert, queries);
  const alerts = [
    ...rules.filter(({ rule }) => rule.has('alert')),
    ...itemsOf(files, 'grafana-rule').map((rule) => ({ rule, output: rewriteGrafanaRule(rule, queries) })),
  ];
  // Where no alert is given, one that is kept elsewhere may have the labels of any metric.
  const alertLabels =
    alerts.length === 0
      ? queries.index.allAttributes()
      : SeriesLabels.union(alerts.map(({ rule, output }) => inheritedLabels(rule, output)));
  for (const routing of itemsOf(files, 'alert-routing')) findings.searchLater(routing, alertLabels);
  for (const dashboard of itemsOf(files, 'grafana-dashboard')) rewriteGrafanaDashboard(dashboard, queries);
  rewriteSavedObjects(itemsOf(files, 'saved-object'), queries);

  for (const file of files) {
    const { source, items, markdown } = file;
    // In a format that is not known, any part of a document may read the labels of its queries.
    const holders = items.filter(({ kind }) => kind === 'query-holder');
    for (const [document, inside] of groupBy(holders, (holder) => holder.document)) {
      findings.searchLater(
        document,
        SeriesLabels.union(inside.flatMap(({ node }) => rewriteQueryHolder(node, queries))),
      );
    }
    if (markdown !== undefined) {
      findings.searchLater(DocumentText.of(source), SeriesLabels.union(rewriteMarkdown(markdown, queries)));
    } else if (items.length === 0 && NOTIFICATION_TEMPLATE.test(source.text)) {
      findings.searchLater(DocumentText.of(source), alertLabels);
    }
    findLeftovers(file, queries);
  }
  findOldLabels(findings);
}
