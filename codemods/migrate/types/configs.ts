import { dirname, join, resolve } from 'node:path';
import { ts } from '../../../core/analysis/source/compiler';
import { nearestFolder } from '../../../core/analysis/source/packages';
import { getOrInsert } from '../../../core/collections';

/** A `tsconfig.json`, or a variant of it such as `tsconfig.spec.json`. */
export interface CompilerConfig {
  readonly options: ts.CompilerOptions;
  readonly files: ReadonlySet<string>;
  /** The paths of the configurations that it lists under `references`. */
  readonly references: readonly string[];
}

const MAIN = 'tsconfig.json';

/** The compiler's codes for an `extends` that leads nowhere. */
const BASE_NOT_FOUND = [5083, 6053];

/** A base that is not installed may turn on any check, so all that an edit can fail are taken to be on. */
const STRICTEST: ts.CompilerOptions = {
  strict: true,
  noUnusedLocals: true,
  noPropertyAccessFromIndexSignature: true,
  target: ts.ScriptTarget.ESNext,
  experimentalDecorators: true,
};

/** Finds the configuration under which the project compiles a file. */
export class CompilerConfigs {
  readonly #byPath = new Map<string, CompilerConfig>();
  readonly #byFolder = new Map<string, CompilerConfig[]>();

  /**
   * The nearest configuration that includes the file. A TypeScript file that none includes, as tests often are, gets
   * the nearest `tsconfig.json`, since that is what test runners compile it with.
   */
  of(path: string): CompilerConfig | undefined {
    const including = (folder: string): CompilerConfig | undefined =>
      this.#in(folder).find(({ files }) => files.has(path));
    const folder = nearestFolder(dirname(path), (one) => including(one) !== undefined);
    if (folder !== undefined) return including(folder);
    const nearest = nearestFolder(dirname(path), (one) => ts.sys.fileExists(join(one, MAIN)));
    return nearest !== undefined && /\.[cm]?tsx?$/.test(path) ? this.#read(join(nearest, MAIN)) : undefined;
  }

  /** A folder's `tsconfig.json`, then those that it refers to, then its variants. */
  #in(folder: string): CompilerConfig[] {
    return getOrInsert(this.#byFolder, folder, () => {
      const paths = new Set([join(folder, MAIN)].filter((path) => ts.sys.fileExists(path)));
      for (const path of paths) for (const reference of this.#read(path).references) paths.add(reference);
      const variants = ts.sys.readDirectory(folder, ['.json'], undefined, ['tsconfig?*.json'], 1);
      return [...paths, ...variants.map((path) => resolve(path))].map((path) => this.#read(path));
    });
  }

  #read(path: string): CompilerConfig {
    return getOrInsert(this.#byPath, path, () => {
      const json: unknown = ts.readConfigFile(path, (name) => ts.sys.readFile(name)).config;
      const parsed = ts.parseJsonConfigFileContent(json ?? {}, ts.sys, dirname(path), undefined, path);
      const lacksBase = parsed.errors.some(({ code }) => BASE_NOT_FOUND.includes(code));
      return {
        // Before version 6, the compiler loaded every installed `@types` package by default.
        options: { types: ['*'], ...(lacksBase && STRICTEST), ...parsed.options, noCheck: false },
        files: new Set(parsed.fileNames.map((name) => resolve(name))),
        references: (parsed.projectReferences ?? []).map((one) => resolve(ts.resolveProjectReferencePath(one))),
      };
    });
  }
}
