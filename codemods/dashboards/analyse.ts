import { type BridgeMode, Bridges } from './bridge/bridges';
import { lookupByGuess, lookupByPlan } from './bridge/rename-lookup';
import { Findings } from './findings';
import { isDistinctive } from '../search/mentions';
import { SeriesNameIndex } from '../search/series-index';
import { Queries } from './promql/queries';
import type { QueriedMetric, QueryRename } from '../search/queried-metric';
import type { Dashboards } from './read';
import { itemsOf, runReaders } from './readers';

interface QueryAnalysisOptions {
  readonly bridges?: BridgeMode;
  /** The renames whose bridges to recognise. Without them, a bridge is known by its shape alone. */
  readonly planned?: readonly QueryRename[];
}

/** One pass over all files. Without renames it finds the uses of metrics, by the very rules of a rewrite. */
export function analyse(
  dashboards: Dashboards,
  renames: readonly QueryRename[],
  unchanged: readonly QueriedMetric[],
  { bridges: mode = 'keep', planned }: QueryAnalysisOptions = {},
): Findings {
  const { files } = dashboards;
  const words = new Set(files.flatMap((file) => [...file.words.keys()].filter(isDistinctive)));
  const index = new SeriesNameIndex(renames, unchanged, words);
  const lookup = planned
    ? lookupByPlan(planned, planned === renames ? index : new SeriesNameIndex(planned, [], words))
    : lookupByGuess(index);
  const findings = new Findings();
  const bridges = new Bridges(mode, lookup, findings);
  runReaders(dashboards, new Queries(index, findings, bridges, itemsOf(files, 'prometheus-rule')));
  return mode === 'remove' ? bridges.removal : findings;
}
