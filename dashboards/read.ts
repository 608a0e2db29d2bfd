import { positionsIn } from '../files/lines';
import { readTextFile, relativePath, type TextFile } from '../files/text-file';
import { InputError } from '../convention/input-error';
import { printable } from '../convention/quote';
import { findFiles, type FoundFile } from '../files/walk';
import type { Skipped } from '../files/place';
import { type Item, itemsIn, looksLikeDashboards, mayHoldDashboards, parseFile } from './contents';
import { countKeys, Malformed } from './documents/tree';
import { wordsIn } from './names/mentions';

export interface DashboardFile {
  readonly source: TextFile;
  /** Empty if the file does not parse. Its words still show which metrics it uses. */
  readonly items: readonly Item[];
  readonly keyCount: number;
  /** The offsets of each word. */
  readonly words: ReadonlyMap<string, readonly number[]>;
}

/** Dashboards, rule files and Kibana exports as they were read. Only `unreadable` is for use outside this folder. */
export interface Dashboards {
  /** Files in a given folder that look like dashboards or rules, but cannot be read. */
  readonly unreadable: readonly Skipped[];
  readonly files: readonly DashboardFile[];
  readonly cwd: string;
}

/** Both are absent for a file that is something else. */
interface Attempt {
  readonly file?: DashboardFile;
  readonly failure?: Skipped;
}

const EXTENSION = /\.(?:json|ndjson|jsonl|ya?ml|rules)$/i;

/** Throws an `InputError` for a bad path, a named file that cannot be read, or a path with no dashboards in it. */
export function readDashboards(paths: readonly string[], cwd: string): Dashboards {
  const attempts = new Map<string, Attempt>();
  for (const given of paths) {
    const results = findFiles([given], cwd, (name) => EXTENSION.test(name)).map((found) => {
      const result = (found.named ? undefined : attempts.get(found.path)) ?? attempt(found, cwd);
      attempts.set(found.path, result);
      return result;
    });
    if (!results.some(({ file, failure }) => file ?? failure)) {
      const wanted = 'no Grafana dashboard (JSON), Prometheus rule file (YAML) or Kibana export (NDJSON)';
      throw new InputError(`${printable(given)}: there is ${wanted} here. Check the path.`);
    }
  }
  const all = [...attempts.values()];
  return { unreadable: all.flatMap(({ failure }) => failure ?? []), files: all.flatMap(({ file }) => file ?? []), cwd };
}

function attempt({ path, named }: FoundFile, cwd: string): Attempt {
  const name = relativePath(path, cwd);
  let source: TextFile;
  try {
    source = readTextFile(path);
  } catch (error) {
    if (named || !(error instanceof InputError)) throw error;
    return { failure: { file: name, line: 1, reason: error.message } };
  }
  if (!named && !mayHoldDashboards(source.text)) return {};

  try {
    const documents = parseFile(source);
    const items = itemsIn(documents);
    return items.length === 0
      ? {}
      : { file: { source, items, keyCount: countKeys(documents), words: wordsIn(source.text) } };
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    const { line, column } = positionsIn(source.text)(error.offset);
    const reason = printable(`The file cannot be read, because ${error.message}. Correct it and run again.`);
    if (named) throw new InputError(`${printable(name)}:${line}:${column}: ${reason}`);
    if (!looksLikeDashboards(source.text)) return {};
    return {
      file: { source, items: [], keyCount: 0, words: wordsIn(source.text) },
      failure: { file: name, line, reason },
    };
  }
}
