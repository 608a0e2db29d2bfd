import { specifiersIn } from '../../core/analysis/source/imports';
import type { Project } from '../../core/analysis/source/project';
import { getOrInsert } from '../../core/collections';

/** Which of the project's files import which, by absolute path. */
export class ImportGraph {
  readonly #imports = new Map<string, string[]>();
  #importers: Map<string, string[]> | undefined;

  constructor(private readonly project: Project) {}

  importsOf(path: string): string[] {
    return getOrInsert(this.#imports, path, () =>
      specifiersIn(this.project.load(path)?.file.text ?? '').flatMap(
        (specifier) => this.project.imports.ownFile(specifier, path) ?? [],
      ),
    );
  }

  /** The file, and all that it imports, directly or not. */
  dependenciesOf(path: string): Set<string> {
    return closure([path], (file) => this.importsOf(file));
  }

  /** The files, and all that import one of them, directly or not. */
  dependentsOf(paths: Iterable<string>): Set<string> {
    const importers = (this.#importers ??= this.#findImporters());
    return closure(paths, (file) => importers.get(file) ?? []);
  }

  #findImporters(): Map<string, string[]> {
    const importers = new Map<string, string[]>();
    for (const { file } of this.project.sources) {
      for (const imported of this.importsOf(file.path)) getOrInsert(importers, imported, () => []).push(file.path);
    }
    return importers;
  }
}

function closure(start: Iterable<string>, next: (path: string) => readonly string[]): Set<string> {
  const reached = new Set(start);
  for (const path of reached) for (const other of next(path)) reached.add(other);
  return reached;
}
