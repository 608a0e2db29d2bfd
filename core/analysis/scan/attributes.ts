// Gives each metric its keys, from its declaration and from its recordings, and notes where keys are not known.

import { groupBy, unique } from '../../collections';
import { LIBRARIES } from '../../libraries/table';
import { FunctionValue } from '../flow/callables';
import { ANY_KEY, type Value } from '../flow/graph';
import { ts } from '../source/compiler';
import { argumentsOf, dottedPath, keyText } from '../source/syntax';
import type { Analysis } from './analysis';
import { KeyCollector } from './keys';
import { type MetricDeclaration, metricsIn } from './metric-declaration';
import { looksLikeNumber, type Recording } from './recordings';

const UNKNOWN_ATTRIBUTES = 'the attributes given here are not all known before the code runs';

/** Reads the keys that a declaration lists, or gives at its own call, or reports from its callback. */
export function readDeclaredAttributes(metric: MetricDeclaration, analysis: Analysis): void {
  const { shape, resolver, calls } = metric;
  const [call] = calls;
  const list = resolver.at(call, shape.attributeKeys);
  if (list.expressions.length > 0 || list.open || listsKeysItsOwnWay(metric)) {
    const { sites, gap } = new KeyCollector(resolver, analysis).addList(list, call);
    const open = gap !== undefined || list.expressions.length === 0;
    metric.keys.push(...sites);
    metric.listed = { keys: new Set(sites.map(({ key }) => metric.sentKey(key))), open };
    metric.open ||= open;
  } else if (LIBRARIES[shape.library].declaresAttributes) metric.listed = { keys: new Set(), open: false };

  for (const sender of shape.attributes === undefined ? [] : sendersOf(metric))
    addKeys(metric, givenAtCall(sender, metric, analysis));
  if (shape.callback !== undefined && shape.callback.property === undefined) readObserved(metric, analysis);
}

/** The library calls that send a metric. A helper may send one name twice, with other tags each time. */
function sendersOf(metric: MetricDeclaration): MetricDeclaration[] {
  const { makers, calls, shape } = metric;
  const helpers = new Set(makers.flatMap((maker) => maker.calls.slice(1)));
  const twins = makers.filter((maker) => maker.shape.library === shape.library && !helpers.has(maker.calls[0]));
  return unique([metric, ...(helpers.has(calls[0]) ? [] : twins)]);
}

/** A helper that finds or else makes a metric needs the list of labels at its first call only. */
export function shareLists(metrics: readonly MetricDeclaration[]): void {
  const strict = metrics.filter(({ shape, name }) => name && LIBRARIES[shape.library].declaresAttributes);
  for (const twins of groupBy(strict, ({ name }) => name?.value).values()) {
    const { listed } = twins.find((metric) => metric.listed?.keys.size) ?? {};
    for (const metric of twins) if (listed !== undefined && metric.listed?.keys.size === 0) metric.listed = listed;
  }
}

export function readRecordedAttributes(recording: Recording, analysis: Analysis): void {
  const { metric, attributes, resolver, isDoubtful, isUnused } = recording;
  metric.recorded = true;
  if (attributes === undefined) return;
  if (isDoubtful || ts.isSpreadElement(attributes)) return addKeys(metric, { sites: [], gap: attributes });
  if (metric.library.recordsByName) return addKeys(metric, new KeyCollector(resolver, analysis).addTags(attributes));
  const { origins, open } = resolver.origins(attributes);
  for (const origin of origins) {
    // The labels of one of its own series have whatever keys the metric has.
    if (metricsIn(analysis.flow.cellOf(origin.node).values, 'labels').includes(metric)) continue;
    // prom-client takes `{ labels, value }` where exemplars are on.
    const { envelopeKey: key } = metric.library;
    const isEnvelope = key !== undefined && !metric.listed?.keys.has(key);
    const nested = isEnvelope ? resolver.in(origin.frames).property(origin.node, key).origins : [];
    for (const { node, frames } of nested.length > 0 ? nested : [origin]) {
      const { sites, gap } = new KeyCollector(resolver.in(frames), analysis).addObject(node);
      addKeys(metric, { sites, gap: isUnused ? undefined : gap });
    }
  }
  if (open && !isUnused) addKeys(metric, { sites: [], gap: attributes });
}

