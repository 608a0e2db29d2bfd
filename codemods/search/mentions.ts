import { getOrInsert } from '../../core/collections';
import { MAX_NAME_LENGTH } from '../../core/convention/limits';
import { LIBRARIES } from '../../core/libraries/table';
import type { Resolved, SeriesNameIndex } from './series-index';

/**
 * A word, or else an escape such as `\n` or `%28`, whose letters belong to no word. In a pattern or in Markdown, a
 * word's dots and underscores may be escaped.
 */
const WORD = /\\+(?:u[0-9A-Fa-f]{4}|[nrtbs])|%[2-7][0-9A-F]|(\w[\w.:-]*(?:\\{1,2}[._][\w.:-]*)*(?<=\w))/g;

/** Room for the longest name, a prefix and suffixes. What is longer is data, such as an embedded image. */
const MAX_WORD_LENGTH = 2 * MAX_NAME_LENGTH;

/** How Datadog's queries start, and what it and Graphite add to the name of a StatsD timer. */
const AGGREGATOR = /^(?:avg|sum|min|max|count|p\d+):/;
const STATISTIC = /\.(?:avg|sum|min|max|count|mean|median|rate|bucket|upper|lower|upper_\d+|\d+percentile|as_\w+)$/;

export interface Mention extends Resolved {
  readonly name: string;
}

/** The offsets of each word in a text. */
export function wordsIn(text: string): Map<string, number[]> {
  const words = new Map<string, number[]>();
  for (const { 1: word, index } of text.matchAll(WORD)) {
    if (word !== undefined && word.length <= MAX_WORD_LENGTH) getOrInsert(words, word, () => []).push(index);
  }
  return words;
}

/** A single word, such as `requests`, is too common in titles and keys to count as a mention of a metric there. */
export function isDistinctive(word: string): boolean {
  return /[_.-]/.test(word);
}

/** The metrics that a word names, also as `metrics.a.b`, `a.b:5` or `a_b-c_d`, but not inside `job:a_b:rate5m`. */
export function mentionsIn(word: string, index: SeriesNameIndex): Mention[] {
  const resolved = index.resolve(word, word.includes('.') ? 'field' : 'bare');
  if (resolved !== undefined) return [{ ...resolved, name: word }];
  const stem = word.replace(STATISTIC, '');
  const ofStem = stem !== word && isDistinctive(stem) ? index.resolve(stem, 'field') : undefined;
  if (ofStem?.metrics.some(({ library }) => LIBRARIES[library].isAggregatedByServer))
    return [{ ...ofStem, name: stem }];
  return partsOf(word)
    .filter(isDistinctive)
    .flatMap((part) => mentionsIn(part, index));
}

/** For a word outside any query: `jobs` becomes `es.jobs.total` as the code spells it, not `es_jobs_total`. */
export function asDeclared(mention: Mention, index: SeriesNameIndex): Mention {
  const isDotted = mention.metrics.some(({ name, spelling }) => name === mention.name && spelling === 'dotted');
  return isDotted ? { ...mention, ...index.resolve(mention.name, 'field') } : mention;
}

function partsOf(word: string): string[] {
  if (word.includes('\\')) return [word.replaceAll('\\', '')];
  if (AGGREGATOR.test(word)) return [word.replace(AGGREGATOR, '')];
  if (word.includes('.') && word.includes(':')) return word.split(':');
  if (word.includes('.')) return [word.slice(word.indexOf('.') + 1)];
  return word.includes('-') ? word.split('-') : [];
}
