import fc from 'fast-check';
import { SUFFIXES } from '../../core/convention/instruments';

const WORDS = [
  ...SUFFIXES,
  ...'es acme http queue by per count ms sec seconds bytes percent 24h 5 Id timestamp'.split(' '),
];

/** Names made of the words and marks that the rules care about, so that near misses and twins are common. */
export function wordyName(maxWords) {
  const word = fc.oneof(
    { weight: 12, arbitrary: fc.constantFrom(...WORDS) },
    { weight: 1, arbitrary: fc.stringMatching(/^[a-z0-9]{12,35}$/) },
  );
  const mark = fc.constantFrom('.', '.', '_', '_', '-', '__', '');
  return fc
    .tuple(word, fc.array(fc.tuple(mark, word), { maxLength: maxWords - 1, size: 'max' }))
    .map(([first, rest]) => first + rest.flat().join(''));
}

export const anyName = fc.oneof(wordyName(5), wordyName(90), fc.string(), fc.string({ unit: 'binary' }));

/** Fails the test with the smallest counterexample. */
export function holds(t, property, numRuns = 1000) {
  t.doesNotThrow(() => fc.assert(property, { seed: 20, numRuns, includeErrorInReport: true }));
}