function addKeys(metric: MetricDeclaration, { sites, gap }: Pick<KeyCollector, 'sites' | 'gap'>): void {
  const { listed, shape } = metric;
  const isClosed = listed !== undefined && !listed.open;
  const isStrict = LIBRARIES[shape.library].declaresAttributes || isClosed;
  for (const site of sites) {
    if (isStrict && !listed?.keys.has(metric.sentKey(site.key))) {
      // The library would throw or drop the key, so the metric does not have it, unless the list has more than it shows.
      if (!listed?.open) continue;
      const reason = 'the label list is not all known before the code runs';
      const remedy = shape.isGuess
        ? 'Describe the helper under "wrappers" in es-metrics.config.json, with its "attributeKeys"'
        : 'Spell out the whole list';
      metric.keyBlockers.push({ node: site.node, reason, remedy, key: site.key });
    }
    metric.keys.push(site);
  }
  if (gap === undefined) return;

  metric.open ||= !isClosed;
  if (!isClosed) metric.gaps.push(gap);
  metric.keyBlockers.push({ node: gap, reason: UNKNOWN_ATTRIBUTES });
}

function givenAtCall(sender: MetricDeclaration, metric: MetricDeclaration, analysis: Analysis): KeyCollector {
  const {
    shape,
    resolver,
    calls: [call],
  } = sender;
  const keys = new KeyCollector(resolver, analysis);
  const { attributes: place = { argument: 0 } } = shape;
  if (!LIBRARIES[shape.library].recordsByName || place.property !== undefined) {
    const isCallback = shape.endsInCallback && argumentsOf(call).length === place.argument + 1;
    for (const found of isCallback ? [] : resolver.at(call, place).expressions) {
      if (LIBRARIES[shape.library].recordsByName) keys.addTags(found);
      else keys.addObject(found);
    }
    return keys;
  }
  // The value, the sample rate and a callback stand among the tags, so what is not known counts only by its name.
  const given = resolver.argumentsFrom(call, place.argument);
  for (const [offset, argument] of given.entries()) {
    const { values, open } = resolver.values(argument);
    const isTags = values.some(
      ({ kind }) => kind === 'object' || kind === 'array' || (kind === 'string' && offset > 0),
    );
    const written = dottedPath(argument);
    const mayBeTags = /tag|label|attr/i.test(written) || (offset > 0 && !/rate|callback|cb$|done/i.test(written));
    if (isTags || (open && mayBeTags)) keys.addTags(argument);
    // In `increment(name, x)`, `x` is most likely the value, so the metric does not count as open. But it may be tags.
    else if (open && shape.hasOptionalValue && given.length === 1 && !looksLikeNumber(argument, resolver)) {
      metric.keyBlockers.push({
        node: argument,
        reason: 'the argument here may be tags, whose keys are not known',
        remedy: 'Give the value and the tags as two arguments',
      });
    }
  }
  return keys;
}

/** This registry's callbacks return `{ value, attributes }`, or a list of those. */
function readObserved(metric: MetricDeclaration, analysis: Analysis): void {
  const { resolver, shape, calls } = metric;
  const { flow } = analysis;
  const unknown = (gap: ts.Node): void => addKeys(metric, { sites: [], gap });
  const read = (value: Value, where: ts.Node, depth: number): void => {
    if (value.kind === 'array' && depth === 0) {
      analysis.visited.add(flow.slot(value, ANY_KEY));
      for (const element of flow.slot(value, ANY_KEY).values) read(element, where, 1);
    } else if (value.kind === 'object') {
      const { expressions, open } = resolver.propertyOf(value, 'attributes');
      for (const attributes of expressions) addKeys(metric, new KeyCollector(resolver, analysis).addObject(attributes));
      if (open) unknown(where);
    } else if (value.isOpaque && (depth > 0 || metric.listed !== undefined)) unknown(where);
  };

  for (const expression of resolver.at(calls[0], shape.callback).expressions) {
    for (const callback of flow.cellOf(expression).values) {
      if (!(callback instanceof FunctionValue)) read(callback, expression, 0);
      else {
        analysis.visited.add(callback.result);
        for (const returned of callback.result.values) read(returned, callback.node, 0);
      }
    }
  }
}

/** Whether a helper's argument has a property such as `tagKeys`, which may list keys in a way that is not known. */
function listsKeysItsOwnWay({ shape, calls: [call] }: MetricDeclaration): boolean {
  const configuration = shape.name.property === undefined ? undefined : argumentsOf(call)[shape.name.argument];
  if (configuration === undefined || !ts.isObjectLiteralExpression(configuration)) return false;
  return configuration.properties.some(({ name }) => /label|tag/i.test(keyText(name) ?? ''));
}
