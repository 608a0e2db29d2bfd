import { quote } from '../../../core/quote';
import { promqlNotationOf, SeriesNameIndex } from '../../../codemods/search/series-index';
import type { RetiredMetric } from '../renamed-at-export';
import { type QueryRule, severityOf } from './query';

/** With `oldNames: false`, the registry no longer sends the old names of its plan, although the code may still have them. */
export function retiredNames(retired: readonly RetiredMetric[]): QueryRule {
  const index = new SeriesNameIndex([], retired, []);
  return (node, query) => {
    const name = node.name === 'VectorSelector' ? query.nameOf(node) : undefined;
    if (name === undefined || query.rulesRecording(name).length > 0) return [];
    if (query.set.declared.find(name) !== undefined) return [];
    const meant = index.resolve(name, promqlNotationOf(name))?.metrics;
    const metric = retired.find((one) => meant?.includes(one));
    if (metric === undefined) return [];

    const cause = `${quote(name)} is no longer sent, because the registry has "oldNames: false".`;
    const message = `${cause} Query ${quote(metric.newName)}, as "migrate --only queries" does.`;
    const severity = severityOf(true, node, query);
    return [{ at: query.textOf(node), rule: 'undeclared-metric', severity, message, metric: name }];
  };
}
