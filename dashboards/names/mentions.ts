import { remember } from '../../convention/collections';
import { MAX_NAME_LENGTH } from '../../convention/limits';
import type { Resolved, SeriesIndex } from './series-index';

/** A word, or else an escape such as `\n`, whose letter belongs to no word. */
const WORD = /\\+(?:u[0-9A-Fa-f]{4}|[nrt])|(\w(?:[\w.:-]*\w)?)/g;

/** Room for the longest name, a prefix and suffixes. What is longer is data, such as an embedded image. */
const MAX_WORD_LENGTH = 2 * MAX_NAME_LENGTH;

export interface Mention extends Resolved {
  readonly name: string;
}

/** The offsets of each word in a text. */
export function wordsIn(text: string): Map<string, number[]> {
  const words = new Map<string, number[]>();
  for (const { 1: word, index } of text.matchAll(WORD)) {
    if (word !== undefined && word.length <= MAX_WORD_LENGTH) remember(words, word, () => []).push(index);
  }
  return words;
}

/** A single word, such as `requests`, is too common in titles and keys to count as a mention of a metric there. */
export function isDistinctive(word: string): boolean {
  return /[_.-]/.test(word);
}

/** The metrics that a word names, also as `metrics.a.b`, `a.b:5` or `a_b-c_d`, but not inside `job:a_b:rate5m`. */
export function mentionsIn(word: string, index: SeriesIndex): Mention[] {
  const resolved = index.resolve(word, word.includes('.') ? 'field' : 'bare');
  if (resolved !== undefined) return [{ ...resolved, name: word }];
  return partsOf(word)
    .filter(isDistinctive)
    .flatMap((part) => mentionsIn(part, index));
}

function partsOf(word: string): string[] {
  if (word.includes('.') && word.includes(':')) return word.split(':');
  if (word.includes('.')) return [word.slice(word.indexOf('.') + 1)];
  return word.includes('-') ? word.split('-') : [];
}
