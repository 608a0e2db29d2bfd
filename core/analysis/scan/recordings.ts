// Finds the calls that record to a metric, and the argument that holds their attributes.

import type { RecordingMethod } from '../../libraries/table';
import type { CallSite } from '../flow/callables';
import { partsOf } from '../flow/types';
import { ts } from '../source/compiler';
import { argumentsOf, type Call, dottedPath, methodCall } from '../source/syntax';
import type { Analysis } from './analysis';
import { type MetricDeclaration, metricsIn } from './metric-declaration';
import type { RecordingTarget, RecordingTargets } from './recording-targets';
import type { Resolver } from './resolver';

/** A call that records to a metric, with the argument that holds its attributes, if it has one. */
export interface Recording extends RecordingTarget {
  readonly call: Call;
  readonly attributes: ts.Expression | undefined;
}

const LOOKS_LIKE_LABELS =
  /(?:labels|label_?(?:values|set|obj|map)|attr|tags|dimension)[^.]*$|^Object\.|^structuredClone$|^JSON\.parse$/i;
const LOOKS_LIKE_NUMBER = /(?:length|size|count|total|bytes|amount|num[A-Z]\w*|value)$|^n$/i;

/** The recordings that a call makes: none, unless its receiver can be an instrument. */
export function recordingsAt(site: CallSite, targets: RecordingTargets, analysis: Analysis): Recording[] {
  const { flow } = analysis;
  const { node: call } = site;
  const plain = (
    metrics: MetricDeclaration[],
    receiver: ts.Expression,
    attributes: ts.Expression | undefined,
  ): Recording[] => targets.of(metrics, receiver, attributes).map((target) => ({ ...target, call, attributes }));

  const timed = metricsIn(site.callee.values, 'timer');
  if (timed.length > 0) return plain(timed, call.expression, attributesAt(call, 0));
  const { receiver, method } = methodCall(call) ?? {};
  if (receiver === undefined || method === undefined) return [];

  const { values } = flow.cellOf(receiver);
  const [first] = argumentsOf(call);
  if (method === 'observe' && first !== undefined) {
    const batched = metricsIn(flow.cellOf(first).values, 'instrument');
    const observed = metricsIn(values, 'observer');
    if (batched.length > 0) return plain(batched, first, attributesAt(call, 2));
    if (observed.length > 0) return plain(ownMetrics(call, observed, analysis), receiver, attributesAt(call, 1));
  }
  const inContext = metricsIn(values, 'context').filter(({ library }) => library.members.ofContext === method);
  if (inContext.length > 0)
    return inContext.map((metric) => ({ metric, resolver: metric.resolver, call, attributes: first }));

  const metrics = metricsIn(values, 'instrument');
  const [any] = metrics.flatMap((metric) => recordingOn(metric, call, method, metric.resolver) ?? []);
  if (any === undefined) return [];
  return targets.of(metrics, receiver, any.attributes).flatMap((target) => {
    const recording = recordingOn(target.metric, call, method, target.resolver);
    return recording === undefined ? [] : [{ ...recording, ...target }];
  });
}

/** How a method of a metric's instrument records, if it is one that does. */
export function recordingOn(
  metric: MetricDeclaration,
  call: Call,
  method: string,
  resolver: Resolver,
): Recording | undefined {
  const { library } = metric;
  const place = library.recordings.find((recording) => recording.method === method);
  if (place === undefined) return undefined;
  const argument = attributesAt(call, place.attributes);
  const isLabels = argument === undefined || takesLabels(call, place, metric, resolver);
  return { metric, call, attributes: isLabels ? argument : undefined, resolver };
}

/** The argument at an index, or the spread that it may come from. */
function attributesAt(call: Call, index: number): ts.Expression | undefined {
  const given = argumentsOf(call);
  return given.slice(0, index).find(ts.isSpreadElement) ?? given[index];
}

/** prom-client's first argument is the labels, or the value, or the first label's value. */
function takesLabels(call: Call, method: RecordingMethod, metric: MetricDeclaration, resolver: Resolver): boolean {
  const { takesLabelValues: isPositional, valueAfter } = method;
  if (!isPositional && valueAfter === undefined) return true;
  const given = argumentsOf(call);
  const [first] = given;
  if (first === undefined || (isPositional && given.length > 1)) return false;
  const values = resolver
    .isolated()
    .origins(first)
    .expressions.flatMap((found) => resolver.flow.cellOf(found).values);
  if (values.some(({ kind }) => kind === 'object' || kind === 'instance')) return true;

  const written = dottedPath(first);
  if (isPositional) {
    if (ts.isSpreadElement(first) || values.some(({ kind }) => kind === 'string')) return false;
    if (isTypedAsScalar(first, resolver)) return false;
    return metric.listed?.keys.size !== 1 || LOOKS_LIKE_LABELS.test(written);
  }
  if (ts.isSpreadElement(first)) return true;
  return given.length > 1 || (valueAfter === 'optional' && !looksLikeNumber(first, resolver));
}

/** Whether an argument that can be a value or attributes is a value, by what flows into it or else by its name. */
export function looksLikeNumber(argument: ts.Expression, resolver: Resolver): boolean {
  const values = resolver
    .isolated()
    .origins(argument)
    .expressions.flatMap((found) => resolver.flow.cellOf(found).values);
  return (
    values.some(({ kind }) => kind === 'primitive' || kind === 'string') || LOOKS_LIKE_NUMBER.test(dottedPath(argument))
  );
}

function isTypedAsScalar(node: ts.Expression, { flow }: Resolver): boolean {
  const { type } = (flow.cellOf(node).declaration ?? {}) as Partial<ts.VariableDeclaration>;
  const isScalar = (part: ts.TypeNode): boolean =>
    ts.isLiteralTypeNode(part) || /^(?:string|number|boolean|undefined)$/.test(part.getText());
  return (
    (ts.isIdentifier(node) && type !== undefined && partsOf(type).every(isScalar)) ||
    /^String$|\.toString$/.test(dottedPath(node))
  );
}

/** In `watch(gauge, (result) => result.observe(…))`, the observer is that of `gauge`, although `watch` serves others too. */
function ownMetrics(call: Call, observed: MetricDeclaration[], { flow }: Analysis): MetricDeclaration[] {
  for (let node: ts.Node = call; !ts.isSourceFile(node); node = node.parent) {
    const registration =
      flow.functions.has(node) && ts.isCallExpression(node.parent) ? flow.calls.get(node.parent) : undefined;
    const beside = metricsIn(registration?.arguments.flatMap(({ values }) => values) ?? [], 'instrument');
    if (beside.some((metric) => observed.includes(metric))) return beside;
  }
  return observed;
}
