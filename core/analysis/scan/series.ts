// Finds the places that read a label back from a series, as in `(await gauge.get()).values[0].labels.route`.

import { LIBRARIES } from '../../libraries/table';
import type { Flow } from '../flow/flow';
import { ANY_KEY, type Cell, Value } from '../flow/graph';
import { readersOf } from '../flow/reach';
import type { ts } from '../source/compiler';
import { isAccess, isCall, keyText, methodCall, namesReadFrom } from '../source/syntax';
import type { Analysis } from './analysis';
import { Handle, metricsIn } from './metric-declaration';

const READS_ALL_SERIES = new Set<string | undefined>(
  Object.values(LIBRARIES).flatMap(({ readsAllSeries }) => readsAllSeries ?? []),
);

/**
 * Code can read the series of a Prometheus client back, from `get()` or from `hashMap`, to look at their labels or to
 * remove them. This puts a marker for those labels into the flow, and tells each metric where a key is read from them.
 * A key that is read from the series of a whole registry belongs to every metric that has it.
 */
export function followSeries({ flow, isFinal, metrics: all, project }: Analysis): void {
  const markers: Handle[] = [];
  const ofRegistries = new Set<Handle>();
  const seriesWith = (labels: Handle): Cell => {
    markers.push(labels);
    return holding('array', ANY_KEY, holding('object', 'labels', flow.cellWith(labels), flow), flow);
  };
  const seriesOf = (
    instrument: ts.Expression,
    kind: 'method' | 'property',
    name: string | undefined,
  ): Cell | undefined => {
    const { values } = flow.cellOf(instrument);
    if (!values.some(({ kind }) => kind === 'marker')) return undefined;
    const metrics = metricsIn(values, 'instrument');
    if (name === undefined || !metrics.some(({ library }) => library.members.series?.[kind] === name)) return undefined;
    return seriesWith(new Handle('labels', metrics));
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
      if (!READS_ALL_SERIES.has(method) || project.isInTest(node)) continue;
      const labels = new Handle(
        'labels',
        all.filter(({ library }) => library.readsAllSeries === method),
      );
      ofRegistries.add(labels);
      reads.push([holding('array', ANY_KEY, holding('object', 'values', seriesWith(labels), flow), flow), cell]);
    }
  }
  for (const [series, into] of reads) flow.connect(series, into);
  flow.solve();

  for (const labels of markers) {
    // A test shows which metric it means, so its keys are updated afterwards, and tie no metrics together.
    const isTied = (reader: ts.Node): boolean => !ofRegistries.has(labels) || !project.isInTest(reader);
    const names = readersOf(labels, isFinal).filter(isTied).flatMap(namesReadFrom);
    for (const metric of labels.metrics) metric.readBacks.push(...names);
  }
}

function holding(kind: 'object' | 'array', key: string, held: Cell, flow: Flow): Cell {
  const value = new Value(kind);
  flow.connect(held, flow.slot(value, key));
  return flow.cellWith(value);
}
