import { ts } from '../source/compiler';
import { LIBRARIES } from '../../libraries/table';
import type { Scan } from '../model';
import { argumentsOf, isCall, keyText, methodCall } from '../source/syntax';
import type { Analysis } from './analysis';
import { type MetricDeclaration, metricsIn } from './metric-declaration';

const LOWERING_METHODS = new Set(['dec', 'set', 'setToCurrentTime', 'startTimer']);

/** The gauges of prom-client that the code increments, and is never seen to set or to decrement. */
export function findIncrementedGauges({ flow }: Analysis): Set<MetricDeclaration> {
  const incremented = new Set<MetricDeclaration>();
  const lowered = new Set<MetricDeclaration>();
  for (const call of flow.calls.keys()) {
    const { receiver, method = '' } = methodCall(call) ?? {};
    if (receiver === undefined || (method !== 'inc' && !LOWERING_METHODS.has(method))) continue;
    // In `gauge.labels(…).inc()`, the instrument is one call further in.
    const instrument =
      (isCall(receiver) && methodCall(receiver)?.method === 'labels' && methodCall(receiver)?.receiver) || receiver;
    for (const metric of metricsIn(flow.cellOf(instrument).values, 'instrument')) {
      (method === 'inc' ? incremented : lowered).add(metric);
    }
  }
  return new Set([...incremented].filter((metric) => metric.kind === 'gauge' && !lowered.has(metric)));
}

/** The labels that a registry of prom-client adds to all its metrics. */
export function findDefaultLabels(analysis: Analysis): NonNullable<Scan['defaultLabels']> {
  const keys = [...analysis.flow.calls.keys()].flatMap((call) => {
    const [labels] = argumentsOf(call);
    const setsDefaults =
      labels !== undefined && methodCall(call)?.method === LIBRARIES['prom-client'].setsDefaultLabels;
    if (!setsDefaults || analysis.project.isInTest(call)) return [];
    const { values, open } = analysis.newResolver().isolated().values(labels);
    const written = values.flatMap(({ node }) =>
      node && ts.isObjectLiteralExpression(node) ? node.properties.map(({ name }) => keyText(name)) : [undefined],
    );
    return open ? [undefined] : written;
  });
  return keys.every((key) => key !== undefined) ? keys : 'unknown';
}
