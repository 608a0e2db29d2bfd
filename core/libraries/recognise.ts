import type { CallShape } from '../convention/call-shape';
import { groupBy } from '../collections';
import type { InstrumentKind } from '../convention/instruments';
import { type DeclarationPattern, DECLARATIONS, LIBRARIES, prometheusDeclaration } from './table';
import { matchesWildcard } from '../wildcard';

/** What a parser can tell about a call or a `new`. The functions are asked only when their answer decides. */
export interface CallFacts {
  /** The callee as a dotted path, an imported alias replaced by its original name: `this.meter.createCounter`. */
  readonly callee: string;
  readonly argumentCount: number;
  /** Specifiers of the modules that the callee or its receiver comes from, or that declare its type. */
  origins(): readonly string[];
  /** The keys of an argument that is an object literal, or a constant holding one. */
  keysOf(argument: number): readonly string[] | undefined;
  /** The text of an argument, or of one of its properties, where that is known. */
  textOf(argument: number, property?: string): string | undefined;
}

/** A name of a variable, a class or a file that says so. */
export const ABOUT_METRICS = /metric|stats|prom(?!pt|ise|o|i)|prometheus|telemetry|monitor|(?<!para|peri|dia)meter/i;

const BY_LAST_WORD = groupBy(DECLARATIONS, ({ call }) => lastWord(call));

/** Only a StatsD client has these methods and gives them a dotted name and a value. */
const TELLING_STATSD_METHODS = new Set(['gauge', 'timing', 'histogram', 'distribution']);
const STATS_RECEIVER = /(?:stats|metrics?)(?:_?client)?$/i;
const DOTTED_NAME = /^[A-Za-z][\w-]*(?:\.[\w-]+)+$/;

const METER_OPTIONS = new Set(['description', 'unit', 'valueType', 'advice']);

const TELLING_PROMETHEUS_KEYS = ['labelNames', 'buckets', 'percentiles', 'registers'];
const PROMETHEUS_KEYS = new Set([...TELLING_PROMETHEUS_KEYS, 'name', 'help', 'type', 'value', 'collect', 'aggregator']);
const PROMETHEUS_KINDS = ['histogram', 'summary', 'gauge', 'counter'] as const;

/** How a call declares a metric, if it does: by a team's `wrappers`, by the table, or by its shape. */
export function recogniseDeclaration(facts: CallFacts, wrappers: readonly CallShape[]): DeclarationPattern | undefined {
  if (facts.argumentCount === 0) return undefined;
  const matches = (shape: CallShape): boolean => endsWithPath(facts.callee, shape.call);
  return (
    wrappers.find((wrapper) => matches(wrapper) && comesFrom(facts, wrapper)) ??
    BY_LAST_WORD.get(lastWord(facts.callee))?.find((shape) => matches(shape) && isLibraryCall(facts, shape)) ??
    prometheusWrapper(facts)
  );
}

function comesFrom(facts: CallFacts, { from }: CallShape): boolean {
  return from === undefined || facts.origins().some((origin) => from.some((module) => matchesWildcard(module, origin)));
}

function isLibraryCall(facts: CallFacts, shape: DeclarationPattern): boolean {
  const receiver = receiverOf(facts.callee);
  const isMethod = shape.library !== 'prom-client' && /^[a-z]/.test(shape.call);
  if (receiver === '' && isMethod) return false;
  if (LIBRARIES[shape.library].receiver?.test(receiver) || comesFrom(facts, shape)) return true;
  if (shape.library === '@opentelemetry/api') return shape.call.startsWith('create') && isCalledLikeAMeter(facts);
  if (shape.library !== 'hot-shots' || !DOTTED_NAME.test(facts.textOf(0) ?? '')) return false;
  if (shape.call === 'increment' || shape.call === 'decrement') return STATS_RECEIVER.test(receiver);
  return TELLING_STATSD_METHODS.has(shape.call) && mayBeGivenValue(facts);
}

/** A meter that is passed in has no origin to go by: its options tell, or else a dotted name. */
function isCalledLikeAMeter(facts: CallFacts): boolean {
  if (facts.argumentCount === 1) return DOTTED_NAME.test(facts.textOf(0) ?? '');
  const keys = facts.argumentCount === 2 ? (facts.keysOf(1) ?? []) : [];
  return keys.length > 0 && keys.every((key) => METER_OPTIONS.has(key));
}

/** A chart's `histogram` takes a file's name too, but then options or a column, where StatsD takes a number. */
function mayBeGivenValue(facts: CallFacts): boolean {
  return facts.argumentCount > 1 && !facts.keysOf(1)?.length && !Number.isNaN(Number(facts.textOf(1) ?? 0));
}

/** A helper that takes `{ name, help }`. Command-line parsers take those too, so something else must say "metric". */
export function prometheusWrapper(facts: CallFacts): DeclarationPattern | undefined {
  for (let argument = 0; argument < Math.min(facts.argumentCount, 3); argument++) {
    const keys = facts.keysOf(argument);
    if (!keys?.includes('name') || !keys.includes('help')) continue;

    const call = lastWord(facts.callee);
    const kind = kindNamedIn(call) ?? kindGivenTo(facts, argument) ?? kindImpliedBy(keys);
    const onRegistry =
      /metric|prom(?!pt|ise)|regist(?:er|ry)\./i.test(facts.callee) &&
      keys.every((key) => PROMETHEUS_KEYS.has(key)) &&
      (facts.textOf(argument, 'name') ?? '_').includes('_');
    if (kind !== undefined || onRegistry || keys.some((key) => TELLING_PROMETHEUS_KEYS.includes(key))) {
      return { ...prometheusDeclaration(call, kind ?? 'unknown', argument), isGuess: true };
    }
  }
  return undefined;
}

function kindNamedIn(text = ''): InstrumentKind | undefined {
  const words = text.split(/(?<=[a-z])(?=[A-Z])|[^A-Za-z]+/).map((word) => word.toLowerCase());
  return PROMETHEUS_KINDS.find((kind) => words.includes(kind));
}

/** As in `make('Gauge', { name, help })` or `make({ type: 'gauge', name, help })`. */
function kindGivenTo(facts: CallFacts, configuration: number): InstrumentKind | undefined {
  const before = configuration > 0 ? facts.textOf(configuration - 1)?.toLowerCase() : undefined;
  return PROMETHEUS_KINDS.find((kind) => kind === before) ?? kindNamedIn(facts.textOf(configuration, 'type'));
}

function kindImpliedBy(keys: readonly string[]): InstrumentKind | undefined {
  if (keys.includes('buckets')) return 'histogram';
  return keys.includes('percentiles') ? 'summary' : undefined;
}

function endsWithPath(callee: string, call: string): boolean {
  return callee === call || callee.endsWith(`.${call}`);
}

export function lastWord(path: string): string {
  return path.slice(path.lastIndexOf('.') + 1);
}

function receiverOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('.')));
}
