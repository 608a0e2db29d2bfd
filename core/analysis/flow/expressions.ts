// Adds expressions and assignments to the graph.

import { ts } from '../source/compiler';
import { choicesOf, isAssignment, isCall, isTransparent, unwrap } from '../source/syntax';
import { evaluateCall } from './calls';
import type { WalkContext } from './flow';
import { defineClass, defineFunction } from './functions';
import { ANY_KEY, type Cell, Value } from './graph';
import { announcesExports, isModuleExports } from './modules';
import { defineArray, defineObject, readKey, writeKey } from './properties';
import { visitChildren } from './statements';
import { annotate } from './types';

const PRIMITIVES = new Set([
  ts.SyntaxKind.NumericLiteral,
  ts.SyntaxKind.BigIntLiteral,
  ts.SyntaxKind.TrueKeyword,
  ts.SyntaxKind.FalseKeyword,
  ts.SyntaxKind.NullKeyword,
  ts.SyntaxKind.PrefixUnaryExpression,
  ts.SyntaxKind.PostfixUnaryExpression,
  ts.SyntaxKind.VoidExpression,
  ts.SyntaxKind.DeleteExpression,
]);

/** Adds an expression's rules to the graph, and returns its cell. */
export function evaluate(node: ts.Expression, context: WalkContext): Cell {
  const { flow } = context;
  if (!isTransparent(node)) return flow.note(node, cellFor(node, context));

  const inner = evaluate(node.expression, context);
  if (!('type' in node) || ts.isConstTypeReference(node.type)) return inner;
  return flow.note(node, annotate(flow.union([inner]), node.type, context));
}

export function assignTo(expression: ts.Expression, from: Cell, context: WalkContext): void {
  const { flow } = context;
  const target = unwrap(expression);
  if (isModuleExports(target, context)) flow.connect(from, context.module.exports);
  else if (ts.isIdentifier(target)) {
    const variable = context.scope.lookup(target.text);
    if (variable !== undefined) flow.connect(from, flow.note(target, variable));
  } else if (ts.isPropertyAccessExpression(target)) {
    flow.write(evaluate(target.expression, context), target.name.text, from);
  } else if (ts.isElementAccessExpression(target)) {
    writeKey(evaluate(target.expression, context), target, from, context);
  } else if (ts.isArrayLiteralExpression(target)) {
    for (const element of target.elements) assignTo(element, flow.read(from, ANY_KEY), context);
  } else if (ts.isObjectLiteralExpression(target)) {
    for (const property of target.properties) {
      if (ts.isSpreadAssignment(property)) assignTo(property.expression, from, context);
      else if (ts.isPropertyAssignment(property) || ts.isShorthandPropertyAssignment(property)) {
        const into = ts.isPropertyAssignment(property) ? property.initializer : property.name;
        assignTo(into, readKey(from, property.name, context), context);
      }
    }
  } else evaluate(target, context);
}

function cellFor(node: ts.Expression, context: WalkContext): Cell {
  const { flow } = context;
  if (isModuleExports(node, context)) return context.module.exports;
  if (ts.isIdentifier(node)) {
    if (node.text === 'arguments' && context.owner !== undefined) context.owner.readsArguments = true;
    return context.scope.lookup(node.text) ?? (node.text === 'undefined' ? flow.primitiveCell : flow.unknownCell);
  }
  if (ts.isPropertyAccessExpression(node)) return flow.read(evaluate(node.expression, context), node.name.text);
  if (isCall(node)) return evaluateCall(node, context);
  if (node.kind === ts.SyntaxKind.ThisKeyword || node.kind === ts.SyntaxKind.SuperKeyword) return context.self;
  if (ts.isStringLiteralLike(node)) return flow.cellWith(new Value('string', node));
  if (ts.isBinaryExpression(node)) return evaluateBinary(node, context);
  if (ts.isObjectLiteralExpression(node)) return defineObject(node, context);
  if (ts.isArrayLiteralExpression(node)) return defineArray(node, context);
  if (ts.isArrowFunction(node) || ts.isFunctionExpression(node)) return defineFunction(node, context);
  if (ts.isClassExpression(node)) return defineClass(node, context);
  if (ts.isElementAccessExpression(node)) return readKey(evaluate(node.expression, context), node, context);
  if (ts.isSpreadElement(node)) return flow.read(evaluate(node.expression, context), ANY_KEY);
  if (ts.isConditionalExpression(node)) {
    evaluate(node.condition, context);
    return flow.union([evaluate(node.whenTrue, context), evaluate(node.whenFalse, context)]);
  }

  visitChildren(node, context);
  if (ts.isTemplateExpression(node)) return flow.cellWith(new Value('string', node));
  return PRIMITIVES.has(node.kind) ? flow.primitiveCell : flow.unknownCell;
}

function evaluateBinary(node: ts.BinaryExpression, context: WalkContext): Cell {
  const { flow } = context;
  const operator = node.operatorToken.kind;
  const right = evaluate(node.right, context);
  if (isAssignment(node)) {
    if (!announcesExports(node, context)) assignTo(node.left, right, context);
    if (operator === ts.SyntaxKind.EqualsToken) return right;
  }
  const left = evaluate(node.left, context);
  if (operator === ts.SyntaxKind.PlusEqualsToken) assignTo(node.left, flow.unknownCell, context);
  if (operator === ts.SyntaxKind.PlusToken) return flow.cellWith(new Value('string', node));
  if (operator === ts.SyntaxKind.CommaToken || operator === ts.SyntaxKind.AmpersandAmpersandToken) return right;
  return isAssignment(node) || choicesOf(node) !== undefined ? flow.union([left, right]) : flow.primitiveCell;
}
