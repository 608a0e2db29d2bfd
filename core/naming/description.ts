/** What the values of a metric are: a number of things, one of a few states, or a fraction from 0 to 1. */
export type ValueMeaning = 'count' | 'state' | 'fraction';

const COUNT = /^\W*(?:\w+\s+){0,2}?(?:number|count|amount|no\.|#) of\b|^\W*how many\b/i;
const FRACTION = /\b0(?:\.0)?\s*(?:-|–|\.\.|to)\s*1(?:\.0)?(?![\d.]\d|\d)|between 0 and 1\b/i;

const STATES = [
  /\bwhether\b|\bboolean\b|^\W*(?:is|has|true if|indicates if)\b/i,
  /\b(?:always|constant(?: value)?(?: of)?) ['"]?1\b/i,
  /(?<![\w.])(?:0 or 1|1 or 0|0\/1|1\/0)(?![\w.])/,
  /(?<![\w.])1\s*(?:=|:|\)|if\b|for\b|when\b|while\b|means\b)/,
];

/** What a description says that the metric holds, where it is plain. */
export function heldBy(description: string): ValueMeaning | undefined {
  if (COUNT.test(description)) return 'count';
  if (FRACTION.test(description)) return 'fraction';
  return STATES.some((state) => state.test(description)) ? 'state' : undefined;
}
