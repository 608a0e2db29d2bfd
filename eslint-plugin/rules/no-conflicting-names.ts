import { NameHierarchy } from '../../core/convention/hierarchy';
import { quote } from '../../core/quote';
import { canCoexist, clashOf } from '../checks/clashes';
import type { FileMetrics, TracedMetric } from '../metrics/model';
import { checkMetrics, createRule } from '../rule';

/** A name is held against this many earlier declarations, so that one used at thousands of calls stays cheap. */
const MAX_COMPARED = 20;

export default createRule({
  meta: {
    type: 'problem',
    docs: { description: 'Disallow clashing definitions, and a metric under another metric', recommended: true },
    schema: [],
    messages: {
      clash: '{{name}} is already declared on line {{line}} {{how}}. Use that metric, or give this one another name.',
      nested: '{{cause}} Rename this one, or the one on line {{line}}.',
    },
  },
  create(context) {
    return checkMetrics(context, (file, report) => {
      const hierarchy = new NameHierarchy();
      for (const metric of file.metrics) {
        const { text, use: node } = metric.name;
        for (const earlier of rivalsOf(file, metric, text)) {
          const how = clashOf(file.tracer, earlier, metric);
          if (how === undefined) continue;
          report(text, { node, messageId: 'clash', data: { name: quote(text), line: lineOf(earlier), how } });
        }

        if (metric.spelling !== 'dotted') continue;
        const nesting = hierarchy.nesting(text);
        const [other] = nesting === undefined ? [] : rivalsOf(file, metric, nesting.other);
        if (nesting && other)
          report(text, { node, messageId: 'nested', data: { cause: nesting.cause, line: lineOf(other) } });
        hierarchy.add(text);
      }
    });
  },
});

/** The earlier metrics of a name that can exist beside `metric`. */
function rivalsOf(file: FileMetrics, metric: TracedMetric, name: string): TracedMetric[] {
  const namesakes = file.metricsByName.get(name)?.slice(0, MAX_COMPARED) ?? [];
  const isEarlier = (other: TracedMetric): boolean => other.name.use.range[0] < metric.name.use.range[0];
  return namesakes.filter((other) => isEarlier(other) && canCoexist(file.tracer, other, metric));
}

function lineOf(metric: TracedMetric): number {
  return metric.name.use.loc.start.line;
}
