// Reads the calls of `acceptOldKeys` that an earlier migration wrote, so that a metric is seen under its new keys.

import { ts } from '../source/compiler';
import { groupBy } from '../../collections';
import { aroundPrefix } from '../../convention/prefix';
import { argumentsOf, type Call, calleeOf, isAccess, isAdapter, keyText, outermost, unwrap } from '../source/syntax';
import type { Analysis } from './analysis';
import { type MetricDeclaration, metricsIn } from './metric-declaration';

/** The second argument of `acceptOldKeys`: new keys by old key, by metric name. Those for any metric are under `''`. */
export type KeyTable = Map<string, Map<string, string>>;

/** Tells each metric which calls of `acceptOldKeys` translate its keys. */
export function readAdapters({ flow, metrics }: Analysis): void {
  const calls = [...flow.calls.values()].filter(({ node }) => isAdapter(node));
  const byEntry = groupBy(calls.length === 0 ? [] : metrics, (metric) => entryNameOf(metric, metric.name?.value ?? ''));
  for (const { node: call, arguments: given } of calls) {
    const instruments = metricsIn(given[0]?.values ?? [], 'instrument');
    const literal = given[1]?.values.find(({ kind }) => kind === 'object')?.node;
    for (const [entry, keys] of readTable(literal)) {
      const named = entry === '' ? instruments : (byEntry.get(entry) ?? []);
      for (const metric of named.filter((candidate) => covers(call, instruments, candidate))) {
        metric.adapters.push({ call, entry, keys });
      }
    }
  }
}

/** `acceptOldKeys(meter, …).createCounter(…)` covers only that call, since other calls of the meter may run before it. */
function covers(adapter: Call, instruments: readonly MetricDeclaration[], metric: MetricDeclaration): boolean {
  if (instruments.length > 0) return instruments.includes(metric);
  const { parent: access } = outermost(adapter);
  return !isAccess(access) || metric.makers.some(({ calls: [call] }) => calleeOf(call) === access);
}

/** How a table names a metric. A `*` stands for all up to the end of a run-time prefix. */
export function entryNameOf(metric: MetricDeclaration, name: string): string {
  return metric.name?.prefixed || metric.prefixedElsewhere ? `*${aroundPrefix(name)[1]}` : name;
}

export function readTable(literal: ts.Node | undefined): KeyTable {
  const table: KeyTable = new Map([['', pairsIn(literal)]]);
  for (const [name, value] of membersOf(literal))
    if (ts.isObjectLiteralExpression(value)) table.set(name, pairsIn(value));
  return table;
}

/** The table of an adapter, if all of it is written out in the call, so that it can be written anew. */
export function writtenTable(adapter: Call): ts.ObjectLiteralExpression | undefined {
  const isPlain = (node: ts.Node | undefined): node is ts.ObjectLiteralExpression =>
    node !== undefined &&
    ts.isObjectLiteralExpression(node) &&
    membersOf(node).filter(([, value]) => ts.isStringLiteralLike(value) || isPlain(value)).length ===
      node.properties.length;
  const [, table] = argumentsOf(adapter);
  return isPlain(table) ? table : undefined;
}

function pairsIn(literal: ts.Node | undefined): Map<string, string> {
  return new Map(membersOf(literal).flatMap(([old, key]) => (ts.isStringLiteralLike(key) ? [[old, key.text]] : [])));
}

function membersOf(literal: ts.Node | undefined): [string, ts.Expression][] {
  if (literal === undefined || !ts.isObjectLiteralExpression(literal)) return [];
  return literal.properties.filter(ts.isPropertyAssignment).flatMap(({ name, initializer }) => {
    const key = keyText(name);
    return key === undefined ? [] : [[key, unwrap(initializer)]];
  });
}
