import type { HttpServerMetrics, HttpServerMetricsOptions, RuntimeMetrics } from '../api/built-in-metrics';
import type { MeterRegistry } from '../api/registry';
import { extensionOf } from './extensions';

/** Registers CPU, memory, heap, garbage collection and event-loop metrics. A second call gives the same handle. */
export function registerRuntimeMetrics(registry: MeterRegistry): RuntimeMetrics {
  return extensionOf(registry, 'runtimeMetrics', 'registerRuntimeMetrics')();
}

/**
 * Times and counts the requests of every HTTP server in this thread. A second call gives the same handle, and its
 * options replace the first one's.
 */
export function registerHttpServerMetrics(
  registry: MeterRegistry,
  options: HttpServerMetricsOptions = {},
): HttpServerMetrics {
  return extensionOf(registry, 'httpServerMetrics', 'registerHttpServerMetrics')(options);
}
