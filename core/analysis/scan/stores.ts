// A helper may keep its metrics by name, as in `counters.set(name, counter)`. The key in `counters.get('jobs')` must
// then change with the name. This finds such keys.

import { ts } from '../source/compiler';
import { groupBy } from '../../collections';
import { matchesWildcard } from '../../wildcard';
import type { Flow } from '../flow/flow';
import type { Value } from '../flow/graph';
import { readersOf } from '../flow/reach';
import { argumentsOf, isCall, keyText, methodCall, namesReadFrom, outermost, rootOf } from '../source/syntax';
import type { Analysis } from './analysis';
import type { MetricDeclaration } from './metric-declaration';
import { textsAtEachCall } from './lookups';
import { loopOf } from './tables';
import { ownPart, piecesOf, staticValue, type StringExpression, within } from './text';

const KEYED_METHODS = new Set(['get', 'set', 'add', 'has', 'delete']);

/** A metric, and the part of its name that a helper is given: all of it, or what the helper builds it from. */
interface StoredMetric {
  readonly metric: MetricDeclaration;
  readonly name: StringExpression;
  readonly given: StringExpression;
}

/** Adds each key that reads a metric from such a store to the mentions of that metric. */
export function followStores(analysis: Analysis): void {
  const { flow } = analysis;
  const kept = analysis.metrics
    .flatMap(entriesOf)
    .flatMap((entry) => [...storesKeyedBy(entry.given, flow)].map((store) => ({ store, entry })));

  // A key that a declaration spells changes with that declaration.
  const declared = new Set(analysis.metrics.flatMap(({ text }) => (text ? within(text).map(({ node }) => node) : [])));

  for (const [store, held] of groupBy(kept, ({ store }) => store)) {
    const entries = held.map(({ entry }) => entry);
    const byKey = groupBy(entries, ({ given }) => staticValue(given));
    for (const use of readersOf(store)) {
      for (const node of namesReadFrom(use).filter((name) => !ts.isStringLiteralLike(name))) {
        for (const entry of byKey.get(keyText(node)) ?? []) addProperty(entry, node);
      }
      const key = keyAt(use);
      if (key === undefined) continue;
      analysis.endAt(key);
      const texts = textsAtEachCall((resolver) => resolver.origins(key), analysis);
      for (const text of texts.filter(({ node }) => !declared.has(node))) {
        const value = staticValue(text);
        if (value === undefined) blockMatches(entries, text);
        else for (const entry of byKey.get(value) ?? []) addKey(entry, text);
      }
    }
  }
}

function entriesOf(metric: MetricDeclaration): StoredMetric[] {
  const name = metric.name?.text;
  if (name === undefined || metric.text === undefined) return [];
  const own = ownPart(name);
  const passed = within(own).flatMap((part) => (part.form === 'argument' ? [part.target] : []));
  return [own, ...passed].map((given) => ({ metric, name, given }));
}

/** The maps and objects that start empty, and in which a function uses the text as a key after being passed it. */
function storesKeyedBy(text: StringExpression, flow: Flow): Set<Value> {
  const keys = flow.cellOf(text.node).values.flatMap((value) => (value.kind === 'string' ? readersOf(value) : []));
  const stores = keys.flatMap((key) => {
    const { parent } = key;
    const store = ts.isElementAccessExpression(parent)
      ? parent.expression
      : isCall(parent) && methodCall(parent)?.receiver;
    if (!store || keyAt(outermost(store)) !== key) return [];
    const { declaration } = flow.cellOf(rootOf(key));
    const isPassed = key === text.node || ts.findAncestor(declaration, isGivenInTurn) !== undefined;
    return isPassed ? flow.cellOf(store).values.filter(startsEmpty) : [];
  });
  const { parent: member } = text.node;
  const table =
    ts.isPropertyAssignment(member) && member.name === text.node ? flow.createdBy(member.parent) : undefined;
  return new Set(table === undefined ? stores : [...stores, table]);
}

function isGivenInTurn(node: ts.Node): boolean {
  return ts.isParameter(node) || (ts.isVariableDeclaration(node) && loopOf(node) !== undefined);
}

function startsEmpty({ kind, node }: Value): boolean {
  if (node === undefined || (kind !== 'object' && kind !== 'array')) return false;
  if (ts.isObjectLiteralExpression(node)) return node.properties.length === 0;
  return isCall(node) && (kind === 'object' || argumentsOf(node).length === 0);
}

/** `key`, for `store[key]` or `store.get(key)`. */
function keyAt(store: ts.Node): ts.Expression | undefined {
  const { parent: access } = store;
  if (ts.isElementAccessExpression(access)) return access.expression === store ? access.argumentExpression : undefined;
  const isKeyed = ts.isPropertyAccessExpression(access) && KEYED_METHODS.has(access.name.text);
  return isKeyed && isCall(access.parent) && access.parent.expression === access
    ? argumentsOf(access.parent)[0]
    : undefined;
}

/** If `make('a')` declares `app_a`, then `'a'` in `store.get('a')` is noted as spelling `app_a` in the same way. */
function addKey({ metric, name, given }: StoredMetric, key: StringExpression): void {
  const withKey = (text: StringExpression): StringExpression => {
    if (text === given) return key;
    if (text.form === 'sum') return { ...text, parts: text.parts.map(withKey) };
    return 'target' in text ? { ...text, target: withKey(text.target) } : text;
  };
  metric.mentions.push({ form: 'text', node: key.node, text: withKey(name) });
}

function addProperty({ metric, name, given }: StoredMetric, node: ts.Node): void {
  if (given === name) metric.mentions.push({ form: 'property', node });
  else metric.nameBlocker ??= { node, reason: 'its helper keeps it under a part of its name, which is read here' };
}

/** A key such as `${kind}_total` would no longer find the metrics that it finds now. */
function blockMatches(entries: readonly StoredMetric[], key: StringExpression): void {
  const pattern = piecesOf(key).map((piece) => staticValue(piece) ?? '*');
  if (pattern.every((piece) => piece === '*')) return;
  for (const { metric, given } of entries) {
    if (!matchesWildcard(pattern.join(''), staticValue(given) ?? '')) continue;
    metric.nameBlocker ??= { node: key.node, reason: 'a key that is built here at run time may look it up' };
  }
}
