import { quote } from '../convention/quote';
import type { Text } from './documents/text';
import { type Mapping, textsOf } from './documents/tree';
import type { Findings } from './findings';
import { rewriteTargets } from './grafana/targets';
import { Labels } from './labels';
import type { Queries } from './promql/queries';

/** `$labels.x` and `index $labels "x"`; Grafana's `$values.A.Labels.x`. */
const ALERT_LABEL = /(?:\$labels|\$values\.\w+\.Labels)\.(\w+)|\bindex\s+\$labels\s+["`]([^"`]+)["`]/dg;
/** `.Labels.x`, `index .Labels "x"` and `label "x"`, whose subject depends on where they stand. */
const SUBJECT_LABEL = /(?<![\w)])\$?\.Labels\.(\w+)|\b(?:index\s+\$?\.Labels|label)\s+["`]([^"`]+)["`]/dg;
const TEMPLATE_ACTION = /(\{\{[^]*?\}\})/dg;

export function isPrometheusRule(mapping: Mapping): boolean {
  return mapping.has('expr') && (mapping.has('alert') || mapping.has('record'));
}

/** An alert rule as Grafana provisions and exports it. */
export function isGrafanaRule(mapping: Mapping): boolean {
  return mapping.mappings('data').some((query) => query.has('refId') && query.has('model'));
}

export function rewritePrometheusRule(rule: Mapping, queries: Queries): void {
  const { findings } = queries;
  const query = rule.text('expr');
  if (query === undefined) return;
  const { output, changed } = queries.rewrite(query);
  if (changed) findings.rewritten.add(query);
  // The labels of an alert route it, and a recorded series may be read from anywhere.
  findings.useAllKeys(output);

  if (rule.has('alert')) return rewriteTemplates(rule, output, findings);
  for (const { key } of rule.mapping('labels')?.entries ?? []) findings.renameLabel(key, output);
}

export function rewriteGrafanaRule(rule: Mapping, queries: Queries): void {
  const targets = rewriteTargets(rule.get('data'), { queries, variables: new Map(), datasources: new Map() });
  const output = Labels.union(targets.map((target) => target.output));
  queries.findings.useAllKeys(output);
  rewriteTemplates(rule, output, queries.findings);
}

/** The keys of an alert's own labels stay, because routes and silences match them. */
function rewriteTemplates(alert: Mapping, output: Labels, findings: Findings): void {
  const entries = ['labels', 'annotations'].flatMap((key) => alert.mapping(key)?.entries ?? []);
  for (const template of entries.flatMap(({ value }) => textsOf(value))) {
    for (const label of template.captures(ALERT_LABEL)) findings.renameLabel(label, output);

    const actions = template.captures(TEMPLATE_ACTION);
    const runsQuery = actions.some(({ value }) => /(?<![\w.$"])query\b/.test(value));
    for (const label of actions.flatMap((action) => action.captures(SUBJECT_LABEL))) {
      if (!runsQuery) findings.renameLabel(label, output);
      else if (output.isRenamed(label.value)) listQueriedLabel(label, findings);
    }
  }
}

function listQueriedLabel(label: Text, findings: Findings): void {
  const cause = `${quote(label.value)} may be a renamed label of the alert, or a label of the template's own query`;
  findings.list(label, `${cause}. Change it by hand.`);
}
