// What kind of value a metric holds, which decides how to graph it and how to combine instances.

import { quantityOf, unitAt } from '../../core/convention/units';
import { wordsOf } from '../../core/naming/words';
import type { QueryableMetric } from './queryable-metrics';

const FRACTIONS = new Set(['ratio', 'utilization']);
/** Last words of a name, and units, of values that cannot be added up over hosts. */
const NON_ADDITIVE_WORDS = new Set([...FRACTIONS, 'status', 'time', 'info', 'up']);
const NON_ADDITIVE_UNITS = new Set(['%', 'Cel', 'V', 'Hz']);

/** The UCUM code. A Prometheus client has no field for it: there it is in the name, or ends the help as `(seconds)`. */
export function unitOf(metric: QueryableMetric): string {
  if (metric.unit !== '') return metric.unit;
  const words = [...wordsOf(metric.name), /\((\w+)\)\.?$/.exec(metric.description)?.[1] ?? ''];
  return words.map((_, index) => unitAt(words, index)).findLast((unit) => unit !== undefined) ?? '';
}

export function isFraction(metric: QueryableMetric): boolean {
  return FRACTIONS.has(wordsOf(metric.name).at(-1) ?? '') && unitOf(metric) !== '%';
}

export function isState(metric: QueryableMetric): boolean {
  return wordsOf(metric.name).at(-1) === 'status';
}

/** Whether the readings of several hosts have a meaningful sum, as bytes in use do and a ratio or a delay does not. */
export function addsUp(metric: QueryableMetric): boolean {
  if (metric.kind !== 'gauge') return true;
  const unit = unitOf(metric);
  if (quantityOf(unit) === 'time' || NON_ADDITIVE_UNITS.has(unit)) return false;
  return !NON_ADDITIVE_WORDS.has(wordsOf(metric.name).at(-1) ?? '');
}
