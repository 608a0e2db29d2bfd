import { type BridgeMode, Bridges } from './bridge/bridges';
import { formerByGuess, formerByPlan } from './bridge/rename-lookup';
import { Findings } from './findings';
import { isDistinctive } from '../search/mentions';
import { SeriesIndex } from '../search/series-index';
import { Queries } from './promql/queries';
import type { QueriedMetric, QueryRename } from '../search/queried-metric';
import type { Dashboards } from './read';
import { itemsOf, runReaders } from './readers';

interface Options {
  readonly bridges?: BridgeMode;
  /** The renames whose bridges to recognise. Without them, a bridge is known by its shape alone. */
  readonly planned?: readonly QueryRename[];
}

/** One pass over all files. Without renames it finds the uses of metrics, by the very rules of a rewrite. */
export function analyse(
  dashboards: Dashboards,
  renames: readonly QueryRename[],
  unchanged: readonly QueriedMetric[],
  { bridges: mode = 'keep', planned }: Options = {},
): Findings {
  const { files } = dashboards;
  const words = new Set(files.flatMap((file) => [...file.words.keys()].filter(isDistinctive)));
  const index = new SeriesIndex(renames, unchanged, words);
  const former = planned
    ? formerByPlan(planned, planned === renames ? index : new SeriesIndex(planned, [], words))
    : formerByGuess(index);
  const findings = new Findings();
  const bridges = new Bridges(mode, former, findings);
  runReaders(dashboards, new Queries(index, findings, bridges, itemsOf(files, 'prometheus-rule')));
  return mode === 'remove' ? bridges.removal : findings;
}
