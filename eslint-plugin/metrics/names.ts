// Works out the names that a declaration may be given, with the prefixes that helpers and StatsD clients add.

import { narrow } from '../../core/collections';
import type { ArgumentPlace } from '../../core/convention/call-shape';
import { mayPrecedePrefix, nameAroundPrefix, saysPrefix } from '../../core/convention/prefix';
import { LIBRARIES } from '../../core/libraries/table';
import {
  type CallNode,
  calledName,
  contains,
  isCall,
  isFunction,
  isLocal,
  localOr,
  type EsNode,
  pathOf,
  receiverOf,
  type TracedValue,
} from '../tracing/nodes';
import { isStatic, textOfParts } from '../tracing/text';
import type { TextPart, Tracer } from '../tracing/model';
import type { DeclaringCall, StaticName } from './model';
import { argumentAt, valuesAt } from './places';

export interface TracedNames {
  readonly known: readonly StaticName[];
  /** The pieces that are computed at run time. */
  readonly dynamic: readonly EsNode[];
  /** Whether the name is built from something else, so that a helper around the call is not given the whole of it. */
  readonly isBuilt: boolean;
}

/** Each helper that adds a prefix multiplies the names, and one may call itself. */
const MAX_PREFIXES = 2;

/** A member such as `options.name` hands on a name that was chosen elsewhere. */
const HANDED_ON = /(?:names?|metrics?|key|stats?|\?)$/i;

/** The names that a declaration may be given. */
export function declaredNames(tracer: Tracer, { call, shape }: DeclaringCall): TracedNames {
  const names = namesAt(tracer, call, shape.name);
  if (shape.prefix !== undefined) return behind(shape.prefix, names);
  const { prefixingClient } = LIBRARIES[shape.library];
  return prefixingClient ? behind(clientPrefix(tracer, call, prefixingClient.child), names) : names;
}

/** Puts a prefix before each name. If the prefix is not known, then no name is known either. */
function behind(prefix: string | undefined, names: TracedNames, suffix = ''): TracedNames {
  const known = prefix === undefined ? [] : names.known.map((name) => ({ ...name, text: prefix + name.text + suffix }));
  return { ...names, known };
}

export function namesAt(tracer: Tracer, call: CallNode, place: ArgumentPlace): TracedNames {
  const argument = argumentAt(call, place.argument) ?? call;
  const values = valuesAt(tracer, call, place);
  const names = together(values.map((value) => namesIn(tracer, value, localOr(value, argument))));
  if (names.known.length < 2) return names;

  // The tracer merges the arguments of all calls of a function. In `new Gauge({ name: named('rooms') })`, only the name
  // that this call of `named` is given belongs to the gauge.
  const builders = [argument, ...values]
    .flatMap((value) => tracer.trace(value))
    .filter(isCall)
    .filter(isLocal);
  const isGiven = ({ node }: StaticName): boolean =>
    builders.some(
      (builder) => contains(builder, node) || builder.arguments.some((given) => tracer.sources(given).includes(node)),
    );
  return { ...names, known: narrow(names.known, isGiven) };
}

/**
 * The names that an expression may be. `sink` is the argument that receives it, and `prefixes` counts the helpers that
 * have put a prefix before it so far.
 */
