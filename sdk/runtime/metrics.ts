import {
  type BuiltInDefinition,
  type RuntimeDefinitions,
  runtimeDefinitions,
} from '../../core/convention/built-in-metrics';
import type { Observation } from '../api/attributes';
import type { RuntimeMetrics } from '../api/built-in-metrics';
import type { MeterRegistry } from '../api/registry';

export type Registrar = Pick<MeterRegistry, keyof MeterRegistry & `register${string}`>;

export type RuntimeInstruments = Generator<RuntimeMetrics, void>;

/** Records values that leave with the next export, and do not call for one when the process is ending. */
type InPassing = (record: () => void) => void;

/** How often Node samples the event loop. Its samples include this interval, so it is taken off again. */
const DELAY_RESOLUTION_MS = 10;

/** Yields each thing to close as soon as it exists, so that a clash of names midway leaks nothing. */
export function* runtimeMetrics(registry: Registrar, root: string, inPassing: InPassing): RuntimeInstruments {
  const definitions = runtimeDefinitions(root);
  for (const group of [cpu, memory, garbageCollection, eventLoopUtilization, eventLoopDelay]) {
    yield* group(registry, definitions, inPassing);
  }
}

function by(key: string, values: Readonly<Record<string, number>>): Observation[] {
  return Object.entries(values).map(([name, value]) => ({ value, attributes: { [key]: name } }));
}

function* cpu(registry: Registrar, { keys, metrics }: RuntimeDefinitions): RuntimeInstruments {
  const observe = (): Observation[] => {
    const { user, system } = process.cpuUsage();
    return by(keys.cpuMode, { user: user / 1e6, system: system / 1e6 });
  };
  const { name, description, unit, keys: attributes } = metrics.cpu;
  yield registry.registerDoubleAsyncCounter(name, description, unit, observe, { attributes });
}

function* memory(registry: Registrar, { metrics }: RuntimeDefinitions): RuntimeInstruments {
  const { getHeapStatistics: heap } = process.getBuiltinModule('node:v8');
  const levels: [BuiltInDefinition, () => number][] = [
    [metrics.resident, () => process.memoryUsage.rss()],
    [metrics.external, () => heap().external_memory],
    [metrics.heapUsed, () => heap().used_heap_size],
    [metrics.heapSize, () => heap().total_heap_size],
    [metrics.heapLimit, () => heap().heap_size_limit],
  ];
  for (const [{ name, description, unit }, observe] of levels) {
    yield registry.registerLongGauge(name, description, unit, observe);
  }
}

function* garbageCollection(
  registry: Registrar,
  { keys, metrics }: RuntimeDefinitions,
  inPassing: InPassing,
): RuntimeInstruments {
  const { PerformanceObserver, constants } = process.getBuiltinModule('node:perf_hooks');
  const types = new Map([
    [constants.NODE_PERFORMANCE_GC_MAJOR, 'major'],
    [constants.NODE_PERFORMANCE_GC_MINOR, 'minor'],
    [constants.NODE_PERFORMANCE_GC_INCREMENTAL, 'incremental'],
    [constants.NODE_PERFORMANCE_GC_WEAKCB, 'weakcb'],
  ]);
  const { name, description, unit, keys: attributes, buckets } = metrics.gc;
  const pauses = registry.registerDoubleHistogram(name, description, unit, { attributes, buckets });
  yield pauses;

  const observer = new PerformanceObserver((list) => {
    for (const entry of list.getEntries()) {
      const { kind } = (entry as unknown as { detail: { kind: number } }).detail;
      // The last export makes garbage too, and its pauses are no reason for one more.
      inPassing(() => pauses.record(entry.duration / 1000, { [keys.gcType]: types.get(kind) ?? 'other' }));
    }
  });
  observer.observe({ entryTypes: ['gc'] });
  yield { close: () => observer.disconnect() };
}

function* eventLoopUtilization(registry: Registrar, { metrics }: RuntimeDefinitions): RuntimeInstruments {
  const { performance } = process.getBuiltinModule('node:perf_hooks');
  let last = performance.eventLoopUtilization();
  const observe = (): number | [] => {
    const now = performance.eventLoopUtilization();
    const { utilization } = performance.eventLoopUtilization(now, last);
    last = now;
    // Before the loop has started, no time has passed in it.
    return Number.isNaN(utilization) ? [] : utilization;
  };
  const { name, description, unit } = metrics.loopUtilization;
  yield registry.registerDoubleGauge(name, description, unit, observe);
}

function* eventLoopDelay(registry: Registrar, { keys, metrics }: RuntimeDefinitions): RuntimeInstruments {
  const delays = process.getBuiltinModule('node:perf_hooks').monitorEventLoopDelay({ resolution: DELAY_RESOLUTION_MS });
  const seconds = (nanoseconds: number): number => Math.max(nanoseconds / 1e6 - DELAY_RESOLUTION_MS, 0) / 1000;
  const observe = (): Observation[] => {
    if (delays.count === 0) return [];
    const [p50, p99, max] = [delays.percentile(50), delays.percentile(99), delays.max];
    delays.reset();
    return by(keys.delayStatistic, { p50: seconds(p50), p99: seconds(p99), max: seconds(max) });
  };
  const { name, description, unit, keys: attributes } = metrics.loopDelay;
  yield registry.registerDoubleGauge(name, description, unit, observe, { attributes });
  delays.enable();
  yield { close: () => delays.disable() };
}
