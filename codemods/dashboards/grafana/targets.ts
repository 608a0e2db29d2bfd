import { SeriesLabels } from '../../search/labels';
import type { DocumentText } from '../documents/text';
import { type Mapping, type DocumentNode, walk } from '../documents/tree';
import { rewriteElasticTarget } from '../elastic/rewrite';
import { isEsqlTarget } from '../elastic/scopes';
import type { QueryResult, Queries, VariableValues } from '../promql/queries';
import { type Backend, backendOf, type Datasources } from './datasource';
import { listGraphiteWildcards } from './graphite';

/** What the parts of one dashboard share. */
export interface DashboardContext {
  readonly queries: Queries;
  readonly variables: VariableValues;
  readonly datasources: Datasources;
}

/** A query of a panel, an annotation or an alert, after its rewrite. */
export interface PanelTarget extends QueryResult {
  readonly node: Mapping;
  /** Absent for Elasticsearch. */
  readonly query?: DocumentText;
}

const TEMPLATE_KEYS = ['legendFormat', 'titleFormat', 'textFormat'];
const TEMPLATE_LABEL = /\{\{\s*([^{}\s]+)\s*\}\}/dg;
const LISTED_LABEL = /([^,\s]+)/dg;

/** Rewrites the queries at or below `root`, each with its legend. A query without a known backend may be PromQL. */
export function rewriteTargets(
  root: DocumentNode | undefined,
  context: DashboardContext,
  inherited?: Backend,
): PanelTarget[] {
  const targets: PanelTarget[] = [];
  walk(root, (node) => {
    const backend = backendOf(node, context.datasources) ?? inherited;
    const query = node.text('expr');
    listGraphiteWildcards(node.text('target'), context.queries);
    if (isElasticTarget(node, backend)) {
      targets.push({ node, ...rewriteElasticTarget(node, context.queries) });
    } else if (query !== undefined && (backend ?? 'prometheus') === 'prometheus') {
      targets.push(rewritePromqlTarget(node, query, context));
    } else if (node.has('refId') && backend === 'other' && !node.has('expression') && !node.has('model')) {
      // A query of another backend, such as Loki, has labels of its own.
      context.queries.findings.searchLater(node, SeriesLabels.NONE);
    } else if (backend !== inherited) {
      for (const { value } of node.entries) targets.push(...rewriteTargets(value, context, backend));
    } else {
      return true;
    }
    return false;
  });
  return targets;
}

/** Renames the labels in `{{label}}` templates, and in an annotation's list of tags. */
export function rewriteLegends(
  holder: Mapping,
  { output, query }: PanelTarget,
  { queries: { findings } }: DashboardContext,
): void {
  const labels = [
    ...TEMPLATE_KEYS.flatMap((key) => holder.text(key)?.captures(TEMPLATE_LABEL) ?? []),
    ...(holder.text('tagKeys')?.captures(LISTED_LABEL) ?? []),
  ];
  for (const label of labels) findings.renameLabel(label, output);
  if (query !== undefined) findings.labelReads.push({ reader: 'legend', labels, queries: [query] });
}

function isElasticTarget(node: Mapping, backend: Backend | undefined): boolean {
  if (backend === 'elasticsearch') return node.text('query') !== undefined || node.has('metrics');
  return backend === undefined && (node.has('bucketAggs') || isEsqlTarget(node)) && !node.has('expr');
}

function rewritePromqlTarget(node: Mapping, query: DocumentText, context: DashboardContext): PanelTarget {
  const { queries, variables } = context;
  const outcome = queries.rewrite(query, variables);
  if (outcome.changed) queries.findings.rewritten.add(query);
  rewriteLegends(node, { node, query, ...outcome }, context);

  // Old versions of the editor kept the metric that was last picked. Nothing reads it.
  const picked = node.text('metric');
  const resolved = picked && outcome.changed ? queries.index.resolve(picked.value, 'bare') : undefined;
  if (picked && resolved && resolved.problem === undefined) queries.findings.replace(picked, resolved.to);
  return { node, query, ...outcome };
}
