// Finds the file that an import means.

import { existsSync, realpathSync, statSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { getOrInsert } from '../../collections';
import { readTextFile } from '../../files/text-file';
import { LIBRARY_OF_PACKAGE } from '../../libraries/table';
import { ts } from './compiler';
import { isPublished, nearestFolder, type Package, packagesIn } from './packages';
import { isSourceName } from './parse';

const EXTENSIONS = ['.ts', '.tsx', '.js', '.jsx', '.mts', '.mjs', '.cts', '.cjs', '.d.ts'];
const OUTPUT_FOLDER = /^(?:\.\/)?(?:dist|lib|build|out)\/(?:(?:esm|cjs|src|types)\/)?/;
const SPECIFIER = /\b(?:from|import|require)\s*\(?\s*(['"`])([^'"`\n]{1,300})\1/g;

const CONFIG_NAMES = ['tsconfig.json', 'jsconfig.json', 'tsconfig.base.json'];
const RESOLUTION = { moduleResolution: ts.ModuleResolutionKind.Bundler, allowJs: true };

const HOST: ts.ModuleResolutionHost & ts.ParseConfigHost = {
  useCaseSensitiveFileNames: true,
  fileExists: isFile,
  readFile: (path) => (isFile(path) ? readTextFile(path).text : undefined),
  readDirectory: () => [],
};

/** What a text seems to import, found without parsing it. */
export function specifiersIn(text: string): string[] {
  return Array.from(text.matchAll(SPECIFIER), (match) => match[2] ?? '');
}

/** Follows import specifiers to source files, with or without a `tsconfig.json` or installed dependencies. */
export class ImportResolver {
  readonly #resolved = new Map<string, string | undefined>();
  readonly #options = new Map<string, ts.CompilerOptions>();
  #packages: Map<string, Package> | undefined;

  /** `roots` are the folders in which to look for the packages of a monorepo. */
  constructor(private readonly roots: readonly string[]) {}

  /** The project's own file that a specifier names. None for a dependency. */
  ownFile(specifier: string, importer: string): string | undefined {
    const directory = dirname(importer);
    return getOrInsert(this.#resolved, `${directory}\0${specifier}`, () => this.#findOwn(specifier, directory));
  }

  /** The entry file of an installed dependency. */
  installedFile(specifier: string, importer: string): string | undefined {
    return ts.resolveModuleName(specifier, importer, RESOLUTION, HOST).resolvedModule?.resolvedFileName;
  }

  /** The source files that other repositories can import, because a package of the project is published. */
  publishedEntries(): string[] {
    this.#packages ??= packagesIn(this.roots);
    return [...this.#packages].flatMap(([name, { manifest }]) => {
      if (!isPublished(manifest)) return [];
      const subpaths = Object.keys(manifest.exports ?? {}).filter((key) => key.startsWith('./'));
      return ['.', ...subpaths].flatMap((subpath) => this.#inWorkspace(name + subpath.slice(1)) ?? []);
    });
  }

  #findOwn(specifier: string, directory: string): string | undefined {
    if (specifier.startsWith('.')) return sourceAt(resolve(directory, specifier));
    if (isBuiltin(specifier) || LIBRARY_OF_PACKAGE.has(specifier)) return undefined;
    return this.#byAlias(specifier, directory) ?? this.#inWorkspace(specifier) ?? byCustom(specifier, directory);
  }

  /** `paths` and `baseUrl` of a `tsconfig.json`, and `imports` of a `package.json`. */
  #byAlias(specifier: string, directory: string): string | undefined {
    const options = this.#optionsFor(directory);
    if (options.paths === undefined && options.baseUrl === undefined && !specifier.startsWith('#')) return undefined;
    const path = ts.resolveModuleName(specifier, join(directory, 'index.ts'), options, HOST).resolvedModule;
    return path === undefined || path.isExternalLibraryImport ? undefined : sourceAt(resolve(path.resolvedFileName));
  }

  #optionsFor(directory: string): ts.CompilerOptions {
    return getOrInsert(this.#options, directory, () => {
      const config = CONFIG_NAMES.map((name) => join(directory, name)).find(isFile);
      const isTop = dirname(directory) === directory;
      return config !== undefined || isTop ? readOptions(config) : this.#optionsFor(dirname(directory));
    });
  }

  /** A sibling package's source, although its manifest points at output that may not have been built. */
  #inWorkspace(specifier: string): string | undefined {
    this.#packages ??= packagesIn(this.roots);
    const [, name = '', subpath = ''] = /^((?:@[^/]+\/)?[^/]+)\/?(.*)$/.exec(specifier) ?? [];
    const found = this.#packages.get(name);
    if (found === undefined) return undefined;

    const { source, module, main, exports } = found.manifest;
    const declared =
      subpath === '' ? [source, exported(exports, '.'), module, main] : [exported(exports, `./${subpath}`)];
    const entries = [...declared.flatMap(stringsIn), subpath || 'index'];
    const candidates = entries.flatMap((entry) => [join('src', entry.replace(OUTPUT_FOLDER, '')), entry]);
    return firstSource(found.directory, candidates);
  }
}

