// Adds statements, declarations and destructuring patterns to the graph.

import { ts } from '../source/compiler';
import { hasModifier, keyText } from '../source/syntax';
import { evaluate, assignTo } from './expressions';
import type { WalkContext } from './flow';
import { defineClass, defineFunction } from './functions';
import { ANY_KEY, Cell, Value } from './graph';
import { readExport, readImport } from './modules';
import { keysOf, readKey } from './properties';
import { Scope } from './scope';
import { annotate, defineType, visitType } from './types';

/** Adds the rules of any piece of syntax to the graph. */
export function visit(node: ts.Node, context: WalkContext): void {
  const { flow } = context;
  if (ts.isExpressionStatement(node)) evaluate(node.expression, context);
  else if (ts.isVariableDeclaration(node)) declareVariable(node, context);
  else if (ts.isBlock(node)) visitChildren(node, within(context, node.statements));
  else if (ts.isReturnStatement(node)) {
    const returned = node.expression === undefined ? flow.primitiveCell : evaluate(node.expression, context);
    if (context.owner !== undefined) flow.connect(returned, context.owner.result);
    if (node.expression !== undefined) context.owner?.returns.push(node.expression);
  } else if (ts.isImportDeclaration(node) || ts.isImportEqualsDeclaration(node)) readImport(node, context);
  else if (ts.isExportDeclaration(node) || ts.isExportAssignment(node)) readExport(node, context);
  else if (ts.isDeclarationStatement(node)) declareNamed(node, context);
  else if (ts.isForOfStatement(node) || ts.isForInStatement(node)) visitLoop(node, context);
  else if (ts.isForStatement(node)) visitChildren(node, within(context, node.initializer ? [node.initializer] : []));
  else if (ts.isCaseBlock(node)) {
    const statements = node.clauses.flatMap((clause) => clause.statements);
    visitChildren(node, within(context, statements));
  } else if (ts.isCatchClause(node)) visitCatch(node, context);
  else if (ts.isExpression(node)) evaluate(node, context);
  else if (ts.isTypeNode(node)) visitType(node, context);
  else visitChildren(node, context);
}

export function visitChildren(node: ts.Node, context: WalkContext): void {
  const label = (node as ts.NamedDeclaration).name;
  ts.forEachChild(node, (child) => {
    if (child !== label) visit(child, context);
  });
}

/** Gives the names in a variable, a parameter or a pattern their values. */
export function bind(name: ts.BindingName, from: Cell, context: WalkContext): void {
  const { flow } = context;
  if (ts.isIdentifier(name)) return flow.connect(from, context.scope.lookup(name.text) ?? new Cell());

  flow.note(name, from);
  for (const [index, element] of name.elements.entries()) {
    if (!ts.isBindingElement(element)) continue;
    let part = from;
    if (element.dotDotDotToken === undefined) {
      const key = element.propertyName ?? element.name;
      part = ts.isArrayBindingPattern(name) ? flow.readAt(from, index) : readKey(from, key, context);
    }
    if (element.initializer !== undefined) part = flow.union([part, evaluate(element.initializer, context)]);
    bind(element.name, part, context);
  }
}

/** The cell that takes what is given to a variable or a parameter. */
export function inletOf(name: ts.BindingName, context: WalkContext): Cell {
  const own = ts.isIdentifier(name) ? context.scope.lookup(name.text) : undefined;
  if (own !== undefined) return own;
  const inlet = new Cell();
  bind(name, inlet, context);
  return inlet;
}

function within(context: WalkContext, statements: readonly ts.Node[]): WalkContext {
  return { ...context, scope: new Scope(context.scope).hoist(statements) };
}

