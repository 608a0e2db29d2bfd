// Reads declared types, without a type checker. Where a value comes from outside, as `metrics` does in
// `constructor(metrics: Metrics)`, its type tells which of the program's values it can be.

import { ts } from '../source/compiler';
import { hasModifier, keyText } from '../source/syntax';
import { ClassValue, FunctionValue } from './callables';
import { evaluate } from './expressions';
import type { WalkContext, Flow } from './flow';
import { Cell, External, Value } from './graph';

export type TypeDeclaration = ts.InterfaceDeclaration | ts.TypeAliasDeclaration;
export type NamedType = ts.TypeReferenceNode | ts.ExpressionWithTypeArguments;

/** Types whose first argument describes the same values. */
const WRAPPERS = new Set(['Partial', 'Required', 'Readonly', 'NonNullable', 'Pick', 'Omit', 'Awaited', 'Promise']);

export function isNamedType(node: ts.Node): node is NamedType {
  return ts.isTypeReferenceNode(node) || ts.isExpressionWithTypeArguments(node);
}

export function nameOfType(type: NamedType): ts.Node {
  return ts.isTypeReferenceNode(type) ? type.typeName : type.expression;
}

/** The types that describe the same values as `type` does: `A` and `B` for `Partial<A> | B`. */
export function partsOf(type: ts.TypeNode): ts.TypeNode[] {
  if (ts.isUnionTypeNode(type) || ts.isIntersectionTypeNode(type)) return type.types.flatMap(partsOf);
  if (ts.isParenthesizedTypeNode(type)) return partsOf(type.type);
  if (ts.isTypeOperatorNode(type) && type.operator === ts.SyntaxKind.ReadonlyKeyword) return partsOf(type.type);
  const [wrapped] = isNamedType(type) && WRAPPERS.has(builtInName(type)) ? (type.typeArguments ?? []) : [];
  return wrapped === undefined ? [type] : partsOf(wrapped);
}

/** The parts of a type, with the project's own named types replaced by what they stand for. */
export function expandType(type: ts.TypeNode, flow: Flow, seen = new Set<Value>()): ts.Node[] {
  return partsOf(type).flatMap((part) => {
    const named = isNamedType(part) ? flow.cellOf(nameOfType(part)).values.filter(({ kind }) => kind === 'type') : [];
    if (named.length === 0) return [part];
    return named.flatMap((declaration) => {
      const { node } = declaration;
      if (node === undefined || seen.has(declaration)) return [];
      seen.add(declaration);
      if (ts.isTypeAliasDeclaration(node)) return expandType(node.type, flow, seen);
      const bases = ts.isInterfaceDeclaration(node) ? (node.heritageClauses?.flatMap(({ types }) => types) ?? []) : [];
      return [node, ...bases.flatMap((base) => expandType(base, flow, seen))];
    });
  });
}

export function membersOfType(type: ts.Node): readonly ts.TypeElement[] {
  return ts.isTypeLiteralNode(type) || ts.isInterfaceDeclaration(type) ? type.members : [];
}

export function defineType(node: TypeDeclaration, context: WalkContext): Cell {
  const { flow } = context;
  const value = new Value('type', node);
  const members = new Cell();
  members.describesType = true;
  members.admit = (member) => (member.kind === 'object' || member.kind === 'instance' ? member : undefined);
  flow.typeMembers.set(value, members);
  visitType(node, context);
  return flow.cellWith(value);
}

/** Looks up the names in a type. */
export function visitType(node: ts.Node, context: WalkContext): void {
  if (ts.isTypeReferenceNode(node)) lookUp(node.typeName, context);
  else if (ts.isTypeQueryNode(node)) lookUp(node.exprName, context);
  else if (ts.isExpressionWithTypeArguments(node) || ts.isComputedPropertyName(node))
    evaluate(node.expression, context);
  ts.forEachChild(node, (child) => visitType(child, context));
}

/**
 * Notes the declared type of a cell. Where a value comes from outside, as with dependency injection, the type says
 * what it is: the cell then gets the values that have this type elsewhere in the program.
 */
