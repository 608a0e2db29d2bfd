import { unitAdvice } from '../convention/advice';
import { explainJudgedName, judgedName } from '../convention/prefix';
import { quote } from '../quote';
import type { MetricRule } from './model';
import { suggestedName, wantsNameAdvice } from './records';

export const noUnitInName: MetricRule<'no-unit-in-name'> = {
  description: 'Disallow a unit in a metric name',
  type: 'suggestion',
  config: 'recommended',
  hasSuggestions: true,
  findings: { 'no-unit-in-name': 'A name holds no unit.' },
  check(metric) {
    if (!wantsNameAdvice(metric)) return [];
    const problem = unitAdvice(judgedName(metric), metric.convention.root, metric.unit);
    if (problem === undefined) return [];

    const replacement = suggestedName(metric).name;
    const cause = explainJudgedName(metric) + problem.cause;
    const remedy = remedyFor(quote(replacement), problem.unit, metric.unit);
    return [{ id: problem.id, severity: 'advice', subject: 'name', cause, remedy, replacement }];
  },
};

function remedyFor(name: string, unitInName: string, declaredUnit: string | undefined): string {
  if (declaredUnit === undefined) return `Use ${name}, and state the unit where the metric is described.`;
  if (declaredUnit === unitInName) return `Use ${name}: its unit is declared already.`;
  return `Use ${name}, and declare the unit ${quote(unitInName)}.`;
}
