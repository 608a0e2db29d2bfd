// Narrows the metrics that the flow graph brings to an expression to those that it can be in one call context. It goes
// by the call that made the instrument, by the object that holds it, and by the key that it is looked up with.
//
//   const wrap = (name) => { const counter = make(name); return { inc: (labels) => counter.inc(labels) }; };
//   wrap('a').inc({ x });   // the graph says `a` or `b`; this says `a`
//   wrap('b').inc({ y });

import { getOrInsert } from '../../collections';
import { GIVING_METHODS } from '../../libraries/table';
import { matchesWildcard } from '../../wildcard';
import { type CallSite, FunctionValue } from '../flow/callables';
import type { Cell } from '../flow/graph';
import { callsBehind } from '../flow/reach';
import { ts } from '../source/compiler';
import {
  argumentsOf,
  type Call,
  calleeOf,
  isAccess,
  isAssignmentTarget,
  isCall,
  isWithin,
  methodCall,
} from '../source/syntax';
import type { Analysis } from './analysis';
import { agree, ResolvedExpressions, TableRow } from './call-context';
import { lookupAt } from './lookups';
import { Handle, type MetricDeclaration, metricsIn } from './metric-declaration';
import { MetricMaps, patternsOf } from './metric-maps';
import type { Resolver } from './resolver';

const MAX_DEPTH = 10;

type Candidates = readonly MetricDeclaration[];

export class Narrowing {
  readonly #metricMaps: MetricMaps;
  readonly #behind = new Map<Cell, CallSite[]>();
  #depth = 0;

  constructor(private readonly analysis: Analysis) {
    this.#metricMaps = new MetricMaps(analysis);
  }

  /** For an expression that is an instrument, a timer or an observer. */
  apply(metrics: Candidates, expression: ts.Expression, resolver: Resolver): Candidates {
    const untracked = resolver.untracked();
    return this.#among(metrics, untracked.origins(expression), untracked, true);
  }

  /** For a call of a method or a closure, which belongs to the wrapper that it is taken from. */
  byCallee(metrics: Candidates, call: Call, resolver: Resolver): Candidates {
    return this.#byOwner(metrics, calleeOf(call), resolver.untracked());
  }

