// What the language's own functions do with values: `Object.values(o)` gives the properties of `o`, `list.map(f)` calls
// `f` with the elements, and so on. A call that is neither here nor of the project's own code leaves the graph.

import { dottedPath, isAdapter, methodCall } from '../source/syntax';
import { type CallSite, FunctionValue } from './callables';
import type { WalkContext, Flow } from './flow';
import { ANY_KEY, Cell, Value } from './graph';
import { arrayOf, keysOf, tupleOf } from './properties';

const IDENTITIES = new Set(['Object.freeze', 'Object.seal', 'Promise.resolve', 'Promise.all']);
const COLLECTIONS = new Set(['Map', 'WeakMap', 'Set', 'Array.from', 'Object.values']);
const PRIMITIVE = /^(?:Math\.\w+|Number|Boolean|Array\.isArray|parseInt|parseFloat|Date\.now|performance\.now)$/;

/** Functions of lodash and the like, whose result gives what the function that they are given does. */
const REMEMBERING = /^(?:\w+\.)?(?:once|onetime|p?[mM]emoize\w*|mem)$/;

const ADDING = new Set(['push', 'unshift', 'add', 'set']);
const TAKING = new Set(['get', 'at', 'pop', 'shift', 'find']);
const COPYING = new Set(['filter', 'slice', 'concat', 'values', 'flat', 'sort', 'toSorted', 'reverse']);
const VISITING = new Set(['forEach', 'filter', 'find', 'some', 'every', 'map', 'flatMap']);

/** Adds what a function of the language does with its arguments. Returns whether the call is one of those. */
export function modelBuiltIn(site: CallSite, context: WalkContext): boolean {
  const { flow } = context;
  const { node, arguments: given, result } = site;
  if (isAdapter(node)) {
    flow.connect(given[0] ?? flow.primitiveCell, result);
    return true;
  }
  const method = methodCall(node);
  if (REMEMBERING.test(dottedPath(node.expression))) passFunction(site, flow);
  if (method !== undefined) modelMethod(site, flow.cellOf(method.receiver), method.method, flow);
  if (flow.cellOf(method?.receiver ?? node.expression) !== flow.unknownCell) return site.modelled;

  const path = dottedPath(node.expression);
  const [first = flow.primitiveCell, ...others] = given;
  if (IDENTITIES.has(path)) flow.connect(first, result);
  else if (PRIMITIVE.test(path)) flow.add(result, flow.primitive);
  else if (path === 'Symbol' || path === 'Symbol.for') flow.connect(flow.cellWith(new Value('symbol', node)), result);
  else if (path === 'Object.create' && node.arguments?.[0]?.getText() === 'null')
    flow.connect(flow.cellWith(new Value('object', node)), result);
  else if (COLLECTIONS.has(path) && others.length === 0) {
    const elements = flow.read(first, ANY_KEY);
    flow.connect(arrayOf(node, [path.endsWith('Map') ? flow.readAt(elements, 1) : elements], context), result);
  } else if (path === 'Object.keys') flow.connect(arrayOf(node, [keysOf(first, flow)], context), result);
  else if (path === 'Object.entries') {
    flow.connect(
      arrayOf(node, [tupleOf(node, [keysOf(first, flow), flow.read(first, ANY_KEY)], context)], context),
      result,
    );
  } else if (path === 'Object.fromEntries') {
    const object = flow.cellWith(new Value('object', node));
    flow.write(object, ANY_KEY, flow.readAt(flow.read(first, ANY_KEY), 1));
    flow.connect(object, result);
  } else if (path === 'Promise.allSettled') {
    const outcome = new Value('object', node);
    flow.connect(flow.read(first, ANY_KEY), flow.slot(outcome, 'value'));
    for (const key of ['status', 'reason']) flow.add(flow.slot(outcome, key), flow.unknown);
    flow.connect(arrayOf(node, [flow.cellWith(outcome)], context), result);
  } else if (path === 'Promise.race' || path === 'Promise.any') {
    flow.connect(flow.read(first, ANY_KEY), result);
  } else if (path === 'Object.assign') {
    flow.connect(first, result);
    flow.watch(first, (target) => {
      if (target.kind === 'object' || target.kind === 'instance') for (const from of others) flow.inherit(target, from);
    });
  } else return site.modelled;
  return true;
}

function passFunction(site: CallSite, flow: Flow): void {
  flow.watch(site.arguments[0] ?? flow.primitiveCell, (value) => {
    if (!(value instanceof FunctionValue)) return;
    site.modelled = true;
    flow.add(site.result, value);
  });
}

function modelMethod(site: CallSite, receiver: Cell, method: string, flow: Flow): void {
  const { node, arguments: given, result } = site;
  const [first] = given;
  if (first !== undefined && (method === 'then' || VISITING.has(method))) {
    const returned = callBack(first, [method === 'then' ? receiver : flow.read(receiver, ANY_KEY)], flow);
    if (method === 'then') flow.connect(returned, result);
    else if (method === 'map') flow.connect(arrayOf(node, [returned], { flow }), result);
    else if (method === 'flatMap')
      flow.connect(arrayOf(node, [returned, elementsOf(returned, flow)], { flow }), result);
    site.modelled = method === 'then' || method === 'map' || method === 'flatMap';
  }
  if (method === 'reduce' && first !== undefined && given[1] !== undefined) {
    flow.connect(given[1], result);
    flow.connect(callBack(first, [result, flow.read(receiver, ANY_KEY)], flow), result);
    site.modelled = true;
  }
  if (method === 'bind' && given.length === 1) {
    flow.watch(receiver, (value) => {
      if (!(value instanceof FunctionValue)) return;
      site.modelled = true;
      flow.add(result, value);
    });
  }
  if (!ADDING.has(method) && !TAKING.has(method) && !COPYING.has(method) && !VISITING.has(method)) return;

  flow.watch(receiver, (collection) => {
    if (collection.kind !== 'array') return;
    site.modelled = true;
    const slot = flow.slot(collection, ANY_KEY);
    if (ADDING.has(method)) for (const added of method === 'set' ? given.slice(1) : given) flow.connect(added, slot);
    else if (TAKING.has(method)) flow.connect(slot, result);
    else if (COPYING.has(method)) flow.connect(receiver, result);
    if (method === 'concat') for (const added of given) flow.connect(added, result);
  });
}

/** The elements of the arrays in a cell, and of nothing else in it. */
function elementsOf(cell: Cell, flow: Flow): Cell {
  const arrays = new Cell();
  arrays.admit = (value: Value) => (value.kind === 'array' || value.isOpaque ? value : undefined);
  flow.connect(cell, arrays);
  return flow.read(arrays, ANY_KEY);
}

/** Calls the functions in `callback` with the `given` arguments, and returns what they return. */
function callBack(callback: Cell, given: readonly Cell[], flow: Flow): Cell {
  const returned = new Cell();
  flow.watch(callback, (value) => {
    if (value.isOpaque) flow.add(returned, flow.unknown);
    if (!(value instanceof FunctionValue)) return;
    value.calledBack = true;
    for (const [index, parameter] of value.parameters.entries()) {
      flow.connect(given[index] ?? flow.unknownCell, parameter);
    }
    flow.connect(value.result, returned);
  });
  return returned;
}
