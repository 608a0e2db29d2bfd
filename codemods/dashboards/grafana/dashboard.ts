import { type Mapping, walk } from '../documents/tree';
import { SeriesLabels } from '../../search/labels';
import { wordsIn } from '../../search/mentions';
import type { Queries } from '../promql/queries';
import { isPanel, rewritePanels } from './panel';
import { type DashboardContext, rewriteLegends, rewriteTargets } from './targets';
import { rewriteVariable, savedValues, selectedBy, type DashboardVariable, variablesOf } from './variables';

/** A dashboard in any layout, or a panel on its own, as a library panel is exported. */
export function isGrafanaDashboard(mapping: Mapping): boolean {
  if (isPanel(mapping)) return mapping.mappings('targets').some((target) => target.has('refId') || target.has('expr'));
  return (
    Array.isArray(mapping.get('panels')) ||
    mapping.mappings('rows').some((row) => row.has('panels')) ||
    mapping.mapping('templating')?.has('list') === true ||
    mapping.mapping('annotations')?.has('list') === true ||
    (mapping.has('elements') && mapping.mapping('layout')?.has('kind') === true)
  );
}

export function rewriteGrafanaDashboard(dashboard: Mapping, queries: Queries): void {
  const variables = variablesOf(dashboard);
  const context: DashboardContext = {
    queries,
    variables: valuesOf(variables),
    datasources: pluginsOf(dashboard, variables),
  };

  const panels: Mapping[] = [];
  walk(dashboard, (node) => {
    if (!isPanel(node)) return true;
    panels.push(node);
    return false;
  });
  const targets = rewritePanels(panels, context);
  for (const annotation of dashboard.mapping('annotations')?.mappings('list') ?? dashboard.mappings('annotations')) {
    rewriteAnnotation(annotation, context);
  }
  for (const variable of variables) rewriteVariable(variable, targets, context);
  if (!isPanel(dashboard)) queries.findings.searchLater(dashboard, selectedBy(targets));
}

/** The query stands in the annotation, in its `target`, or in both; the templates stand beside either. */
function rewriteAnnotation(annotation: Mapping, context: DashboardContext): void {
  const [target] = rewriteTargets(annotation, context);
  context.queries.findings.searchLater(annotation, target?.output ?? SeriesLabels.NONE);
  if (target?.query === undefined) return;
  if (target.node === annotation) rewriteTargets(annotation.get('target'), context);
  else rewriteLegends(annotation, target, context);
}

function valuesOf(variables: readonly DashboardVariable[]): DashboardContext['variables'] {
  const wordsOf = (variable: DashboardVariable): string[] =>
    savedValues(variable).flatMap(({ value }) => [...wordsIn(value).keys()]);
  return new Map(variables.map((variable) => [variable.name, new Set(wordsOf(variable))]));
}

function pluginsOf(dashboard: Mapping, variables: readonly DashboardVariable[]): DashboardContext['datasources'] {
  const sources = variables.filter(({ type }) => type === 'datasource').map(({ node }) => node);
  return new Map(
    [...dashboard.mappings('__inputs'), ...sources].flatMap((node) => {
      const [name, plugin] = [node.string('name'), node.string('pluginId') ?? node.string('query')];
      return name === undefined || plugin === undefined ? [] : [[name, plugin] as const];
    }),
  );
}