function declareVariable(node: ts.VariableDeclaration, context: WalkContext): void {
  const { flow } = context;
  const inlet = inletOf(node.name, context);
  annotate(inlet, node.type, context);
  const statement = node.parent.parent;
  const isAmbient = hasModifier(statement, ts.SyntaxKind.DeclareKeyword) || node.getSourceFile().isDeclarationFile;
  if (node.initializer !== undefined) flow.connect(evaluate(node.initializer, context), inlet);
  else if (isAmbient) flow.connect(ambientValue(node, context), inlet);

  if (hasModifier(statement, ts.SyntaxKind.ExportKeyword)) exportNames(node.name, context);
}

/** `declare const NAME: 'text'` tells its value; any other ambient variable does not. */
function ambientValue({ type }: ts.VariableDeclaration, context: WalkContext): Cell {
  const literal = type !== undefined && ts.isLiteralTypeNode(type) ? type.literal : undefined;
  return literal !== undefined && ts.isStringLiteral(literal) ? evaluate(literal, context) : context.flow.unknownCell;
}

function exportNames(name: ts.BindingName, context: WalkContext): void {
  if (ts.isIdentifier(name)) {
    context.flow.connect(inletOf(name, context), context.flow.slot(context.module.value, name.text));
  } else for (const element of name.elements) if (ts.isBindingElement(element)) exportNames(element.name, context);
}

function declareNamed(node: ts.DeclarationStatement, context: WalkContext): void {
  const { flow } = context;
  const cell = definitionOf(node, context);
  if (cell === undefined) return;
  const name = node.name !== undefined && ts.isIdentifier(node.name) ? node.name : undefined;
  if (name !== undefined) bind(name, cell, context);
  if (hasModifier(node, ts.SyntaxKind.DefaultKeyword)) flow.connect(cell, flow.slot(context.module.value, 'default'));
  else if (name !== undefined && hasModifier(node, ts.SyntaxKind.ExportKeyword)) exportNames(name, context);
}

function definitionOf(node: ts.Node, context: WalkContext): Cell | undefined {
  const { flow } = context;
  if (ts.isFunctionDeclaration(node)) {
    if (node.body !== undefined) return defineFunction(node, context);
    visitChildren(node, context);
    return hasModifier(node, ts.SyntaxKind.DeclareKeyword) ? flow.unknownCell : undefined;
  }
  if (ts.isClassDeclaration(node)) return defineClass(node, context);
  if (ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node)) return defineType(node, context);
  if (ts.isEnumDeclaration(node)) return defineEnum(node, context);
  if (!ts.isModuleDeclaration(node) || node.body === undefined || !ts.isModuleBlock(node.body)) return undefined;

  const value = new Value('module', node);
  const module = { value, exports: flow.cellWith(value) };
  const inner = within({ ...context, module }, node.body.statements);
  inner.scope.hoistVars(node.body);
  visitChildren(node.body, inner);
  return module.exports;
}

function defineEnum(node: ts.EnumDeclaration, context: WalkContext): Cell {
  const { flow } = context;
  const value = new Value('object', node);
  for (const { name, initializer } of node.members) {
    const member = initializer === undefined ? flow.primitiveCell : evaluate(initializer, context);
    flow.connect(member, flow.slot(value, keyText(name) ?? ANY_KEY));
  }
  return flow.cellWith(value);
}

function visitLoop(node: ts.ForOfStatement | ts.ForInStatement, context: WalkContext): void {
  const inner = within(context, [node.initializer]);
  const collection = evaluate(node.expression, context);
  const element = ts.isForOfStatement(node) ? context.flow.read(collection, ANY_KEY) : keysOf(collection, context.flow);
  if (!ts.isVariableDeclarationList(node.initializer)) assignTo(node.initializer, element, inner);
  else for (const { name } of node.initializer.declarations) bind(name, element, inner);
  visit(node.statement, inner);
}

function visitCatch({ variableDeclaration: caught, block }: ts.CatchClause, context: WalkContext): void {
  const inner = within(context, []);
  if (caught !== undefined) {
    inner.scope.declare(caught.name, caught);
    bind(caught.name, context.flow.unknownCell, inner);
  }
  visit(block, inner);
}
