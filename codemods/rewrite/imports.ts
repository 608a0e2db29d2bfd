// Adds an import to a file, in that file's style.

import { dirname } from 'node:path';
import { ts } from '../../core/analysis/source/compiler';
import type { Edit } from '../../core/files/edits';
import { manifestAbove } from '../../core/analysis/source/packages';
import { dottedPath } from '../../core/analysis/source/syntax';
import { insert, lineBreakBefore, stringLiteral } from './tokens';

/** Imports one name in the file's own module form, after the imports that it starts with. */
export function addImport(tree: ts.SourceFile, name: string, module: string): Edit {
  const { statements } = tree;
  const isModule = isEsModule(tree);
  const code = statements.findIndex((statement) => !isDirective(statement) && !isImport(statement));
  const head = code < 0 ? statements : statements.slice(0, code);
  const last = head.at(-1);

  const from = stringLiteral(module, tree);
  const line = isModule ? `import { ${name} } from ${from}` : `const { ${name} } = require(${from})`;
  const model = last ?? statements.find((statement) => !statement.getText().endsWith('}'));
  const text = model === undefined || model.getText().endsWith(';') ? `${line};` : line;
  const lineBreak = lineBreakBefore(tree).replace(/[ \t]+$/, '');
  if (last === undefined) return insert(startOfCode(tree), text + lineBreak + lineBreak);
  const comment = ts.getTrailingCommentRanges(tree.text, last.end)?.at(-1);
  const end = comment?.end ?? last.end;
  return insert(end, lineBreak + text + (text.endsWith(';') || /^[ \t]*\r?\n/.test(tree.text.slice(end)) ? '' : ';'));
}

function isEsModule(tree: ts.SourceFile): boolean {
  const { fileName, text } = tree;
  if (/\.cjs$/i.test(fileName)) return false;
  if (ts.isExternalModule(tree) || /\.m[jt]s$/i.test(fileName)) return true;
  if (/\brequire\(|\bexports\b/.test(text)) return false;
  return /\.c?tsx?$/i.test(fileName) || manifestAbove(dirname(fileName))?.manifest.type === 'module';
}

function isDirective(statement: ts.Statement): boolean {
  return ts.isExpressionStatement(statement) && ts.isStringLiteral(statement.expression);
}

function isImport(statement: ts.Statement): boolean {
  if (ts.isImportDeclaration(statement) || ts.isImportEqualsDeclaration(statement)) return true;
  const declarations = ts.isVariableStatement(statement) ? statement.declarationList.declarations : [];
  const isRequired = ({ initializer }: ts.VariableDeclaration): boolean =>
    initializer !== undefined &&
    /^require(?:\.|$)/.test(dottedPath(initializer)) &&
    !initializer.getText().includes('{');
  return declarations.length > 0 && declarations.every(isRequired);
}

/** After a shebang and the comments at the top, but before a doc comment of the first statement. */
function startOfCode({ statements: [first], text }: ts.SourceFile): number {
  const start = first?.getStart() ?? text.length;
  const comment = ts.getLeadingCommentRanges(text, 0)?.at(-1);
  const isItsDoc =
    comment !== undefined && text.startsWith('/**', comment.pos) && !/\n\s*\n/.test(text.slice(comment.end, start));
  return isItsDoc ? comment.pos : start;
}