/** The absolute `baseUrl` of the nearest `tsconfig.json` or `jsconfig.json`, if it sets one. */
export function baseUrlFor(directory: string): string | undefined {
  const configIn = (folder: string): string | undefined => CONFIG_NAMES.map((name) => join(folder, name)).find(isFile);
  const folder = nearestFolder(directory, (each) => configIn(each) !== undefined);
  const { baseUrl } = readOptions(folder && configIn(folder));
  return baseUrl && resolve(baseUrl);
}

function readOptions(config: string | undefined): ts.CompilerOptions {
  if (config === undefined) return RESOLUTION;
  const json: unknown = ts.readConfigFile(config, (path) => HOST.readFile(path)).config;
  return { ...ts.parseJsonConfigFileContent(json ?? {}, HOST, dirname(config)).options, ...RESOLUTION };
}

/** `@/x`, `~/x` and `src/x`, which bundlers map to the package's own source. */
function byCustom(specifier: string, directory: string): string | undefined {
  const rest = /^(?:[@~#]|src)\/(.+)/.exec(specifier)?.[1];
  if (rest === undefined) return undefined;
  const candidates = [join('src', rest), rest];
  const base = nearestFolder(directory, (folder) => firstSource(folder, candidates) !== undefined);
  return base === undefined ? undefined : firstSource(base, candidates);
}

function exported(exports: unknown, subpath: string): unknown {
  const bySubpath = typeof exports === 'object' && Object.keys(exports ?? {}).some((key) => key.startsWith('.'));
  if (bySubpath) return (exports as Record<string, unknown>)[subpath];
  return subpath === '.' ? exports : undefined;
}

function stringsIn(json: unknown): string[] {
  if (typeof json === 'string') return [json.replace(/\.d\.([cm]?)ts$/, '.$1js')];
  return typeof json === 'object' && json !== null ? Object.values(json).flatMap(stringsIn) : [];
}

function firstSource(directory: string, candidates: readonly string[]): string | undefined {
  return candidates.map((candidate) => sourceAt(join(directory, candidate))).find((path) => path !== undefined);
}

/** The file that an import of `path` means: `x.js` may be `x.ts`, and `x` may be `x/index.js`. */
function sourceAt(path: string): string | undefined {
  const typed = (extension: string): string => path.replace(/\.([cm]?)js$|\.jsx$/, extension);
  const candidates = isSourceName(path) ? [typed('.$1ts'), typed('.tsx'), path, typed('.d.$1ts')] : [];
  const found =
    candidates.find(isFile) ??
    EXTENSIONS.map((extension) => path + extension).find(isFile) ??
    EXTENSIONS.map((extension) => join(path, `index${extension}`)).find(isFile);
  return found === undefined ? undefined : realpathSync.native(found);
}

function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}
