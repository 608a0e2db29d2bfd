// Searches the project's text files for the old names that remain after a migration, such as in a README or a script.

import { existsSync, realpathSync } from 'node:fs';
import { dirname, sep } from 'node:path';
import { within } from '../../core/analysis/scan/text';
import { nearestFolder } from '../../core/analysis/source/packages';
import { isSourceName, parseSource } from '../../core/analysis/source/parse';
import type { Project } from '../../core/analysis/source/project';
import { unlessUnreadable } from '../../core/input-error';
import { withoutPrefix } from '../../core/convention/prefix';
import type { Dashboards, QueriedMetric } from '../dashboards';
import { looksLikeDashboards, syntaxOf } from '../dashboards/contents';
import { isDistinctive, wordsIn } from '../search/mentions';
import type { SeriesNameIndex } from '../search/series-index';
import {
  isSearched,
  mayMention,
  type Notice,
  noticesFor,
  type Sighting,
  sightingsIn,
  standsAsName,
} from '../search/sightings';
import { lineFollower } from '../../core/files/diff';
import type { FileChange } from '../../core/files/edits';
import { positionsIn } from '../../core/files/lines';
import type { Leftover } from '../../core/files/place';
import { isBinary, readTextFile, relativePath, type TextFile } from '../../core/files/text-file';
import { findFiles } from '../../core/files/walk';
import type { Codebase } from './codebase';
import {
  type Gone,
  inStringsAndComments,
  isSqlName,
  mayDependUnnamed,
  type Role,
  unnamedDependents,
} from './mentions-in-code';
import { indexOfRemoved, type MetricMoves, removesOld } from './moves';
import { isTestMaterial, isTestPath } from './tests';

