import { checkDeclaredName } from '../../core/convention/prefix';
import { quote } from '../../core/quote';
import { rootedName } from '../metrics/out-of-sight';
import { checkMetrics, createRule } from '../rule';
import { suggesting } from '../suggestions/edits';
import { renameMetric } from '../suggestions/rename-metric';

export default createRule({
  meta: {
    type: 'problem',
    docs: { description: 'Require metric names that the naming convention accepts', recommended: true },
    hasSuggestions: true,
    schema: [],
    messages: {
      invalid: '{{cause}} Use {{name}}.',
      rename: 'Rename the metric to {{name}}. Dashboards and alerts must follow.',
    },
  },
  create(context) {
    return checkMetrics(context, (file, report) => {
      for (const metric of file.metrics) {
        const { text, node } = metric.name;
        const verdict = checkDeclaredName(rootedName(file, metric));
        if (verdict.status !== 'invalid') continue;
        const { name, edits } = renameMetric(file, metric);
        const data = { cause: verdict.problem.cause, name: quote(name) };
        report(text, { node, messageId: 'invalid', data, suggest: suggesting({ messageId: 'rename', data }, edits) });
      }
    });
  },
});
