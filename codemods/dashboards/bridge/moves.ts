import { groupBy } from '../../../core/collections';
import { disagreement, type SeriesLabels } from '../../search/labels';
import type { QueriedMetric } from '../../search/queried-metric';

/** A label that changes its name. */
export interface LabelMove {
  readonly from: string;
  readonly to: string;
  readonly metric?: QueriedMetric;
  /** Where an earlier step has sent the new label already: beside the old one, or in its place. */
  readonly early?: 'both' | 'new';
  /** Why the label cannot be given its new name on all the series, if it cannot. */
  readonly problem?: string;
}

/**
 * The renamed labels of some series. A key such as `a.b` has several spellings, and the backend has one of them: the
 * one that the query names, or else the one that suits the metric's name.
 */
export function movesIn(labels: SeriesLabels, isNamed: (label: string) => boolean, hasDots: boolean): LabelMove[] {
  const spellings = labels.names().flatMap((from) => {
    const carriers = labels.carriers(from);
    const renamed = carriers.find(({ to }) => to !== from);
    if (renamed === undefined) return [];
    const { metric, key = from } = renamed.attribute ?? {};
    const early = metric?.earlyKeys?.get(key);
    return [{ key, move: { from, to: renamed.to, metric, early, problem: disagreement(from, carriers) } }];
  });
  return [...groupBy(spellings, ({ key }) => key).values()].map((group) => {
    const named = group.find(({ move }) => isNamed(move.from));
    return (named ?? group.find(({ move }) => /\W/.test(move.from) === hasDots) ?? group[0]).move;
  });
}
