import { checkAttributeName } from '../core/convention/attribute-name';
import type { Convention } from '../core/convention/config';
import { unlessUnreadable } from '../core/input-error';
import { readTextFile } from '../core/files/text-file';
import { findFiles } from '../core/files/walk';

/** What the text of a project says about the helpers and instruments that one file does not show. */
export interface Survey {
  /** Whether some code puts the root before names that it is given. */
  readonly addsRoot: boolean;
  /** The old keys that `acceptOldKeys` translates. */
  readonly adaptedKeys: ReadonlySet<string>;
}

const SOURCE_NAME = /(?<!\.d|\.min)\.[cm]?[jt]sx?$/;
const MAX_BYTES = 1 << 20;

/** An editor lints at each keystroke, and a run lints many files, so a survey serves for a while. */
const FRESH_MS = 10_000;

const KEY = String.raw`(?:'([^'\n]*)'|"([^"\n]*)"|([\p{ID_Continue}$]+))\s*:\s*`;
const PAIR = String.raw`${KEY}['"]([\w.]+)['"]`;
const objectOf = (member: string): string => String.raw`\{\s*(?:(?:${member})\s*(?:,\s*)?)+\}`;
/** The last argument of `acceptOldKeys`: new keys by old key, which may be grouped by metric. */
const TABLE = new RegExp(String.raw`,\s*${objectOf(`${PAIR}|${KEY}${objectOf(PAIR)}`)}\s*(?:,\s*)?\)`, 'gu');

let last: { readonly id: string; readonly survey: Survey; readonly at: number } | undefined;

/** Reads every source file under a folder, so ask only where a report depends on the answer. */
export function surveyOf(folder: string, convention: Convention): Survey {
  const id = JSON.stringify([folder, convention.root, convention.allowAttributes]);
  if (last?.id === id && performance.now() - last.at < FRESH_MS) return last.survey;

  // A string that starts with the root, and stops after a separator or goes on with a substitution.
  const start = new RegExp(`['"\`]${convention.root}[._](?:(?:[\\w.]*[._])?['"\`]|[\\w.]*\\$\\{)`);
  const survey = { addsRoot: false, adaptedKeys: new Set<string>() };
  for (const { path } of unlessUnreadable(() => findFiles([folder], folder, (name) => SOURCE_NAME.test(name))) ?? []) {
    const text = unlessUnreadable(() => readTextFile(path, MAX_BYTES).text) ?? '';
    survey.addsRoot ||= start.test(text);
    for (const key of adaptedKeysIn(text, convention)) survey.adaptedKeys.add(key);
  }
  last = { id, survey, at: performance.now() };
  return survey;
}

/** The old keys that a file's calls of `acceptOldKeys` translate to valid ones. */
export function adaptedKeysIn(text: string, convention: Convention): Set<string> {
  const tables = text.includes('acceptOldKeys') ? (text.match(TABLE) ?? []) : [];
  const pairs = tables.flatMap((table) => [...table.matchAll(new RegExp(PAIR, 'gu'))]);
  const valid = pairs.filter(({ 4: key = '' }) => checkAttributeName(key, convention).status === 'valid');
  return new Set(valid.map(([, single, double, bare]) => single ?? double ?? bare ?? ''));
}
