// Keeps a migration from bringing type errors: traces each new error to its rename, and rewrites without that rename.

import { resolve } from 'node:path';
import { ts } from '../../../core/analysis/source/compiler';
import { unique } from '../../../core/collections';
import type { FileChange } from '../../../core/files/edits';
import { relativePath } from '../../../core/files/text-file';
import { InputError } from '../../../core/input-error';
import { printable } from '../../../core/quote';
import { ADD_FOLDER, type RenameBlocker } from '../../rewrite/causes';
import type { RenameTarget } from '../../rewrite/rename-targets';
import type { Codebase } from '../codebase';
import { type CompileError, type Progress, TypeChecker } from './checker';

/** One way to rewrite the code. */
export interface Attempt {
  readonly changes: readonly FileChange[];
  /** The new spelling of each name and key that changes. */
  readonly renamed: ReadonlyMap<RenameTarget, string>;
}

type Blockers = ReadonlyMap<RenameTarget, RenameBlocker>;

const LONGEST_MESSAGE = 160;

/**
 * Calls `rewrite` until its changes bring no new type error, and returns that last result. A rename that causes an
 * error is first left to an adapter, if the user allows adapters, and is otherwise withdrawn.
 */
export function withoutTypeErrors<Result extends Attempt>(
  rewrite: () => Result,
  codebase: Codebase,
  onProgress?: Progress,
): Result {
  const checker = new TypeChecker(codebase);
  const blockers = new Map<RenameTarget, RenameBlocker>();
  let attempt = rewrite();
  let errors = checker.newErrors(attempt.changes, undefined, onProgress);

  while (errors[0] !== undefined) {
    const [first] = errors;
    // A key that an adapter translates has no edits left. An error may still name it, but it is the last to suspect.
    const edited = [...attempt.renamed].filter(([target]) => !blockers.has(target));
    const adapted = [...attempt.renamed].filter(([target]) => blockers.get(target)?.keeps !== undefined);
    const culprits = new Map(errors.flatMap((error) => evidentCauses(error, edited).map((one) => [one, error])));
    if (culprits.size === 0) {
      const failsWithout = (withdrawn: readonly RenameTarget[]): boolean => {
        const blocker = blockerFor(first, codebase);
        const { changes } = rewriteWith(
          new Map([...blockers, ...withdrawn.map((one) => [one, blocker] as const)]),
          rewrite,
        );
        return checker.newErrors(changes, [first.path]).some(({ line }) => line === first.line);
      };
      const culprit = bisect(
        [...edited, ...adapted].map(([target]) => target),
        failsWithout,
      );
      if (culprit === undefined) throw untraceable(first, codebase);
      culprits.set(culprit, first);
    }
    for (const [target, error] of culprits) {
      const blocker = blockerFor(error, codebase);
      blockers.set(target, blockers.has(target) ? blocker : { ...blocker, keeps: 'code' });
    }

    // The files that failed are quick to check. All the others are checked again once those pass.
    attempt = rewriteWith(blockers, rewrite);
    errors = checker.newErrors(attempt.changes, unique(errors.map(({ path }) => path)));
    if (errors.length === 0) errors = checker.newErrors(attempt.changes, undefined, onProgress);
  }
  return attempt;
}

/** The blockers hold for this call only, since one scan can serve several migrations. */
function rewriteWith<Result>(blockers: Blockers, rewrite: () => Result): Result {
  for (const [target, blocker] of blockers) target.blockers.push(blocker);
  try {
    return rewrite();
  } finally {
    for (const [target, blocker] of blockers) target.blockers.splice(target.blockers.indexOf(blocker), 1);
  }
}

/** The renames that the error names, if they are edited in the error's statement or there is just one of them. */
function evidentCauses(error: CompileError, suspects: readonly (readonly [RenameTarget, string])[]): RenameTarget[] {
  // A message also prints whole types. Only a word in quotes of its own is what it complains of.
  const quoted = Array.from(error.message.matchAll(/'"?([\w.-]+)"?'/g), ([, word]) => word);
  const words = new Set([...quoted, error.source.replace(/^['"]|['"]$/g, '')]);
  const named = suspects.filter(([{ current }, to]) => words.has(to) || words.has(current)).map(([target]) => target);
  const near = named.filter(({ nodes }) => nodes.some((node) => isInStatementOf(error, node)));
  return near.length > 0 ? near : named.length === 1 ? named : [];
}

function isInStatementOf({ path, line }: CompileError, node: ts.Node): boolean {
  const tree = node.getSourceFile();
  const statement = resolve(tree.fileName) === path ? ts.findAncestor(node, ts.isStatement) : undefined;
  const lineAt = (offset: number): number => tree.getLineAndCharacterOfPosition(offset).line + 1;
  return statement !== undefined && lineAt(statement.getStart()) <= line && line <= lineAt(statement.end);
}

/** The first suspect such that the error goes away when it and those before it are withdrawn. */
function bisect(
  suspects: readonly RenameTarget[],
  failsWithout: (withdrawn: readonly RenameTarget[]) => boolean,
): RenameTarget | undefined {
  let [low, high] = [0, suspects.length];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (failsWithout(suspects.slice(0, middle + 1))) low = middle + 1;
    else high = middle;
  }
  return suspects[low];
}

function blockerFor(error: CompileError, { project }: Codebase): RenameBlocker {
  const isOutside = !project.given.includes(error.path);
  return {
    node: { file: relativePath(error.path, project.cwd), line: error.line },
    reason: `the change would not compile here (${summaryOf(error)})`,
    remedy: isOutside
      ? ADD_FOLDER
      : 'Rename it by hand together with the type that spells it, or add --no-type-check to rename it anyway',
  };
}

function untraceable(error: CompileError, { project }: Codebase): InputError {
  const place = `${relativePath(error.path, project.cwd)}:${error.line}`;
  const cause = `the edits would not compile (${summaryOf(error)}), and no single rename is the cause`;
  return new InputError(
    printable(`${place}: ${cause}. Nothing was written. To make them anyway, add --no-type-check.`),
  );
}

function summaryOf({ code, message }: CompileError): string {
  const [first = ''] = message.split('\n');
  return `TS${code}: ${first.length > LONGEST_MESSAGE ? `${first.slice(0, LONGEST_MESSAGE)}…` : first.replace(/\.$/, '')}`;
}
