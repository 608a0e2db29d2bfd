// Small questions about syntax that the whole analysis asks.

import { ts } from './compiler';

export type Call = ts.CallExpression | ts.NewExpression;

type Transparent =
  | ts.ParenthesizedExpression
  | ts.AsExpression
  | ts.SatisfiesExpression
  | ts.NonNullExpression
  | ts.TypeAssertion
  | ts.AwaitExpression;

const TRANSPARENT = new Set([
  ts.SyntaxKind.ParenthesizedExpression,
  ts.SyntaxKind.AsExpression,
  ts.SyntaxKind.SatisfiesExpression,
  ts.SyntaxKind.NonNullExpression,
  ts.SyntaxKind.TypeAssertionExpression,
  ts.SyntaxKind.AwaitExpression,
]);

const CHOICES = new Set([
  ts.SyntaxKind.BarBarToken,
  ts.SyntaxKind.QuestionQuestionToken,
  ts.SyntaxKind.AmpersandAmpersandToken,
]);

const ASSIGNMENTS = new Set([
  ts.SyntaxKind.EqualsToken,
  ts.SyntaxKind.BarBarEqualsToken,
  ts.SyntaxKind.QuestionQuestionEqualsToken,
  ts.SyntaxKind.AmpersandAmpersandEqualsToken,
]);

/** The function that translates old keys at run time. It returns its first argument. */
export const ADAPTER = { name: 'acceptOldKeys', module: 'es-metrics/adapt' };

/** Syntax that hands on the value inside it. A promise counts as its result. */
export function isTransparent(node: ts.Node): node is Transparent {
  return TRANSPARENT.has(node.kind);
}

export function unwrap(expression: ts.Expression): ts.Expression {
  let inner = expression;
  while (isTransparent(inner)) inner = inner.expression;
  return inner;
}

/** The reverse of `unwrap`. */
export function outermost(node: ts.Node): ts.Node {
  let outer = node;
  while (isTransparent(outer.parent)) outer = outer.parent;
  return outer;
}

/** The expressions of which `a ? b : c`, `a || b`, `a ?? b` or `a && b` gives one. */
export function choicesOf(node: ts.Node): ts.Expression[] | undefined {
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
  if (!ts.isBinaryExpression(node) || !CHOICES.has(node.operatorToken.kind)) return undefined;
  return node.operatorToken.kind === ts.SyntaxKind.AmpersandAmpersandToken ? [node.right] : [node.left, node.right];
}

export function isOperation(node: ts.Node, operator: ts.SyntaxKind): node is ts.BinaryExpression {
  return ts.isBinaryExpression(node) && node.operatorToken.kind === operator;
}

/** The two sides of `a === b`. */
export function comparedIn(node: ts.Node): ts.Expression[] | undefined {
  return ts.isBinaryExpression(node) && /^[!=]==?$/.test(node.operatorToken.getText())
    ? [node.left, node.right]
    : undefined;
}

export function isAssignmentTarget(node: ts.Node): boolean {
  return ts.isBinaryExpression(node.parent) && node.parent.left === node && isAssignment(node.parent);
}

/** `=`, `??=`, `||=` or `&&=`: what may store its right side as it is. */
export function isAssignment(node: ts.Node): boolean {
  return ts.isBinaryExpression(node) && ASSIGNMENTS.has(node.operatorToken.kind);
}

export function isAccess(node: ts.Node): node is ts.PropertyAccessExpression | ts.ElementAccessExpression {
  return ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
}

/** `this.field`. */
export function isOwnField(node: ts.Node): node is ts.PropertyAccessExpression {
  return ts.isPropertyAccessExpression(node) && node.expression.kind === ts.SyntaxKind.ThisKeyword;
}

/** Whether a node is a pattern such as `{ a, ...rest }`. */
export function takesRest(node: ts.Node): boolean {
  return ts.isObjectBindingPattern(node) && node.elements.some(({ dotDotDotToken }) => dotDotDotToken !== undefined);
}

/** `a`, for `a.b[c]`. */
export function rootOf(reference: ts.Node): ts.Node {
  return isAccess(reference) ? rootOf(unwrap(reference.expression)) : reference;
}

