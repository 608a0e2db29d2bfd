import { Findings } from './findings';
import { isDistinctive } from './names/mentions';
import { SeriesIndex } from './names/series-index';
import { Queries } from './promql/queries';
import type { QueriedMetric, QueryRename } from './queried-metric';
import type { Dashboards } from './read';
import { itemsOf, runReaders } from './readers';

/** One pass over all files. Without renames it finds the uses of metrics, by the very rules of a rewrite. */
export function analyse(
  dashboards: Dashboards,
  renames: readonly QueryRename[],
  unchanged: readonly QueriedMetric[],
): Findings {
  const { files } = dashboards;
  const words = new Set(files.flatMap((file) => [...file.words.keys()].filter(isDistinctive)));
  const index = new SeriesIndex(renames, unchanged, words);
  const findings = new Findings();
  runReaders(dashboards, new Queries(index, findings, itemsOf(files, 'prometheus-rule')));
  return findings;
}
