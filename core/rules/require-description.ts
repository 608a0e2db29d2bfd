import { quote } from '../quote';
import type { MetricRule } from './model';

export const requireDescription: MetricRule<'require-description'> = {
  description: 'Require a description for each metric',
  type: 'suggestion',
  config: 'strict',
  isOptIn: true,
  findings: { 'require-description': 'A metric has a description.' },
  check({ name, description }) {
    if (description?.trim() !== '') return [];
    const metric = name === undefined ? 'This metric' : quote(name);
    const cause = `${metric} has no description, so its readers must guess what it measures.`;
    const remedy = 'Give one where the metric is declared.';
    return [{ id: 'require-description', severity: 'advice', subject: 'description', cause, remedy }];
  },
};
