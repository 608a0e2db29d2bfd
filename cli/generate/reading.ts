import { quantityOf, unitAt } from '../../core/convention/units';
import { wordsOf } from '../../core/naming/words';
import type { QueryableMetric } from './subjects';

const FRACTIONS = new Set(['ratio', 'utilization']);
const INTENSIVE_WORDS = new Set([...FRACTIONS, 'status', 'time', 'info', 'up']);
const INTENSIVE_UNITS = new Set(['%', 'Cel', 'V', 'Hz']);

/** The UCUM code. A Prometheus client has no field for it: there it is in the name, or ends the help as `(seconds)`. */
export function unitOf(subject: QueryableMetric): string {
  if (subject.unit !== '') return subject.unit;
  const words = [...wordsOf(subject.name), /\((\w+)\)\.?$/.exec(subject.description)?.[1] ?? ''];
  return words.map((_, index) => unitAt(words, index)).findLast((unit) => unit !== undefined) ?? '';
}

export function isFraction(subject: QueryableMetric): boolean {
  return FRACTIONS.has(wordsOf(subject.name).at(-1) ?? '') && unitOf(subject) !== '%';
}

export function isState(subject: QueryableMetric): boolean {
  return wordsOf(subject.name).at(-1) === 'status';
}

/** Whether the readings of several hosts have a meaningful sum, as bytes in use do and a ratio or a delay does not. */
export function addsUp(subject: QueryableMetric): boolean {
  if (subject.kind !== 'gauge') return true;
  const unit = unitOf(subject);
  const isIntensive = quantityOf(unit) === 'time' || INTENSIVE_UNITS.has(unit);
  return !isIntensive && !INTENSIVE_WORDS.has(wordsOf(subject.name).at(-1) ?? '');
}
