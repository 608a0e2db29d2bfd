import type { MeterRegistry } from '../api/registry';
import { type RuntimeMetrics, runtimeMetrics } from '../runtime/metrics';
import { partsOf } from './assemble';
import { NOOP_REGISTRY } from './noop';

const registered = new WeakMap<MeterRegistry, RuntimeMetrics>();

/** Registers CPU, memory, heap, garbage collection and event-loop metrics. A second call gives the same handle. */
export function registerRuntimeMetrics(registry: MeterRegistry): RuntimeMetrics {
  if (registry === NOOP_REGISTRY) return { close: () => {} };
  const existing = registered.get(registry);
  if (existing !== undefined) return existing;

  const { settings, onShutdown } = partsOf(registry, 'registerRuntimeMetrics');
  const parts: RuntimeMetrics[] = [];
  const close = (): void => {
    for (const part of parts.splice(0)) part.close();
    if (onShutdown.delete(close)) registered.delete(registry);
  };
  try {
    for (const part of runtimeMetrics(registry, settings.convention.root)) parts.push(part);
  } catch (error) {
    close();
    throw error;
  }
  const handle = { close };
  onShutdown.add(close);
  registered.set(registry, handle);
  return handle;
}
