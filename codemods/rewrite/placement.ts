// Finds the expression that `acceptOldKeys` wraps: the instrument, or else its meter or client.

import { FunctionValue } from '../../core/analysis/flow/callables';
import { readersOf } from '../../core/analysis/flow/reach';
import type { Analysis } from '../../core/analysis/scan/analysis';
import { Handle, type MetricDeclaration, metricsIn } from '../../core/analysis/scan/metric-declaration';
import { ts } from '../../core/analysis/source/compiler';
import { type Call, hasModifier, isCall, isWithin, methodCall } from '../../core/analysis/source/syntax';
import { getOrInsert } from '../../core/collections';
import { DECLARATIONS } from '../../core/libraries/table';

/** Where `acceptOldKeys` goes for one declaration. */
export interface Placement {
  /** The expressions to wrap: calls that give the instrument, or the meter or client that a call is made on. */
  readonly targets: readonly ts.Expression[];
  /** Whether they may serve other metrics too, so that the table must name this one. */
  readonly byName: boolean;
  /** Whether the instrument has a list of keys that the adapter cannot change. */
  readonly needsList: boolean;
}

/** Finds the place for each declaration's adapter: beside its name if possible, else where the library is called. */
export class Placements {
  readonly #found = new Map<MetricDeclaration, Placement | undefined>();
  readonly #sharers = new Map<Call, number>();
  readonly #hasBatches: boolean;

  constructor(private readonly analysis: Analysis) {
    for (const { outerCall } of analysis.metrics) this.#sharers.set(outerCall, (this.#sharers.get(outerCall) ?? 0) + 1);
    this.#hasBatches = analysis.project.sources.some(({ file }) => file.text.includes('addBatchObservableCallback'));
  }

  /** None where no adapter can translate its keys. */
  of(declared: MetricDeclaration): Placement | undefined {
    return getOrInsert(this.#found, declared, () => this.#place(declared));
  }

  #place(declared: MetricDeclaration): Placement | undefined {
    const { shape, outerCall, listed, library } = declared;
    const { adapter } = library;
    // A callback that is an argument of the declaration has been handed over before an adapter sees the instrument.
    if (adapter === undefined || (shape.callback !== undefined && shape.callback.property === undefined))
      return undefined;

    const makers = declared.makers.filter(isLibraryCall);
    const canRewriteList = adapter.rewritesList === true && makers.length > 0;
    const needsList = listed !== undefined && adapter.wraps === 'instrument' && !canRewriteList;
    const at = (targets: readonly (ts.Expression | undefined)[], byName: boolean): Placement | undefined =>
      targets.length > 0 && targets.every((target) => this.#isEditable(target))
        ? { targets, byName, needsList }
        : undefined;

    const isShared = this.#sharers.get(outerCall) !== 1;
    const isBatched = this.#hasBatches && [declared, ...makers].some(({ shape }) => shape.call.includes('Observable'));
    // An instrument of OpenTelemetry tells no name, and a batch callback goes to its meter.
    const needsOwner = adapter.wraps === 'client' || (adapter.wraps === 'meter' && (isShared || isBatched));
    const outer = !needsOwner && this.#returnsInstrument(declared, makers) ? at([outerCall], isShared) : undefined;
    const onReceiver = adapter.wraps !== 'instrument';
    const inner = makers.map(({ calls }) =>
      onReceiver ? methodCall(calls[0])?.receiver : calls.find((call) => !isSuperCall(call)),
    );
    return outer ?? at(inner, true);
  }

  #isEditable(target: ts.Expression | undefined): target is ts.Expression {
    if (target === undefined || target.kind === ts.SyntaxKind.SuperKeyword || ts.isDecorator(target.parent))
      return false;
    return this.analysis.project.sourceOf(target).offLimits === undefined;
  }

  /** Whether the outermost call gives the instrument itself, before anything has been recorded to it. */
  #returnsInstrument(declared: MetricDeclaration, makers: readonly MetricDeclaration[]): boolean {
    const { outerCall } = declared;
    const site = this.analysis.flow.calls.get(outerCall);
    if (site === undefined || isSuperCall(outerCall)) return false;
    const isSubclass = makers.some(({ calls }) => calls[0] === outerCall || isSuperCall(calls[0]));
    const isFacade = site.result.values.some(
      ({ kind }) =>
        kind === 'object' || kind === 'array' || kind === 'function' || (kind === 'instance' && !isSubclass),
    );
    const passesItOn = site.callee.values.every(
      (callee) =>
        !(callee instanceof FunctionValue) ||
        (!hasModifier(callee.node, ts.SyntaxKind.AsyncKeyword) &&
          callee.result.values.some((value) => value.isOpaque || metricsIn([value], 'instrument').includes(declared))),
    );
    return !isFacade && passesItOn && !makers.some((maker) => this.#isUsedByHelpers(maker));
  }

  #isUsedByHelpers(maker: MetricDeclaration): boolean {
    const { members, recordings } = maker.library;
    const methods = [members.addCallback, ...recordings.map(({ method }) => method)];
    return readersInHelpers(maker, this.analysis).some(({ parent }) => {
      if (ts.isPropertyAccessExpression(parent)) return methods.includes(parent.name.text);
      const callees = isCall(parent) ? (this.analysis.flow.calls.get(parent)?.callee.values ?? []) : [];
      return callees.some(({ kind }) => kind === 'function' || kind === 'class');
    });
  }
}

/** The expressions that can be the instrument which a call gives. */
export function readersOfInstrument(call: Call, { flow, isFinal }: Analysis): ts.Node[] {
  const result = flow.calls.get(call)?.result;
  const handle = result?.values.find((value) => value instanceof Handle);
  return handle === undefined ? [] : readersOf(handle, isFinal, result);
}

/** By the library's call, then by the helper. All the callers of a helper ask for the same. */
const readersByHelper = new WeakMap<Call, Map<ts.Node, ts.Node[]>>();

/** Those that stand in the helpers between the library's call and the outermost one. */
function readersInHelpers({ calls }: MetricDeclaration, analysis: Analysis): ts.Node[] {
  const helpers = calls.slice(0, -1).flatMap((call) => ts.findAncestor(call, ts.isFunctionLike) ?? []);
  const known = getOrInsert(readersByHelper, calls[0], () => new Map());
  return helpers.flatMap((helper) =>
    getOrInsert(known, helper, () =>
      readersOfInstrument(calls[0], analysis).filter((reader) => isWithin(reader, helper)),
    ),
  );
}

/** Whether a call is the library's own, and not a helper that is known by the look of its arguments or from `wrappers`. */
export function isLibraryCall({ shape }: MetricDeclaration): boolean {
  return DECLARATIONS.some(({ call, library }) => call === shape.call && library === shape.library);
}

function isSuperCall({ expression }: Call): boolean {
  return expression.kind === ts.SyntaxKind.SuperKeyword;
}
