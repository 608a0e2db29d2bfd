import { ts } from 'ts-morph';
import { groupBy, remember, uniqueBy } from '../../convention/collections';
import { type Declaration, LIBRARIES } from '../../convention/libraries';
import { recogniseDeclaration } from '../../convention/recognise';
import type { CallSite } from '../flow/callables';
import { argumentsOf, type Call, unwrap } from '../source/syntax';
import type { Analysis } from './analysis';
import { clientPrefixAt } from './client-prefix';
import { Declared } from './declared';
import { factsOf } from './facts';
import { MAX_HELPERS, type Resolver } from './resolver';
import { nameIn, piecesOf, type Text } from './text';

/** What a helper may add to a name while the dashboards can still follow it. */
const SERIES_SUFFIX = /^_(?:avg|min|max|sum|count)$/;

export interface Declarations {
  readonly metrics: readonly Declared[];
  /** For each call that the table knows, the metrics that it makes: several if it stands in a helper. */
  readonly byCall: ReadonlyMap<Call, readonly Declared[]>;
}

/** Finds the calls that declare metrics, and follows a helper that passes a name on back to where it is called. */
export function findDeclarations(analysis: Analysis): Declarations {
  const all = [...analysis.flow.calls.values()].flatMap((site) => {
    const shape = shapeOf(site, analysis);
    return shape === undefined ? [] : expand(shape, [site.node], analysis.newResolver(), analysis);
  });

  const metrics: Declared[] = [];
  const byCall = new Map<Call, Declared[]>();
  for (const readings of groupBy(all, ({ outerCall }) => outerCall).values()) {
    const chosen = reconcile(readings);
    metrics.push(...chosen);
    for (const reading of readings) {
      const made = chosen.includes(reading) ? [reading] : chosen;
      remember(byCall, reading.calls[0], () => []).push(...made);
      for (const metric of made) metric.makers.push(reading);
    }
  }
  return { metrics, byCall };
}

function shapeOf(site: CallSite, analysis: Analysis): Declaration | undefined {
  if (site.arguments.length === 0 || site.modelled) return undefined;
  const resolver = analysis.newResolver().aside();
  const facts = factsOf(site, resolver, analysis.textsBy(resolver));
  const { wrappers } = analysis.configurationOf(site.node).convention;
  const shape = recogniseDeclaration(facts, wrappers);
  if (shape?.kind !== 'unknown' || wrappers.includes(shape)) return shape;
  // Where nothing names an instrument, a configuration that is only handed on, to be logged say, declares nothing.
  const configuration = argumentsOf(site.node)[shape.name.argument];
  return configuration !== undefined && ts.isObjectLiteralExpression(unwrap(configuration)) ? shape : undefined;
}

function expand(shape: Declaration, calls: Declared['calls'], resolver: Resolver, analysis: Analysis): Declared[] {
  const texts = namesAt(calls[0], shape, resolver, analysis);
  const clientDecides = shape.prefix === undefined && LIBRARIES[shape.library].recordsByName;
  const client = clientDecides ? clientPrefixAt(calls[0], analysis) : undefined;
  const prefix = shape.prefix ?? (client === 'unknown' ? undefined : client);
  const { root } = analysis.configurationOf(calls.at(-1) ?? calls[0]).convention;
  const here = texts.map((own) => {
    const text: Text | undefined = own && prefix ? { form: 'prefixed', node: own.node, prefix, target: own } : own;
    const metric = new Declared(shape, calls, resolver, text, text && nameIn(text, root));
    if (client === 'unknown') {
      metric.prefixedElsewhere = true;
      const reason = 'its client adds a prefix or a suffix to it that cannot be followed';
      metric.nameObstacle = { node: metric.place, reason };
    }
    return metric;
  });
  const { wanted: helper } = resolver;
  if (helper === undefined || calls.length > MAX_HELPERS) return here;

  const callers = [...helper.callers].filter(({ node }) => !calls.includes(node));
  const outside = callers.flatMap(({ node }) =>
    expand(shape, [...calls, node], resolver.during(helper, node), analysis),
  );
  // A prefix that no caller spells out leaves the name where it is.
  const isPrefixOnly =
    here.every(({ name }) => name?.prefixed) && outside.every(({ name }) => name?.prefixed !== false);
  return outside.length === 0 || isPrefixOnly ? here : outside;
}

function namesAt(call: Call, shape: Declaration, resolver: Resolver, analysis: Analysis): (Text | undefined)[] {
  const found = resolver.at(call, shape.name);
  // StatsD takes a list of names as well.
  const lists = found.expressions.filter(
    (node) => LIBRARIES[shape.library].recordsByName && ts.isArrayLiteralExpression(node),
  );
  const elements = lists.flatMap((list) =>
    resolver.values(list).values.flatMap((value) => resolver.elementsOf(value).expressions),
  );
  const expressions = [...found.expressions.filter((node) => !lists.includes(node)), ...elements];
  const texts = analysis.textsBy(resolver).all({ expressions, open: found.open });
  return texts.length === 0 ? [undefined] : texts;
}

/** One call can be read twice: by its own shape, and by what the helper that it calls does. */
function reconcile(readings: readonly Declared[]): Declared[] {
  const direct = readings.filter(({ calls }) => calls.length === 1);
  const inner = readings.filter(({ calls }) => calls.length > 1);
  const [first] = inner;
  if (first === undefined) return direct;

  const distinct = uniqueBy(inner.toReversed(), ({ name }) => name?.value).reverse();
  const [shown] = direct;
  if (shown === undefined) {
    for (const metric of distinct) {
      if (inner.some(({ name, kind }) => name?.value === metric.name?.value && kind !== metric.kind))
        metric.kind = 'unknown';
      metric.hasSiblings = distinct.length > 1 && metric.text?.form !== 'literal';
    }
    return distinct;
  }
  const isBuilt = first.name?.value !== shown.name?.value || first.name?.prefixed !== shown.name?.prefixed;
  if (distinct.length === 1 && first.name !== undefined && isBuilt) {
    if (shown.kind !== 'unknown') first.kind = shown.kind;
    return [first];
  }
  for (const metric of direct) adoptFindings(metric, inner);
  return direct;
}

/** Adds to a helper's call what its body shows. */
function adoptFindings(metric: Declared, inner: readonly Declared[]): void {
  const value = metric.name?.value;
  if (value === undefined) return;
  metric.nameObstacle ??= inner.find(({ nameObstacle }) => nameObstacle !== undefined)?.nameObstacle;
  const added = inner.map(({ name }) => (name?.value.startsWith(value) ? name.value.slice(value.length) : undefined));
  const kinds = new Set(inner.map(({ kind }) => kind));
  if (added.every((suffix) => suffix === '')) {
    if (metric.kind === 'unknown' && kinds.size === 1) metric.kind = [...kinds][0] ?? 'unknown';
  } else if (added.every((suffix) => suffix === '' || SERIES_SUFFIX.test(suffix ?? ''))) {
    if (!added.includes('')) metric.kind = 'unknown';
  } else if (inner.every(({ text }) => endsWithOwnName(text, value))) metric.prefixedElsewhere = true;
  else
    metric.nameObstacle = { node: metric.place, reason: 'the helper that is called here builds other names from it' };
  metric.prefixedElsewhere ||= inner.some(({ name }) => name?.prefixed) && !metric.name?.prefixed;
}

function endsWithOwnName(text: Text | undefined, value: string): boolean {
  const last = text && piecesOf(text).at(-1);
  return last?.form === 'literal' && value.endsWith(last.node.text);
}
