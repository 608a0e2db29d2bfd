// Finds the places that read a label back from a series, as in `(await gauge.get()).values[0].labels.route`.

import type { Flow } from '../flow/flow';
import { ANY_KEY, type Cell, Value } from '../flow/graph';
import { readersOf } from '../flow/reach';
import type { ts } from '../source/compiler';
import { isAccess, isCall, keyText, methodCall, namesReadFrom } from '../source/syntax';
import type { Analysis } from './analysis';
import { Handle, metricsIn } from './metric-declaration';

/**
 * Code can read the series of a Prometheus client back, from `get()` or from `hashMap`, to look at their labels or to
 * remove them. This puts a marker for those labels into the flow, and tells each metric where a key is read from them.
 */
export function followSeries({ flow, isFinal }: Analysis): void {
  const markers: Handle[] = [];
  const seriesOf = (
    instrument: ts.Expression,
    kind: 'method' | 'property',
    name: string | undefined,
  ): Cell | undefined => {
    const { values } = flow.cellOf(instrument);
    if (!values.some(({ kind }) => kind === 'marker')) return undefined;
    const metrics = metricsIn(values, 'instrument');
    if (name === undefined || !metrics.some(({ library }) => library.members.series?.[kind] === name)) return undefined;
    const labels = new Handle('labels', metrics);
    markers.push(labels);
    return holding('array', ANY_KEY, holding('object', 'labels', flow.cellWith(labels), flow), flow);
  };

  const reads: [series: Cell, into: Cell][] = [];
  for (const [node, cell] of flow.expressions) {
    if (isAccess(node)) {
      const series = seriesOf(node.expression, 'property', keyText(namesReadFrom(node.expression)[0]));
      if (series !== undefined) reads.push([series, cell]);
    } else if (isCall(node)) {
      const { receiver, method } = methodCall(node) ?? {};
      const series = receiver && seriesOf(receiver, 'method', method);
      if (series !== undefined) reads.push([holding('object', 'values', series, flow), cell]);
    }
  }
  for (const [series, into] of reads) flow.connect(series, into);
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