/** The keys that are spelled out to read an object here: `key` in `object.key`, `'key' in object` or `{ key }`. */
export function namesReadFrom(object: ts.Node): ts.Node[] {
  if (ts.isObjectBindingPattern(object))
    return object.elements.flatMap(({ propertyName, name, dotDotDotToken }) =>
      dotDotDotToken ? [] : (propertyName ?? name),
    );
  const { parent } = object;
  if (ts.isPropertyAccessExpression(parent)) return [parent.name];
  const key = ts.isElementAccessExpression(parent)
    ? parent.argumentExpression
    : isOperation(parent, ts.SyntaxKind.InKeyword) && parent.left;
  return key && key !== object && ts.isStringLiteralLike(key) ? [key] : [];
}

export function isCall(node: ts.Node): node is Call {
  return ts.isCallExpression(node) || ts.isNewExpression(node);
}

export function argumentsOf(call: Call): readonly ts.Expression[] {
  return call.arguments ?? [];
}

/** The callee, also where a compiler wrote `(0, module.name)(…)`. */
export function calleeOf(call: Call): ts.Expression {
  const callee = unwrap(call.expression);
  return isOperation(callee, ts.SyntaxKind.CommaToken) ? unwrap(callee.right) : callee;
}

export function isAdapter(node: ts.Node): node is ts.CallExpression {
  if (!ts.isCallExpression(node)) return false;
  const callee = calleeOf(node);
  return keyText(ts.isPropertyAccessExpression(callee) ? callee.name : callee) === ADAPTER.name;
}

/** `meter`, for `acceptOldKeys(meter, …)`. */
export function withoutAdapter(expression: ts.Expression): ts.Expression {
  return isAdapter(expression) && expression.arguments[0] ? withoutAdapter(expression.arguments[0]) : expression;
}

/** `receiver.method(…)`, taken apart. */
export function methodCall(call: Call): { receiver: ts.Expression; method: string } | undefined {
  const callee = calleeOf(call);
  if (ts.isPropertyAccessExpression(callee))
    return { receiver: withoutAdapter(callee.expression), method: callee.name.text };
  if (!ts.isElementAccessExpression(callee) || !ts.isStringLiteralLike(callee.argumentExpression)) return undefined;
  return { receiver: callee.expression, method: callee.argumentExpression.text };
}

/** `this.a.b().c` as `this.a.b.c`. What has no name is left out. */
export function dottedPath(expression: ts.Expression): string {
  const node = unwrap(withoutAdapter(expression));
  if (ts.isIdentifier(node)) return node.text;
  if (node.kind === ts.SyntaxKind.ThisKeyword) return 'this';
  if (ts.isPropertyAccessExpression(node)) return `${dottedPath(node.expression) || '?'}.${node.name.text}`;
  if (ts.isElementAccessExpression(node) && ts.isStringLiteralLike(node.argumentExpression)) {
    return `${dottedPath(node.expression) || '?'}.${node.argumentExpression.text}`;
  }
  return isCall(node) ? dottedPath(calleeOf(node)) : '';
}

/** The key that a name spells out; none for a computed one. */
export function keyText(name: ts.Node | undefined): string | undefined {
  if (name === undefined) return undefined;
  if (ts.isComputedPropertyName(name))
    return ts.isStringLiteralLike(name.expression) ? name.expression.text : undefined;
  return ts.isMemberName(name) || ts.isStringLiteralLike(name) || ts.isNumericLiteral(name) ? name.text : undefined;
}

export function isWithin(node: ts.Node, whole: ts.Node): boolean {
  return ts.findAncestor(node, (ancestor) => ancestor === whole) !== undefined;
}

export function hasModifier(node: ts.Node, kind: ts.SyntaxKind): boolean {
  return ts.canHaveModifiers(node) && (node.modifiers?.some((modifier) => modifier.kind === kind) ?? false);
}

export function forEachDescendant(node: ts.Node, visit: (descendant: ts.Node) => void): void {
  const pending = [node];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    visit(next);
    ts.forEachChild(next, (child) => void pending.push(child));
  }
}
