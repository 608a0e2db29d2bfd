// Finds the unit in the words of an old name, and takes it out.

import { type Quantity, quantityOf, unitAt, unitInWords, unitOfLooseWord, unitOfWord } from '../convention/units';
import { TIME_WORDS, wordSet } from './vocabulary';
import { textsOf, type Word } from './words';

export const MEMORY_WORDS = wordSet('heap mem memory ram rss swap');

const DATA_WORDS = wordSet(`${[...MEMORY_WORDS].join(' ')} length size space usage used`);
const BEFORE_A_BOUND = wordSet('above below every last over past than under within');

export function isUnit({ unit }: Word): boolean {
  return unit !== undefined;
}

/** These are units only at the end of a name, after a word such as `duration`. */
const SHORT_UNITS = new Map(Object.entries({ s: 'seconds', second: 'seconds', us: 'micros' }));

/** Marks the words that are units of the metric. `declaredUnit` helps to tell them from words that look alike. */
export function withUnits(words: readonly Word[], declaredUnit: string | undefined): Word[] {
  const tidy = tidyUnits(words);
  const texts = textsOf(tidy);
  return respellOtherUnits(tidy.map((word, index) => ({ ...word, unit: unitAt(texts, index, declaredUnit) })));
}

/** Gives each unit a spelling that is known, and drops the `in` of `duration_in_seconds`. */
function tidyUnits(words: readonly Word[]): Word[] {
  const texts = textsOf(words).map((text, index, all) => {
    const mayBeShort = index === all.length - 1 && TIME_WORDS.has(all[index - 1] ?? '');
    const loose = unitOfLooseWord(text);
    return (loose && unitInWords(loose)) ?? (mayBeShort ? SHORT_UNITS.get(text) : undefined) ?? text;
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
function respellOtherUnits(words: readonly Word[]): Word[] {
  const result: Word[] = [];
  for (const word of words) {
    const { unit } = word;
    const previous = result.at(-1);
    if (unit === undefined || previous === undefined) {
      result.push(word);
    } else if (previous.text === 'per' && unit === 's') {
      result.push({ ...word, text: 'second', unit: undefined });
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
  const [unit, rest] = [words[index]?.unit, textsOf(words.slice(index + 1))];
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
    const quantity = quantityOf(word.unit);
    const closesName = index > 0 && index === words.length - 1;
    const text = quantity === 'data' && closesName && !isFlow ? 'size' : (quantity ?? word.text);
    if (quantity !== undefined && (said.has(quantity) || result.at(-1)?.text === text)) continue;
    said.add(quantity);
    result.push({ text, startsSegment });
    startsSegment = false;
  }
  return result;
}