/** The last line of a compiler's output, which the next build brings up to date. */
const IS_BUILT = /^\s*\/\/# sourceMappingURL=/;
const CATALOG = /^\s*\{\s*(?:"version":[^,]*,\s*"metrics":|"metrics":\s*\[\s*\{\s*"attributes":)/;

/** The tests, snapshots and expected scrape texts of the project. */
export function readTests(dashboards: Dashboards | undefined, codebase: Codebase): TextFile[] {
  const { project } = codebase;
  return pathsToSearch(project, dashboards)
    .filter((path) => isTestPath(path, project))
    .flatMap((path) => readSearched(path, project) ?? [])
    .filter((file) => isTestMaterial(file, project) && !isExcluded(file.path, project));
}

/** Searches every other text file of the project, as it will be, for the spellings that this run takes away. */
export function findMentions(
  all: readonly MetricMoves[],
  changes: readonly FileChange[],
  dashboards: Dashboards | undefined,
  codebase: Codebase,
): Leftover[] {
  const changing = all.filter((moves) => moves.all.some(removesOld));
  if (changing.length === 0) return [];
  const { project } = codebase;
  const search = new MentionSearch(changing, codebase);
  const edited = new Map(changes.map(({ original, text }) => [original.path, text]));
  const parts = placesOfParts(changing, project);
  const loaded = new Set(project.sources.map(({ file }) => file.path));

  return pathsToSearch(project, dashboards).flatMap((path) => {
    const original = readSearched(path, project);
    if (original === undefined || isTestMaterial(original, project)) return [];
    const file = relativePath(path, project.cwd);
    const text = edited.get(path) ?? original.text;
    const notices = search.in({ ...original, text }, loaded.has(path) ? 'analysed' : 'other');
    if (notices.length === 0 || isExcluded(path, project)) return [];
    const [positionOf, lineBefore] = [positionsIn(text), lineFollower(text, original.text)];
    return notices
      .map(({ start, reason, effect }) => ({ file, line: lineBefore(positionOf(start).line), reason, effect }))
      .filter(({ line }) => !parts.has(`${file}:${line}`));
  });
}

function readSearched(path: string, project: Project): TextFile | undefined {
  const file = unlessUnreadable(() => (isBinary(path) ? undefined : readTextFile(path)));
  if (file === undefined || !isSearched(file)) return undefined;
  const isBuilt = IS_BUILT.test(file.text.slice(file.text.trimEnd().lastIndexOf('\n')));
  return isBuilt && !project.given.includes(path) ? undefined : file;
}

function isExcluded(path: string, project: Project): boolean {
  return unlessUnreadable(() => project.isExcluded(path)) === true;
}

/** A helper can make the new name of the very string that was the old one. A constant may have been bypassed instead. */
function placesOfParts(changing: readonly MetricMoves[], project: Project): Set<string> {
  const texts = changing
    .flatMap(({ name }) => name?.target?.sites ?? [])
    .flatMap((site) => ('text' in site ? site.text : []));
  const parts = texts.flatMap((text) => {
    const all = within(text);
    const ofConstants = all.flatMap((part) => (part.form === 'reference' ? within(part) : []));
    return all.filter((part) => part.form === 'literal' && !ofConstants.includes(part));
  });
  return new Set(parts.map(({ node }) => project.placeOf(node)).map(({ file, line }) => `${file}:${line}`));
}

class MentionSearch {
  private readonly gone: Gone;
  private readonly index: SeriesNameIndex;
  private readonly mayMention: (text: string) => boolean;

  constructor(changing: readonly MetricMoves[], codebase: Codebase) {
    this.gone = {
      names: changing.flatMap(({ name }) => name ?? []).filter(removesOld),
      keys: changing.flatMap(({ keys }) => keys).filter(removesOld),
    };
    this.index = indexOfRemoved(changing, codebase);
    this.mayMention = mayMention(changing.flatMap(({ entry, nextName }) => [entry.from, nextName]));
  }

  in(file: TextFile, role: Role): Notice[] {
    const { path, text } = file;
    const words = wordsIn(this.mayMention(text) ? text : '');
    const found = sightingsIn(text, words, this.index).filter((sighting) => isLikely(file, sighting));
    const names = found.filter((sighting) => standsAsName(text, sighting));
    if (!isSourceName(path)) return asOne(file, noticesFor(file, names)) ?? noticesFor(file, names);

    const mayDepend = role === 'analysed' && mayDependUnnamed(text);
    if (!mayDepend && (role === 'analysed' ? found : names).length === 0) return [];
    const tree = parseSource(file);
    const notices = noticesFor(file, inStringsAndComments(tree, found, this.index, role));
    return mayDepend ? [...notices, ...unnamedDependents(tree, this.gone)] : notices;
  }
}

/** A file that a command can bring up to date gets one entry. */
function asOne({ path, text }: TextFile, notices: readonly Notice[]): Notice[] | undefined {
  const remedy = CATALOG.test(text)
    ? 'This catalog has old names, so "check --baseline" will fail. Save it again'
    : syntaxOf(path) !== undefined && looksLikeDashboards(text)
      ? 'This file queries old names. Give it with --dashboards, in this same run, to have it rewritten'
      : undefined;
  if (remedy === undefined || notices.length === 0) return undefined;
  const start = notices.reduce((first, notice) => Math.min(first, notice.start), Infinity);
  return [{ start, reason: `${remedy}.`, effect: 'breaks' }];
}

function isLikely({ path, text }: TextFile, sighting: Sighting): boolean {
  const { problem, metrics } = sighting.mention;
  const isFunction = /^\w\(/.test(text.slice(sighting.end - 1, sighting.end + 1));
  if (isFunction || (/\.sql$/i.test(path) && isSqlName(text, sighting))) return false;
  // Behind an unknown prefix, a short name is the end of many a word. So is any, where the code tells its prefix.
  const isTelling = (metric: QueriedMetric): boolean =>
    !metric.prefixed || (isDistinctive(withoutPrefix(metric)) && !metric.prefixValues?.some((value) => value !== ''));
  return problem === undefined || metrics.some(isTelling);
}

/** The project's files, and those of the working directory if that is a part of the same repository above them. */
function pathsToSearch({ roots, cwd, given }: Project, dashboards: Dashboards | undefined): string[] {
  const repositoryOf = (folder: string): string | undefined =>
    nearestFolder(folder, (one) => existsSync(`${one}/.git`));
  const holdsProject = (root: string): boolean =>
    root.startsWith(cwd + sep) &&
    !root.includes('node_modules') &&
    repositoryOf(cwd) !== undefined &&
    repositoryOf(dirname(root)) === repositoryOf(cwd);
  const found = findFiles(roots.some(holdsProject) ? [cwd, ...roots] : roots, cwd, () => true);
  const paths = new Set([...given, ...found.map(({ path }) => path)]);
  for (const { source } of dashboards?.files ?? []) paths.delete(realpathSync(source.path));
  return [...paths];
}
