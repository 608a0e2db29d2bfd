// Lists the properties of an object and the elements of an array, and tells whether there may be more.

import type { TSESTree } from '@typescript-eslint/utils';
import { keyOf } from './members';
import { calledName, isLocal, type EsNode, pathOf, receiverOf, type TracedValue } from './nodes';
import type { ObjectEntry, Listing, Tracer } from './model';

const UNKNOWN: Listing<never> = { items: [], open: true };

function merge<Item>(listings: readonly Listing<Item>[]): Listing<Item> {
  const [only] = listings;
  if (only !== undefined && listings.length === 1) return only;
  return { items: [...new Set(listings.flatMap(({ items }) => items))], open: listings.some(({ open }) => open) };
}

function known<Item>(...items: Item[]): Listing<Item> {
  return { items, open: false };
}

/** The properties that an object may have: written, spread, merged by `Object.assign` or assigned later. */
export function entriesOf(tracer: Tracer, object: TracedValue): Listing<ObjectEntry> {
  if (object.type === 'ObjectExpression') return literalEntries(tracer, object);
  return merge(
    tracer.sources(object).map((source) => {
      if (source.type === 'ObjectExpression') return tracer.entries(source);
      if (source.type === 'CallExpression' && pathOf(source.callee) === 'Object.assign') {
        return merge(source.arguments.map((argument) => tracer.entries(argument)));
      }
      return ['BinaryExpression', 'Literal', 'TemplateLiteral'].includes(source.type) ? known() : UNKNOWN;
    }),
  );
}

function literalEntries(tracer: Tracer, object: TSESTree.ObjectExpression): Listing<ObjectEntry> {
  const entry = (node: ObjectEntry['node'], value: TracedValue | undefined): Listing<ObjectEntry> => {
    const key = keyOf(tracer, node.type === 'Property' ? node.key : node.property, node.computed);
    return key === undefined ? UNKNOWN : known({ key, node, value });
  };
  const written = merge(
    object.properties.map((property) =>
      property.type === 'Property'
        ? entry(property, property.kind === 'init' ? property.value : undefined)
        : tracer.entries(property.argument),
    ),
  );
  // A property that is written out replaces what was spread before it.
  const own = new Set<EsNode>(object.properties);
  const replacedBefore = new Map(written.items.flatMap(({ key, node }, at) => (own.has(node) ? [[key, at]] : [])));
  const items = written.items.filter(({ key }, at) => at >= (replacedBefore.get(key) ?? 0));

  const container = containerOf(object);
  const assignments = container === undefined ? [] : tracer.index.assignmentsTo(container);
  return merge([{ ...written, items }, ...assignments.map(({ left, right }) => entry(left, right))]);
}

/** The elements that an array may have: written, spread, mapped or pushed later. */
export function elementsOf(tracer: Tracer, array: TracedValue): Listing<TracedValue> {
  if (array.type === 'ArrayExpression') return literalElements(tracer, array);
  return merge(
    tracer.sources(array).map((source) => {
      if (source.type === 'ArrayExpression') return tracer.elements(source);
      return source.type === 'CallExpression' ? derivedElements(tracer, source) : UNKNOWN;
    }),
  );
}

function literalElements(tracer: Tracer, array: TSESTree.ArrayExpression): Listing<TracedValue> {
  const container = containerOf(array);
  const slot = container && tracer.index.slotOf(container);
  const pushes = slot === undefined ? [] : tracer.index.callsNamed('push');
  const pushed = pushes.filter((call) => tracer.index.slotOf(receiverOf(call) ?? call) === slot);
  return merge(
    [...array.elements, ...pushed.flatMap((call) => call.arguments)].map((element) => {
      if (element === null) return known();
      return element.type === 'SpreadElement' ? tracer.elements(element.argument) : known<TracedValue>(element);
    }),
  );
}

function derivedElements(tracer: Tracer, call: TSESTree.CallExpression): Listing<TracedValue> {
  const [method, receiver] = [calledName(call), receiverOf(call)];
  if (receiver === undefined) return UNKNOWN;
  if (method === 'concat') return merge([receiver, ...call.arguments].map((part) => tracer.elements(part)));
  const mapper = method === 'map' ? call.arguments[0] : pathOf(call.callee) === 'Array.from' && call.arguments[1];
  const mapped = mapper ? tracer.returnsOf(mapper) : [];
  return mapped.length > 0 ? known<TracedValue>(...mapped) : UNKNOWN;
}

/** The variable or member that a literal is stored in. */
function containerOf(literal: EsNode): EsNode | undefined {
  if (!isLocal(literal)) return undefined;
  const { parent } = literal;
  if (parent?.type === 'TSAsExpression') return containerOf(parent);
  if (parent?.type === 'AssignmentExpression') return parent.left;
  return parent?.type === 'VariableDeclarator' ? parent.id : undefined;
}
