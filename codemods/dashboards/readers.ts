import { groupBy } from '../../core/collections';
import type { Item } from './contents';
import type { Mapping } from './documents/tree';
import { rewriteSavedObjects } from './elastic/saved-objects';
import { rewriteGrafanaDashboard } from './grafana/dashboard';
import { SeriesLabels } from '../search/labels';
import { findLeftoverLabels, findLeftovers } from './leftovers';
import { rewriteQueryHolder } from './loose-queries';
import { rewriteMarkdown } from './markdown';
import type { Queries } from './promql/queries';
import type { DashboardFile, Dashboards } from './read';
import { rewriteRuleTest } from './rule-tests';
import { rewriteGrafanaRule, rewritePrometheusRule } from './rules';

export function itemsOf(files: readonly DashboardFile[], wanted: Item['kind']): Mapping[] {
  return files.flatMap(({ items }) => items.filter(({ kind }) => kind === wanted).map(({ node }) => node));
}

/** Gives all that the files hold to its reader. */
export function runReaders({ files }: Dashboards, queries: Queries): void {
  const rules = itemsOf(files, 'prometheus-rule').map((rule) => ({
    rule,
    output: rewritePrometheusRule(rule, queries),
  }));
  const alerts = groupBy(rules, ({ rule }) => rule.string('alert'));
  for (const test of itemsOf(files, 'rule-test')) rewriteRuleTest(test, alerts, queries);
  for (const rule of itemsOf(files, 'grafana-rule')) rewriteGrafanaRule(rule, queries);
  for (const dashboard of itemsOf(files, 'grafana-dashboard')) rewriteGrafanaDashboard(dashboard, queries);
  rewriteSavedObjects(itemsOf(files, 'saved-object'), queries);

  for (const file of files) {
    const outputs = [
      ...itemsOf([file], 'query-holder').flatMap((holder) => rewriteQueryHolder(holder, queries)),
      ...(file.markdown === undefined ? [] : rewriteMarkdown(file.markdown, queries)),
    ];
    if (outputs.length > 0) findLeftoverLabels(file, SeriesLabels.union(outputs), queries);
    findLeftovers(file, queries);
  }
}
