// Puts a marker into the flow graph for each instrument, and for each child, timer or observer that it gives. An
// expression whose cell holds the marker is then a use of that metric.

import { getOrInsert, groupBy, unique } from '../../collections';
import type { ArgumentPlace } from '../../convention/call-shape';
import { GIVING_METHODS, LIBRARIES } from '../../libraries/table';
import { type CallSite, ClassValue, FunctionValue } from '../flow/callables';
import type { Flow } from '../flow/flow';
import type { Value } from '../flow/graph';
import { callsOfResult, readersOf } from '../flow/reach';
import { ts } from '../source/compiler';
import { argumentsOf, isCall, keyText, methodCall } from '../source/syntax';
import { TableRow } from './call-context';
import type { DeclarationSite } from './declarations';
import { Handle, type MetricDeclaration, metricsIn } from './metric-declaration';

/** Puts a marker for each instrument into the flow, so that each use of it can be found. */
export function followInstruments(flow: Flow, makers: readonly DeclarationSite[]): void {
  const placed = makers.filter(({ shape, metrics }) => metrics.length > 0 && !LIBRARIES[shape.library].recordsByName);
  const inside = new Map(placed.map((maker) => [maker, new Handle('instrument', maker.metrics)]));
  separateCalls([...inside.values()], flow);
  for (const [maker, instrument] of inside) {
    separateRows(maker, instrument, flow);
    placeInstrument(maker, instrument, flow);
  }
  for (const maker of makers) placeContext(maker, flow);
  for (const site of flow.calls.values()) followMethod(site, flow);
  flow.solve();
  followAssignedCollectors(flow);
}

/** Inside a helper, one marker stands for all its metrics. The result of `make('a')` gets a marker for `a` alone. */
function separateCalls(inside: readonly Handle[], flow: Flow): void {
  const passing = [...new Set(inside.flatMap(({ metrics }) => metrics))].flatMap((metric) =>
    unique(metric.makers.flatMap(({ calls }) => calls.slice(1))).map((call) => ({ call, metric })),
  );
  // Whether a marker was made by some helpers is worked out once for all their calls, or this would be quadratic.
  const ids = new Map<ts.Node, number>();
  const verdicts = new Map<string, Map<Handle, boolean>>();
  for (const [call, made] of groupBy(passing, ({ call }) => call)) {
    const site = flow.calls.get(call);
    if (site === undefined) continue;
    const own = new Handle(
      'instrument',
      made.map(({ metric }) => metric),
    );
    const helpers = site.callee.values.flatMap(({ node }) => node ?? []);
    const known = getOrInsert(
      verdicts,
      helpers.map((node) => getOrInsert(ids, node, () => ids.size)).join(),
      () => new Map(),
    );
    const isMadeByHelper = (metric: MetricDeclaration): boolean =>
      metric.makers.some(({ resolver }) => helpers.some((node) => resolver.frames.has(node)));
    site.result.admit = (value) => {
      if (!(value instanceof Handle) || value.role !== 'instrument') return value;
      return getOrInsert(known, value, () => value.metrics.every(isMadeByHelper)) ? own : value;
    };
  }
}

/**
 * Where each row of a table has a callback of its own, that callback gets the instrument of its own row:
 *
 *   for (const { name, keep } of ROWS) keep(meter.createCounter(name));
 */
function separateRows({ site, metrics }: DeclarationSite, instrument: Handle, flow: Flow): void {
  const isInLoop = metrics.some(({ resolver }) =>
    [...resolver.frames.values()].some((frame) => frame instanceof TableRow),
  );
  const uses = isInLoop ? readersOf(instrument, undefined, site.result) : [];
  const calls = uses.flatMap(({ parent }) => (isCall(parent) ? (flow.calls.get(parent) ?? []) : []));
  for (const { node, callee } of calls) {
    const functions = callee.values.filter((value) => value instanceof FunctionValue);
    if (callee.values.length < 2) continue;
    const called = metrics.map((metric) => ({ metric, ...metric.resolver.isolated().values(node.expression) }));
    for (const [index, argument] of argumentsOf(node).entries()) {
      if (!uses.includes(argument)) continue;
      for (const own of functions) {
        const parameter = own.parameters[index];
        const rows = called.filter(({ values, open }) => open || values.includes(own));
        const narrowed = new Handle(
          'instrument',
          rows.map(({ metric }) => metric),
        );
        if (parameter !== undefined && own.callers.size === 1 && rows.length > 0)
          parameter.admit ??= (value) => (value === instrument ? narrowed : value);
      }
    }
  }
}

/** The function in `statsd.asyncTimer(work, name)` gets a context after the arguments that its wrapper is called with. */
function placeContext({ site, shape, metrics }: DeclarationSite, flow: Flow): void {
  if (shape.timedFunction === undefined) return;
  const calls = callsOfResult(site, flow);
  const fewest = calls.length === 0 ? 0 : Math.min(...calls.map((call) => argumentsOf(call).length));
  for (const metric of metrics) {
    const context = new Handle('context', [metric]);
    for (const reading of metric.makers.filter(({ calls: [call] }) => call === site.node)) {
      for (const { parameters, rest } of functionsAt(reading, shape.timedFunction)) {
        const last = rest ?? parameters.slice(fewest).at(-1);
        if (last !== undefined) flow.add(last, context);
      }
    }
  }
}

function placeInstrument({ site, shape, metrics }: DeclarationSite, instrument: Handle, flow: Flow): void {
  flow.add(site.result, instrument);
  if (site.node.expression.kind === ts.SyntaxKind.SuperKeyword && site.callee.isOpaque) followSuper(site, flow);
  // In the methods of a subclass, `this` and `super` are the instrument.
  for (const callee of site.callee.values) {
    if (callee instanceof ClassValue && extendsDependency(callee)) flow.add(callee.self, instrument);
  }
  if (shape.callback?.property === undefined) return;
  for (const metric of metrics) {
    const own = new Handle('instrument', [metric]);
    for (const reading of metric.makers.filter(({ calls }) => calls[0] === site.node)) {
      for (const collect of functionsAt(reading, shape.callback)) giveThis(collect, own, flow);
    }
  }
}

function functionsAt({ calls: [call], resolver: own }: MetricDeclaration, place: ArgumentPlace): FunctionValue[] {
  const resolver = own.isolated();
  const { expressions } = resolver.at(call, place);
  return expressions
    .flatMap((node) => resolver.flow.functions.get(node) ?? resolver.flow.cellOf(node).values)
    .filter((value) => value instanceof FunctionValue);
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

/** Marks what a method returns, or hands to a callback: a child, a timer or an observer. */
function followMethod(site: CallSite, flow: Flow): void {
  const { receiver, method = '' } = methodCall(site.node) ?? {};
  if (receiver === undefined || !GIVING_METHODS.has(method)) return;
  flow.watch(flow.cellOf(receiver), (handle) => {
    if (!(handle instanceof Handle)) return;
    const { returnsTimer, returnsChild } = handle.recordingMethod(method) ?? {};
    if (returnsTimer ?? returnsChild)
      flow.add(site.result, new Handle(returnsTimer ? 'timer' : 'child', handle.metrics));
    if (handle.role !== 'instrument' || method !== handle.library.members.addCallback) return;
    const observer = new Handle('observer', handle.metrics);
    flow.watch(site.arguments[0] ?? flow.primitiveCell, (callback) => {
      const [first] = callback instanceof FunctionValue ? callback.parameters : [];
      if (first !== undefined) flow.add(first, observer);
    });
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
