// Adds object and array literals to the graph, and reads and writes of their properties.

import { ts } from '../source/compiler';
import { keyText } from '../source/syntax';
import { evaluate } from './expressions';
import type { WalkContext, Flow } from './flow';
import { defineFunction, defineMember } from './functions';
import { ANY_KEY, Cell, External, Value } from './graph';

export function defineObject(node: ts.ObjectLiteralExpression, context: WalkContext): Cell {
  const { flow } = context;
  const value = new Value('object', node);
  const cell = flow.cellWith(value);
  const selfOf = (): Cell => flow.union([cell]);

  for (const [index, property] of node.properties.entries()) {
    if (ts.isSpreadAssignment(property)) {
      const later = node.properties.slice(index + 1).flatMap(({ name }) => keyText(name) ?? []);
      flow.inherit(value, evaluate(property.expression, context), (key) => later.includes(key));
      continue;
    }
    let member: Cell;
    if (ts.isShorthandPropertyAssignment(property)) member = evaluate(property.name, context);
    else if (!ts.isPropertyAssignment(property)) member = defineMember(property, selfOf(), context);
    else if (ts.isFunctionExpression(property.initializer)) {
      member = flow.note(property.initializer, defineFunction(property.initializer, context, selfOf()));
    } else member = evaluate(property.initializer, context);
    forEachKey(property.name, context, (key) => flow.connect(member, flow.slot(value, key)));
  }
  context.injector.addProvider(value, node);
  return cell;
}

export function defineArray(node: ts.ArrayLiteralExpression, context: WalkContext): Cell {
  const elements = node.elements.map((element) => evaluate(element, context));
  const isTuple = elements.length > 1 && !node.elements.some(ts.isSpreadElement);
  return isTuple ? tupleOf(node, elements, context) : arrayOf(node, elements, context);
}

export function tupleOf(node: ts.Node, elements: readonly Cell[], context: Pick<WalkContext, 'flow'>): Cell {
  const cell = arrayOf(node, elements, context);
  for (const value of cell.values) value.tuple = elements;
  return cell;
}

/** A new collection that holds what the given cells hold. */
export function arrayOf(node: ts.Node, elements: readonly Cell[], { flow }: Pick<WalkContext, 'flow'>): Cell {
  const value = new Value('array', node);
  for (const element of elements) flow.connect(element, flow.slot(value, ANY_KEY));
  return flow.cellWith(value);
}

/** The keys of an object. They stay unknown, but each that is written out can be followed from where it is written. */
export function keysOf(object: Cell, flow: Flow): Cell {
  const keys = flow.union([flow.unknownCell]);
  flow.watch(object, ({ node }) => {
    for (const member of node !== undefined && ts.isObjectLiteralExpression(node) ? node.properties : []) {
      if (!ts.isPropertyAssignment(member)) continue;
      const name = ts.isComputedPropertyName(member.name) ? member.name.expression : member.name;
      if (name === member.name && !flow.createdBy(name)) flow.note(name, flow.cellWith(new Value('string', name)));
      flow.connect(flow.cellOf(name), keys);
    }
  });
  return keys;
}

/** `key` is a property's name, computed or not, or an element access. */
export function readKey(object: Cell, key: ts.Node, context: WalkContext): Cell {
  const result = new Cell();
  forEachKey(key, context, (text) => context.flow.connect(context.flow.read(object, text), result));
  return result;
}

export function writeKey(object: Cell, key: ts.Node, from: Cell, context: WalkContext): void {
  forEachKey(key, context, (text) => context.flow.write(object, text, from));
}

/** Calls `use` with each text that a key can have, and with `ANY_KEY` if it can have others. */
function forEachKey(key: ts.Node, context: WalkContext, use: (text: string) => void): void {
  if (!ts.isElementAccessExpression(key) && !ts.isComputedPropertyName(key)) return use(keyText(key) ?? ANY_KEY);

  let anyKey = false;
  const expression = ts.isComputedPropertyName(key) ? key.expression : key.argumentExpression;
  context.flow.watch(evaluate(expression, context), (value) => {
    const { kind, node } = value;
    if (kind === 'string' && node !== undefined && ts.isStringLiteralLike(node)) use(node.text);
    // A constant of a dependency is the same key wherever it stands, whatever its text.
    else if (value instanceof External && value.name) use(`${value.specifier} ${value.name}`);
    else if (kind !== 'type' && !anyKey) {
      anyKey = true;
      use(ANY_KEY);
    }
  });
}
