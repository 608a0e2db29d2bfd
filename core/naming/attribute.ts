// Makes valid keys of one old key: `chainId` gives `es_chain_id`, and `status` on orders gives `es_order_status`.

import { checkAttributeName } from '../convention/attribute-name';
import type { Convention } from '../convention/config';
import { MAX_NAME_LENGTH, MAX_SEGMENT_LENGTH, MAX_SEGMENTS, MIN_ATTRIBUTE_SEGMENTS } from '../convention/limits';
import { firstFree, type NameCandidates } from './candidates';
import { wordAfter } from './key-words';
import { subjectOf, topicsAmong } from './subject';
import { singular, startsWithDigit, textsOf, withoutMiddle, wordsAfterRoot } from './words';

export interface AttributeContext {
  readonly convention: Convention;
  /** The metric's name, old or new. A key of one word borrows a noun from it. */
  readonly metric?: string;
  readonly isTaken?: (key: string) => boolean;
}

/** The place to split a word that is really two: `hostname`, `statuscode`. */
const JOINED = /(?<=^(?:class|file|host|path|user))(?=name$)|(?<=^status)(?=code$)/;

/** A valid key for any string. A valid key stays as it is, unless it is taken. */
export function suggestAttributeName(key: string, context: AttributeContext): string {
  const { convention, metric = '', isTaken = () => false } = context;
  if (isValid(key, convention) && !isTaken(key)) return key;
  const alone = { plain: metric, keys: [key] };
  const subject = subjectOf([topicsAmong([alone], convention.root)(alone, key)]);
  return firstFree(attributeChoices(key, convention, subject), isTaken);
}

/** `subject` goes before a key that is too short, or whose plain form another key has taken. */
export function attributeChoices(key: string, convention: Convention, subject: readonly string[]): NameCandidates {
  const texts = textsOf(wordsAfterRoot(key, convention.root));
  const own =
    texts.length === 0 ? ['unnamed'] : texts.flatMap((text) => (texts.length === 1 ? text.split(JOINED) : text));
  const wordings = wordingsOf(own, subject);
  const spell = (words: readonly string[]): string => spellKey(words, convention.root);

  // "errorType" is better off as "error_type", which is valid without the root.
  const bare = [own, wordings[0]].map((words) => words.join('_')).filter((name) => isValid(name, convention));
  const names = [...bare, ...wordings.map(spell)];
  return {
    best: bare[0] ?? spell(wordings[0]),
    others: () => names.slice(1),
    numbered: (number) => spell([...wordings[0], `v${number}`]),
  };
}

/** The ways to word a key that have enough segments, the best first. */
function wordingsOf(own: string[], subject: readonly string[]): [string[], ...string[][]] {
  const isEnough = (words: readonly string[]): boolean => toSegments(words).length >= MIN_ATTRIBUTE_SEGMENTS;
  const qualified = [...subject.filter((text) => !own.map(singular).includes(singular(text))), ...own];
  if (isEnough(own)) return [own, qualified];

  const padded = own.join() === 'value' ? ['label', 'value'] : [...own, wordAfter(own.at(-1) ?? '')];
  return isEnough(qualified) ? [qualified, padded] : [padded];
}

function isValid(key: string, convention: Convention): boolean {
  return checkAttributeName(key, convention).status === 'valid';
}

function spellKey(words: readonly string[], root: string): string {
  const all = toSegments(words);
  // Keys that end in "_timestamp" are denied.
  const segments = all.at(-1) === 'timestamp' ? all.with(-1, 'time') : all;
  for (let count = MAX_SEGMENTS; ; count--) {
    const key = [root, ...withoutMiddle(segments, count)].join('_');
    if (key.length <= MAX_NAME_LENGTH) return key;
  }
}

/** No segment may start with a digit, so such a word joins the word before it or, at the start, takes an `n`. */
function toSegments(words: readonly string[]): string[] {
  const segments: string[] = [];
  for (const word of words) {
    const segment = startsWithDigit(word) ? (segments.pop() ?? 'n') + word : word;
    segments.push(segment.slice(0, MAX_SEGMENT_LENGTH));
  }
  return segments;
}
