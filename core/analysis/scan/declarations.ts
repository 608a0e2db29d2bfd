// Finds the calls that declare metrics. Where such a call takes its name from a helper's parameter, each call of the
// helper declares a metric:
//
//   const make = (name) => new Counter({ name: `shop_${name}`, help });
//   make('orders');   // declares shop_orders

import { recogniseDeclaration } from '../../libraries/recognise';
import { type DeclarationPattern, LIBRARIES } from '../../libraries/table';
import type { CallSite } from '../flow/callables';
import { ts } from '../source/compiler';
import { argumentsOf, type Call, unwrap } from '../source/syntax';
import type { Analysis } from './analysis';
import { ResolvedExpressions, TableRow } from './call-context';
import { clientPrefixAt } from './client-prefix';
import { isRuledOut } from './conditions';
import { factsOf } from './facts';
import { MetricDeclaration } from './metric-declaration';
import { reconcile } from './reconcile';
import type { Resolver } from './resolver';
import { behind, nameIn, ownPart, type StringExpression, within } from './text';

/** A call that the table knows, and the metrics that it makes: several if it stands in a helper or a loop. */
export interface DeclarationSite {
  readonly site: CallSite;
  readonly shape: DeclarationPattern;
  readonly metrics: readonly MetricDeclaration[];
}

export interface Declarations {
  readonly metrics: readonly MetricDeclaration[];
  readonly makers: readonly DeclarationSite[];
}

/** Finds the calls that declare metrics, and follows a helper that passes a name on back to where it is called. */
export function findDeclarations(analysis: Analysis): Declarations {
  const found = [...analysis.flow.calls.values()].flatMap((site) => {
    const shape = shapeOf(site, analysis.newResolver(), analysis);
    if (shape === undefined) return [];
    return [{ site, shape, readings: expand(site, shape, [site.node], analysis.newResolver(), analysis) }];
  });
  const standsFor = reconcile(found.flatMap(({ readings }) => readings));
  for (const [reading, made] of standsFor) for (const metric of made) metric.makers.push(reading);
  const makers = found.map(({ site, shape, readings }) => ({
    site,
    shape,
    metrics: [...new Set(readings.flatMap((reading) => standsFor.get(reading) ?? []))],
  }));
  return { metrics: [...new Set(makers.flatMap(({ metrics }) => metrics))], makers };
}

function shapeOf(site: CallSite, own: Resolver, analysis: Analysis): DeclarationPattern | undefined {
  if (site.arguments.length === 0 || site.modelled) return undefined;
  const resolver = own.isolated();
  const { wrappers } = analysis.configurationOf(site.node).convention;
  const [shape, ...others] = factsOf(site, resolver, analysis.textsBy(resolver)).flatMap(
    (facts) => recogniseDeclaration(facts, wrappers) ?? [],
  );
  if (shape !== undefined && others.some(({ kind }) => kind !== shape.kind)) return { ...shape, kind: 'unknown' };

  if (shape?.kind !== 'unknown' || wrappers.includes(shape)) return shape;
  // `log(config)` takes a `{ name, help }` too. Without a kind of instrument, only an object written in the call counts.
  const configuration = argumentsOf(site.node)[shape.name.argument];
  return configuration !== undefined && ts.isObjectLiteralExpression(unwrap(configuration)) ? shape : undefined;
}

/**
 * The readings of a call: one for each name that it is given. If the name comes from a parameter or a loop's variable,
 * this calls itself for each caller or row. `calls` is the library's call, followed by the helpers' calls so far.
 */
function expand(
  site: CallSite,
  shape: DeclarationPattern,
  calls: MetricDeclaration['calls'],
  resolver: Resolver,
  analysis: Analysis,
): MetricDeclaration[] {
  const texts = namesAt(site.node, shape, resolver, analysis);
  const { contexts } = resolver.refine(site.node);
  const isRun = calls.every((call) => !isRuledOut(call, resolver.isolated()));
  if (!isRun || (resolver.isInUnusedCode && calls.length > 1 && texts.every((text) => !text || !nameIn(text, ''))))
    return [];

  const now = resolver.frames.size === 0 ? shape : shapeOf(site, resolver, analysis);
  // What other callers pass says nothing of this one's kind.
  const own = now?.library === shape.library ? now : shape.isGuess ? { ...shape, kind: 'unknown' as const } : shape;
  const here = texts.map((text) => read(own, calls, resolver, text, analysis));
  // The prefix that a test gives makes no other metric.
  const isPassed = (part: StringExpression): boolean => part.form === 'reference' && resolver.isParameter(part.node);
  const isNamed = here.every(({ name }) => name?.prefixed && !within(name.text).some(isPassed));
  const real = contexts.filter(
    ({ frame }) => !isNamed || frame instanceof TableRow || !analysis.project.isInTest(frame),
  );
  const outside = real.map(({ resolver: refined, frame }) =>
    expand(site, shape, frame instanceof TableRow ? calls : [...calls, frame], refined, analysis),
  );
  // If the callers pass nothing but a run-time prefix, the metric is declared here and not at each of them.
  const isPrefixOnly =
    isNamed &&
    outside.flat().every(({ name }) => name === undefined || (name.prefixed && name.value === here[0]?.name?.value));
  if (outside.length === 0 || isPrefixOnly) return here;
  const readings = outside.flat();
  // If only tests call the helper, then its real callers are out of sight, and the name that it builds is not known.
  const { project } = analysis;
  const isOnlyTested = readings.length > 0 && readings.every(({ outerCall }) => project.isInTest(outerCall));
  const built = here.find(
    ({ text, outerCall }) => text && ownPart(text).form === 'sum' && !project.isInTest(outerCall),
  );
  if (!isOnlyTested || built === undefined) return readings;
  return [new MetricDeclaration(own, calls, resolver, built.text, undefined), ...readings];
}

function read(
  shape: DeclarationPattern,
  calls: MetricDeclaration['calls'],
  resolver: Resolver,
  own: StringExpression | undefined,
  analysis: Analysis,
): MetricDeclaration {
  const clientDecides = shape.prefix === undefined && LIBRARIES[shape.library].recordsByName;
  const client = clientDecides ? clientPrefixAt(calls[0], analysis) : undefined;
  const hidden = shape.isProvider ? analysis.providerPrefix : client === 'unknown' ? undefined : client;
  const { root } = analysis.configurationOf(calls.at(-1) ?? calls[0]).convention;
  const text = own && behind(shape.prefix ? { prefix: shape.prefix } : hidden, own);
  const metric = new MetricDeclaration(shape, calls, resolver, text, text && nameIn(text, root));
  if (client === 'unknown') {
    metric.prefixedElsewhere = true;
    const reason = 'its client adds a prefix or a suffix to it that cannot be followed';
    metric.nameBlocker = { node: metric.place, reason };
  }
  return metric;
}

function namesAt(
  call: Call,
  shape: DeclarationPattern,
  resolver: Resolver,
  analysis: Analysis,
): (StringExpression | undefined)[] {
  const names = resolver.at(call, shape.name).origins.map((origin) => {
    // StatsD takes a list of names as well.
    const isList = LIBRARIES[shape.library].recordsByName && ts.isArrayLiteralExpression(origin.node);
    const list = isList ? analysis.flow.createdBy(origin.node) : undefined;
    return list === undefined ? new ResolvedExpressions([origin]) : resolver.in(origin.frames).elementsOf(list);
  });
  const texts = analysis.textsBy(resolver).all(ResolvedExpressions.merge(names));
  return texts.length === 0 ? [undefined] : texts;
}
