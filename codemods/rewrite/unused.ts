// Removes the imports and constants that the edits leave unused.

import { ts } from '../../core/analysis/source/compiler';
import type { Edit } from '../../core/files/edits';
import type { Flow } from '../../core/analysis/flow/flow';
import { importedBy } from '../../core/analysis/flow/scope';
import { hasModifier, rootOf, unwrap } from '../../core/analysis/source/syntax';
import { removeItems } from './lists';

export interface Removal {
  readonly tree: ts.SourceFile;
  readonly edits: readonly Edit[];
}

/** Removes the imports and string constants whose last references are `dropped`, which a compiler would complain of. */
export function removeUnused(dropped: readonly ts.Node[], flow: Flow): Removal[] {
  const roots = new Set(dropped.map(rootOf));
  const unused = new Set<ts.Node>();
  for (const root of roots) {
    const { declaration, readers } = flow.cellOf(root);
    if (ts.isIdentifier(root) && declaration && readers.every((reader) => roots.has(reader))) unused.add(declaration);
  }
  const statements = new Set([...unused].flatMap((declaration) => ts.findAncestor(declaration, ts.isStatement) ?? []));
  return [...statements].map((statement) => ({ tree: statement.getSourceFile(), edits: editsFor(statement, unused) }));
}

function editsFor(statement: ts.Statement, unused: ReadonlySet<ts.Node>): Edit[] {
  if (ts.isImportDeclaration(statement)) {
    if (importedBy(statement).every((imported) => unused.has(imported))) return [removeStatement(statement)];
    const named = statement.importClause?.namedBindings;
    return named !== undefined && ts.isNamedImports(named) ? removeItems(named.elements, unused) : [];
  }
  if (!ts.isVariableStatement(statement) || hasModifier(statement, ts.SyntaxKind.ExportKeyword)) return [];
  const [only, ...others] = statement.declarationList.declarations;
  if (only?.initializer === undefined || others.length > 0) return [];
  if (!ts.isObjectBindingPattern(only.name)) {
    return unused.has(only) && ts.isStringLiteralLike(unwrap(only.initializer)) ? [removeStatement(statement)] : [];
  }
  const { elements } = only.name;
  const isNeeded = elements.some((element) => !unused.has(element));
  return isNeeded && elements.every(({ dotDotDotToken }) => !dotDotDotToken) ? removeItems(elements, unused) : [];
}

function removeStatement(statement: ts.Statement): Edit {
  const source = statement.getSourceFile().text;
  const start = statement.getStart();
  const indentation = /(?:^|\n)([ \t]*)$/.exec(source.slice(statement.pos, start))?.[1];
  const lineEnd = /^[ \t]*\r?\n/.exec(source.slice(statement.end, statement.end + 80))?.[0];
  const isAlone = indentation !== undefined && lineEnd !== undefined;
  return isAlone
    ? { start: start - indentation.length, end: statement.end + lineEnd.length, text: '' }
    : { start, end: statement.end, text: '' };
}
