import { checkDeclaredName, explainJudgedName } from '../convention/prefix';
import type { MetricErrorId } from '../convention/problem';
import { STANDARD_NAMES } from '../convention/standard-names';
import { quote } from '../quote';
import type { MetricRule } from './model';
import { declaresName, suggestedName } from './records';

export const metricName: MetricRule<MetricErrorId> = {
  description: 'Require metric names that the naming convention accepts',
  type: 'problem',
  config: 'recommended',
  hasSuggestions: true,
  findings: {
    'metric-length': 'A metric name is not too long.',
    'metric-root': 'A metric name starts with the root.',
    'metric-suffix': 'A metric name ends in a metric suffix.',
    'metric-segment-count': 'A metric name has neither too few nor too many segments.',
    'metric-segment-characters': 'A segment of a metric name has only the allowed characters.',
    'metric-segment-length': 'A segment of a metric name is not too long.',
  },
  check(metric) {
    if (!declaresName(metric) || metric.nameRole === 'legacy') return [];
    const verdict = checkDeclaredName(metric);
    if (verdict.status !== 'invalid') return [];

    const cause = explainJudgedName(metric) + verdict.problem.cause;
    const violation = { id: verdict.problem.id, severity: 'error', subject: 'name', cause } as const;
    if (STANDARD_NAMES.includes(metric.name)) {
      const remedy =
        'It is a standard OpenTelemetry metric, so add it to "allowMetrics", as "es-metrics migrate" does.';
      return [{ ...violation, remedy }];
    }
    const { name, unit } = suggestedName(metric);
    const newUnit = unit === undefined || unit === metric.unit ? '' : `, with the unit ${quote(unit)}`;
    return [{ ...violation, remedy: `Use ${quote(name)}${newUnit}.`, replacement: name }];
  },
};
