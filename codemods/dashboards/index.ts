import { getOrInsert, unique, uniqueBy } from '../../core/collections';
import { positionsIn } from '../../core/files/lines';
import { relativePath, type TextFile } from '../../core/files/text-file';
import { applyEdits, type Edit, type FileChange } from '../../core/files/edits';
import { inReportOrder, type Leftover, type Place } from '../../core/files/place';
import { analyse } from './analyse';
import type { BridgeMode } from './bridge/bridges';
import { keepsStructure } from './contents';
import { DocumentText } from './documents/text';
import { SeriesNameIndex } from '../search/series-index';
import type { Findings } from './findings';
import type { QueriedMetric, QueryRename } from '../search/queried-metric';
import type { DashboardFile, Dashboards } from './read';

export type { QueriedMetric, QueryRename } from '../search/queried-metric';
export { type Dashboards, readDashboards, withoutOwnCode } from './read';

export interface DashboardUses {
  /** The metrics in use, each with the attribute keys that something names, and those that it only shows. */
  readonly used: Map<QueriedMetric, { keys: Set<string>; shown: Set<string>; places: Place[] }>;
  /** Groups of metric names whose common keys must get the same new key. */
  readonly together: string[][];
  /** Groups of attributes that a query takes for one label. */
  readonly joined: Findings['joined'];
}

export interface DashboardRewrite {
  readonly changes: FileChange[];
  readonly skipped: Leftover[];
  /** The number of queries that change. An Elasticsearch visualization counts as one. */
  readonly rewritten: number;
}

/**
 * Which metrics and keys the files read. In doubt, a metric counts as used: a mention anywhere in a file is enough, and so
 * is a pattern that matches it. The old half of a bridge for one of the `planned` renames does not count.
 */
export function dashboardUses(
  dashboards: Dashboards,
  metrics: readonly QueriedMetric[],
  planned: readonly QueryRename[] = [],
): DashboardUses {
  const findings = analyse(dashboards, [], metrics, { planned });
  const placeOf = placesIn(dashboards);
  const used = [...findings.used].map(
    ([metric, { places, ...keys }]) => [metric, { ...keys, places: inReportOrder(places.map(placeOf)) }] as const,
  );
  const groups = findings.together.map((group) => unique(group.map(({ name }) => name)).sort());
  return {
    used: new Map(used),
    joined: findings.joined,
    together: uniqueBy(
      groups.filter((group) => group.length > 1),
      (group) => JSON.stringify(group),
    ),
  };
}

/** What the queries have in the place of the metrics' run-time prefixes. */
export function prefixesInQueries({ files }: Dashboards, metrics: readonly QueriedMetric[]): string[] {
  const words = new Set(files.flatMap((file) => [...file.words.keys()]));
  return new SeriesNameIndex([], metrics, words).prefixes;
}

/** Writes nothing. `unchanged` are the other declared metrics: their labels are known, and their names are taken. */
export function rewriteDashboards(
  dashboards: Dashboards,
  renames: readonly QueryRename[],
  unchanged: readonly QueriedMetric[],
  bridges: BridgeMode = 'keep',
): DashboardRewrite {
  const findings = analyse(dashboards, renames, unchanged, { bridges, planned: renames });
  const placeOf = placesIn(dashboards);
  const skipped = findings.listed.map(({ at, reason, effect }) => ({ ...placeOf(at), reason, effect }));
  const changes: FileChange[] = [];

  for (const file of dashboards.files) {
    const edits = findings.editsOf(file.source);
    if (edits.length === 0) continue;
    const change = changeOf({ ...file, keyCount: file.keyCount + (findings.addedKeys.get(file.source) ?? 0) }, edits);
    const first = DocumentText.of(file.source).slice(
      edits.reduce((least, { start }) => Math.min(least, start), Infinity),
    );
    if (typeof change === 'string') skipped.push({ ...placeOf(first), reason: change, effect: 'breaks' });
    else changes.push(change);
  }
  const changed = new Set(changes.map(({ original }) => original));
  const rewritten = [...findings.rewritten].filter(({ file }) => changed.has(file)).length;
  return { changes, skipped: inReportOrder(skipped), rewritten };
}

/**
 * Queries for names under `root` that no code declares and no rule records, and for a declared name behind a prefix
 * that the code does not add. `name` is as the query spells it.
 */
export function undeclaredMetrics(
  dashboards: Dashboards,
  metrics: readonly QueriedMetric[],
  root: string,
): (Place & { name: string })[] {
  const placeOf = placesIn(dashboards);
  const declared = new SeriesNameIndex([], metrics, []);
  const isUnderRoot = (name: string): boolean => {
    const start = name.search(new RegExp(`(?<=^|[._])${root}[._]`));
    return start === 0 || (start > 0 && declared.resolve(name.slice(start), 'bare') !== undefined);
  };
  // By convention only a recording rule, which may be kept elsewhere, has a colon in its name.
  const isOurs = ({ value }: DocumentText): boolean => !/[:*]/.test(value) && isUnderRoot(value);
  const names = analyse(dashboards, [], metrics).foreign.filter(isOurs);
  return inReportOrder(names.map((name) => ({ ...placeOf(name), name: name.value })));
}

/** Each PromQL query in the files, and the labels that legends, alerts and variables read from the results. */
export function promqlIn(
  dashboards: Dashboards,
  metrics: readonly QueriedMetric[],
): Pick<Findings, 'promql' | 'labelReads'> & { placeOf: (text: DocumentText) => Place } {
  const { promql, labelReads } = analyse(dashboards, [], metrics);
  return { promql, labelReads, placeOf: placesIn(dashboards) };
}

function placesIn({ cwd }: Dashboards): (text: DocumentText) => Place {
  const finders = new Map<TextFile, { file: string; positionOf: ReturnType<typeof positionsIn> }>();
  return (text) => {
    const { file, positionOf } = getOrInsert(finders, text.file, () => ({
      file: relativePath(text.file.path, cwd),
      positionOf: positionsIn(text.file.text),
    }));
    return { file, line: positionOf(text.span().start).line };
  };
}

const NAME_IT = 'Change its origin, or name it with --dashboards to have it rewritten';
const ASIDE = {
  link: `The file uses old names, and was left because it is reached through a link. ${NAME_IT}.`,
  ignored: `The file uses old names, and was left because git ignores it. ${NAME_IT}.`,
};
const BROKEN_STRUCTURE =
  'The file was left as it is, because the new text would change its structure. Put its queries in quotes and run again.';

/** The file with its edits made, or why they cannot be. */
function changeOf(file: DashboardFile, edits: readonly Edit[]): FileChange | string {
  const { source, aside } = file;
  if (aside !== undefined) return ASIDE[aside];
  const text = applyEdits(source.text, edits);
  return keepsStructure({ ...source, text }, file) ? { original: source, text } : BROKEN_STRUCTURE;
}
