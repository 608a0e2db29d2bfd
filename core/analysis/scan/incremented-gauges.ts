import { isCall, methodCall } from '../source/syntax';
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
    const inner = isCall(receiver) ? methodCall(receiver) : undefined;
    const instrument = inner?.method === 'labels' ? inner.receiver : receiver;
    for (const metric of metricsIn(flow.cellOf(instrument).values, 'instrument')) {
      (method === 'inc' ? incremented : lowered).add(metric);
    }
  }
  return new Set([...incremented].filter((metric) => metric.kind === 'gauge' && !lowered.has(metric)));
}
