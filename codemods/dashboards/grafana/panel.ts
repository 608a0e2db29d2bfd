import type { DocumentText } from '../documents/text';
import type { Mapping } from '../documents/tree';
import { renameElasticField } from '../elastic/rewrite';
import { SeriesLabels } from '../../search/labels';
import { backendOf } from './datasource';
import { listSplitJoins } from './expressions';
import { readPanelOptions } from './panel-options';
import { type DashboardContext, rewriteTargets, type PanelTarget } from './targets';

/** A label in a regular expression over series that are named `name{label="value"}`. */
export const LABEL_IN_PATTERN = /(?:\\[bsW]|(?<![\w\\]))([A-Za-z_]\w*)\\?=/dg;
/** A whole alternative of a regular expression over columns, as in `/^depot$/` or `^(depot|Value)$`. */
const COLUMN_IN_PATTERN = /(?<=^[/^(?:]*|\|\^?)(\w+)(?=[)$/]*$|\$?\|)/dg;
/** How Grafana names a series that has no legend. */
const SERIES_NAME = /^([\w:.]*)(?:\{((?:[\w.]+="[^"]*"(?:, )?)*)\})?$/d;

export function isPanel(mapping: Mapping): boolean {
  if (mapping.string('kind') === 'Panel') return mapping.has('spec');
  return mapping.mappings('targets').length > 0 && mapping.mappings('panels').length === 0;
}

/** Rewrites the panels' queries, and then what their options say about the labels and series of the results. */
export function rewritePanels(panels: readonly Mapping[], context: DashboardContext): PanelTarget[] {
  const rewritten = panels.map((panel) => {
    const queries = panel.get('targets') ?? panel.mapping('spec')?.mapping('data')?.mapping('spec')?.get('queries');
    return { panel, targets: rewriteTargets(queries, context, backendOf(panel, context.datasources)) };
  });
  const targetsById = new Map(rewritten.map(({ panel, targets }) => [panel.get('id'), targets]));
  for (const { panel, targets } of rewritten) {
    // The Dashboard data source shows the results of another panel.
    const sources = panel.mappings('targets').flatMap((target) => target.get('panelId') ?? []);
    rewriteOptions(panel, [...targets, ...sources.flatMap((id) => targetsById.get(id) ?? [])], context);
  }
  return rewritten.flatMap(({ targets }) => targets);
}

function rewriteOptions(panel: Mapping, targets: readonly PanelTarget[], context: DashboardContext): void {
  const options = readPanelOptions(panel, new Set(targets.map(({ node }) => node)));
  const { findings } = context.queries;
  const output = SeriesLabels.union(targets.map((target) => target.output));
  listSplitJoins(panel, targets, context.queries);
  findings.searchLater(panel, output.without([...options.ownNames]));
  if (options.fields.length + options.labels.length > 0)
    findings.together.push(targets.flatMap(({ metrics }) => metrics));

  for (const label of options.labels) findings.renameLabel(label, output);
  const hasColumns = options.makesColumns || targets.some(({ node }) => node.string('format') === 'table');
  for (const field of options.fields.filter(({ value }) => !options.ownNames.has(value))) {
    // A join numbers the columns that occur twice.
    const column = field.slice(0, field.value.replace(/ \d+$/, '').length);
    if (targets.every(({ query }) => query === undefined)) renameElasticField(column, output, context.queries);
    else if (hasColumns && output.names().includes(column.value)) findings.renameLabel(column, output);
    else renameSeries(field, targets, output, context);
    // Only a table or a transformation gives a field the name of a label.
    if (!hasColumns && panel.mappings('transformations').length === 0 && targets.every(({ query }) => query))
      findings.settleLabels(field);
  }
  for (const column of hasColumns ? options.patterns.flatMap((pattern) => pattern.captures(COLUMN_IN_PATTERN)) : []) {
    if (output.names().includes(column.value) && !options.ownNames.has(column.value))
      findings.renameLabel(column, output);
  }
  for (const label of options.patterns.flatMap((pattern) => pattern.captures(LABEL_IN_PATTERN))) {
    const isInLegend = [...options.ownNames].some((name) => name.includes(`${label.value}=`));
    if (isInLegend) findings.settleLabels(label);
    else findings.renameLabel(label, output);
  }
}

/** A series without a legend is called `name{label="value"}` or, if it has neither, by its query. */
function renameSeries(
  field: DocumentText,
  targets: readonly PanelTarget[],
  output: SeriesLabels,
  { queries, variables }: DashboardContext,
): void {
  if (targets.some(({ query }) => query?.value === field.value)) return void queries.rewrite(field, variables);

  const [, nameSpan, labelsSpan] = SERIES_NAME.exec(field.value)?.indices ?? [];
  if (nameSpan === undefined) return;
  // Where a panel shows several metrics, the name stands among the labels.
  const [inLabels] = field.captures(/\b__name__="([^"]*)"/dg);
  const name = inLabels ?? field.slice(...nameSpan);
  const resolved = queries.index.resolve(name.value, 'bare');
  const isQueried = targets.some(
    ({ changed, metrics }) => changed && metrics.some((one) => resolved?.metrics.includes(one)),
  );
  if (resolved !== undefined && isQueried && inLabels === undefined) queries.findings.replace(name, resolved.to);
  if (labelsSpan === undefined || (name.value !== '' && !isQueried)) return;

  const list = field.slice(...labelsSpan);
  const labels = resolved?.labels ?? output;
  const pairs = [...list.value.matchAll(/([\w.]+)(="[^"]*")/g)].map(([, label = '', rest]) => {
    const [to = label, ...others] = new Set(labels.carriers(label).map((carrier) => carrier.to));
    const value = label === '__name__' && resolved !== undefined ? `="${resolved.to}"` : rest;
    return {
      to: others.length === 0 ? to : label,
      value,
      changes: (others.length === 0 && to !== label) || value !== rest,
    };
  });
  if (!pairs.some(({ changes }) => changes)) return;
  // Grafana sorts the labels by name.
  const sorted = pairs.sort((a, b) => (a.to < b.to ? -1 : 1));
  queries.findings.replace(list, sorted.map(({ to, value }) => to + value).join(', '));
}
