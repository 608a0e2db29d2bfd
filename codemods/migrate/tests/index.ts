// Updates a project's tests for a migration. `names.ts` finds the old names in them, and `keys.ts` the old keys.

import { sep } from 'node:path';
import type { Project } from '../../../core/analysis/source/project';
import { isSourceName, parseSource } from '../../../core/analysis/source/parse';
import { uniqueBy } from '../../../core/collections';
import type { Edit } from '../../../core/files/edits';
import { positionsIn } from '../../../core/files/lines';
import type { Leftover } from '../../../core/files/place';
import { isTestFile } from '../../../core/files/test-files';
import { relativePath, type TextFile } from '../../../core/files/text-file';
import type { Codebase } from '../codebase';
import { findKeys } from './keys';
import { findNames } from './names';
import { type CodeOutcome, ObservableRenames } from './renames';
import { findNamesInScrape } from './scrape-text';
import { SpiedCalls } from './spies';
import { TestFile, type TestFinding } from './test-file';

export interface TestUpdate {
  /** By file. They overlap with none of the code's edits. */
  readonly edits: ReadonlyMap<TextFile, Edit[]>;
  readonly skipped: Leftover[];
}

/** A snapshot of Jest or Vitest is JavaScript. */
const SNAPSHOT = /\.snap(?:shot)?$/;
const SCRAPE_TEXT = /^# (?:HELP|TYPE) /m;

export function isTestPath(path: string, { roots, cwd }: Project): boolean {
  const root = roots.find((one) => path.startsWith(one + sep)) ?? cwd;
  return SNAPSHOT.test(path) || isTestFile(relativePath(path, root));
}

/** Whether `updateTests` deals with a file: a test, a snapshot, or scrape text that a test compares with. */
export function isTestMaterial({ path, text }: TextFile, project: Project): boolean {
  return isTestPath(path, project) && (isSourceName(path) || SNAPSHOT.test(path) || SCRAPE_TEXT.test(text));
}

/**
 * Makes tests expect what the code does after its rewrite. An old name or key is edited where it is certain to mean a
 * metric, listed where it is likely to, and left alone anywhere else.
 */
export function updateTests(files: readonly TextFile[], outcome: CodeOutcome, codebase: Codebase): TestUpdate {
  const edits = new Map<TextFile, Edit[]>();
  const skipped: Leftover[] = [];
  if (files.length === 0) return { edits, skipped };
  const renames = new ObservableRenames(outcome, codebase);
  const spiedCalls = new SpiedCalls(codebase);

  for (const file of files) {
    const findings = findingsIn(file, renames, spiedCalls);
    if (findings.length === 0) continue;
    const notices = findings.filter(({ edit }) => edit === undefined);
    const certain = uniqueBy(
      findings.filter(({ edit }) => edit !== undefined),
      ({ start }) => start,
    );
    const [first] = certain.toSorted((a, b) => a.start - b.start);
    if (first !== undefined && codebase.mayChange(file.path))
      edits.set(
        file,
        certain.flatMap(({ edit }) => edit ?? []),
      );
    else if (first !== undefined) notices.push(forWholeFile(first, certain.length));

    const positionOf = positionsIn(file.text);
    const name = relativePath(file.path, codebase.project.cwd);
    skipped.push(
      ...notices.map(({ start, reason, effect }) => ({ file: name, line: positionOf(start).line, reason, effect })),
    );
  }
  return { edits, skipped };
}

/** A file outside the given paths gets one entry, since one remedy serves all its places. */
function forWholeFile(first: TestFinding, count: number): TestFinding {
  const what = count === 1 ? 'it' : `all ${count} old names and labels in it`;
  return {
    ...first,
    reason: `${first.reason} To have ${what} edited, add this test's folder to the command's arguments.`,
  };
}

function findingsIn(file: TextFile, renames: ObservableRenames, spiedCalls: SpiedCalls): TestFinding[] {
  const { path, text } = file;
  if (!renames.mayConcern(text)) return [];
  if (!isSourceName(path) && !(SNAPSHOT.test(path) && text.includes('exports[')))
    return findNamesInScrape(text, renames);
  const tree = isSourceName(path) ? renames.codebase.project.load(path)?.tree : parseSource(file);
  if (tree === undefined) return [];
  const test = new TestFile(tree, renames, spiedCalls);
  return [...findNames(test), ...findKeys(test)];
}
