// Finds and loads the source files of a project, and knows which of them may be edited.

import { realpathSync, statSync } from 'node:fs';
import { dirname, resolve, sep } from 'node:path';
import type { ts } from './compiler';
import { getOrInsert } from '../../collections';
import { positionsIn } from '../../files/lines';
import { fileError, readTextFile, relativePath, type TextFile } from '../../files/text-file';
import { InputError } from '../../input-error';
import { printable } from '../../quote';
import { isTestFile } from '../../files/test-files';
import { findFiles, type FoundFile } from '../../files/walk';
import type { Place, Skipped } from '../../files/place';
import { exclusion } from './exclusion';
import { requireFreeHeap } from './heap';
import { ImportResolver, specifiersIn } from './imports';
import { projectRoot } from './packages';
import { firstSyntaxFault, isComponentName, isSourceName, parseSource } from './parse';

const MAX_SOURCE_BYTES = 4 * 1024 * 1024;
const FLOW_PRAGMA = /^[\t /*]*@(?:no)?flow\b/m;

export interface SourceOptions {
  /** What relative paths start from. The default is the process's working directory. */
  readonly cwd?: string;
  /** Patterns of files to treat as outside the given paths, besides those in `es-metrics.config.json`. */
  readonly exclude?: readonly string[];
  /** Called as the files are parsed. */
  readonly onProgress?: (done: number, total: number) => void;
}

export interface Source {
  readonly file: TextFile;
  readonly tree: ts.SourceFile;
  /** Why the file must not be changed, as the end of a sentence. None for a sound file under the given paths. */
  readonly offLimits: string | undefined;
}

/** The files under the given paths, and those outside them that are needed to understand them. */
export class Project {
  readonly cwd: string;
  readonly imports: ImportResolver;
  /** The files under the given paths. */
  readonly given: readonly string[];
  /** The files under the given paths that mix code with markup. */
  readonly components: readonly TextFile[];
  /** Files under the given paths that cannot be read or parsed. */
  readonly faults: Skipped[] = [];
  readonly isExcluded: (path: string) => boolean;
  /** The packages or monorepos that the given paths are part of. */
  readonly roots: readonly string[];
  readonly #sources = new Map<string, Source | undefined>();
  readonly #tests = new Map<string, boolean>();
  #others: TextFile[] | undefined;

  constructor(paths: readonly string[], { cwd = process.cwd(), exclude = [], onProgress }: SourceOptions) {
    this.cwd = realFolder(cwd);
    const targets = paths.length === 0 ? ['.'] : paths;
    this.isExcluded = exclusion(exclude, this.cwd);
    const found = findFiles(targets, this.cwd, isCode).filter(({ path }) => !this.isExcluded(path));
    const isComponent = ({ path, named }: FoundFile): boolean => !named && isComponentName(path);
    this.given = checkSources(
      found.flatMap((file) => (isComponent(file) ? [] : file.path)),
      targets,
      this.cwd,
    );
    this.components = found.filter(isComponent).flatMap(({ path }) => readIfPossible(path) ?? []);
    const folders = targets.map((path) => realFolder(resolve(this.cwd, path)));
    this.roots = [...new Set(folders.map((folder) => projectRoot(folder) ?? enclosing(this.cwd, folder)))];
    this.imports = new ImportResolver(this.roots);
    for (const [index, path] of this.given.entries()) {
      requireFreeHeap();
      this.#sources.set(path, this.#readGiven(path));
      onProgress?.(index + 1, this.given.length);
    }
    if (this.faults.length === this.given.length) {
      const faults = this.faults
        .slice(0, 10)
        .map(({ file, line, reason }) => printable(`  ${file}:${line}: ${reason}`));
      throw new InputError(['No source file can be read.', ...faults].join('\n'));
    }
  }