export function namesIn(tracer: Tracer, value: TracedValue, sink: EsNode, prefixes = 0): TracedNames {
  const mayBeConstant = tracer.parts(value).every(({ kind }) => kind !== 'run-time');
  const sources = alternativesOf(tracer, value);
  const namesOf = (parts: readonly TextPart[], source: TracedValue): TracedNames => {
    const helper = prefixes < MAX_PREFIXES ? prefixingIn(tracer, parts) : undefined;
    if (helper)
      return {
        ...behind(helper.prefix, namesIn(tracer, helper.rest, sink, prefixes + 1), helper.suffix),
        isBuilt: true,
      };

    const node = localOr(source, sink);
    const [text, tail] = [textOfParts(parts), parts.findLast(isStatic)];
    const use = sources.length > 1 ? node : sink;
    const known = text !== undefined && tail !== undefined ? [{ text, node, sink, tail, use }] : [];

    const computed = parts.find(({ kind }) => kind === 'run-time');
    if (computed === undefined || mayBeConstant || (parts.length === 1 && isHandedOn(source))) {
      return { known, dynamic: [], isBuilt: false };
    }
    return { known, dynamic: [computed.node.type === 'Input' ? sink : localOr(computed.node, node)], isBuilt: true };
  };
  const all = sources.map((source): TracedNames => {
    const prefix = prefixes < MAX_PREFIXES ? runTimePrefixIn(tracer, tracer.parts(source)) : undefined;
    if (prefix === undefined) return namesOf(tracer.parts(source), source);

    const [only, ...others] = prefix.rest;
    const isPassed = only?.kind === 'run-time' && others.length === 0;
    const rest = isPassed ? namesIn(tracer, only.node, sink, prefixes + 1) : namesOf(prefix.rest, source);
    // Behind a helper's prefix, it is not known where in the name this one stands.
    const known = prefixes === 0 ? rest.known.flatMap(prefix.apply) : [];
    return { ...rest, known, isBuilt: rest.isBuilt || isPassed };
  });
  return together(all);
}

function together(all: readonly TracedNames[]): TracedNames {
  return {
    known: all.flatMap(({ known }) => known),
    dynamic: all.flatMap(({ dynamic }) => dynamic),
    isBuilt: all.some(({ isBuilt }) => isBuilt),
  };
}

/** A StatsD client takes an array of names too. */
function alternativesOf(tracer: Tracer, value: TracedValue): TracedValue[] {
  return tracer.sources(value).flatMap((source) => {
    if (source.type !== 'ArrayExpression') return source;
    return tracer.elements(source).items.flatMap((element) => tracer.sources(element));
  });
}

/** Whether a name is only passed on, as by `(name) => meter.createCounter(name)`, and not computed here. */
function isHandedOn(source: TracedValue): boolean {
  if (source.type === 'Input') return !isBuiltUp(source.binding);
  const isAccessor = isCall(source) && source.arguments.length === 0 && receiverOf(source) !== undefined;
  return (source.type === 'MemberExpression' || isAccessor) && HANDED_ON.test(pathOf(source));
}

/** `let name = 'es.'; name += rest;`. A variable with an initial value is an `Input` only if it is added to like this. */
function isBuiltUp(binding: EsNode): boolean {
  const { parent } = binding;
  return parent?.type === 'VariableDeclarator' && parent.id === binding && parent.init !== null;
}

/**
 * What a StatsD client puts before each name, or `undefined` if it changes names in a way that is not known.
 * `child` is the method that derives a client from another.
 */
function clientPrefix(tracer: Tracer, call: CallNode, child: string): string | undefined {
  let prefix = '';
  const chain = new Set([call]);
  for (const link of chain) {
    const receiver = receiverOf(link);
    const clients = receiver === undefined ? [] : tracer.sources(receiver).filter(isCall);
    const choices = new Set(clients.map((client) => prefixOf(tracer, client)));
    if (choices.size > 1 || choices.has(undefined)) return undefined;
    // hot-shots puts a child's prefix before its parent's.
    prefix += [...choices].join('');
    for (const client of clients) if (calledName(client) === child) chain.add(client);
  }
  return prefix;
}

/** A client is made with options, or with `host, port, prefix, suffix`. */
function prefixOf(tracer: Tracer, client: CallNode): string | undefined {
  const isPositional = client.type === 'NewExpression' && client.arguments.length > 2;
  const setting = (property: string, argument: number): TracedValue[] =>
    valuesAt(tracer, client, isPositional ? { argument } : { argument: 0, property });
  const [prefix, ...others] = setting('prefix', 2);
  if (others.length > 0 || setting('suffix', 3).some((suffix) => tracer.text(suffix) !== '')) return undefined;
  return prefix === undefined ? '' : tracer.text(prefix)?.replace(/[^.]$/, '$&.');
}