export function annotate(cell: Cell, type: ts.TypeNode | undefined, context: WalkContext): Cell {
  if (type === undefined) return cell;
  const { flow } = context;
  if (type.kind === ts.SyntaxKind.NumberKeyword || type.kind === ts.SyntaxKind.BooleanKeyword) {
    cell.admit = () => flow.primitive;
    flow.add(cell, flow.primitive);
  }
  if (ts.isToken(type)) return cell;

  visitType(type, context);
  flow.annotations.push({ type, cell });
  declareAs(cell, type, flow);
  let filled = false;
  flow.watch(cell, (value) => {
    if (filled || !value.isOpaque) return;
    filled = true;
    fillFromType(cell, type, flow);
  });
  return cell;
}

/** Adds the objects in `cell` to the members of its type. A generic type describes too much to say anything. */
function declareAs(cell: Cell, type: ts.TypeNode, flow: Flow): void {
  for (const part of partsOf(type)) {
    if (!isNamedType(part) || part.typeArguments !== undefined) continue;
    flow.watch(flow.cellOf(nameOfType(part)), (declaration) => {
      const members = flow.typeMembers.get(declaration);
      if (members !== undefined) flow.connect(cell, members);
    });
  }
}

export function fillFromType(cell: Cell, type: ts.TypeNode, flow: Flow, seen = new Set<Value>()): void {
  for (const part of partsOf(type)) {
    if (ts.isTypeQueryNode(part)) flow.connect(flow.cellOf(part.exprName), cell);
    else if (ts.isIndexedAccessTypeNode(part)) {
      const { indexType: index } = part;
      if (!ts.isLiteralTypeNode(index) || !ts.isStringLiteral(index.literal)) continue;
      const whole = new Cell();
      fillFromType(whole, part.objectType, flow, new Set(seen));
      flow.connect(flow.read(whole, index.literal.text), cell);
    } else if (ts.isTypeLiteralNode(part)) flow.add(cell, shapeOf(part, flow));
    else if (isNamedType(part)) fillFromName(cell, part, flow, seen);
  }
}

function fillFromName(cell: Cell, type: NamedType, flow: Flow, seen: Set<Value>): void {
  const [argument] = type.typeArguments ?? [];
  if (builtInName(type) === 'ReturnType' && argument !== undefined) {
    const functions = new Cell();
    fillFromType(functions, argument, flow, new Set(seen));
    flow.watch(functions, (value) => {
      if (value instanceof FunctionValue) flow.connect(value.result, cell);
      else if (value instanceof External) flow.add(cell, value.product);
    });
    return;
  }
  flow.watch(flow.cellOf(nameOfType(type)), (declaration) => {
    if (declaration instanceof External) flow.add(cell, declaration.product);
    else if (declaration instanceof ClassValue) {
      // An abstract class has nothing of its own to give.
      const isAbstract = hasModifier(declaration.node, ts.SyntaxKind.AbstractKeyword);
      if (isAbstract) flow.connect(declaration.members, cell);
      else flow.add(cell, declaration.instance);
    }
    const members = flow.typeMembers.get(declaration);
    if (members === undefined || seen.has(declaration)) return;
    seen.add(declaration);
    flow.connect(members, cell);
    const { node } = declaration;
    if (node !== undefined && ts.isTypeAliasDeclaration(node)) fillFromType(cell, node.type, flow, seen);
    else if (node !== undefined && ts.isInterfaceDeclaration(node)) flow.add(cell, shapeOf(node, flow));
  });
}

function shapeOf(type: ts.TypeLiteralNode | ts.InterfaceDeclaration, flow: Flow): Value {
  const known = flow.shapes.get(type);
  if (known !== undefined) return known;
  const shape = new Value('shape', type);
  flow.shapes.set(type, shape);
  for (const member of type.members.filter(ts.isPropertySignature)) {
    const key = keyText(member.name);
    if (key !== undefined && member.type && !ts.isToken(member.type))
      fillFromType(flow.slot(shape, key), member.type, flow);
  }
  for (const base of ts.isInterfaceDeclaration(type) ? (type.heritageClauses?.[0]?.types ?? []) : []) {
    const inherited = new Cell();
    fillFromType(inherited, base, flow);
    flow.inherit(shape, inherited);
  }
  return shape;
}

function builtInName(type: NamedType): string {
  return keyText(nameOfType(type)) ?? '';
}

function lookUp(name: ts.EntityName, context: WalkContext): Cell {
  if (ts.isIdentifier(name)) return evaluate(name, context);
  return context.flow.note(name, context.flow.read(lookUp(name.left, context), name.right.text));
}
