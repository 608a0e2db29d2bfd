// Finds the prefixes that a declaration does not show: that of a StatsD client, and that of a NestJS module.

import type { ArgumentPlace } from '../../convention/call-shape';
import { LIBRARIES } from '../../libraries/table';
import { External, Value } from '../flow/graph';
import { ts } from '../source/compiler';
import { argumentsOf, type Call, calleeOf, forEachDescendant, isAccess, keyText, methodCall } from '../source/syntax';
import type { Analysis } from './analysis';
import { type Prefix, staticValue, type StringExpression } from './text';

const IN_OPTIONS = { prefix: { argument: 0, property: 'prefix' }, suffix: { argument: 0, property: 'suffix' } };

/** `new StatsD(host, port, prefix, suffix)`. */
const POSITIONAL = { prefix: { argument: 2 }, suffix: { argument: 3 } };

/** A StatsD client that changes the names that it is given. */
class Decorating extends Value {
  constructor(
    override readonly node: Call,
    /** None where the change is anything but one prefix. */
    readonly prefix: StringExpression | undefined,
  ) {
    super('marker', node);
  }
}

/** Marks each `new StatsD({ prefix })` in the flow. Returns those calls. */
export function markDecoratingClients(analysis: Analysis): Call[] {
  const { flow } = analysis;
  const known = Object.values(LIBRARIES).flatMap(({ prefixingClient }) => prefixingClient ?? []);
  const clients: Call[] = [];
  for (const { node, callee, result } of flow.calls.values()) {
    const client = known.find(({ modules }) =>
      callee.values.some((value) => value instanceof External && modules.test(value.specifier)),
    );
    if (client === undefined) continue;
    const { receiver, method } = methodCall(node) ?? {};
    if (receiver !== undefined && method === client.child) flow.connect(flow.cellOf(receiver), result);
    else if (!ts.isNewExpression(node)) continue;
    const places = argumentsOf(node).length > 2 ? POSITIONAL : IN_OPTIONS;
    const [written, ...others] = writtenAt(node, places.prefix, analysis);
    const prefix = written && analysis.textsBy(analysis.newResolver()).whole(written);
    const hasSuffix = writtenAt(node, places.suffix, analysis).length > 0;
    if (!hasSuffix && (prefix === undefined || staticValue(prefix) === '')) continue;
    flow.add(result, new Decorating(node, hasSuffix || others.length > 0 ? undefined : prefix));
    clients.push(node);
  }
  flow.solve();
  return clients;
}

/** The prefix that the client of a StatsD call puts before its name, or `unknown` if it changes it in any other way. */
export function clientPrefixAt(call: Call, { flow, project }: Analysis): Prefix | 'unknown' | undefined {
  const callee = calleeOf(call);
  const clients = isAccess(callee)
    ? flow.cellOf(callee.expression).values.filter((value) => value instanceof Decorating)
    : [];
  const [first, ...others] = clients.filter(({ node }) => project.isInTest(call) || !project.isInTest(node));
  if (first === undefined) return undefined;
  return others.length === 0 && first.prefix !== undefined ? { prefix: first.prefix, joint: '.' } : 'unknown';
}

/** The `customMetricPrefix` that the `PrometheusModule` of NestJS puts before the name of each provider. */
export function findProviderPrefix(analysis: Analysis): Prefix | undefined {
  const { project } = analysis;
  const written: ts.Expression[] = [];
  for (const { tree } of project.sources.filter(({ file }) => file.text.includes('customMetricPrefix'))) {
    forEachDescendant(tree, (node) => {
      if (ts.isObjectLiteralExpression(node) && !project.isInTest(node))
        written.push(...valuesOf(node, 'customMetricPrefix'));
    });
  }
  const [only, ...others] = written;
  if (only === undefined || others.length > 0) return undefined;
  analysis.endAt(only);
  const prefix = analysis.textsBy(analysis.newResolver()).whole(only);
  return staticValue(prefix) === '' ? undefined : { prefix, joint: '_' };
}

/** The expression at a place, as it is written: with all its choices. */
function writtenAt(call: Call, { argument, property }: ArgumentPlace, analysis: Analysis): ts.Expression[] {
  const given = argumentsOf(call).slice(argument, argument + 1);
  if (property === undefined) return given;
  const resolver = analysis.newResolver().isolated();
  const inside = (options: ts.Expression): ts.Expression[] =>
    resolver.values(options).values.flatMap(({ node }) => {
      if (node === undefined || !ts.isObjectLiteralExpression(node)) return [];
      const own = valuesOf(node, property);
      const spreads = node.properties
        .filter(ts.isSpreadAssignment)
        .filter(({ expression }) => !seen.has(expression) && seen.add(expression));
      return own.length > 0 ? own : spreads.flatMap(({ expression }) => inside(expression));
    });
  const seen = new Set<ts.Node>();
  return given.flatMap(inside);
}

function valuesOf({ properties }: ts.ObjectLiteralExpression, key: string): ts.Expression[] {
  return properties.flatMap((member) => {
    if (keyText(member.name) !== key) return [];
    return ts.isPropertyAssignment(member)
      ? member.initializer
      : ts.isShorthandPropertyAssignment(member)
        ? member.name
        : [];
  });
}
