// Reads the keys that stand in a declaring call, such as `labelNames: ['route']` or the tags of a StatsD call.

import { LIBRARIES } from '../../core/libraries/table';
import { isFunction, pathOf, type TracedValue } from '../tracing/nodes';
import type { Tracer } from '../tracing/model';
import { KeyReader } from './keys';
import type { DeclaringCall, TracedInstrument } from './model';
import { isAbsentAt, valuesAt } from './places';

/** The object that hot-shots takes in place of tags. */
const STATSD_OPTIONS = new Set(['sampleRate', 'tags', 'timestamp', 'cardinality']);

/** Reads the attributes that a declaration itself holds: declared keys, tags, old keys and what its callback returns. */
export function readDeclaration(tracer: Tracer, declaration: DeclaringCall, instrument: TracedInstrument): void {
  const { call, shape } = declaration;
  const reader = new KeyReader(tracer, instrument, call);

  const declared = valuesAt(tracer, call, shape.attributeKeys);
  for (const keys of declared) reader.array(keys);
  if (shape.attributeKeys && declared.length === 0) instrument.open ||= !isAbsentAt(tracer, call, shape.attributeKeys);
  const [typeArgument] = call.typeArguments?.params ?? [];
  if (typeArgument) reader.type(typeArgument);

  if (LIBRARIES[shape.library].recordsByName) {
    for (const tags of statsdTagsOf(tracer, declaration)) readStatsdTags(tracer, reader, tags);
  } else {
    for (const given of valuesAt(tracer, call, shape.attributes)) {
      if (!tracer.sources(given).some(isFunction)) reader.object(given);
    }
  }

  for (const keys of legacyOption(tracer, declaration, 'attributes')) {
    reader.object(keys, 'declared');
    for (const { value } of tracer.entries(keys).items) if (value) reader.string(value, 'legacy');
  }
  // A callback that is an argument of its own returns the readings.
  if (shape.callback !== undefined && shape.callback.property === undefined) {
    const results = valuesAt(tracer, call, shape.callback).flatMap((callback) => tracer.returnsOf(callback));
    const readings = results.flatMap((result) => [result, ...tracer.elements(result).items]);
    for (const attributes of readings.flatMap((reading) => tracer.property(reading, 'attributes'))) {
      reader.object(attributes);
    }
    instrument.open ||= !showsEveryReading(tracer, results);
  }
}

/** A property of the registry's `legacy` option. */
export function legacyOption(
  tracer: Tracer,
  { call, shape }: DeclaringCall,
  key: 'name' | 'attributes',
): TracedValue[] {
  const options = valuesAt(tracer, call, shape.options);
  return options.flatMap((given) => tracer.property(given, 'legacy')).flatMap((legacy) => tracer.property(legacy, key));
}

function showsEveryReading(tracer: Tracer, results: readonly TracedValue[]): boolean {
  const isShown = (reading: TracedValue): boolean => !tracer.entries(reading).open;
  const areShown = (list: TracedValue): boolean =>
    !tracer.elements(list).open && tracer.elements(list).items.every(isShown);
  return results.length > 0 && results.every((result) => isShown(result) || areShown(result));
}

/** What `set` is given first is a value, even if it is a string that looks like a tag. */
function statsdTagsOf(tracer: Tracer, { call, shape }: DeclaringCall): TracedValue[] {
  if (shape.attributes === undefined) return [];
  if (shape.attributes.property !== undefined) return valuesAt(tracer, call, shape.attributes);
  const [first, ...rest] = call.arguments.slice(shape.attributes.argument);
  if (first === undefined) return [];
  const isValue = shape.kind === 'gauge' && tracer.parts(first).some(({ kind }) => kind === 'static');
  const candidates = isValue ? rest : [first, ...rest];
  // A client takes one set of tags. Any later argument belongs to a project's own wrapper around it.
  const isTags = (given: TracedValue): boolean =>
    /(?:tag|label|attribute)s$/i.test(pathOf(given)) ||
    tracer.sources(given).some(({ type }) => type === 'ObjectExpression' || type === 'ArrayExpression');
  return candidates.slice(0, candidates.findIndex(isTags) + 1 || undefined);
}

function readStatsdTags(tracer: Tracer, reader: KeyReader, given: TracedValue): void {
  const { items } = tracer.entries(given);
  const isOptions = items.some(({ key }) => key === 'tags' || key === 'sampleRate');
  const containers =
    isOptions && items.every(({ key }) => STATSD_OPTIONS.has(key)) ? tracer.property(given, 'tags') : [given];
  for (const tags of containers) {
    if (tracer.entries(tags).items.length > 0) reader.object(tags);
    else reader.tags(tags);
  }
}
