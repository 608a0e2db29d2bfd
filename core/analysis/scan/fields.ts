// Follows `this.name` back to the constructor's parameter, so that each `new` of a wrapper class has its own name.

import { ts } from '../source/compiler';
import type { Flow } from '../flow/flow';
import type { Cell } from '../flow/graph';
import { isOperation, isOwnField, keyText, outermost } from '../source/syntax';

/** The constructor's parameter or expression that `this.field` gets its value from, if nothing else gives it one. */
export function onlyValueOfField(
  { expression, name }: ts.PropertyAccessExpression,
  flow: Flow,
): ts.ParameterDeclaration | ts.Expression | undefined {
  const owner = ts.findAncestor(expression, ts.isClassLike);
  const instance = flow.cellOf(expression).values.find(({ kind, node }) => kind === 'instance' && node === owner);
  const field = instance?.slots?.get(name.text);
  const [writer, ...others] = field === undefined ? [] : writersOf(field);
  if (writer === undefined || others.length > 0) return undefined;

  const { declaration, readers } = writer;
  if (declaration && ts.isParameterPropertyDeclaration(declaration, declaration.parent)) return declaration;
  return readers.map(outermost).find((node): node is ts.Expression => {
    const { parent } = node;
    if (!isOperation(parent, ts.SyntaxKind.EqualsToken) || !isOwnField(parent.left)) return false;
    const isInConstructor = ts.findAncestor(parent, ts.isFunctionLike)?.kind === ts.SyntaxKind.Constructor;
    return isInConstructor && keyText(parent.left.name) === name.text;
  });
}

/** The cells of the expressions and parameters that are stored in a field, in its own class or in a base class. */
function writersOf(field: Cell): Cell[] {
  const cells = new Set(field.sources);
  const isWriter = ({ owner, readers, declaration }: Cell): boolean =>
    owner === undefined && (readers.length > 0 || declaration !== undefined);
  for (const cell of cells) if (!isWriter(cell)) for (const source of cell.sources) cells.add(source);
  return [...cells].filter(isWriter);
}
