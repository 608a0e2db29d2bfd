import type { Mapping } from '../documents/tree';
import { SeriesLabels } from '../../search/labels';
import type { Queries } from '../promql/queries';
import { rewriteVisualization } from './rewrite';
import { readVisualization } from './scopes';

const TYPES = new Set([
  ...['dashboard', 'visualization', 'lens', 'search', 'map', 'query', 'index-pattern'],
  ...['alert', 'alerting_rule_template', 'slo', 'slo_template', 'ml-module'],
]);
const CONTENTS = ['panelsJSON', 'visState', 'visualizationType', 'kibanaSavedObjectMeta'];

/** An object of a Kibana export, or a rule, an SLO, an anomaly detection job or its datafeed as their APIs take them. */
export function isSavedObject(mapping: Mapping): boolean {
  const attributes = mapping.mapping('attributes');
  if (attributes !== undefined)
    return TYPES.has(mapping.string('type') ?? '') || CONTENTS.some((key) => attributes.has(key));
  const isSlo = mapping.mapping('indicator')?.string('type')?.startsWith('sli.') === true;
  return isSlo || ['rule_type_id', 'analysis_config', 'datafeed_id'].some((key) => mapping.has(key));
}

/** Dashboards come last, because their filters and controls apply to the saved visualizations that they refer to. */
export function rewriteSavedObjects(objects: readonly Mapping[], queries: Queries): void {
  const isDashboard = (object: Mapping): boolean => object.string('type') === 'dashboard';
  const labelsById = new Map<string | undefined, SeriesLabels>();

  for (const object of [...objects.filter((one) => !isDashboard(one)), ...objects.filter(isDashboard)]) {
    const shown = (isDashboard(object) ? object.mappings('references') : [])
      .filter((reference) => reference.string('type') !== 'index-pattern')
      .map((reference) => labelsById.get(reference.string('id')) ?? SeriesLabels.NONE);
    const around = SeriesLabels.union(shown);
    const { output } = rewriteVisualization(readVisualization(object.mapping('attributes') ?? object), queries, {
      around,
    });
    labelsById.set(object.string('id'), output);
  }
}
