// Tells whether a call declares a metric. The linter and the analysis each supply the facts from their own tree.

import type { CallShape } from '../convention/call-shape';
import { groupBy } from '../collections';
import type { InstrumentKind } from '../convention/instruments';
import { type DeclarationPattern, DECLARATIONS, LIBRARIES, prometheusDeclaration } from './table';
import { wordsOf } from '../naming/words';
import { matchesWildcard } from '../wildcard';
import type { CallFacts } from './library';

export type { CallFacts } from './library';

/** A name of a variable, a class or a file that says so. */
export const ABOUT_METRICS = /metric|stats|prom(?!pt|ise|o|i)|prometheus|telemetry|monitor|(?<!para|peri|dia)meter/i;

const BY_LAST_WORD = groupBy(DECLARATIONS, ({ call }) => lastWord(call));

const TELLING_PROMETHEUS_KEYS = ['labelNames', 'labels', 'buckets', 'percentiles', 'registers'];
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
  const { declaresByExports, receiver: usualReceiver, looksLikeItsCall } = LIBRARIES[shape.library];
  const isMethod = !declaresByExports && /^[a-z]/.test(shape.call);
  if ((receiver === '' && isMethod) || shape.fits?.(facts) === false) return false;
  if (usualReceiver?.test(receiver) || comesFrom(facts, shape)) return true;
  return looksLikeItsCall?.(facts, shape.call, receiver) ?? false;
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
      const property = keys.includes('labels') && !keys.includes('labelNames') ? 'labels' : 'labelNames';
      const pattern = prometheusDeclaration(call, kind ?? 'unknown', argument);
      return { ...pattern, attributeKeys: { argument, property }, isGuess: true };
    }
  }
  return undefined;
}

function kindNamedIn(text = ''): InstrumentKind | undefined {
  const words = wordsOf(text.replace(/\d+/g, ' '));
  return PROMETHEUS_KINDS.find((kind) => words.includes(kind)) ?? (words.includes('timer') ? 'histogram' : undefined);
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
