import { ts } from 'ts-morph';
import { groupBy } from '../../convention/collections';
import { LIBRARIES } from '../../convention/libraries';
import { type CallSite, ClassValue, FunctionValue } from '../flow/callables';
import type { Flow } from '../flow/flow';
import type { Cell, Value } from '../flow/graph';
import { type Call, keyText, methodCall } from '../source/syntax';
import type { Declarations } from './declarations';
import { type Declared, Handle, metricsIn } from './declared';

/** Puts a marker for each instrument into the flow, so that each use of it can be found. */
export function followInstruments(flow: Flow, byCall: Declarations['byCall']): void {
  for (const [call, made] of byCall) placeInstrument(call, made, flow);
  for (const site of flow.calls.values()) followMethod(site, flow);
  flow.solve();
  followAssignedCollectors(flow);
}

function placeInstrument(call: Call, made: readonly Declared[], flow: Flow): void {
  const site = flow.calls.get(call);
  const [first] = made;
  if (site === undefined || first === undefined || LIBRARIES[first.shape.library].recordsByName) return;

  const inside = new Handle('instrument', made);
  // What a helper returns is the instrument of this one call of it.
  for (const [outerCall, metrics] of groupBy(made, (metric) => metric.outerCall)) {
    const result = flow.calls.get(outerCall)?.result;
    if (result === undefined || outerCall === call) continue;
    const own = new Handle('instrument', metrics);
    const { admit } = result;
    result.admit = (value) => (value === inside ? own : admit === undefined ? value : admit(value));
  }
  flow.add(site.result, inside);
  if (call.expression.kind === ts.SyntaxKind.SuperKeyword && site.callee.isOpaque) followSuper(site, flow);
  // In the methods of a subclass, `this` and `super` are the instrument.
  for (const callee of site.callee.values) {
    if (callee instanceof ClassValue && extendsDependency(callee)) flow.add(callee.self, inside);
  }

  const { callback } = first.shape;
  const configuration = callback?.property === undefined ? undefined : site.arguments[callback.argument];
  if (configuration === undefined || callback?.property === undefined) return;
  if (made.some(({ outerCall }) => outerCall === call)) {
    forEachFunction(flow.read(configuration, callback.property), flow, (collect) => giveThis(collect, inside, flow));
  }
}

function extendsDependency({ parents = [] }: ClassValue): boolean {
  return parents.some(({ cell }) => cell.isOpaque);
}

/** `super(…)` makes `this` the instrument. */
function followSuper({ node, result }: CallSite, flow: Flow): void {
  const constructor = flow.functions.get(ts.findAncestor(node, ts.isConstructorDeclaration) ?? node);
  if (constructor === undefined) return;
  for (const caller of constructor.callers) flow.connect(result, caller.result);
  flow.connect(result, constructor.self);
}

function giveThis(callback: FunctionValue, instrument: Value, flow: Flow): void {
  if (!ts.isArrowFunction(callback.node)) flow.add(callback.self, instrument);
}

function followMethod(site: CallSite, flow: Flow): void {
  const { receiver, method } = methodCall(site.node) ?? {};
  const [callback] = site.arguments;
  if (receiver === undefined) return;
  const onInstrument = (act: (instrument: Handle) => void): void =>
    flow.watch(flow.cellOf(receiver), (value) => {
      if (value instanceof Handle && value.role === 'instrument') act(value);
    });

  if (method === 'startTimer') onInstrument(({ metrics }) => flow.add(site.result, new Handle('timer', metrics)));
  else if (method === 'addCollect' && callback !== undefined) {
    onInstrument((instrument) => passTo(callback, instrument, flow));
  } else if (method === 'addCallback' && callback !== undefined) {
    onInstrument(({ metrics }) => passTo(callback, new Handle('observer', metrics), flow));
  }
}

function passTo(callback: Cell, value: Value, flow: Flow): void {
  forEachFunction(callback, flow, ({ parameters: [first] }) => {
    if (first !== undefined) flow.add(first, value);
  });
}

function forEachFunction(cell: Cell, flow: Flow, act: (value: FunctionValue) => void): void {
  flow.watch(cell, (value) => {
    if (value instanceof FunctionValue) act(value);
  });
}

/** `gauge.collect = function () { this.set(…) }`. */
function followAssignedCollectors(flow: Flow): void {
  for (const value of flow.functions.values()) {
    const { parent } = value.node;
    const target = ts.isBinaryExpression(parent) && parent.right === value.node ? parent.left : undefined;
    if (target === undefined || !ts.isPropertyAccessExpression(target) || keyText(target.name) !== 'collect') continue;
    const metrics = metricsIn(flow.cellOf(target.expression).values, 'instrument');
    if (metrics.length > 0) giveThis(value, new Handle('instrument', metrics), flow);
  }
  flow.solve();
}
