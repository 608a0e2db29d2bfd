import { ts } from '../source/compiler';
import type { Flow } from '../flow/flow';
import { ANY_KEY, type Cell, Value } from '../flow/graph';
import { readersOf } from '../flow/reach';
import { forEachDescendant, isAccess, keyText, methodCall, namesReadFrom } from '../source/syntax';
import type { Analysis } from './analysis';
import { Handle, metricsIn } from './metric-declaration';

/**
 * Code can read the series of a Prometheus client back, from `get()` or from `hashMap`, to look at their labels or to
 * remove them. This puts a marker for those labels into the flow, and tells each metric where a key is read from them.
 */
export function followSeries({ flow, project, isFinal }: Analysis): void {
  const markers: Handle[] = [];
  const seriesOf = (instrument: ts.Expression): Cell | undefined => {
    const metrics = metricsIn(flow.cellOf(instrument).values, 'instrument');
    if (!metrics.some(({ shape }) => shape.library === 'prom-client')) return undefined;
    const labels = new Handle('labels', metrics);
    markers.push(labels);
    return holding('array', ANY_KEY, holding('object', 'labels', flow.cellWith(labels), flow), flow);
  };

  for (const { node, result, arguments: given } of flow.calls.values()) {
    const { receiver, method } = methodCall(node) ?? {};
    const series = receiver && method === 'get' && given.length === 0 ? seriesOf(receiver) : undefined;
    if (series !== undefined) flow.connect(holding('object', 'values', series, flow), result);
  }
  for (const { tree } of project.sources.filter(({ file }) => file.text.includes('hashMap'))) {
    forEachDescendant(tree, (node) => {
      if (
        !isAccess(node) ||
        keyText(ts.isPropertyAccessExpression(node) ? node.name : node.argumentExpression) !== 'hashMap'
      )
        return;
      const series = seriesOf(node.expression);
      if (series !== undefined) flow.connect(series, flow.cellOf(node));
    });
  }
  flow.solve();

  for (const labels of markers) {
    const names = readersOf(labels, isFinal).flatMap(namesReadFrom);
    for (const metric of labels.metrics) metric.readBacks.push(...names);
  }
}

function holding(kind: 'object' | 'array', key: string, held: Cell, flow: Flow): Cell {
  const value = new Value(kind);
  flow.connect(held, flow.slot(value, key));
  return flow.cellWith(value);
}
