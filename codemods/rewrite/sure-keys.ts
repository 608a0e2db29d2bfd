// Tells which keys an object is sure to have, so that a copy can read them without a guard.

import { ts } from '../../core/analysis/source/compiler';
import type { Flow } from '../../core/analysis/flow/flow';
import {
  argumentsOf,
  dottedPath,
  forEachDescendant,
  isAssignmentTarget,
  isOperation,
  isOwnField,
  keyText,
  outermost,
  unwrap,
} from '../../core/analysis/source/syntax';

const MAX_DEPTH = 6;

/** `undefined` stands for anything that cannot be named. */
type KeySource = ts.Expression | undefined;

/**
 * The keys that an expression has each time that it is evaluated. None unless it is sure to be an object: the flow
 * graph tells what a value can be, but not that it is never `undefined`.
 */
export function sureKeys(expression: ts.Expression, flow: Flow, depth = 0): ReadonlySet<string> | undefined {
  const node = unwrap(expression);
  if (depth > MAX_DEPTH) return undefined;
  if (ts.isObjectLiteralExpression(node)) {
    const keys = node.properties.flatMap((member) =>
      ts.isSpreadAssignment(member)
        ? [...(sureKeys(member.expression, flow, depth + 1) ?? [])]
        : keyOf(member.name, flow),
    );
    return new Set(keys);
  }
  const [first, ...others] = sourcesOf(node, flow).map((source) => source && sureKeys(source, flow, depth + 1));
  if (first === undefined || others.includes(undefined)) return undefined;
  return new Set([...first].filter((key) => others.every((keys) => keys?.has(key))));
}

function keyOf(name: ts.PropertyName, flow: Flow): string[] {
  const spellings = ts.isComputedPropertyName(name)
    ? flow.cellOf(name.expression).values.map(({ node }) => node)
    : [name];
  const key = spellings.length === 1 ? keyText(spellings[0]) : undefined;
  return key === undefined ? [] : [key];
}

/** The expressions of which a node is always one. */
function sourcesOf(node: ts.Expression, flow: Flow): KeySource[] {
  if (ts.isCallExpression(node)) {
    if (isFreeze(node)) return [node.arguments[0]];
    const callees = ts.isOptionalChain(node) ? [] : (flow.calls.get(node)?.callee.values ?? []);
    return callees.flatMap(({ node: callee }) => resultsOf(callee && flow.functions.get(callee)?.node));
  }
  const { declaration, readers, values } = flow.cellOf(node);
  if (isOwnField(node)) {
    return isAlwaysSet(node)
      ? values.map(({ node: held }) => (held && ts.isObjectLiteralExpression(held) ? held : undefined))
      : [];
  }
  if (!ts.isIdentifier(node) || declaration === undefined || readers.some(isAssignmentTarget)) return [];
  if (ts.isVariableDeclaration(declaration)) return [declaration.initializer];
  if (ts.isParameter(declaration)) return passedFor(declaration, flow);
  return ts.isImportSpecifier(declaration) && values.length === 1 ? [asConstant(values[0]?.node)] : [];
}

/** Whether a field gets a value where it is declared, or in a plain statement of the constructor. */
function isAlwaysSet(field: ts.PropertyAccessExpression): boolean {
  const setsIt = (statement: ts.Statement): boolean =>
    ts.isExpressionStatement(statement) &&
    isOperation(statement.expression, ts.SyntaxKind.EqualsToken) &&
    statement.expression.left.getText() === field.getText();
  const members = ts.findAncestor(field, ts.isClassLike)?.members ?? [];
  return members.some((member) =>
    ts.isConstructorDeclaration(member)
      ? member.body?.statements.some(setsIt)
      : ts.isPropertyDeclaration(member) &&
        keyText(member.name) === field.name.text &&
        member.initializer !== undefined,
  );
}

/** The node, if it is what a `const` is set to. */
function asConstant(node: ts.Node | undefined): ts.Expression | undefined {
  if (node === undefined || !ts.isObjectLiteralExpression(node)) return undefined;
  const { parent } = outermost(node);
  const holder = isFreeze(parent) ? outermost(parent).parent : parent;
  return ts.isVariableDeclaration(holder) && (holder.parent.flags & ts.NodeFlags.Const) !== 0 ? node : undefined;
}

function isFreeze(node: ts.Node): boolean {
  return ts.isCallExpression(node) && dottedPath(node.expression) === 'Object.freeze';
}

function passedFor(parameter: ts.ParameterDeclaration, flow: Flow): KeySource[] {
  const callee = flow.functions.get(parameter.parent);
  if (callee === undefined || callee.handedOut || callee.calledBack || parameter.dotDotDotToken) return [];
  const index = callee.parameters.findIndex(({ declaration }) => declaration === parameter);
  return [...callee.callers].map(({ node }) => argumentsOf(node)[index] ?? parameter.initializer);
}

function resultsOf(callee: ts.FunctionLikeDeclaration | undefined): KeySource[] {
  const body = callee?.body;
  if (body === undefined || !ts.isBlock(body)) return [body];
  const last = body.statements.at(-1);
  if (last === undefined || !ts.isReturnStatement(last)) return [undefined];
  const returned: KeySource[] = [];
  forEachDescendant(body, (node) => {
    if (ts.isReturnStatement(node) && ts.findAncestor(node, ts.isFunctionLike) === callee)
      returned.push(node.expression);
  });
  return returned;
}
