import { unitOfWord } from '../convention/units';
import { TIME_WORDS, wordSet } from './vocabulary';
import { textsOf, type Word } from './words';

export type Quantity = 'time' | 'data' | 'percentage';

export const MEMORY_WORDS = wordSet('heap mem memory ram rss swap');

const DATA_WORDS = wordSet(`${[...MEMORY_WORDS].join(' ')} length size space usage used`);
const BEFORE_A_BOUND = wordSet('above below every last over past than under within');

/** What a unit measures. Takes a UCUM code, or a unit written out such as `seconds`. */
export function quantityOf(unit = ''): Quantity | undefined {
  const code = unitOfWord(unit.toLowerCase()) ?? unit;
  if (/^(?:[num]?s|min|h|d)$/.test(code)) return 'time';
  if (/^(?:[kMGT]|[KMGT]i)?By$/.test(code)) return 'data';
  return code === '%' ? 'percentage' : undefined;
}

export function isUnit({ text }: Word): boolean {
  return unitOfWord(text) !== undefined;
}

/** Spellings of units that the advice lets pass, but that leave a name which changes anyway. */
const LOOSE_UNITS = new Map(
  Object.entries({
    ms: 'milisecond miliseconds millisec millisecond millisecs msecs',
    micros: 'microsecond usecs',
    nanos: 'nanosecond',
    minutes: 'mins',
    percent: 'perc percentage percentages percents',
  }).flatMap(([unit, words]) => [...wordSet(words)].map((word) => [word, unit] as const)),
);

/** These are units only at the end of a name, after a word such as `duration`. */
const SHORT_UNITS = new Map(Object.entries({ s: 'seconds', second: 'seconds', us: 'micros' }));

/** Gives each unit a spelling that is known, and drops the `in` of `duration_in_seconds`. */
export function tidyUnits(words: readonly Word[]): Word[] {
  const texts = textsOf(words).map((text, index, all) => {
    const mayBeShort = index === all.length - 1 && TIME_WORDS.has(all[index - 1] ?? '');
    return LOOSE_UNITS.get(text) ?? (mayBeShort ? SHORT_UNITS.get(text) : undefined) ?? text;
  });
  return words.flatMap((word, index) => {
    const [before, text = '', after = ''] = [texts[index - 1], texts[index], texts[index + 1]];
    const quantity = text === 'in' && before !== undefined ? quantityOf(unitOfWord(after)) : undefined;
    // In "network_in_bytes", the word is a direction.
    const leadsToUnit = quantity === 'data' ? DATA_WORDS.has(before ?? '') : quantity !== undefined;
    return leadsToUnit ? [] : [{ ...word, text }];
  });
}

/** Respells a unit word that is not the metric's unit, so that it can stay: `last_5_minutes`, `per_sec`. */
export function respellOtherUnits(words: readonly Word[]): Word[] {
  const result: Word[] = [];
  for (const word of words) {
    const unit = unitOfWord(word.text);
    const previous = result.at(-1);
    if (unit === undefined || previous === undefined) {
      result.push(word);
    } else if (previous.text === 'per' && unit === 's') {
      result.push({ ...word, text: 'second' });
    } else if (isBound(previous.text, unit, result.at(-2)?.text ?? '')) {
      result[result.length - 1] = { ...previous, text: previous.text + word.text };
    } else {
      result.push(word);
    }
  }
  return result;
}

function isBound(amount: string, unit: string, before: string): boolean {
  return /^\d+$/.test(amount) && (unit === 'min' || unit === 'h' || BEFORE_A_BOUND.has(before));
}

/** The UCUM code of the last unit word. */
export function unitNamedBy(words: readonly Word[]): string | undefined {
  const index = words.findLastIndex(isUnit);
  const [text = '', ...rest] = textsOf(words.slice(index));
  const unit = unitOfWord(text);
  return unit !== undefined && `_${rest.join('_')}_`.includes('_per_second_') ? `${unit}/s` : unit;
}

/**
 * Takes the unit words out. Where no other word says what is measured, the quantity stands in:
 * `cpu_seconds` becomes `cpu_time`, `payload_bytes` `payload_size`, and `bytes_sent` `data_sent`.
 * Bytes that flow have no size: they are always `data`.
 */
export function withoutUnits(
  words: readonly Word[],
  { isFlow, suffixSaysPercentage }: Record<'isFlow' | 'suffixSaysPercentage', boolean>,
): Word[] {
  const texts = textsOf(words);
  const said = new Set<Quantity | undefined>();
  if (texts.some((text) => TIME_WORDS.has(text))) said.add('time');
  if (texts.some((text) => DATA_WORDS.has(text))) said.add('data');
  if (suffixSaysPercentage) said.add('percentage');

  const result: Word[] = [];
  let startsSegment = false;
  for (const [index, word] of words.entries()) {
    startsSegment ||= word.startsSegment;
    const quantity = quantityOf(unitOfWord(word.text));
    const closesName = index > 0 && index === words.length - 1;
    const text = quantity === 'data' && closesName && !isFlow ? 'size' : (quantity ?? word.text);
    if (quantity !== undefined && (said.has(quantity) || result.at(-1)?.text === text)) continue;
    said.add(quantity);
    result.push({ text, startsSegment });
    startsSegment = false;
  }
  return result;
}
