// Chooses the suffix of a new metric name, by the old name's words, its unit and its description.

import { isSuffix, type Suffix } from '../convention/instruments';
import type { Quantity } from '../convention/units';
import { isPlural } from './plurality';
import { MEMORY_WORDS } from './quantity';
import { CONNECTIVES, hasAny, TIME_WORDS, wordSet } from './vocabulary';

/** What the values of a metric are: a number of things, one of a few states, or a fraction from 0 to 1. */
type ValueMeaning = 'count' | 'state' | 'fraction';

/** What is known about a metric beside the words of its name. */
export interface Clues {
  /** The most general suffix of its instrument. */
  readonly general: Suffix;
  readonly quantity: Quantity | undefined;
  readonly holds: ValueMeaning | undefined;
}

const SYNONYMS = new Map<string, Suffix>([
  ['timing', 'time'],
  ['timer', 'time'],
  ['used', 'usage'],
  ['util', 'utilization'],
  ['utilisation', 'utilization'],
  ['fraction', 'ratio'],
  ['state', 'status'],
  ['bool', 'status'],
]);

export const RESOURCES = wordSet(`${[...MEMORY_WORDS].join(' ')} cpu disk space storage`);
const USES = wordSet('usage used util utilisation utilization');
const CAPACITIES = wordSet('available capacity free limit max total');
const STATES = wordSet(`
  alive connected disabled down enabled health healthy info leader ok online paused reachable ready synced up version`);

const COUNT = /^\W*(?:\w+\s+){0,2}?(?:number|count|amount|no\.|#) of\b|^\W*how many\b/i;
const FRACTION = /\b0(?:\.0)?\s*(?:-|–|\.\.|to)\s*1(?:\.0)?(?![\d.]\d|\d)|between 0 and 1\b/i;

const STATE_PHRASES = [
  /\bwhether\b|\bboolean\b|^\W*(?:is|has|true if|indicates if)\b/i,
  /\b(?:always|constant(?: value)?(?: of)?) ['"]?1\b/i,
  /(?<![\w.])(?:0 or 1|1 or 0|0\/1|1\/0)(?![\w.])/,
  /(?<![\w.])1\s*(?:=|:|\)|if\b|for\b|when\b|while\b|means\b)/,
];

/** What a description says that the values are, if it is clear about that: "Number of open files" gives `count`. */
export function meaningIn(description: string): ValueMeaning | undefined {
  if (COUNT.test(description)) return 'count';
  if (FRACTION.test(description)) return 'fraction';
  return STATE_PHRASES.some((state) => state.test(description)) ? 'state' : undefined;
}

/** The suffix that the last word is, or stands for. In "peers_by_status" it is part of a phrase instead. */
export function suffixNamedBy(texts: readonly string[], { general, quantity, holds }: Clues): Suffix | undefined {
  const [previous, last] = texts.slice(-2);
  if (previous === undefined || last === undefined || CONNECTIVES.has(previous) || last === 'total') return undefined;
  if (last === 'duration' && general === 'current') return 'time';
  const suffix = isSuffix(last) ? last : SYNONYMS.get(last);
  if (suffix === 'status' && holds === 'count') return undefined;
  if (quantity !== 'percentage') return suffix;
  if (suffix === 'usage') return 'utilization';
  return suffix === 'size' ? undefined : suffix;
}

/** The suffix for a percentage: `utilization` for a resource, and `ratio` only if the values run from 0 to 1. */
export function shareNamedBy(texts: readonly string[], { holds }: Clues): Suffix | undefined {
  if (hasAny(texts, USES) || (hasAny(texts, RESOURCES) && !hasAny(texts, CAPACITIES))) return 'utilization';
  return holds === 'fraction' || texts.includes('ratio') ? 'ratio' : undefined;
}

/** The most specific suffix that the words, the unit and the description support. */
export function suffixImpliedBy(texts: readonly string[], { general, quantity, holds }: Clues): Suffix | undefined {
  const last = texts.at(-1) ?? '';
  if (quantity === 'time') {
    // "lag_time" reads well, and "age_time" does not.
    const isSaid = (text: string): boolean =>
      /time(?:stamp)?$/.test(text) || (TIME_WORDS.has(text) && !/^(?:delay|elapsed|lag)$/.test(text));
    return (general === 'current' ? texts.some(isSaid) : hasAny(texts, TIME_WORDS)) ? undefined : 'time';
  }

  const isMemory = MEMORY_WORDS.has(CAPACITIES.has(last) ? (texts.at(-2) ?? '') : last);
  if (quantity === 'data' || isMemory) {
    if (texts.some((text) => /^(?:data|size|usage)$/.test(text))) return undefined;
    return (hasAny(texts, MEMORY_WORDS) || texts.includes('used')) && !hasAny(texts, CAPACITIES) ? 'usage' : 'size';
  }
  if (holds === 'count') return undefined;
  // "cows_healthy" counts cows, and "pump_healthy" is a state.
  const isState = (STATES.has(last) && (last === 'info' || !isPlural(texts.at(-2) ?? ''))) || texts.at(-2) === 'is';
  if (holds === 'state' || isState) return texts.includes('status') ? undefined : 'status';
  return holds === 'fraction' && !texts.includes('ratio') && /^(?:rate|share)$/.test(last) ? 'ratio' : undefined;
}
