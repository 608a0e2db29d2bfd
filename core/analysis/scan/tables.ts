// Recognises loops over tables that are written out, as in `for (const row of ROWS)` or `Object.entries(ROWS).map(…)`.

import type { Flow } from '../flow/flow';
import { ANY_KEY, type Value } from '../flow/graph';
import { readersOf } from '../flow/reach';
import { ts } from '../source/compiler';
import { argumentsOf, dottedPath, isCall, keyText, methodCall, unwrap } from '../source/syntax';
import type { TableRow } from './call-context';
import { maySpellKeys } from './typed-keys';

/** For each method that calls a function with each element, the parameter that gets it. */
const ELEMENT_PARAMETERS = new Map([
  ['forEach', 0],
  ['map', 0],
  ['flatMap', 0],
  ['reduce', 1],
]);

const VIEWS = new Map<string, TableRow['gives']>([
  ['Object.values', 'value'],
  ['Object.keys', 'key'],
  ['Object.entries', 'entry'],
]);

const LOOKING = new Set([
  ts.SyntaxKind.PropertyAccessExpression,
  ts.SyntaxKind.ElementAccessExpression,
  ts.SyntaxKind.ForInStatement,
  ts.SyntaxKind.TypeQuery,
  ts.SyntaxKind.ExportSpecifier,
]);

/** A list whose elements, or an object whose members, a variable stands for in turn. */
export interface Loop {
  readonly table: ts.Expression;
  /** None for a list. */
  readonly gives: TableRow['gives'] | undefined;
}

/** The loop that a variable or the parameter of a callback belongs to. */
export function loopOf(declaration: ts.VariableDeclaration | ts.ParameterDeclaration): Loop | undefined {
  const { parent: owner } = declaration.parent;
  if (ts.isParameter(declaration)) {
    const { receiver, method = '' } = (isCall(owner) && methodCall(owner)) || {};
    const isElement = ELEMENT_PARAMETERS.get(method) === declaration.parent.parameters.indexOf(declaration);
    return receiver !== undefined && isElement ? loopOver(receiver) : undefined;
  }
  if (ts.isForInStatement(owner)) return { table: owner.expression, gives: 'key' };
  return ts.isForOfStatement(owner) ? loopOver(owner.expression) : undefined;
}

/** The code that a frame holds for: the loop of a variable, or a function itself. */
export function scopeOf(frame: ts.Node): ts.Node {
  return ts.isVariableDeclaration(frame) ? frame.parent.parent : ts.isParameter(frame) ? frame.parent : frame;
}

export function loopOver(collection: ts.Expression): Loop {
  const call = unwrap(collection);
  const gives = isCall(call) && !isCall(unwrap(call.expression)) ? VIEWS.get(dottedPath(call.expression)) : undefined;
  const [object] = gives !== undefined && isCall(call) ? argumentsOf(call) : [];
  return object === undefined ? { table: collection, gives: undefined } : { table: object, gives };
}

/** The members of an object or an enum, if they are all written out. */
export function membersOf({
  node,
  slots,
}: Value): readonly (ts.ObjectLiteralElementLike | ts.EnumMember)[] | undefined {
  if (node !== undefined && ts.isEnumDeclaration(node)) return node.members;
  if (node === undefined || !ts.isObjectLiteralExpression(node) || node.properties.some(ts.isSpreadAssignment)) {
    return undefined;
  }
  const keys = new Set(node.properties.map(({ name }) => keyText(name)));
  const isAddedTo = [...(slots ?? [])].some(([key, { sources }]) => !keys.has(key) && sources.length > 0);
  return isAddedTo && !keys.has(undefined) ? undefined : node.properties;
}

/** The key of a member, if the table is only looked into, so that nothing else depends on how the key is spelled. */
export function writtenKeyOf(member: ts.Node, table: Value, flow: Flow): ts.Expression | undefined {
  if (!ts.isPropertyAssignment(member)) return undefined;
  const { name } = member;
  const isOnlyOpened = readersOf(table).every(({ parent }) => {
    if (isCall(parent)) return VIEWS.has(dottedPath(parent.expression)) || dottedPath(parent) === 'Object.freeze';
    if (!ts.isVariableDeclaration(parent)) return LOOKING.has(parent.kind);
    // A type that lists the keys would keep the old ones.
    return !parent.type || ts.isComputedPropertyName(name) || !maySpellKeys(parent.type, flow);
  });
  if (!isOnlyOpened) return undefined;
  return ts.isComputedPropertyName(name)
    ? name.expression
    : ts.isIdentifier(name) || ts.isStringLiteral(name)
      ? name
      : undefined;
}

/** Whether elements are put into a list after it is made. */
export function grows({ node, slots }: Value): boolean {
  const written = node !== undefined && ts.isArrayLiteralExpression(node) ? node.elements.length : Infinity;
  return (slots?.get(ANY_KEY)?.sources.length ?? 0) > written;
}