  get sources(): Source[] {
    return [...this.#sources.values()].filter((source) => source !== undefined);
  }

  /** Any source file, read on first use. None if it cannot be read. */
  load(path: string): Source | undefined {
    if (!this.#sources.has(path)) {
      requireFreeHeap();
      const file = readIfPossible(path);
      this.#sources.set(path, file && { file, tree: parseSource(file), offLimits: 'is outside the given paths' });
    }
    return this.#sources.get(path);
  }

  sourceOf(node: ts.Node): Source {
    const source =
      this.#sources.get(node.getSourceFile().fileName) ?? this.load(resolve(node.getSourceFile().fileName));
    if (source === undefined) throw new Error(`${node.getSourceFile().fileName} is not part of the project.`);
    return source;
  }

  placeOf(node: ts.Node): Place {
    const tree = node.getSourceFile();
    const { line } = tree.getLineAndCharacterOfPosition(node.getStart(tree));
    return { file: relativePath(tree.fileName, this.cwd), line: line + 1 };
  }

  placeOfImport({ path, text }: TextFile, specifier: string): Place {
    return { file: relativePath(path, this.cwd), line: positionsIn(text)(text.indexOf(specifier)).line };
  }

  isInTest(node: ts.Node): boolean {
    const { fileName } = node.getSourceFile();
    return getOrInsert(this.#tests, fileName, () => isTestFile(relativePath(fileName, this.homeOf(fileName))));
  }

  /** Where the configuration of a file would go: the root of its monorepo or package, or else the working directory. */
  homeOf(path: string): string {
    const holds = (folder: string): boolean => path.startsWith(folder + sep);
    return projectRoot(dirname(path)) ?? [this.cwd, ...this.roots].find(holds) ?? dirname(path);
  }

  /** The source files of the same package or monorepo that are not under the given paths. */
  get neighbours(): readonly TextFile[] {
    return this.#otherCode.filter(({ path }) => !isComponentName(path));
  }

  /** The code of the package or monorepo that no analysis sees whole: components, and files with a syntax error. */
  get unreadCode(): TextFile[] {
    const broken = this.sources.filter(({ tree }) => firstSyntaxFault(tree) !== undefined).map(({ file }) => file);
    return [...this.#otherCode.filter(({ path }) => isComponentName(path)), ...broken];
  }

  get #otherCode(): TextFile[] {
    if (this.#others === undefined) {
      const given = new Set(this.given);
      const found = findFiles(this.roots, this.cwd, isCode);
      this.#others = found.flatMap(({ path }) => (given.has(path) ? [] : (readIfPossible(path) ?? [])));
    }
    return this.#others;
  }

  /** Loads the neighbours that import a given file, directly or not: a rename must not break them unseen. */
  loadImporters(): void {
    const importers = new Map<string, string[]>();
    for (const { path, text } of this.neighbours) {
      for (const specifier of specifiersIn(text)) {
        const imported = this.imports.ownFile(specifier, path);
        if (imported !== undefined) getOrInsert(importers, imported, () => []).push(path);
      }
    }
    const reached = new Set(this.given);
    for (const path of reached) {
      this.load(path);
      for (const importer of importers.get(path) ?? []) reached.add(importer);
    }
  }

  #readGiven(path: string): Source | undefined {
    const report = (line: number, reason: string): void => {
      this.faults.push({ file: relativePath(path, this.cwd), line, reason });
    };
    try {
      const file = readTextFile(path, MAX_SOURCE_BYTES);
      const tree = parseSource(file);
      const fault = firstSyntaxFault(tree);
      if (fault === undefined) return { file, tree, offLimits: undefined };
      if (FLOW_PRAGMA.test(file.text)) {
        report(
          fault.line,
          'The file has Flow types, which are not read, so it is left out. Check its metrics by hand.',
        );
        return { file, tree, offLimits: 'has Flow types' };
      }
      report(fault.line, `The file has a syntax error, so it is left out: ${fault.message}`);
      return { file, tree, offLimits: 'has a syntax error' };
    } catch (error) {
      if (error instanceof RangeError) report(1, 'The code is nested too deeply to be parsed, so it is left out.');
      else if (error instanceof InputError) report(1, `The file is left out: ${error.message.replace(/^.*?: /, '')}`);
      else throw error;
      return undefined;
    }
  }
}

function isCode(name: string): boolean {
  return (isSourceName(name) && !name.endsWith('.min.js')) || isComponentName(name);
}

function checkSources(found: string[], paths: readonly string[], cwd: string): string[] {
  // A named file without an extension may be a script; one with another extension is a slip.
  const stranger = found.find((path) => !isSourceName(path) && /\.\w+$/.test(path));
  if (stranger !== undefined) {
    const file = printable(relativePath(stranger, cwd));
    throw new InputError(
      `${file}: this is not a JavaScript or TypeScript file. Give source files, or folders of them.`,
    );
  }
  if (found.length === 0) {
    const cause =
      'no JavaScript or TypeScript file is here, outside node_modules and what .gitignore lists or is excluded';
    throw new InputError(`${printable(paths.join(', '))}: ${cause}. Give the folder that holds the source.`);
  }
  return found;
}

function readIfPossible(path: string): TextFile | undefined {
  try {
    return readTextFile(path, MAX_SOURCE_BYTES);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function realFolder(path: string): string {
  try {
    const real = realpathSync(path);
    return statSync(real).isDirectory() ? real : dirname(real);
  } catch (error) {
    throw fileError(path, error);
  }
}

/** Without a `package.json`, the project is the working directory if `folder` is directly in it. */
function enclosing(cwd: string, folder: string): string {
  return dirname(folder) === cwd && dirname(cwd) !== cwd ? cwd : folder;
}
