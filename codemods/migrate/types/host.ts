// Gives the compiler the edited texts in place of the files, and stand-ins for the types that are not installed.

import { resolve } from 'node:path';
import { Project as MorphProject } from 'ts-morph';
import { ts } from '../../../core/analysis/source/compiler';
import { requireFreeHeap } from '../../../core/analysis/source/heap';
import type { ImportResolver } from '../../../core/analysis/source/imports';
import { getOrInsert } from '../../../core/collections';

export const WITHOUT_TYPE_CHECK = 'Add --no-type-check';

/** Where ts-morph keeps `lib.es2022.d.ts` and the like, in memory. */
const LIB_FOLDER = '/node_modules/typescript/lib';

/** If one of these is not installed in the project, our own copy gives its types. */
const OWN_PACKAGES = /^(?:es-metrics(?:\/|$)|@opentelemetry\/api$)/;
const PROMETHEUS_CLIENTS = ['prom-client', '@prometheus-io/client'];

/** The part of a Prometheus client's types that ties labels to their instrument, for when it is not installed. */
const STAND_IN_PATH = `${LIB_FOLDER}/prometheus-client.d.ts`;
const STAND_IN = `
export type LabelValues<Key extends string> = { [K in Key]?: string | number };
interface Options<Key extends string, Self> {
  labelNames?: readonly Key[];
  collect?: (this: Self) => unknown;
  [other: string]: unknown;
}
type Amount<Key extends string> = number | LabelValues<Key> | { labels?: LabelValues<Key>; value?: number; exemplarLabels?: object };
declare class Instrument<Key extends string> {
  inc(labels?: Amount<Key>, value?: number): void;
  dec(labels?: Amount<Key>, value?: number): void;
  set(labels: Amount<Key>, value?: number): void;
  observe(labels: Amount<Key>, value?: number): void;
  zero(labels: LabelValues<Key>): void;
  setToCurrentTime(labels?: LabelValues<Key>): void;
  startTimer(labels?: LabelValues<Key>, exemplar?: object): (labels?: LabelValues<Key>, exemplar?: object) => number;
  labels(...labels: string[] | [LabelValues<Key>]): any;
  remove(...labels: string[] | [LabelValues<Key>]): void;
  get(): Promise<{ name: string; values: { value: number; labels: LabelValues<Key>; metricName?: string }[] }>;
  reset(): void;
}
${['Counter', 'Gauge', 'Histogram', 'Summary']
  .map(
    (name) => `
export type ${name}Configuration<Key extends string> = Options<Key, ${name}<Key>>;
export class ${name}<Key extends string = string> extends Instrument<Key> {
  constructor(options: ${name}Configuration<Key>);
}`,
  )
  .join('')}`;

/** Makes programs of the project's files under one set of options. They share each file that has not changed. */
export class ProgramFactory {
  readonly #trees = new Map<string, ts.SourceFile>();
  readonly #libs = new MorphProject({ useInMemoryFileSystem: true }).getModuleResolutionHost();
  readonly #resolutions: ts.ModuleResolutionCache;

  constructor(
    private readonly options: ts.CompilerOptions,
    private readonly imports: ImportResolver,
    private readonly cwd: string,
  ) {
    this.#resolutions = ts.createModuleResolutionCache(cwd, (name) => name, options);
  }

  /** `texts` take the place of the files on disk, by path. */
  create(roots: readonly string[], texts: ReadonlyMap<string, string>): ts.Program {
    return ts.createProgram(roots, this.options, {
      ...ts.createCompilerHost(this.options),
      getCurrentDirectory: () => this.cwd,
      getDefaultLibLocation: () => LIB_FOLDER,
      getDefaultLibFileName: (options) => `${LIB_FOLDER}/${ts.getDefaultLibFileName(options)}`,
      getModuleResolutionCache: () => this.#resolutions,
      jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors,
      getSourceFile: (name, language) => {
        requireFreeHeap(WITHOUT_TYPE_CHECK);
        const edited = texts.get(resolve(name));
        if (edited !== undefined) return ts.createSourceFile(name, edited, language);
        const text = this.#trees.has(name) ? '' : this.#read(name);
        if (text === undefined) return undefined;
        return getOrInsert(this.#trees, name, () => ts.createSourceFile(name, text, language));
      },
      resolveModuleNameLiterals: (literals, importer, _reference, options, tree) =>
        literals.map((literal) => ({
          resolvedModule: this.#resolve(literal.text, importer, ts.getModeForUsageLocation(tree, literal, options)),
        })),
    });
  }

  #read(name: string): string | undefined {
    if (name === STAND_IN_PATH) return STAND_IN;
    const host = name.startsWith(LIB_FOLDER) ? this.#libs : ts.sys;
    return host.fileExists(name) ? host.readFile(name) : undefined;
  }

  /** Another package of a monorepo is read from its source, because its built declarations do not have the edits. */
  #resolve(specifier: string, importer: string, mode: ts.ResolutionMode): ts.ResolvedModuleFull | undefined {
    const own = importer.includes('/node_modules/') ? undefined : this.imports.ownFile(specifier, resolve(importer));
    const extension = own && /(?<!\.d)\.[cm]?tsx?$/.exec(own)?.[0];
    if (own && extension) return { resolvedFileName: own, extension };

    const installed = ts.resolveModuleName(
      specifier,
      importer,
      this.options,
      ts.sys,
      this.#resolutions,
      undefined,
      mode,
    );
    if (installed.resolvedModule !== undefined) return installed.resolvedModule;
    if (PROMETHEUS_CLIENTS.includes(specifier)) return { resolvedFileName: STAND_IN_PATH, extension: '.d.ts' };
    if (!OWN_PACKAGES.test(specifier)) return undefined;
    const options = { moduleResolution: ts.ModuleResolutionKind.Bundler };
    return ts.resolveModuleName(specifier, __filename, options, ts.sys).resolvedModule;
  }
}
