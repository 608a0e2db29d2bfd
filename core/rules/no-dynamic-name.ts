import { metricNameProblem } from '../convention/metric-name';
import { checkDeclaredName, exportedName, prefixHidesRoot } from '../convention/prefix';
import { quote } from '../quote';
import type { MetricRule, NamedRecord, Violation } from './model';
import { suggestedName, wantsNameAdvice } from './records';

const ID = 'no-dynamic-name';

export const noDynamicName: MetricRule<typeof ID> = {
  description: 'Disallow a metric name that is computed at run time',
  type: 'problem',
  config: 'recommended',
  findings: { [ID]: 'No part of a name is computed at run time.' },
  check(metric) {
    if (metric.computedPart === undefined) return metric.prefixed && wantsNameAdvice(metric) ? checkPrefix(metric) : [];
    const part = quote(metric.computedPart);
    const cause = `The metric name depends on ${part}, which is known only at run time, so each value makes a new metric.`;
    const remedy = 'Use a fixed name, and record the value as an attribute.';
    return [{ id: ID, severity: 'advice', subject: 'name', cause, remedy }];
  },
};

/** A deployment's prefix can spoil a valid name. That is only possible, since each deployment gives its own value. */
function checkPrefix(metric: NamedRecord): Violation<typeof ID>[] {
  const { name, prefixValues = [], convention, spelling } = metric;
  if (checkDeclaredName(metric).status !== 'valid') return [];
  const violation = { id: ID, severity: 'possible', subject: 'name' } as const;
  if (prefixHidesRoot(metric)) {
    const cause = `${quote(name)} gets a prefix at run time, so its root cannot be checked.`;
    return [
      { ...violation, cause, remedy: `Unless the prefix is the root, use ${quote(suggestedName(metric).name)}.` },
    ];
  }
  return prefixValues.flatMap((value) => {
    const problem = metricNameProblem(exportedName(metric, value), convention.root, spelling);
    return problem ? { ...violation, cause: problem.cause, remedy: `Change the prefix ${quote(value)}.` } : [];
  });
}
