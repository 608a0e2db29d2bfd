// Runs the compiler on the edited files and on those that depend on them, and compares its errors with those before.

import { ts } from '../../../core/analysis/source/compiler';
import { requireFreeHeap } from '../../../core/analysis/source/heap';
import { getOrInsert, groupBy } from '../../../core/collections';
import { lineFollower } from '../../../core/files/diff';
import type { FileChange } from '../../../core/files/edits';
import type { Codebase } from '../codebase';
import { type CompilerConfig, CompilerConfigs } from './configs';
import { ProgramFactory, WITHOUT_TYPE_CHECK } from './host';

/** An error of the compiler. */
export interface CompileError {
  readonly path: string;
  /** In the file as it is before the changes. */
  readonly line: number;
  readonly code: number;
  readonly message: string;
  /** The code that the compiler underlines. */
  readonly source: string;
}

export type Progress = (done: number, total: number) => void;

/** Compiles changes in memory, and tells which errors they bring. */
export class TypeChecker {
  readonly #configs = new CompilerConfigs();
  readonly #factories = new Map<CompilerConfig, ProgramFactory>();
  readonly #errorsBefore = new Map<string, CompileError[]>();

  constructor(private readonly codebase: Codebase) {}

  /** The new errors in `paths`, which by default are the changed files and all that depend on them. */
  newErrors(changes: readonly FileChange[], paths?: Iterable<string>, onProgress?: Progress): CompileError[] {
    const changed = new Map(changes.map((change) => [change.original.path, change]));
    const texts = new Map(changes.map(({ original, text }) => [original.path, text]));
    const all = [...(paths ?? this.codebase.importGraph.dependentsOf(changed.keys()))];
    let done = 0;
    const errors = [...groupBy(all, (path) => this.#configs.of(path))].flatMap(([config, group]) => {
      if (config === undefined) return [];
      const program = this.#program(config, group, texts);
      const after = group.flatMap((path) => {
        onProgress?.(done++, all.length);
        return errorsIn(program, path, changed.has(path));
      });
      return this.#withoutOld(after, config, group, changed);
    });
    onProgress?.(all.length, all.length);
    return errors;
  }

  /** Most projects compile, so a file is checked as it was only if it has errors now. */
  #withoutOld(
    after: readonly CompileError[],
    config: CompilerConfig,
    roots: readonly string[],
    changed: ReadonlyMap<string, FileChange>,
  ): CompileError[] {
    let unchanged: ts.Program | undefined;
    return [...groupBy(after, ({ path }) => path)].flatMap(([path, errors]) => {
      const before = getOrInsert(this.#errorsBefore, path, () =>
        errorsIn((unchanged ??= this.#program(config, roots, new Map())), path, true),
      );
      const change = changed.get(path);
      const lineBefore = change && lineFollower(change.text, change.original.text);
      return unmatched(
        errors.map((error) => ({ ...error, line: lineBefore?.(error.line) ?? error.line })),
        before,
      );
    });
  }

  /** Declaration files can be global, so they belong to the program although nothing imports them. */
  #program(config: CompilerConfig, roots: readonly string[], texts: ReadonlyMap<string, string>): ts.Program {
    const { imports, cwd } = this.codebase.project;
    const factory = getOrInsert(this.#factories, config, () => new ProgramFactory(config.options, imports, cwd));
    return factory.create([...roots, ...[...config.files].filter((path) => /\.d\.[cm]?ts$/.test(path))], texts);
  }
}

/** `withDeclarations` adds the errors of writing the file's `.d.ts`, if the project writes one. */
function errorsIn(program: ts.Program, path: string, withDeclarations: boolean): CompileError[] {
  requireFreeHeap(WITHOUT_TYPE_CHECK);
  const tree = program.getSourceFile(path);
  if (tree === undefined) return [];
  const { declaration, composite } = program.getCompilerOptions();
  const diagnostics = [
    ...program.getSemanticDiagnostics(tree),
    ...(withDeclarations && (declaration || composite) ? program.getDeclarationDiagnostics(tree) : []),
  ];
  return diagnostics.map(({ start = 0, length = 0, code, messageText }) => ({
    path,
    line: tree.getLineAndCharacterOfPosition(start).line + 1,
    code,
    message: ts.flattenDiagnosticMessageText(messageText, '\n'),
    source: tree.text.slice(start, start + length),
  }));
}

/**
 * The errors that no old error accounts for. An old error may have moved to another line, or its message may now quote
 * a new key, so either the line or the message identifies it.
 */
function unmatched(after: readonly CompileError[], before: readonly CompileError[]): CompileError[] {
  const [fresh, old] = [new Set(after), new Set(before)];
  const identities: ((error: CompileError) => string)[] = [
    ({ line, message }) => `${line} ${message}`,
    ({ message }) => message,
    ({ line, code }) => `${line} ${code}`,
  ];
  for (const identity of identities) {
    const waiting = groupBy(old, identity);
    for (const error of fresh) {
      const twin = waiting.get(identity(error))?.pop();
      if (twin === undefined) continue;
      fresh.delete(error);
      old.delete(twin);
    }
  }
  return [...fresh];
}
