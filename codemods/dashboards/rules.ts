import { rewriteAlertTemplates } from './alert-templates';
import { type Mapping, textsOf } from './documents/tree';
import { listSplitJoins } from './grafana/expressions';
import { rewriteTargets } from './grafana/targets';
import { SeriesLabels } from '../search/labels';
import { rewriteQuery } from './loose-queries';
import type { Queries } from './promql/queries';

export function isPrometheusRule(mapping: Mapping): boolean {
  return mapping.has('expr') && (mapping.has('alert') || mapping.has('record'));
}

/** An alert rule as Grafana provisions and exports it. */
export function isGrafanaRule(mapping: Mapping): boolean {
  return mapping.mappings('data').some((query) => query.has('refId') && query.has('model'));
}

/** Alertmanager's configuration, also as an `AlertmanagerConfig` resource or as Grafana provisions it. */
export function isAlertRouting(mapping: Mapping): boolean {
  const routes = [mapping.mapping('route'), ...mapping.mappings('policies')];
  if (routes.some((route) => route?.has('receiver') || route?.has('routes'))) return true;
  return ['inhibit_rules', 'inhibitRules', 'contactPoints'].some((key) => mapping.mappings(key).length > 0);
}

/** Returns the labels of the rule's query. A template can give it one in each branch. */
export function rewritePrometheusRule(rule: Mapping, queries: Queries): SeriesLabels {
  const branches = rule.entries.flatMap(({ key, value }) => (key.value === 'expr' ? textsOf(value) : []));
  const output = SeriesLabels.union(branches.map((query) => rewriteQuery(query, queries)));
  if (rule.has('alert')) rewriteAlertTemplates(rule, branches, output, queries);
  else for (const { key } of rule.mapping('labels')?.entries ?? []) queries.findings.renameLabel(key, output);
  queries.findings.searchLater(rule, output);
  return output;
}

/** Returns the labels of the rule's queries. */
export function rewriteGrafanaRule(rule: Mapping, queries: Queries): SeriesLabels {
  const targets = rewriteTargets(rule.get('data'), { queries, variables: new Map(), datasources: new Map() });
  const output = SeriesLabels.union(targets.map((target) => target.output));
  // What an Elasticsearch query gives is not known to the checks of PromQL.
  const sources = targets.map(({ query }) => query);
  rewriteAlertTemplates(rule, sources.every((query) => query !== undefined) ? sources : [], output, queries);
  listSplitJoins(rule, targets, queries);
  queries.findings.searchLater(rule, output);
  return output;
}
