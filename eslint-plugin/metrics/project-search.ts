// The linter sees one file, but another file can make a name right that looks wrong there. This searches the text of
// the project for such code. It is run only when there would be a report, and can only prevent one.

import { checkAttributeName } from '../../core/convention/attribute-name';
import type { Convention } from '../../core/convention/config';
import { readTextFile, relativePath } from '../../core/files/text-file';
import { isTestFile } from '../../core/files/test-files';
import { findFiles } from '../../core/files/walk';
import { unlessUnreadable } from '../../core/input-error';
import { ABOUT_METRICS } from '../../core/libraries/recognise';

export interface TextSearch {
  /** The values of NestJS's `customMetricPrefix`. One that is not a plain string is `undefined`. */
  readonly providerPrefixes: Set<string | undefined>;
  /** The roots that are given to `createLibraryRegistry`. */
  readonly libraryRoots: Set<string>;
  /** The old keys that `acceptOldKeys` translates to valid ones. */
  readonly adaptedKeys: Set<string>;
}

export interface ProjectSearch extends TextSearch {
  /** The starts of names, `es.` and `es_`, that some code puts before a name that it is given. */
  readonly addedRoots: Set<string>;
}

const SOURCE_NAME = /(?<!\.d|\.min)\.[cm]?[jt]sx?$/;
const MAX_BYTES = 1 << 20;

/** An editor lints at each keystroke, and a run lints many files, so one search serves for a while. */
const FRESH_MS = 10_000;

const KEY = String.raw`(?:'([^'\n]*)'|"([^"\n]*)"|([\p{ID_Continue}$]+))\s*:\s*`;
const PAIR = String.raw`${KEY}['"]([\w.]+)['"]`;
const objectOf = (member: string): string => String.raw`\{\s*(?:(?:${member})\s*(?:,\s*)?)+\}`;
/** The last argument of `acceptOldKeys`: new keys by old key, which may be grouped by metric. */
const ADAPTER_TABLE = new RegExp(String.raw`,\s*${objectOf(`${PAIR}|${KEY}${objectOf(PAIR)}`)}\s*(?:,\s*)?\)`, 'gu');

const IMPORTED_NAME = /\b(?:from|require\(|import\()\s*['"](?:[^'"\n]*\/)?([^'"\n/]+)['"]/g;
const PROVIDER_PREFIX = /\bcustomMetricPrefix\b(?:\s*:\s*['"`](\w*)['"`]\s*[,}])?/g;
const LIBRARY_ROOT = /\bcreateLibraryRegistry\([^)]{0,500}?\broot['"]?\s*:\s*['"`](\w+)['"`]/g;

/** The code before a string that is only compared or searched for, as in `locale.startsWith('es_')`. */
const TESTS_IT = /(?:[=!]=|\bcase|\.(?:startsWith|endsWith|includes|indexOf|replace|replaceAll|split|match)\()\s*$/;

let last: { readonly id: string; readonly found: ProjectSearch; readonly at: number } | undefined;

/** Reads every source file under a folder. */
export function searchProject(folder: string, convention: Convention): ProjectSearch {
  const id = JSON.stringify([folder, convention.root, convention.allowAttributes]);
  if (last?.id === id && performance.now() - last.at < FRESH_MS) return last.found;

  const files = unlessUnreadable(() => findFiles([folder], folder, (name) => SOURCE_NAME.test(name))) ?? [];
  const found = { ...nothingFound(), addedRoots: new Set<string>() };
  const sources = files
    .map(({ path }) => ({ path, name: relativePath(path, folder) }))
    .filter(({ name }) => !isTestFile(name));
  let imported: Set<string> | undefined;
  // A folder counts too, since its index may export the file again.
  const isImported = (name: string): boolean =>
    name
      .replace(SOURCE_NAME, '')
      .split('/')
      .some((part) => (imported ??= importedForMetrics(sources)).has(part));
  for (const { path, name } of sources) {
    const text = textOf(path);
    searchText(text, convention, found);
    const starts = addedRootsIn(text, name, convention.root).filter((start) => !found.addedRoots.has(start));
    if (starts.length === 0) continue;
    // `const localePrefix = 'es'` has nothing to do with metrics, unless a file about metrics imports its module.
    if (ABOUT_METRICS.test(name + text) || isImported(name)) for (const start of starts) found.addedRoots.add(start);
  }
  last = { id, found, at: performance.now() };
  return found;
}

function textOf(path: string): string {
  return unlessUnreadable(() => readTextFile(path, MAX_BYTES).text) ?? '';
}

/** The modules that files about metrics import, by the last part of their path: `config` for `'../config.js'`. */
function importedForMetrics(sources: readonly { path: string; name: string }[]): Set<string> {
  const modules = sources.flatMap(({ path, name }) => {
    const text = textOf(path);
    return ABOUT_METRICS.test(name + text) ? [...text.matchAll(IMPORTED_NAME)] : [];
  });
  return new Set(modules.map(([, module = '']) => module.replace(SOURCE_NAME, '')));
}

/** Adds what one file holds to `found`. */
export function searchText(text: string, convention: Convention, found = nothingFound()): TextSearch {
  for (const [, prefix] of text.matchAll(PROVIDER_PREFIX)) found.providerPrefixes.add(prefix);
  for (const [, root = ''] of text.matchAll(LIBRARY_ROOT)) found.libraryRoots.add(root);

  const tables = text.includes('acceptOldKeys') ? (text.match(ADAPTER_TABLE) ?? []) : [];
  for (const [, single, double, bare, key = ''] of tables.flatMap((table) => [
    ...table.matchAll(new RegExp(PAIR, 'gu')),
  ])) {
    if (checkAttributeName(key, convention).status === 'valid') found.adaptedKeys.add(single ?? double ?? bare ?? '');
  }
  return found;
}

/**
 * A string that starts with the root is a prefix if it is called one, as in `prefix: 'es.shop'`, or if a name follows it,
 * as in `'es_' + name`. In a file about metrics, any unfinished name is one, such as `'es_'` or `` `es_${rest}` ``.
 */
function addedRootsIn(text: string, path: string, root: string): string[] {
  const strings = text.matchAll(new RegExp(`['"\`]${root}([._][^'"\`\\n]{0,200})?['"\`](?: *\\+ *[\\w.]+)?`, 'g'));
  let isAboutMetrics: boolean | undefined;
  return [...strings].flatMap(({ 0: code, 1: rest = '', index }) => {
    const before = /.*$/.exec(text.slice(Math.max(0, index - 80), index))?.[0] ?? '';
    if (TESTS_IT.test(before) || before.includes('customMetricPrefix')) return [];
    const isCalledPrefix = /prefix[^,;({]*$/i.test(before);
    const isBeforeName = /(?:\+|\$\{) *[\w.]*name(?:\}`)?$/i.test(code);
    const isUnfinished = /[._}]$/.test(rest) && (isAboutMetrics ??= ABOUT_METRICS.test(path + text));
    if (!isCalledPrefix && !isBeforeName && !isUnfinished) return [];
    // The bare root gets its separator where it is used.
    return rest === '' ? [`${root}.`, `${root}_`] : root + rest.charAt(0);
  });
}

function nothingFound(): TextSearch {
  return { providerPrefixes: new Set(), libraryRoots: new Set(), adaptedKeys: new Set() };
}
