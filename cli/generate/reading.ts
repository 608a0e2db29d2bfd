import { unitOfWord } from '../../core/convention/units';
import type { QueryableMetric } from './subjects';

const FRACTIONS = new Set(['ratio', 'utilization']);
const INTENSIVE_WORDS = new Set([...FRACTIONS, 'status', 'time', 'info', 'up']);
const INTENSIVE_UNITS = /^(?:[num]?s|min|h|d|%|Cel|V|Hz)$/;

export function wordsOf({ name }: QueryableMetric): string[] {
  return name
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .split(/[^\p{L}\p{N}]+/u)
    .filter((word) => word !== '');
}

/** The UCUM code. A Prometheus client has no field for it: there it is in the name, or ends the help as `(seconds)`. */
export function unitOf(subject: QueryableMetric): string {
  if (subject.unit !== '') return subject.unit;
  const words = [...wordsOf(subject), /\((\w+)\)\.?$/.exec(subject.description)?.[1] ?? ''];
  return words.map(unitOfWord).findLast((unit) => unit !== undefined) ?? '';
}

export function isFraction(subject: QueryableMetric): boolean {
  return FRACTIONS.has(wordsOf(subject).at(-1) ?? '') && unitOf(subject) !== '%';
}

export function isState(subject: QueryableMetric): boolean {
  return wordsOf(subject).at(-1) === 'status';
}

/** Whether the readings of several hosts have a meaningful sum, as bytes in use do and a ratio or a delay does not. */
export function addsUp(subject: QueryableMetric): boolean {
  if (subject.kind !== 'gauge') return true;
  return !INTENSIVE_WORDS.has(wordsOf(subject).at(-1) ?? '') && !INTENSIVE_UNITS.test(unitOf(subject));
}