  /** Narrows `a.counter` by the object `a`. If no metric fits that object, it may hold any of them, so all are kept. */
  #byOwner(metrics: Candidates, owner: ts.Expression, resolver: Resolver): Candidates {
    const held = metrics.length < 2 ? [] : this.#among(metrics, resolver.origins(owner), resolver, false);
    return held.length === 0 ? metrics : held;
  }

  #among(
    metrics: Candidates,
    { origins, open }: ResolvedExpressions,
    resolver: Resolver,
    isInstrument: boolean,
  ): Candidates {
    if (open || this.#depth >= MAX_DEPTH) return metrics;
    this.#depth++;
    const kept = origins.flatMap(({ node, frames }) => this.#at(metrics, node, resolver.in(frames), isInstrument));
    this.#depth--;
    return [...new Set(kept)];
  }

  #at(all: Candidates, node: ts.Expression, resolver: Resolver, isInstrument: boolean): Candidates {
    const cell = this.analysis.flow.cellOf(node);
    const handles = cell.values.filter((value) => value instanceof Handle);
    const marked = new Set(handles.flatMap((handle) => handle.metrics));
    const metrics = isInstrument ? all.filter((metric) => marked.has(metric)) : this.#wrappedIn(all, cell);
    if (metrics.length < 2) return metrics;

    if (isCall(node)) return this.#returned(metrics, node, resolver, isInstrument);
    if (isAccess(node)) {
      const key = ts.isPropertyAccessExpression(node) ? node.name.text : node.argumentExpression;
      const kept = this.#metricMaps.under(this.#inFields(metrics, node, resolver), node.expression, key, resolver);
      return this.#byOwner(kept, node.expression, resolver);
    }
    const { declaration, readers } = cell;
    if (!ts.isIdentifier(node) || declaration === undefined) return metrics;
    if (ts.isBindingElement(declaration)) {
      const { parent: whole } = declaration.parent;
      return ts.isVariableDeclaration(whole) && whole.initializer
        ? this.#byOwner(metrics, whole.initializer, resolver)
        : metrics;
    }
    if (!ts.isVariableDeclaration(declaration)) return metrics;
    const assigned = readers.filter(isAssignmentTarget).map(({ parent }) => (parent as ts.BinaryExpression).right);
    const given = [declaration.initializer ?? [], assigned].flat().map((source) => resolver.origins(source));
    return given.length === 0
      ? metrics
      : this.#among(metrics, ResolvedExpressions.merge(given), resolver, isInstrument);
  }

  /** For `this[field]`, keeps the metrics in the fields that `field` can name in this context. */
  #inFields(metrics: Candidates, node: ts.Expression, resolver: Resolver): Candidates {
    if (!ts.isElementAccessExpression(node)) return metrics;
    const { reads } = this.analysis.flow.cellOf(node.expression);
    const fields = resolver.constantsOf(node.argumentExpression)?.map((key) => reads?.get(key));
    const held = metricsIn(fields?.flatMap((field) => field?.values ?? []) ?? [], 'instrument');
    return held.length === 0 || fields?.includes(undefined)
      ? metrics
      : metrics.filter((metric) => held.includes(metric));
  }

  #returned(metrics: Candidates, call: Call, resolver: Resolver, isInstrument: boolean): Candidates {
    const declaring = metrics.filter(({ makers }) =>
      makers.some(({ calls, resolver: { frames } }) => calls.includes(call) && agree(frames, resolver.frames)),
    );
    if (declaring.length > 0) {
      // Asking for the name makes the resolver note which callers or rows would narrow it further.
      for (const { calls, shape } of declaring[0]?.makers ?? []) {
        if (calls[0] === call) this.analysis.textsBy(resolver).all(resolver.at(call, shape.name));
      }
      return declaring;
    }
    const lookup = lookupAt(call);
    if (lookup !== undefined) {
      const patterns = patternsOf(resolver.at(call, lookup.name), resolver, this.analysis);
      return metrics.filter(({ name }) => patterns.some((pattern) => matchesWildcard(pattern, name?.value ?? '')));
    }
    const { receiver, method } = methodCall(call) ?? {};
    const [key] = argumentsOf(call);
    const returned = resolver.returnedBy(call);
    if (returned !== undefined)
      return this.byCallee(this.#among(metrics, returned, resolver, isInstrument), call, resolver);
    if (receiver === undefined) return metrics;
    if (isInstrument && GIVING_METHODS.has(method ?? '')) return this.apply(metrics, receiver, resolver);
    const isKeyed = method === 'get' && key !== undefined;
    return this.#byOwner(
      isKeyed ? this.#metricMaps.under(metrics, receiver, key, resolver) : metrics,
      receiver,
      resolver,
    );
  }

  /** If the cell holds the wrapper from `wrap('a')`, this leaves out the metrics that `wrap('b')` made. */
  #wrappedIn(metrics: Candidates, cell: Cell): Candidates {
    const { flow } = this.analysis;
    const sites = getOrInsert(this.#behind, cell, () => callsBehind(cell, flow).filter(givesSomethingNew));
    const isOfAnotherCall = ({ resolver: { frames } }: MetricDeclaration): boolean =>
      [...frames].some(([node, frame]) => {
        const callers = frame instanceof TableRow ? undefined : flow.functions.get(node)?.callers;
        return sites.length > 0 && sites.every((site) => callers?.has(site) && site.node !== frame);
      });
    const others = sites
      .flatMap(({ callee }) => callee.values)
      .flatMap((helper) => (helper instanceof FunctionValue ? [...helper.callers] : []));
    const given = new Set<ts.Node>(others.map(({ node }) => node));
    return metrics.filter(({ makers, outerCall }) => {
      // As in `lazy(() => new Counter(…))`.
      const around = ts.findAncestor(outerCall.parent, (node) => given.has(node));
      if (around !== undefined) return sites.some(({ node }) => isWithin(outerCall, node));
      const inner = makers.filter(({ calls }) => calls.length > 1);
      return inner.length === 0 || !inner.every(isOfAnotherCall);
    });
  }
}

/** A method that returns its own object, to be chained, tells nothing of which metric is meant. */
function givesSomethingNew({ node, result }: CallSite): boolean {
  return ts.isNewExpression(node) || !result.sources.some(({ sources }) => sources.some(isThis));
}

function isThis({ readers }: Cell): boolean {
  return readers.some(({ kind }) => kind === ts.SyntaxKind.ThisKeyword);
}
