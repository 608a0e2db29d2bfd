import { mayPrecedePrefix, nameAroundPrefix, saysPrefix } from '../../core/convention/prefix';
import { isCall, isFunction, type EsNode, pathOf, type TracedValue } from '../tracing/nodes';
import { isStatic, textOfParts } from '../tracing/text';
import type { Part, Tracer } from '../tracing/model';
import type { StaticName } from './model';

/** The name inside a helper that puts constants around what it is given: `PREFIX + name`, `${metric}.total`. */
export interface Prefixing {
  /** Absent if the constant is imported. */
  readonly prefix: string | undefined;
  readonly suffix: string;
  /** The parameter, or its member, that holds the rest of the name. */
  readonly rest: TracedValue;
}

/** Where the file shows no call with a constant, only its spelling tells a name from a value such as `error.name`. */
const NAME_PARAMETER = /^(?:(?:opt(?:ion)?s|conf(?:ig)?|cfg)\.)?(?:name|(?:metric|stat)(?:Name)?)$/;

export function prefixingIn(tracer: Tracer, parts: readonly Part[]): Prefixing | undefined {
  const at = parts.findIndex(({ kind }) => kind === 'run-time');
  const [rest, suffix] = [parts[at]?.node, textOfParts(parts.slice(at + 1))];
  if (rest === undefined || suffix === undefined || parts.length === 1) return undefined;
  const sources = tracer.sources(rest);
  if (!sources.some((source) => comesFromCaller(tracer, source))) return undefined;
  // Amid a name, as in `es.queue.${name}.size`, a bare `name` is more likely that of a thing.
  const isSpelledSo = NAME_PARAMETER.test(pathOf(rest)) && (suffix === '' || pathOf(rest) !== 'name');
  const isName = isSpelledSo || sources.some((source) => tracer.text(source) !== undefined);
  return isName ? { prefix: textOfParts(parts.slice(0, at)), suffix, rest } : undefined;
}

function comesFromCaller(tracer: Tracer, source: TracedValue): boolean {
  const origin = source.type === 'Input' ? source.binding : source;
  const holders = origin.type === 'MemberExpression' ? tracer.sources(origin.object) : [source];
  return holders.some((holder) => holder.type === 'Input' && isHelperParameter(holder.binding));
}

/** A callback is no helper: its parameter is an element of a list, or an event. */
function isHelperParameter({ parent }: EsNode): boolean {
  return parent !== undefined && isFunction(parent) && !isCall(parent.parent);
}

/** A deployment's prefix, at the front of a name or after its root. */
export interface RunTimePrefix {
  readonly rest: readonly Part[];
  /** The whole name for one that the rest gives. */
  readonly apply: (name: StaticName) => StaticName[];
}

export function runTimePrefixIn(tracer: Tracer, parts: readonly Part[]): RunTimePrefix | undefined {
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
