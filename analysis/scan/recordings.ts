import { ts } from 'ts-morph';
import { LIBRARIES } from '../../convention/libraries';
import type { CallSite } from '../flow/callables';
import type { Flow } from '../flow/flow';
import { argumentsOf, type Call, dottedPath, methodCall, unwrap } from '../source/syntax';
import type { Analysis } from './analysis';
import { type Declared, metricsIn } from './declared';
import type { Resolver } from './resolver';

/** A call that records to a metric, with the argument that holds its attributes, if it has one. */
export interface Recording {
  readonly metric: Declared;
  readonly call: Call;
  readonly attributes: ts.Expression | undefined;
  readonly resolver: Resolver;
  /** Whether it may just as well record to another instrument, one that cannot be traced. */
  readonly isDoubtful?: boolean;
}

/** The metrics of a receiver, during one call of the helper around it if there is a `resolver`. */
interface Occasion {
  readonly metrics: readonly Declared[];
  readonly resolver?: Resolver;
  readonly isDoubtful?: boolean;
}

const LOOKS_LIKE_LABELS = /(?:label|attr|tags|dimension)[^.]*$|^Object\.|^structuredClone$|^JSON\.parse$/i;
const LOOKS_LIKE_NUMBER = /(?:length|size|count|total|bytes|amount|num[A-Z]\w*|value)$|^n$/i;

/** The recordings that a call makes: none, unless its receiver can be an instrument. */
export function recordingsAt(site: CallSite, analysis: Analysis): Recording[] {
  const { flow } = analysis;
  const { node: call } = site;
  const plain = (metrics: Declared[], attributes: ts.Expression | undefined): Recording[] =>
    metrics.map((metric) => ({ metric, call, attributes, resolver: metric.resolver }));

  const timed = metricsIn(site.callee.values, 'timer');
  if (timed.length > 0) return plain(timed, attributesAt(call, 0));
  const { receiver, method } = methodCall(call) ?? {};
  if (receiver === undefined || method === undefined) return [];

  const { values } = flow.cellOf(receiver);
  if (method === 'observe') {
    const batched = metricsIn(site.arguments[0]?.values ?? [], 'instrument');
    const observed = metricsIn(values, 'observer');
    if (batched.length > 0) return plain(batched, attributesAt(call, 2));
    if (observed.length > 0) return plain(ownMetrics(call, observed, analysis), attributesAt(call, 1));
  }
  if (metricsIn(values, 'instrument').length === 0) return [];
  return occasionsOf(receiver, analysis).flatMap(({ metrics, resolver, isDoubtful }) =>
    metrics.flatMap((metric) => {
      const recording = recordingOn(metric, call, method, resolver ?? metric.resolver);
      return recording === undefined ? [] : [{ ...recording, isDoubtful }];
    }),
  );
}

/** How a method of a metric's instrument records, if it is one that does. */
export function recordingOn(metric: Declared, call: Call, method: string, resolver: Resolver): Recording | undefined {
  const { library } = metric.shape;
  const place = LIBRARIES[library].recordings.find((recording) => recording.method === method);
  if (place === undefined) return undefined;
  const argument = attributesAt(call, place.attributes);
  const isLabels =
    argument === undefined || library !== 'prom-client' || takesLabels(call, method, metric, resolver.flow);
  return { metric, call, attributes: isLabels ? argument : undefined, resolver };
}

/** The argument at an index, or the spread that it may come from. */
function attributesAt(call: Call, index: number): ts.Expression | undefined {
  const given = argumentsOf(call);
  return given.slice(0, index).find(ts.isSpreadElement) ?? given[index];
}

/** prom-client's first argument is the labels, or the value, or the first label's value. */
function takesLabels(call: Call, method: string, metric: Declared, flow: Flow): boolean {
  const given = argumentsOf(call);
  const [first] = given;
  if (first === undefined) return false;
  const { values } = flow.cellOf(first);
  if (values.some(({ kind }) => kind === 'object' || kind === 'instance')) return true;

  const written = dottedPath(first);
  if (method === 'labels' || method === 'remove') {
    if (given.length > 1 || ts.isSpreadElement(first) || values.some(({ kind }) => kind === 'string')) return false;
    return metric.listed?.keys.size !== 1 || LOOKS_LIKE_LABELS.test(written);
  }
  if (ts.isSpreadElement(first)) return true;
  if (method === 'set' || method === 'observe') return given.length > 1;
  const isNumber =
    values.some(({ kind }) => kind === 'primitive' || kind === 'string') || LOOKS_LIKE_NUMBER.test(written);
  return given.length > 1 || !['inc', 'dec'].includes(method) || !isNumber;
}

/** In a helper that is handed the instrument, each call pairs its own instrument with its own attributes. */
function occasionsOf(receiver: ts.Expression, analysis: Analysis): Occasion[] {
  const probe = analysis.newResolver();
  const all = metricsIn(probe.values(receiver).values, 'instrument');
  const { wanted: helper } = probe;
  if (helper === undefined || !ts.isIdentifier(unwrap(receiver))) return [{ metrics: all }];

  const calls = [...helper.callers].map(({ node }) => {
    const resolver = probe.during(helper, node);
    const { values, open } = resolver.values(receiver);
    return { metrics: metricsIn(values, 'instrument'), resolver, open };
  });
  const paired = new Set(calls.flatMap(({ metrics }) => metrics));
  const isDoubtful = helper.handedOut || calls.some(({ metrics, open }) => open && metrics.length === 0);
  return [
    ...calls,
    isDoubtful ? { metrics: all, isDoubtful } : { metrics: all.filter((metric) => !paired.has(metric)) },
  ];
}

/** A callback that a helper registers reaches all the helper's instruments; the one beside it in the call is its own. */
function ownMetrics(call: Call, observed: Declared[], { flow }: Analysis): Declared[] {
  for (let node: ts.Node = call; !ts.isSourceFile(node); node = node.parent) {
    const registration =
      flow.functions.has(node) && ts.isCallExpression(node.parent) ? flow.calls.get(node.parent) : undefined;
    const beside = metricsIn(registration?.arguments.flatMap(({ values }) => values) ?? [], 'instrument');
    if (beside.some((metric) => observed.includes(metric))) return beside;
  }
  return observed;
}
