import { ts } from 'ts-morph';
import type { Flow } from '../flow/flow';
import type { Cell } from '../flow/graph';
import { isOperation, isOwnField, keyText } from '../source/syntax';

/** The constructor's parameter or expression that `this.field` gets its value from, if nothing else gives it one. */
export function onlyValueOfField(
  { expression, name }: ts.PropertyAccessExpression,
  flow: Flow,
): ts.ParameterDeclaration | ts.Expression | undefined {
  const owner = ts.findAncestor(expression, ts.isClassLike);
  const instance = flow.cellOf(expression).values.find(({ kind, node }) => kind === 'instance' && node === owner);
  if (owner === undefined || instance?.slots?.get(name.text)?.sources.filter(isGiving).length !== 1) return undefined;

  const constructor = owner.members.filter(ts.isConstructorDeclaration).find(({ body }) => body !== undefined);
  const parameter = constructor?.parameters.find(
    (node) => ts.isParameterPropertyDeclaration(node, constructor) && keyText(node.name) === name.text,
  );
  const assignments = (constructor?.body?.statements ?? []).flatMap((node) =>
    ts.isExpressionStatement(node) && isOperation(node.expression, ts.SyntaxKind.EqualsToken) ? [node.expression] : [],
  );
  return parameter ?? assignments.find(({ left }) => isOwnField(left) && left.name.text === name.text)?.right;
}

/** A field also has an edge from each base class, which mostly gives nothing. */
function isGiving({ values }: Cell): boolean {
  return values.length > 0;
}
