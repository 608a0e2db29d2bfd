// Decides where the dots go between the words of a new metric name.

import { isSuffix } from '../convention/instruments';
import { MAX_SEGMENT_LENGTH, MAX_SEGMENTS } from '../convention/limits';
import type { Fork } from './siblings';
import { ASPECTS, COMPOUNDS, CONNECTIVES, isModifier, isParticiple } from './vocabulary';
import { startsWithDigit, withoutMiddle, type Word } from './words';

/** How good a place between two words is for a dot. `Level` always gets one. */
const Gap = { Bound: 0, Plain: 1, Phrase: 2, Fork: 3, Level: 4 } as const;

/** Words that no dot may part, and the gap before them. */
interface Piece {
  readonly text: string;
  readonly gap: number;
}

/** No name within the limits has more words. */
const MAX_WORDS = 128;

/**
 * Gives a hierarchy to the words of a name that has no dots. A level ends where the project's names start to differ,
 * or else after the first word: beside `db_pool_waits`, `db_pool_size` gets the levels `db_pool` and `size`.
 */
export function withLevels(words: readonly Word[], forks: readonly Fork[]): Word[] {
  let inPhrase = false;
  return words.map((word, index) => {
    const fork = forks[index] ?? 'none';
    const isAspect = index === words.length - 1 && (ASPECTS.has(word.text) || isParticiple(word.text));
    const isLevel = fork === 'part' || (fork === 'none' && (index === 1 || (isAspect && !inPhrase)));
    // Beside `packet_amount`, the word of `packet_count` is a level too.
    const isFree = !isBound(words[index - 1]?.text ?? '', word.text) || (fork === 'part' && word.text === 'count');
    const startsSegment = word.startsSegment || (isLevel && isFree);
    inPhrase = CONNECTIVES.has(word.text) || (inPhrase && !startsSegment);
    return { ...word, startsSegment };
  });
}

/** Valid segments that, joined by dots, have at most `room` characters. Words are cut or left out only if they must be. */
export function toSegments(words: readonly Word[], forks: readonly Fork[], room: number): string[] {
  const all = toPieces(words, forks);
  for (let count = Math.min(all.length, MAX_WORDS); ; count--) {
    const pieces = withoutMiddle(all, count);
    if (join(pieces).length > room) continue;
    const grouped = mergeToFit(splitAtLevels(pieces).flatMap(splitToFit));
    const segments = grouped.length <= MAX_SEGMENTS ? grouped : packTightly(pieces);
    if (segments.length <= MAX_SEGMENTS) return segments.map(join);
  }
}

function isBound(previous: string, text: string): boolean {
  if (CONNECTIVES.has(previous) || isModifier(previous) || COMPOUNDS.has(`${previous}_${text}`)) return true;
  if (previous === 'cache' && /^(?:hit|miss)$/.test(text)) return true;
  // A suffix as a segment of its own would put the name under a metric that ends there.
  return isSuffix(text) || /^(?:and|count|number|of|or|v\d+)$/.test(text);
}

function gapBefore({ text, startsSegment }: Word, previous: string, fork: Fork | undefined): number {
  if (startsSegment && previous !== 'by' && previous !== 'per') return Gap.Level;
  if (isBound(previous, text)) return Gap.Bound;
  if (fork === 'part') return Gap.Fork;
  return CONNECTIVES.has(text) || isModifier(text) ? Gap.Phrase : Gap.Plain;
}

/** No segment may start with a digit, so such a word goes behind the word before it or, at the start, the one after. */
function toPieces(words: readonly Word[], forks: readonly Fork[]): Piece[] {
  const lead = words.findIndex(({ text }) => !startsWithDigit(text));
  const first = words[lead] ?? { text: 'unnamed', startsSegment: true };
  const ordered = [first, ...words.filter((_, index) => index !== lead)];
  const pieces: Piece[] = [];
  for (const [index, word] of ordered.entries()) {
    const last = startsWithDigit(word.text) ? pieces.pop() : undefined;
    const text = last === undefined ? word.text : `${last.text}_${word.text}`;
    const gap = last?.gap ?? gapBefore(word, ordered[index - 1]?.text ?? '', forks[index]);
    pieces.push({ text: text.slice(0, MAX_SEGMENT_LENGTH), gap });
  }
  return pieces;
}

function splitAtLevels(pieces: readonly Piece[]): Piece[][] {
  return groupWhile(pieces, (_, piece) => piece.gap < Gap.Level);
}

function packTightly(pieces: readonly Piece[]): Piece[][] {
  return groupWhile(pieces, (segment, piece) => fits([...segment, piece]));
}

function groupWhile(pieces: readonly Piece[], belongs: (segment: Piece[], piece: Piece) => boolean): Piece[][] {
  const segments: Piece[][] = [];
  for (const piece of pieces) {
    const last = segments.at(-1);
    if (last !== undefined && belongs(last, piece)) last.push(piece);
    else segments.push([piece]);
  }
  return segments;
}

/** Splits a segment that is too long at a good gap near its middle. */
function splitToFit(segment: Piece[]): Piece[][] {
  if (fits(segment)) return [segment];
  const half = join(segment).length / 2;
  const scores = segment.map(({ gap }, index) =>
    index === 0 ? -Infinity : (gap * half) / 2 - Math.abs(join(segment.slice(0, index)).length - half),
  );
  const best = scores.indexOf(Math.max(...scores));
  return [segment.slice(0, best), segment.slice(best)].flatMap(splitToFit);
}

/** Joins neighbours, the most specific first, until there are few enough segments or no two fit in one. */
function mergeToFit(segments: Piece[][]): Piece[][] {
  if (segments.length <= MAX_SEGMENTS) return segments;
  const pairs = segments.map((segment, index) => [...(segments[index - 1] ?? []), ...segment]);
  const index = pairs.findLastIndex(fits);
  const pair = pairs[index];
  return index < 1 || pair === undefined ? segments : mergeToFit(segments.toSpliced(index - 1, 2, pair));
}

function fits(segment: readonly Piece[]): boolean {
  return join(segment).length <= MAX_SEGMENT_LENGTH;
}

function join(pieces: readonly Piece[]): string {
  return pieces.map((piece) => piece.text).join('_');
}
