import { describeKind } from '../../core/convention/instruments';
import { LIBRARIES } from '../../core/libraries/table';
import { quote } from '../../core/quote';
import type { TracedMetric } from '../metrics/model';
import { argumentAt, isAbsentAt, textAt, valuesAt } from '../metrics/places';
import {
  calledName,
  contains,
  enclosingFunction,
  type FunctionNode,
  isCall,
  isLocal,
  type EsNode,
  pathOf,
  receiverOf,
  type TracedValue,
} from '../tracing/nodes';
import type { Tracer } from '../tracing/model';

/** Calls after which a name is free to be declared again. */
const RELEASES = ['clear', 'close', 'removeSingleMetric'];

/** Whether two metrics can exist at once: not so in opposite branches, or in the separate registries of two tests. */
export function canCoexist(tracer: Tracer, first: TracedMetric, second: TracedMetric): boolean {
  if (first.call === second.call) return first.name.text !== second.name.text;
  if (areAlternatives(first.call, second.call) || isReleasedBetween(tracer, first, second)) return false;
  if (enclosingFunction(first.call) === enclosingFunction(second.call)) return true;
  const [one, other] = [first, second].map((metric) => makerOfRegistry(tracer, metric));
  return one === undefined || other === undefined || (one === other && !isTestSetUp(one));
}

/** How the earlier of two metrics with one name is declared, if that clashes with the later: "as a gauge". */
export function clashOf(tracer: Tracer, earlier: TracedMetric, later: TracedMetric): string | undefined {
  if (!areKindsCompatible(earlier, later)) return `as ${describeKind(earlier.kind)}`;
  const { library } = later.shape;
  if (library !== earlier.shape.library || LIBRARIES[library].recordsByName) return undefined;
  if (library === 'es-metrics' && numberType(earlier) !== numberType(later)) return `by ${earlier.shape.call}`;

  for (const field of ['unit', 'description'] as const) {
    const [before, after] = [earlier, later].map(({ call, shape }) => textAt(tracer, call, shape[field]));
    if (before === undefined || after === undefined || before === after) continue;
    // OpenTelemetry lets a second call leave the description out.
    if (field === 'description' && library === '@opentelemetry/api' && (before === '' || after === '')) continue;
    return before === '' ? `without a ${field}` : `with the ${field} ${quote(before)}`;
  }
  const [before, after] = [declaredKeys(tracer, earlier), declaredKeys(tracer, later)];
  if (before !== undefined && after !== undefined && before !== after) {
    return before === '' ? 'without attributes' : `with the attributes ${before}`;
  }
  return refusesRepeat(tracer, earlier, later) ? 'on the same registry' : undefined;
}

/** A StatsD counter may be both incremented and decremented. */
export function areKindsCompatible(...metrics: [TracedMetric, TracedMetric]): boolean {
  const [first, second] = metrics.map(({ kind, shape }) =>
    kind === 'up-down-counter' && LIBRARIES[shape.library].recordsByName ? 'counter' : kind,
  );
  return first === second || first === 'unknown' || second === 'unknown';
}

function numberType({ shape }: TracedMetric): string | undefined {
  return /Long|Double/.exec(shape.call)?.[0];
}

function declaredKeys(tracer: Tracer, { call, shape }: TracedMetric): string | undefined {
  if (shape.attributeKeys === undefined) return undefined;
  if (isAbsentAt(tracer, call, shape.attributeKeys)) return '';
  const [keys, ...others] = valuesAt(tracer, call, shape.attributeKeys);
  const listing = keys && others.length === 0 ? tracer.elements(keys) : undefined;
  const texts = listing?.open === false ? listing.items.map((key) => tracer.text(key)) : [undefined];
  return texts.every((text) => text !== undefined) ? texts.map(quote).sort().join(', ') : undefined;
}

/** prom-client takes no name twice, and this registry no second callback for one, however alike the definitions are. */
function refusesRepeat(tracer: Tracer, earlier: TracedMetric, later: TracedMetric): boolean {
  const { call, shape } = later;
  // A helper may well give back the metric that is there, so only prom-client's own constructors count.
  const isStrict =
    shape.library === 'prom-client'
      ? call.type === 'NewExpression' && !isUnregistered(tracer, later)
      : Boolean(shape.callback);
  const runTogether = enclosingFunction(earlier.call) === enclosingFunction(later.call);
  const [one, other] = [earlier, later].map((metric) => registryOf(tracer, metric));
  const slot = one && tracer.index.slotOf(one);
  const onSameRegistry =
    other === undefined ? one === undefined : slot !== undefined && slot === tracer.index.slotOf(other);
  return isStrict && runTogether && onSameRegistry;
}

function isUnregistered(tracer: Tracer, metric: TracedMetric): boolean {
  return registersOf(tracer, metric).some((registers) => tracer.elements(registers).items.length === 0);
}

function registersOf(tracer: Tracer, { call, shape }: TracedMetric): TracedValue[] {
  return valuesAt(tracer, call, { argument: shape.name.argument, property: 'registers' });
}

/** What a metric is declared on. `undefined` is prom-client's global registry. */
function registryOf(tracer: Tracer, metric: TracedMetric): TracedValue | undefined {
  const { call, shape } = metric;
  const [listed] = registersOf(tracer, metric).flatMap((registers) => tracer.elements(registers).items);
  const receiver = call.type === 'NewExpression' ? undefined : receiverOf(call);
  return listed ?? (shape.call.endsWith('.create') ? argumentAt(call, 0) : receiver);
}

/** The function in which the metric's registry is created. */
function makerOfRegistry(tracer: Tracer, metric: TracedMetric): FunctionNode | undefined {
  const registry = registryOf(tracer, metric);
  const creation = registry && tracer.trace(registry).find(isCall);
  return creation && isLocal(creation) ? enclosingFunction(creation) : undefined;
}

function isTestSetUp({ parent }: FunctionNode): boolean {
  return isCall(parent) && calledName(parent) === 'beforeEach';
}

/** Within one function a release must stand between the two; across functions, clearing a registry anywhere counts. */
function isReleasedBetween(tracer: Tracer, first: TracedMetric, second: TracedMetric): boolean {
  const releases = RELEASES.flatMap((name) => tracer.index.callsNamed(name));
  const [start, end] = [first.call.range[1], second.call.range[0]];
  if (enclosingFunction(first.call) === enclosingFunction(second.call)) {
    return releases.some(({ range }) => range[1] > start && range[1] <= end);
  }
  return releases.some((release) => /regist/i.test(pathOf(release.callee)));
}

function areAlternatives(first: EsNode, second: EsNode): boolean {
  let branch = first;
  while (branch.parent && !contains(branch.parent, second)) branch = branch.parent;
  const fork = branch.parent;
  if (fork?.type === 'IfStatement' || fork?.type === 'ConditionalExpression') {
    return branch !== fork.test && !contains(fork.test, second);
  }
  return fork?.type === 'SwitchStatement' || fork?.type === 'TryStatement' || leavesFunction(branch, first);
}

/** `if (…) return meter.createGauge(…)`: the code after it does not run. */
function leavesFunction(statement: EsNode, call: EsNode): boolean {
  if (statement.type !== 'IfStatement' || !contains(statement.consequent, call)) return false;
  const { consequent } = statement;
  return (consequent.type === 'BlockStatement' ? consequent.body.at(-1) : consequent)?.type === 'ReturnStatement';
}
