import { getOrInsert } from '../../../core/collections';
import { elasticLabels, KUBERNETES_LABELS, prometheusLabels } from '../../search/series';
import type { Notation, SeriesNameIndex } from '../../search/series-index';
import type { QueriedMetric, QueryRename } from '../../search/queried-metric';

/** Tells a bridge such as `es_calls or calls` from an ordinary `or` of two unrelated metrics. */
export interface RenameLookup {
  /** Whether `old` is what `current` was called. */
  isName(old: string, current: string, notation: Notation): boolean;
  isLabel(old: string, current: string): boolean;
}

/** `index` must know the renames. */
export function lookupByPlan(renames: readonly QueryRename[], index: SeriesNameIndex): RenameLookup {
  const successors = new Map(renames.map(({ before, after }) => [before, after]));
  const newLabels = new Map<string, Set<string>>();
  for (const labels of renames.flatMap((one) => [
    prometheusLabels(one),
    prometheusLabels(one, KUBERNETES_LABELS),
    elasticLabels(one),
  ])) {
    for (const label of labels.names()) {
      for (const { to } of labels.carriers(label)) getOrInsert(newLabels, label, () => new Set()).add(to);
    }
  }
  return {
    isName(old, current, notation) {
      const metricsOf = (name: string): readonly QueriedMetric[] => index.resolve(name, notation)?.metrics ?? [];
      const currents = new Set<QueriedMetric | undefined>(metricsOf(current));
      // A new name that only gains `_total` is also a spelling of the old metric, and resolves to that.
      return (
        index.resolve(old, notation)?.to === current ||
        metricsOf(old).some((metric) => currents.has(successors.get(metric)))
      );
    },
    isLabel: (old, current) => old !== current && newLabels.get(old)?.has(current) === true,
  };
}

/** Without a plan, a name that no code declares is taken for the old name of one that is declared. */
export function lookupByGuess(index: SeriesNameIndex): RenameLookup {
  return {
    isName: (old, current, notation) => !index.resolve(old, notation) && index.resolve(current, notation) !== undefined,
    isLabel: () => false,
  };
}
