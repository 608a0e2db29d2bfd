import { suffixAdvice } from '../../core/convention/advice';
import { LIBRARIES } from '../../core/libraries/table';
import { checkDeclaredName } from '../../core/convention/prefix';
import type { Problem } from '../../core/convention/problem';
import { quote } from '../../core/quote';
import type { TracedMetric } from '../metrics/model';
import { rootedName } from '../metrics/out-of-sight';
import { checkMetrics, createRule } from '../rule';
import { suggesting } from '../suggestions/edits';
import { renameMetric } from '../suggestions/rename-metric';

export default createRule({
  meta: {
    type: 'problem',
    docs: { description: 'Require a suffix that fits the instrument', recommended: true },
    hasSuggestions: true,
    schema: [],
    messages: {
      mismatch: '{{cause}} Use {{name}}, or another instrument.',
      rename: 'Rename the metric to {{name}}. Dashboards and alerts must follow.',
    },
  },
  create(context) {
    return checkMetrics(context, (file, report) => {
      for (const metric of file.metrics) {
        const { text, node } = metric.name;
        const problem = mismatchOf(metric);
        if (problem === undefined) continue;
        if (checkDeclaredName(rootedName(file, metric)).status === 'skip-listed') continue;
        const { name, edits } = renameMetric(file, metric);
        const data = { cause: problem.cause, name: quote(name) };
        report(text, { node, messageId: 'mismatch', data, suggest: suggesting({ messageId: 'rename', data }, edits) });
      }
    });
  },
});

/** What StatsD increments here, another file may decrement, so the suffixes of both kinds of counter fit. */
function mismatchOf({ name, kind, shape, spelling }: TracedMetric): Problem | undefined {
  const mayGoDown = kind === 'counter' && LIBRARIES[shape.library].recordsByName;
  if (mayGoDown && suffixAdvice(name.text, 'up-down-counter', spelling) === undefined) return undefined;
  return suffixAdvice(name.text, kind, spelling);
}
