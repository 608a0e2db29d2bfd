import type { Mapping } from '../documents/tree';
import { SeriesLabels } from '../../search/labels';
import type { Queries } from '../promql/queries';
import { rewriteVisualization } from './rewrite';
import { readVisualization } from './scopes';

const TYPES = new Set(['dashboard', 'visualization', 'lens', 'search', 'map', 'query', 'index-pattern', 'alert']);
const CONTENTS = ['panelsJSON', 'visState', 'visualizationType', 'kibanaSavedObjectMeta'];

export function isSavedObject(mapping: Mapping): boolean {
  const attributes = mapping.mapping('attributes');
  if (attributes === undefined) return false;
  return TYPES.has(mapping.string('type') ?? '') || CONTENTS.some((key) => attributes.has(key));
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
    const { output } = rewriteVisualization(readVisualization(object.get('attributes') ?? null), queries, { around });
    labelsById.set(object.string('id'), output);
  }
}
