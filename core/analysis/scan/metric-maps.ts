// Tells which metric `counters.get('jobs')` is. The flow graph only knows that it is one of all those in the map.

import { ts } from '../source/compiler';
import { getOrInsert } from '../../collections';
import { matchesWildcard } from '../../wildcard';
import { ANY_KEY, type Value } from '../flow/graph';
import { readersOf } from '../flow/reach';
import { argumentsOf, isAssignmentTarget, isCall, isWithin, methodCall } from '../source/syntax';
import type { Analysis } from './analysis';
import { type MetricDeclaration, metricsIn } from './metric-declaration';
import type { ResolvedExpressions } from './call-context';
import type { Resolver } from './resolver';
import { scopeOf } from './tables';
import { piecesOf, staticValue } from './text';

/** The keys under which maps and objects keep metrics, as in `counters.set(name, counter)`. */
export class MetricMaps {
  readonly #written = new Map<Value, ts.Expression[]>();
  readonly #patterns = new Map<Value, Map<MetricDeclaration, string[]>>();

  constructor(private readonly analysis: Analysis) {}

  /** Those of the metrics that may be in `store` under `key`. All of them, if none is known to be. */
  under(
    metrics: readonly MetricDeclaration[],
    store: ts.Expression,
    key: ts.Expression | string,
    resolver: Resolver,
  ): readonly MetricDeclaration[] {
    const stores = resolver
      .isolated()
      .values(store)
      .values.filter(({ kind }) => kind !== 'marker');
    if (stores.length === 0 || stores.some((value) => this.#keysWritten(value).length === 0)) return metrics;
    const wanted = typeof key === 'string' ? [key] : keyPatterns(key, resolver, this.analysis);
    const fits = (own: string): boolean =>
      wanted.some((pattern) => matchesWildcard(pattern, own) || matchesWildcard(own, pattern));
    const kept = metrics.filter((metric) => stores.some((value) => this.#keysOf(metric, value).some(fits)));
    return kept.length === 0 ? metrics : kept;
  }

  /** The keys under which a metric is stored: the value of `name` in `store.set(name, …)`, in the metric's own context. */
  #keysOf(metric: MetricDeclaration, store: Value): string[] {
    const known = getOrInsert(this.#patterns, store, () => new Map<MetricDeclaration, string[]>());
    return getOrInsert(known, metric, () => {
      const keys = this.#keysWritten(store);
      const frames = metric.makers.flatMap(({ resolver }) => [...resolver.frames.keys()]);
      const own = keys.filter((key) => frames.some((node) => isWithin(key, scopeOf(node))));
      return (own.length > 0 ? own : keys.filter((key) => this.#mayStore(key, metric))).flatMap((key) =>
        metric.makers.flatMap(({ resolver }) => keyPatterns(key, resolver.isolated(), this.analysis)),
      );
    });
  }

  /** Whether `store.set(key, value)` can store this metric, as against only other instruments. */
  #mayStore(key: ts.Expression, metric: MetricDeclaration): boolean {
    const { parent } = key;
    const stored = isCall(parent)
      ? argumentsOf(parent)[1]
      : ts.isBinaryExpression(parent.parent) && parent.parent.right;
    const held = stored ? metricsIn(this.analysis.flow.cellOf(stored).values, 'instrument') : [];
    return held.length === 0 || held.includes(metric);
  }

  #keysWritten(store: Value): ts.Expression[] {
    return getOrInsert(this.#written, store, () => {
      const { flow } = this.analysis;
      const [entries] = store.node !== undefined && isCall(store.node) ? argumentsOf(store.node) : [];
      const pairs =
        entries === undefined
          ? []
          : flow.cellOf(entries).values.flatMap(({ slots }) => slots?.get(ANY_KEY)?.values ?? []);
      const paired = pairs.flatMap(({ node }) =>
        node && ts.isArrayLiteralExpression(node) ? node.elements.slice(0, 1) : [],
      );
      return [...paired, ...readersOf(store).flatMap(keyWrittenTo)];
    });
  }
}

/** The strings that were found, with `*` for what is known only at run time. */
export function patternsOf(found: ResolvedExpressions, resolver: Resolver, analysis: Analysis): string[] {
  const texts = analysis.textsBy(resolver).all(found);
  const patterns = texts.map((text) =>
    piecesOf(text)
      .map((piece) => staticValue(piece) ?? '*')
      .join(''),
  );
  return found.open || texts.length === 0 ? ['*'] : patterns;
}

function keyPatterns(key: ts.Expression, resolver: Resolver, analysis: Analysis): string[] {
  return resolver.constantsOf(key) ?? patternsOf(resolver.origins(key), resolver, analysis);
}

/** `key`, for `store[key] = …` or `store.set(key, …)`. */
function keyWrittenTo(store: ts.Node): ts.Expression[] {
  const { parent: access } = store;
  if (ts.isElementAccessExpression(access)) {
    return access.expression === store && isAssignmentTarget(access) ? [access.argumentExpression] : [];
  }
  const { parent: call } = access;
  const isSet = call !== undefined && isCall(call) && call.expression === access && methodCall(call)?.method === 'set';
  return isSet ? argumentsOf(call).slice(0, 1) : [];
}