/** The name inside a helper that puts constants around what it is given: `PREFIX + name`, `${metric}.total`. */
interface Prefixing {
  /** Absent if the constant is imported. */
  readonly prefix: string | undefined;
  readonly suffix: string;
  /** The parameter, or its member, that holds the rest of the name. */
  readonly rest: TracedValue;
}

/** Parameters that hold a metric's name, judged by what they are called. `error.name` is not one of them. */
const NAME_PARAMETER = /^(?:(?:opt(?:ion)?s|conf(?:ig)?|cfg)\.)?(?:name|(?:metric|stat)(?:Name)?)$/;

function prefixingIn(tracer: Tracer, parts: readonly TextPart[]): Prefixing | undefined {
  const at = parts.findIndex(({ kind }) => kind === 'run-time');
  const [rest, suffix] = [parts[at]?.node, textOfParts(parts.slice(at + 1))];
  if (rest === undefined || suffix === undefined || parts.length === 1) return undefined;
  const sources = tracer.sources(rest);
  const isKnown = sources.some((source) => tracer.text(source) !== undefined);
  // `PREFIX + row.name`, in a loop over a table of definitions.
  const isOfRow = isKnown && suffix === '' && pathOf(rest).endsWith('.name');
  if (!isOfRow && !sources.some((source) => comesFromCaller(tracer, source))) return undefined;
  // Amid a name, as in `es.queue.${name}.size`, a bare `name` is more likely that of a thing.
  const isSpelledSo = NAME_PARAMETER.test(pathOf(rest)) && (suffix === '' || pathOf(rest) !== 'name');
  return isSpelledSo || isKnown ? { prefix: textOfParts(parts.slice(0, at)), suffix, rest } : undefined;
}

function comesFromCaller(tracer: Tracer, source: TracedValue): boolean {
  const origin = source.type === 'Input' ? source.binding : source;
  const containers = origin.type === 'MemberExpression' ? tracer.sources(origin.object) : [source];
  return containers.some((container) => container.type === 'Input' && isHelperParameter(container.binding));
}

/** A callback does not count as a helper, because its parameter is an element of a list or an event. */
function isHelperParameter({ parent }: EsNode): boolean {
  return parent !== undefined && isFunction(parent) && !isCall(parent.parent);
}

/** A deployment's prefix, at the front of a name or after its root. */
interface RunTimePrefix {
  readonly rest: readonly TextPart[];
  /** The whole name for one that the rest gives. */
  readonly apply: (name: StaticName) => StaticName[];
}

function runTimePrefixIn(tracer: Tracer, parts: readonly TextPart[]): RunTimePrefix | undefined {
  const at = parts.findIndex((part) => !isStatic(part));
  const [before = '', prefix, rest] = [textOfParts(parts.slice(0, at)), parts[at], parts.slice(at + 1)];
  if (prefix?.kind !== 'run-time' || rest.length === 0 || !mayPrecedePrefix(before, tracer.root)) return undefined;

  const sources = tracer.sources(prefix.node);
  const code = [prefix.node, ...sources].map(pathOf).join(' ');
  const whole = (after: string): string | undefined => nameAroundPrefix(before, code, after, tracer.root);
  const after = textOfParts(rest);
  const isPrefix = after === undefined ? rest[0]?.kind === 'unknown' || saysPrefix(code) : whole(after) !== undefined;
  if (!isPrefix) return undefined;

  const prefixValues = sources.flatMap((source) => tracer.text(source) ?? []);
  const apply = (name: StaticName): StaticName[] => {
    const text = whole(name.text);
    return text === undefined ? [] : [{ ...name, text, prefixed: true, prefixValues }];
  };
  return { rest, apply };
}
