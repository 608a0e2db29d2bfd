import { ClassValue, FunctionValue } from '../../core/analysis/flow/callables';
import { ANY_KEY, type Cell, type Value } from '../../core/analysis/flow/graph';
import { reach } from '../../core/analysis/flow/reach';
import type { Analysis } from '../../core/analysis/scan/analysis';
import { metricsIn } from '../../core/analysis/scan/metric-declaration';
import { specifiersIn } from '../../core/analysis/source/imports';
import { isComponentName } from '../../core/analysis/source/parse';
import { CAUSES } from './causes';
import type { RenameTargets } from './rename-targets';

/**
 * A file whose code cannot be read may do anything with what it imports. This blocks the keys of the instruments that
 * it can get at, and those that it could pass to a function. It can get at only the properties that its text names.
 */
export function blockUnreadImporters(targets: RenameTargets, analysis: Analysis): void {
  const { project, flow } = analysis;
  const sources = new Map(project.sources.map((source) => [source.file.path, source]));
  for (const file of targets.keys.length === 0 ? [] : project.unreadCode) {
    const words = new Set(['default', ...(file.text.match(/[\w$]+/g) ?? [])]);
    for (const specifier of specifiersIn(file.text)) {
      const path = project.imports.ownFile(specifier, file.path);
      const source = path === undefined ? undefined : sources.get(path);
      if (source === undefined) continue;

      const values = withinReach(flow.moduleOf(source.tree).exports, words);
      const parameters = new Set(values.flatMap((value) => (value instanceof FunctionValue ? value.parameters : [])));
      const isPassed = (holder: Value): boolean =>
        reach(holder, analysis.isFinal).cells.some((cell) => parameters.has(cell));
      const held = [
        ...metricsIn(values, 'instrument').flatMap((declared) => [...targets.of(declared).keys.values()]),
        ...(parameters.size === 0 ? [] : targets.keys.filter(({ holders }) => [...holders].some(isPassed))),
      ];
      const cause = isComponentName(file.path) ? CAUSES.component : CAUSES.brokenImporter;
      for (const target of held) target.block(project.placeOfImport(file, specifier), cause);
    }
  }
}

/** What a cell holds, what the named properties of that hold, and what its functions and classes give. */
function withinReach(start: Cell, words: ReadonlySet<string>): Value[] {
  const found = new Set(start.values);
  for (const value of found) {
    const cells = [
      ...[...(value.slots ?? [])].flatMap(([key, slot]) => (key === ANY_KEY || words.has(key) ? slot : [])),
      ...(value.parents ?? []).map(({ cell }) => cell),
      ...(value instanceof FunctionValue ? [value.result] : []),
      ...(value instanceof ClassValue ? [value.created, value.constructors] : []),
    ];
    for (const held of cells.flatMap(({ values }) => values)) if (!held.isOpaque) found.add(held);
  }
  return [...found];
}
