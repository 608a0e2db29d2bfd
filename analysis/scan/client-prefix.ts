import { ts } from 'ts-morph';
import { External, Value } from '../flow/graph';
import { argumentsOf, type Call, methodCall } from '../source/syntax';
import type { Analysis } from './analysis';
import { staticValue, type Text } from './text';

const IN_OPTIONS = { prefix: { argument: 0, property: 'prefix' }, suffix: { argument: 0, property: 'suffix' } };

/** `new StatsD(host, port, prefix, suffix)`. */
const POSITIONAL = { prefix: { argument: 2 }, suffix: { argument: 3 } };

/** A StatsD client that changes the names that it is given. */
class Decorating extends Value {
  constructor(
    override readonly node: Call,
    /** None where the change is anything but one prefix that is known before the code runs. */
    readonly prefix: Text | undefined,
  ) {
    super('marker', node);
  }
}

/** Marks each `new StatsD({ prefix })` in the flow. Returns those calls. */
export function markDecoratingClients(analysis: Analysis): Call[] {
  const { flow } = analysis;
  const isClient = (value: Value): boolean => value instanceof External && /statsd|hot-shots/.test(value.specifier);
  const clients: Call[] = [];
  for (const { node, callee, result } of flow.calls.values()) {
    const child = methodCall(node)?.method === 'childClient' ? methodCall(node) : undefined;
    if (!callee.values.some(isClient) || !(ts.isNewExpression(node) || child)) continue;
    if (child !== undefined) flow.connect(flow.cellOf(child.receiver), result);

    const resolver = analysis.newResolver();
    const places = argumentsOf(node).length > 2 ? POSITIONAL : IN_OPTIONS;
    const [prefix, ...others] = analysis.textsBy(resolver).all(resolver.at(node, places.prefix));
    const hasSuffix = resolver.aside().at(node, places.suffix).expressions.length > 0;
    if (!hasSuffix && (prefix === undefined || staticValue(prefix) === '')) continue;
    const isKnown = !hasSuffix && others.length === 0 && prefix !== undefined && staticValue(prefix) !== undefined;
    flow.add(result, new Decorating(node, isKnown ? prefix : undefined));
    clients.push(node);
  }
  flow.solve();
  return clients;
}

/** The prefix that the client of a StatsD call puts before its name, or `unknown` if it changes it in any other way. */
export function clientPrefixAt(call: Call, { flow }: Analysis): Text | 'unknown' | undefined {
  const client = methodCall(call)?.receiver;
  const [first, ...others] =
    client === undefined ? [] : flow.cellOf(client).values.filter((value) => value instanceof Decorating);
  if (first === undefined) return undefined;
  return others.length === 0 && first.prefix !== undefined ? first.prefix : 'unknown';
}
