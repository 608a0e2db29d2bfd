// Adds functions and classes to the graph, with their parameters, `this` and inheritance.

import { ts } from '../source/compiler';
import { forEachDescendant, hasModifier, keyText } from '../source/syntax';
import { ClassValue, FunctionValue } from './callables';
import { evaluate } from './expressions';
import type { WalkContext, Flow } from './flow';
import { ANY_KEY, Cell } from './graph';
import { arrayOf } from './properties';
import { Scope } from './scope';
import { inletOf, visit, visitChildren } from './statements';
import { annotate, visitType } from './types';

/** `self` is what `this` is, for a method. */
export function defineFunction(node: ts.FunctionLikeDeclaration, outer: WalkContext, self?: Cell): Cell {
  const { flow } = outer;
  const ownThis = ts.isArrowFunction(node) ? outer.self : (self ?? flow.union([flow.unknownCell]));
  const value = new FunctionValue(node, ownThis);
  const cell = flow.cellWith(value);
  flow.functions.set(node, value);
  value.isInjected = ts.isConstructorDeclaration(node) && ts.getDecorators(node.parent) !== undefined;

  const scope = new Scope(outer.scope);
  const context: WalkContext = { ...outer, scope, self: ownThis, owner: value };
  for (const parameter of node.parameters) scope.declare(parameter.name, parameter);
  if (ts.isFunctionExpression(node) && node.name !== undefined && outer.scope.lookup(node.name.text) === undefined) {
    scope.declare(node.name, node);
    flow.connect(cell, inletOf(node.name, context));
  }
  for (const parameter of node.parameters) defineParameter(parameter, value, context);
  annotate(value.result, node.type, context);

  if (node.body !== undefined && ts.isBlock(node.body)) {
    scope.hoistVars(node.body).hoist(node.body.statements);
    visitChildren(node.body, context);
  } else if (node.body !== undefined) {
    flow.connect(evaluate(node.body, context), value.result);
    value.returns.push(node.body);
  }
  if (node.asteriskToken !== undefined) flow.add(value.result, flow.unknown);
  return cell;
}

/** What reading a method or an accessor gives. */
export function defineMember(node: ts.FunctionLikeDeclaration, self: Cell, context: WalkContext): Cell {
  const cell = defineFunction(node, context, self);
  if (ts.isSetAccessor(node)) return new Cell();
  return (ts.isGetAccessor(node) ? context.flow.functions.get(node)?.result : undefined) ?? cell;
}

export function defineClass(node: ts.ClassLikeDeclaration, outer: WalkContext): Cell {
  const { flow } = outer;
  const value = new ClassValue(node);
  const cell = flow.cellWith(value);
  flow.add(value.created, value.instance);
  flow.connect(value.created, value.self);
  flow.connect(value.self, value.members);
  visitDecorators(node, outer);

  let base: Cell | undefined;
  for (const { token, types } of node.heritageClauses ?? []) {
    for (const type of types) {
      visitType(type, outer);
      if (token === ts.SyntaxKind.ExtendsKeyword) base = flow.cellOf(type.expression);
      else implement(value, type, flow);
    }
  }
  if (base !== undefined) extend(value, base, outer);
  for (const member of node.members) {
    const isStatic = hasModifier(member, ts.SyntaxKind.StaticKeyword) || ts.isClassStaticBlockDeclaration(member);
    defineClassMember(member, value, isStatic, { ...outer, base, self: isStatic ? cell : value.self });
  }
  return cell;
}

function implement({ self }: ClassValue, type: ts.ExpressionWithTypeArguments, flow: Flow): void {
  flow.watch(flow.cellOf(type.expression), (other) => {
    const members = flow.typeMembers.get(other);
    if (members !== undefined) flow.connect(self, members);
    if (other instanceof ClassValue) flow.connect(self, other.members);
  });
}

function extend(value: ClassValue, base: Cell, { flow }: WalkContext): void {
  const inherited = new Cell();
  flow.inherit(value, base);
  flow.inherit(value.instance, inherited);
  flow.watch(base, (parent) => {
    if (parent.isOpaque) flow.add(inherited, parent);
    if (!(parent instanceof ClassValue)) return;
    flow.add(inherited, parent.instance);
    flow.connect(value.self, parent.self);
    if (!value.node.members.some(ts.isConstructorDeclaration)) flow.connect(parent.constructors, value.constructors);
  });
}

function defineClassMember(member: ts.ClassElement, owner: ClassValue, isStatic: boolean, context: WalkContext): void {
  const { flow, self } = context;
  const slot = (): Cell => flow.slot(isStatic ? owner : owner.instance, keyText(member.name) ?? ANY_KEY);
  for (const decorator of visitDecorators(member, context, ts.isPropertyDeclaration(member) ? slot : undefined))
    lendThis(decorator, context);
  if (ts.isPropertyDeclaration(member)) {
    annotate(slot(), member.type, context).declaration ??= member;
    if (member.initializer !== undefined) flow.connect(evaluate(member.initializer, context), slot());
    // A decorator may fill a field, as dependency injection does.
    else if (ts.getDecorators(member) !== undefined) flow.add(slot(), flow.unknown);
  } else if (ts.isClassStaticBlockDeclaration(member)) visit(member.body, context);
  else if (!ts.isFunctionLike(member) || !('body' in member) || member.body === undefined) visitType(member, context);
  else if (ts.isConstructorDeclaration(member)) flow.connect(defineFunction(member, context, self), owner.constructors);
  else if (ts.isMethodDeclaration(member) || ts.isAccessor(member)) {
    flow.connect(defineMember(member, self, context), slot());
  }
}

function defineParameter(node: ts.ParameterDeclaration, owner: FunctionValue, context: WalkContext): void {
  const { flow } = context;
  const name = keyText(node.name);
  if (name === 'this') {
    annotate(owner.self, node.type, context);
    return;
  }
  const inlet = annotate(inletOf(node.name, context), node.type, context);
  if (node.dotDotDotToken === undefined) owner.parameters.push(inlet);
  else flow.connect(arrayOf(node, [(owner.rest = new Cell())], context), inlet);

  if (node.initializer !== undefined) flow.connect(evaluate(node.initializer, context), inlet);
  if (name !== undefined && ts.isParameterPropertyDeclaration(node, node.parent)) flow.write(owner.self, name, inlet);
  visitDecorators(node, context, () => inlet);
}

/** `target` gives the cell of a parameter or a field, which a decorator may fill. */
function visitDecorators(node: ts.Node, context: WalkContext, target?: () => Cell): Cell[] {
  const decorators = ts.canHaveDecorators(node) ? (ts.getDecorators(node) ?? []) : [];
  return decorators.map((decorator) => {
    const cell = evaluate(decorator.expression, context);
    if (target !== undefined) context.injector.addConsumer(decorator, target());
    return cell;
  });
}

/** The functions that a member's decorator makes take the member's place, and so its `this`. */
function lendThis(decorator: Cell, { flow, self }: WalkContext): void {
  flow.watch(decorator, (value) => {
    if (!(value instanceof FunctionValue)) return;
    forEachDescendant(value.node, (node) => {
      const replacement = node !== value.node && ts.isFunctionExpression(node) ? flow.functions.get(node) : undefined;
      if (replacement !== undefined) flow.connect(self, replacement.self);
    });
  });
}
