// Code that is not read may do anything with what it imports from the project. Such code is a component, a file with a
// syntax error, a file that is nested too deeply, or whoever installs a package that the project publishes.

import { ClassValue, FunctionValue } from '../../core/analysis/flow/callables';
import { ANY_KEY, type Cell, type Value } from '../../core/analysis/flow/graph';
import type { Analysis } from '../../core/analysis/scan/analysis';
import { type MetricDeclaration, metricsIn } from '../../core/analysis/scan/metric-declaration';
import { ts } from '../../core/analysis/source/compiler';
import { specifiersIn } from '../../core/analysis/source/imports';
import { isComponentName } from '../../core/analysis/source/parse';
import { hasModifier, keyText } from '../../core/analysis/source/syntax';
import { CAUSES, type RenameBlocker } from './causes';
import { isOverruled, isOverruledAt } from './overrule';

export interface UnreadImporter {
  readonly blocker: RenameBlocker;
  /** The metrics whose instruments it can get at. */
  readonly metrics: readonly MetricDeclaration[];
  /** The parameters of the functions that it can call. */
  readonly parameters: ReadonlySet<Cell>;
}

export function findUnreadImporters({ project, flow }: Analysis): UnreadImporter[] {
  const trees = new Map(project.sources.map(({ file, tree }) => [file.path, tree]));
  const importerOf = (path: string | undefined, blocker: RenameBlocker, mayRead: MayRead): UnreadImporter[] => {
    const tree = trees.get(path ?? '');
    const values = tree === undefined ? [] : withinReach(flow.moduleOf(tree).exports, mayRead);
    const parameters = new Set(values.flatMap((value) => (value instanceof FunctionValue ? value.parameters : [])));
    return values.length === 0 ? [] : [{ blocker, metrics: metricsIn(values, 'instrument'), parameters }];
  };

  const tooDeep = flow.tooDeep.map((tree) => project.sourceOf(tree).file);
  const files = [...project.unreadCode, ...tooDeep].flatMap((file) => {
    // A file can get at only the properties that its text names.
    const words = new Set(['default', ...(file.text.match(/[\w$]+/g) ?? [])]);
    const cause = isComponentName(file.path) || tooDeep.includes(file) ? CAUSES.unreadImporter : CAUSES.brokenImporter;
    return specifiersIn(file.text).flatMap((specifier) => {
      if (isOverruledAt(file.text, file.text.indexOf(specifier))) return [];
      const blocker = { node: project.placeOfImport(file, specifier), ...cause };
      return importerOf(project.imports.ownFile(specifier, file.path), blocker, (key) => words.has(key));
    });
  });
  const packages = project.imports.publishedEntries().flatMap((path) => {
    const tree = trees.get(path);
    return tree === undefined || isOverruled(tree)
      ? []
      : importerOf(path, { node: tree, ...CAUSES.published }, isPublic);
  });
  return [...files, ...packages];
}

type MayRead = (key: string, owner: Value) => boolean;

/** Whether a member is part of a package's interface. That of a class is not if it is marked as private. */
function isPublic(key: string, { node }: Value): boolean {
  if (node === undefined || !ts.isClassLike(node)) return true;
  const members = node.members.flatMap((member): readonly ts.NamedDeclaration[] =>
    ts.isConstructorDeclaration(member) ? member.parameters : [member],
  );
  const isPrivate = members.some(
    (member) => keyText(member.name) === key && hasModifier(member, ts.SyntaxKind.PrivateKeyword),
  );
  return !isPrivate && !/^[#_]/.test(key);
}

/** What a cell holds, what the properties of that hold, and what its functions and classes give. */
function withinReach(start: Cell, mayRead: MayRead): Value[] {
  const found = new Set(start.values);
  for (const value of found) {
    const cells = [
      ...[...(value.slots ?? [])].flatMap(([key, slot]) => (key === ANY_KEY || mayRead(key, value) ? slot : [])),
      ...(value.parents ?? []).map(({ cell }) => cell),
      ...(value instanceof FunctionValue ? [value.result] : []),
      ...(value instanceof ClassValue ? [value.created, value.constructors] : []),
    ];
    for (const held of cells.flatMap(({ values }) => values)) if (!held.isOpaque) found.add(held);
  }
  return [...found];
}
