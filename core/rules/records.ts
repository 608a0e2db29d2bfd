// What the rules, and the tools that make their records, share.

import { checkDeclaredName, judgedName } from '../convention/prefix';
import { isAllowedMetric } from '../convention/skip-lists';
import { type DeclarationPattern, LIBRARIES } from '../libraries/table';
import { type SuggestedMetric, suggestDeclaredName } from '../naming/metric';
import type { MetricRecord, NamedRecord } from './model';

/** Whether the record declares a name, be it a current or an old one. */
export function declaresName(metric: MetricRecord): metric is NamedRecord {
  return metric.name !== undefined && metric.nameRole !== 'reference';
}

/** Whether `allowMetrics` exempts the metric. If its name is not known, any entry of that list may. */
export function mayBeAllowed(metric: MetricRecord): boolean {
  const { name, convention } = metric;
  if (name === undefined) return convention.allowMetrics.length > 0;
  return isAllowedMetric(name, convention) || isAllowedMetric(judgedName({ ...metric, name }), convention);
}

/** Whether advice on the name is wanted. It is not for an old, an allowed or a skip-listed name. */
export function wantsNameAdvice(metric: MetricRecord): metric is NamedRecord {
  if (!declaresName(metric) || metric.nameRole === 'legacy') return false;
  return !mayBeAllowed(metric) && checkDeclaredName(metric).status !== 'skip-listed';
}

export function suggestedName(metric: NamedRecord): SuggestedMetric {
  return metric.suggestName?.() ?? suggestDeclaredName(metric);
}

/** The methods after which a name is free to be declared again. */
export const RELEASING_METHODS: readonly string[] = ['clear', 'close', 'removeSingleMetric'];

/** A record's `isUnique`. Of prom-client only the classes count, since a helper may return an existing metric. */
export function refusesRepeat({ library, callback }: DeclarationPattern, isConstructor: boolean): boolean {
  const { redeclaration } = LIBRARIES[library];
  return redeclaration === 'refused' ? isConstructor : redeclaration === 'must-match' && callback !== undefined;
}

/** Whether a text holds a list or a count, such as `a,b` or `3`, and so has no `valueShape`. */
export function isJoinedText(text: string): boolean {
  return /[,|]|^\d/.test(text);
}
