// Finds the gauges that the code uses as counters. `check` allows `rate()` of those.

import { GIVING_METHODS, RECORDING_METHODS } from '../../libraries/table';
import { isCall, methodCall } from '../source/syntax';
import type { Analysis } from './analysis';
import { type MetricDeclaration, metricsIn } from './metric-declaration';

const EFFECTS = new Map(
  RECORDING_METHODS.flatMap(({ method, gaugeEffect }) => (gaugeEffect ? [[method, gaugeEffect]] : [])),
);

/** The gauges that code outside tests increments, and is never seen to set or to decrement. */
export function findIncrementedGauges({ flow, project }: Analysis): Set<MetricDeclaration> {
  const incremented = new Set<MetricDeclaration>();
  const lowered = new Set<MetricDeclaration>();
  for (const call of flow.calls.keys()) {
    const { receiver, method = '' } = methodCall(call) ?? {};
    const effect = EFFECTS.get(method);
    if (receiver === undefined || effect === undefined || project.isInTest(call)) continue;
    // In `gauge.labels(…).inc()`, the instrument is one call further in.
    const inner = isCall(receiver) ? methodCall(receiver) : undefined;
    const instrument = inner !== undefined && GIVING_METHODS.has(inner.method) ? inner.receiver : receiver;
    for (const metric of metricsIn(flow.cellOf(instrument).values, 'instrument')) {
      (effect === 'raises' ? incremented : lowered).add(metric);
    }
  }
  return new Set([...incremented].filter((metric) => metric.kind === 'gauge' && !lowered.has(metric)));
}
