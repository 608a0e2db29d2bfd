import { resolve } from 'node:path';
import type { ScannedMetric } from '../../core/analysis/model';
import { isSourceName } from '../../core/analysis/source/parse';
import { getOrInsert, unique } from '../../core/collections';
import { InputError } from '../../core/input-error';
import { printable } from '../../core/quote';
import { positionsIn } from '../../core/files/lines';
import type { Skipped } from '../../core/files/place';
import { isBinary, readTextFile, relativePath, type TextFile } from '../../core/files/text-file';
import { findEveryFile, type FoundFile } from '../../core/files/walk';
import { type Contents, contentsOf, looksLikeDashboards, syntaxOf } from './contents';
import { packedIn, packedInFile, type PackedText } from './documents/packed';
import { Malformed } from './documents/tree';
import { wordsIn } from '../search/mentions';
import { isSearched, mayMention } from '../search/sightings';

/** A text file under a given path. One without items still shows, by its words, which metrics it uses. */
export interface DashboardFile extends Contents, Pick<FoundFile, 'aside'> {
  readonly source: TextFile;
  /** The offsets of each word. */
  readonly words: ReadonlyMap<string, readonly number[]>;
  readonly packed: readonly PackedText[];
  /** Why the file cannot be read, if it looks like a dashboard or like rules. */
  readonly fault?: Skipped;
}

/** What reads metrics, as it was read. Only `unreadable` is for use outside this folder. */
export interface Dashboards {
  /** Files in a given folder that look like dashboards or rules, but cannot be read. */
  readonly unreadable: readonly Skipped[];
  readonly files: readonly DashboardFile[];
  /** The files under each path, as it was given. */
  readonly byPath: ReadonlyMap<string, readonly DashboardFile[]>;
  readonly cwd: string;
}

const SPEAKS_OF_QUERIES = /\b(?:query|expr|alert|promql)\b|\b(?:rate|sum)\(/i;
/** These cannot be searched, so they are listed, except in a tool's own folder such as `.yarn`. */
const OTHER_ARCHIVE = /\.(?:zip|7z|tar|bz2|xz|zst|br)$/i;
const IN_HIDDEN_FOLDER = /(?:^|\/)\.\w/;
const NOTHING: Contents = { items: [], keyCount: 0 };

/** Throws an `InputError` for a bad path, and for a named file that cannot be read. */
export function readDashboards(paths: readonly string[], cwd: string): Dashboards {
  const read = new Map<FoundFile, DashboardFile | undefined>();
  const byPath = [...findEveryFile(paths, cwd)].map(
    ([given, found]) =>
      [given, found.flatMap((one) => getOrInsert(read, one, () => readFile(one, cwd)) ?? [])] as const,
  );
  return dashboardsOf(new Map(byPath), cwd);
}

/**
 * Leaves out the source files of each given folder that declares metrics, as with `--dashboards .`: they are the code
 * that is migrated. Source files in other folders stay, since they may generate dashboards. Throws an `InputError` for
 * a path in which nothing reads metrics.
 */
export function withoutOwnCode({ byPath, cwd }: Dashboards, declarations: readonly ScannedMetric[]): Dashboards {
  const declaring = new Set(declarations.map(({ file }) => resolve(cwd, file)));
  const names = declarations.flatMap(({ name, legacy }) => [name, legacy?.name ?? name]);
  const mayName = mayMention(names);
  const mayRead = ({ items, packed, fault, source }: DashboardFile): boolean =>
    items.length + packed.length > 0 ||
    fault !== undefined ||
    SPEAKS_OF_QUERIES.test(source.text) ||
    mayName(source.text);
  const narrowed = [...byPath].map(([given, files]) => {
    const holdsCode = files.some(({ source }) => declaring.has(source.path));
    const readers = holdsCode ? files.filter(({ source }) => !isSourceName(source.path)) : files;
    if (readers.some(mayRead)) return [given, readers] as const;
    const wanted = 'no Grafana dashboard, Prometheus rule or Kibana export here, nor a file that names a metric';
    throw new InputError(`${printable(given)}: there is ${wanted}. Check the path.`);
  });
  return dashboardsOf(new Map(narrowed), cwd);
}

function dashboardsOf(byPath: Dashboards['byPath'], cwd: string): Dashboards {
  const files = unique([...byPath.values()].flat());
  return { unreadable: files.flatMap(({ fault }) => fault ?? []), files, byPath, cwd };
}

function readFile({ path, named, aside }: FoundFile, cwd: string): DashboardFile | undefined {
  const file = relativePath(path, cwd);
  const isDocument = syntaxOf(path) !== undefined;
  const empty = { path, text: '', encoding: 'utf-8', bom: false } as const;
  const withoutText = { ...NOTHING, source: empty, words: new Map(), packed: [] };
  if (/\.t?gz$/i.test(path)) return { ...withoutText, packed: packedInFile(path) };
  if (OTHER_ARCHIVE.test(file) && !IN_HIDDEN_FOLDER.test(file) && !aside)
    return { ...withoutText, packed: [{ offset: 0 }] };
  // Source code that git ignores is the output of a build.
  if (!named && ((aside === 'ignored' && isSourceName(path)) || (!isDocument && isBinary(path)))) return undefined;
  let source: TextFile;
  try {
    source = readTextFile(path);
  } catch (error) {
    if (named || !(error instanceof InputError)) throw error;
    return { ...withoutText, fault: { file, line: 1, reason: error.message } };
  }
  if (!named && !isSearched(source)) return undefined;

  const text = { source, aside, words: wordsIn(source.text), packed: isSourceName(path) ? [] : packedIn(source.text) };
  try {
    return { ...text, ...(isSourceName(path) ? NOTHING : contentsOf(source, named)) };
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    const { line, column } = positionsIn(source.text)(error.offset);
    const remedy = error.inTemplate ? 'Change its queries by hand' : 'Correct it and run again';
    const reason = printable(`The file cannot be read, because ${error.message}. ${remedy}.`);
    if (named && isDocument && !error.inTemplate)
      throw new InputError(`${printable(file)}:${line}:${column}: ${reason}`);
    const isOurs = isDocument && looksLikeDashboards(source.text);
    return { ...text, ...NOTHING, fault: isOurs ? { file, line, reason } : undefined };
  }
}
