import { dirname, resolve, sep } from 'node:path';
import { checkAttributeName } from '../../core/convention/attribute-name';
import { groupBy } from '../../core/collections';
import type { Convention } from '../../core/convention/config';
import { readConfigFile } from '../../core/files/config-file';
import { readTextFile, relativePath } from '../../core/files/text-file';
import { unlessUnreadable } from '../../core/input-error';
import { metricNameProblem } from '../../core/convention/metric-name';
import { quote } from '../../core/quote';
import { matchesWildcard } from '../../core/wildcard';
import { keysOf } from '../../core/analysis/catalog/declarations';
import { findFiles } from '../../core/files/walk';
import type { Scan, ScannedMetric } from '../../core/analysis/model';
import { isSourceName } from '../../core/analysis/source/parse';
import type { PlacedFinding } from './finding';
import { linesOfJson } from './json-lines';

interface SkipEntry {
  /** Where it stands in the configuration. */
  readonly path: (string | number)[];
  readonly pattern: string;
  /** For an entry of `skip.attributes`. */
  readonly key?: string;
}

/** The skip entries of one configuration that no metric needs. One that unseen code might need is only advice. */
export function unusedSkipEntries(configPath: string, scan: Scan, cwd: string): PlacedFinding[] {
  const file = relativePath(configPath, cwd);
  const convention = readConfigFile(configPath);
  const metrics = scan.metrics.filter(({ configFile }) => configFile === file);
  const unused = unneeded(entriesOf(convention), metrics);
  if (unused.length === 0) return [];

  const unscanned = unscannedTexts(dirname(configPath), scan, cwd);
  const hasUnresolved = scan.unresolved.some((place) => isInside(resolve(cwd, place.file), dirname(configPath)));
  const lineOf = linesOfJson(readTextFile(configPath).text);

  const doubtAbout = (entry: SkipEntry): string | undefined => {
    if (unscanned.length > 0) return 'some of the code that this configuration covers was not scanned';
    if (hasUnresolved || metrics.some((metric) => mayNeed(metric, entry)))
      return 'some names are known only at run time';
    return undefined;
  };
  return unused
    .filter((entry) => !unscanned.some((text) => mentions(text, entry)))
    .map((entry) => {
      const doubt = doubtAbout(entry);
      const message = doubt
        ? `The skip entry ${describe(entry)} looks unused, but ${doubt}. Remove it if nothing sends that name.`
        : `Nothing needs the skip entry ${describe(entry)} any more. Remove it.`;
      return {
        file,
        line: lineOf('skip', ...entry.path),
        rule: 'unused-skip-entry',
        severity: doubt ? 'advice' : 'error',
        message,
        metric: entry.pattern,
        attribute: entry.key,
      };
    });
}

function entriesOf({ skip }: Convention): SkipEntry[] {
  return [
    ...skip.metrics.map((pattern, index) => ({ path: ['metrics', index], pattern })),
    ...Object.entries(skip.attributes).flatMap(([pattern, keys]) =>
      keys.map((key, index) => ({ path: ['attributes', pattern, index], pattern, key })),
    ),
  ];
}

/** A migration writes an entry for each name, so those are looked up: only a wildcard is tried on every metric. */
function unneeded(entries: readonly SkipEntry[], metrics: readonly ScannedMetric[]): SkipEntry[] {
  const byName = groupBy(metrics, ({ name }) => name);
  const byOldName = groupBy(metrics, ({ legacy }) => legacy?.name);
  const candidates = (pattern: string): readonly ScannedMetric[] =>
    pattern.includes('*') ? metrics : [...(byName.get(pattern) ?? []), ...(byOldName.get(pattern) ?? [])];
  return entries.filter((entry) => !candidates(entry.pattern).some((metric) => needs(metric, entry)));
}

/** Whether the entry covers an invalid name or key of the metric, or one that it sends through `legacy`. */
function needs(metric: ScannedMetric, { pattern, key }: SkipEntry): boolean {
  const { name, legacy, convention, spelling } = metric;
  const matchesName = matchesWildcard(pattern, name);
  const matchesOldName = legacy?.name !== undefined && matchesWildcard(pattern, legacy.name);
  if (key === undefined) {
    return matchesOldName || (matchesName && metricNameProblem(name, convention.root, spelling) !== undefined);
  }
  if (!matchesName && !matchesOldName) return false;
  if (Object.values(legacy?.attributes ?? {}).includes(key)) return true;
  return keysOf(metric).includes(key) && checkAttributeName(key, convention).status !== 'valid';
}

/** Whether the metric could need the entry because of a prefix or of keys that it gets only at run time. */
function mayNeed({ name, prefixed, openAttributes }: ScannedMetric, { pattern, key }: SkipEntry): boolean {
  const ending = pattern.slice(pattern.lastIndexOf('*') + 1);
  if (prefixed && (ending.endsWith(name) || (pattern.includes('*') && name.endsWith(ending)))) return true;
  return key !== undefined && openAttributes && matchesWildcard(pattern, name);
}

/** The sources under `folder` that the scan left out. Searching their text is far quicker than scanning them. */
function unscannedTexts(folder: string, scan: Scan, cwd: string): string[] {
  const scanned = new Set(scan.files.map((file) => resolve(cwd, file)));
  const paths = unlessUnreadable(() => findFiles([folder], cwd, isSourceName));
  if (paths === undefined) return [''];
  return paths
    .filter(({ path }) => !scanned.has(path) && !path.endsWith('.min.js'))
    .map(({ path }) => unlessUnreadable(() => readTextFile(path).text) ?? '');
}

function mentions(text: string, { pattern, key = '' }: SkipEntry): boolean {
  return [...pattern.split('*'), key].every((part) => text.includes(part));
}

function isInside(path: string, folder: string): boolean {
  return path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

function describe({ pattern, key }: SkipEntry): string {
  return key === undefined ? quote(pattern) : `${quote(key)} of ${quote(pattern)}`;
}
