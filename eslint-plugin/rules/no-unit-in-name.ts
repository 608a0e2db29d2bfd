import { unitAdvice } from '../../core/convention/advice';
import { checkDeclaredName } from '../../core/convention/prefix';
import { quote } from '../../core/quote';
import type { FileMetrics, TracedMetric } from '../metrics/model';
import { rootedName } from '../metrics/out-of-sight';
import { textAt } from '../metrics/places';
import { checkMetrics, createRule } from '../rule';
import { suggesting } from '../suggestions/edits';
import { renameMetric } from '../suggestions/rename-metric';

export default createRule({
  meta: {
    type: 'suggestion',
    docs: { description: 'Disallow a unit in a metric name', recommended: true },
    hasSuggestions: true,
    schema: [],
    messages: {
      drop: '{{cause}} Use {{name}}: its unit is declared already.',
      moveToUnit: '{{cause}} Use {{name}}, and declare the unit {{unit}}.',
      moveToDescription: '{{cause}} Use {{name}}, and state the unit where the metric is described.',
      rename: 'Rename the metric to {{name}}. Dashboards and alerts must follow.',
    },
  },
  create(context) {
    return checkMetrics(context, (file, report) => {
      for (const metric of file.metrics) {
        const { text, node } = metric.name;
        const declared = metric.shape.unit && textAt(file.tracer, metric.call, metric.shape.unit);
        const problem = unitAdvice(text, file.convention.root, declared);
        if (problem === undefined) continue;
        if (checkDeclaredName(rootedName(file, metric)).status === 'skip-listed') continue;
        const { name, edits } = renameMetric(file, metric);
        const data = { cause: problem.cause, name: quote(name), unit: quote(problem.unit) };
        const suggest = suggesting({ messageId: 'rename', data }, edits);
        report(text, { node, messageId: remedyFor(file, metric, problem.unit), data, suggest });
      }
    });
  },
});

function remedyFor(
  { tracer }: FileMetrics,
  { call, shape }: TracedMetric,
  unit: string,
): 'drop' | 'moveToUnit' | 'moveToDescription' {
  if (shape.unit === undefined) return 'moveToDescription';
  return textAt(tracer, call, shape.unit) === unit ? 'drop' : 'moveToUnit';
}
