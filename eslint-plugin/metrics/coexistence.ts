// Whether two declarations can both run. `check` answers the same question in `cli/check/coexistence.ts`.

import type { Coexistence } from '../../core/rules/model';
import { RELEASING_METHODS } from '../../core/rules/records';
import type { TracedMetric } from './model';
import { argumentAt, valuesAt } from './places';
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

const GUARDS = new Set(['IfStatement', 'ConditionalExpression', 'LogicalExpression', 'TryStatement']);

export function coexistenceOf(tracer: Tracer, a: TracedMetric, b: TracedMetric): Coexistence {
  if (a.call === b.call) return a.name.text === b.name.text ? 'never' : 'possible';
  const [first, second] = a.call.range[0] < b.call.range[0] ? [a, b] : [b, a];
  if (areAlternatives(first.call, second.call) || isReleasedBetween(tracer, first, second)) return 'never';
  if (enclosingFunction(first.call) === enclosingFunction(second.call)) {
    return !isGuarded(second.call, first.call) && shareRegistry(tracer, first, second) ? 'same-registry' : 'possible';
  }
  // Two functions that each make a registry, as tests do, have nothing to do with each other.
  const [one, other] = [first, second].map((metric) => makerOfRegistry(tracer, metric));
  return one === undefined || other === undefined || (one === other && !isTestSetUp(one)) ? 'possible' : 'never';
}

/** Whether the second call has a condition of its own, as in `register.getSingleMetric(name) ?? new Counter(…)`. */
function isGuarded(second: EsNode, first: EsNode): boolean {
  let outer = second.parent;
  while (outer && !GUARDS.has(outer.type)) outer = outer.parent;
  return Boolean(outer && !contains(outer, first));
}

function shareRegistry(tracer: Tracer, first: TracedMetric, second: TracedMetric): boolean {
  if (isUnregistered(tracer, first) || isUnregistered(tracer, second)) return false;
  const [one, other] = [first, second].map((metric) => registryOf(tracer, metric));
  if (one === undefined || other === undefined) return one === other;
  const slot = tracer.index.slotOf(one);
  return slot !== undefined && slot === tracer.index.slotOf(other);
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
  const releases = RELEASING_METHODS.flatMap((name) => tracer.index.callsNamed(name));
  const [start, end] = [first.call.range[1], second.call.range[0]];
  if (enclosingFunction(first.call) === enclosingFunction(second.call)) {
    return releases.some(({ range }) => range[1] > start && range[1] <= end);
  }
  return releases.some((release) => /regist/i.test(pathOf(release.callee)));
}

/** Whether they stand in different branches of one `if`, `?:`, `switch` or `try`, or the first one's `if` returns. */
export function areAlternatives(first: EsNode, second: EsNode): boolean {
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
