import { ts } from '../source/compiler';
import type { ArgumentPlace } from '../../convention/call-shape';
import { groupBy, getOrInsert, unique } from '../../collections';
import { LIBRARIES } from '../../libraries/table';
import { type CallSite, ClassValue, FunctionValue } from '../flow/callables';
import type { Flow } from '../flow/flow';
import type { Cell, Value } from '../flow/graph';
import { keyText, methodCall } from '../source/syntax';
import type { DeclarationSite } from './declarations';
import { type MetricDeclaration, Handle, metricsIn } from './metric-declaration';

/** Puts a marker for each instrument into the flow, so that each use of it can be found. */
export function followInstruments(flow: Flow, makers: readonly DeclarationSite[]): void {
  const placed = makers.filter(({ shape, metrics }) => metrics.length > 0 && !LIBRARIES[shape.library].recordsByName);
  const inside = new Map(placed.map((maker) => [maker, new Handle('instrument', maker.metrics)]));
  separateCalls([...inside.values()], flow);
  for (const [maker, instrument] of inside) placeInstrument(maker, instrument, flow);
  for (const site of flow.calls.values()) followMethod(site, flow);
  flow.solve();
  followAssignedCollectors(flow);
}

/** What a helper returns is the instrument of this one call of it. */
function separateCalls(inside: readonly Handle[], flow: Flow): void {
  const passing = [...new Set(inside.flatMap(({ metrics }) => metrics))].flatMap((metric) =>
    unique(metric.makers.flatMap(({ calls }) => calls.slice(1))).map((call) => ({ call, metric })),
  );
  // The calls of the same helpers share a verdict, which otherwise costs all their metrics for each call.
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
