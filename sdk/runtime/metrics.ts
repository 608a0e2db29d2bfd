import {
  type BuiltInDefinition,
  type RuntimeDefinitions,
  runtimeDefinitions,
} from '../../core/convention/built-in-metrics';
import type { Observation } from '../api/attributes';
import type { RuntimeMetrics } from '../api/built-in-metrics';
import { clearTimeout, setTimeout } from '../api/real-time';
import type { MeterRegistry } from '../api/registry';

export type Registrar = Pick<MeterRegistry, keyof MeterRegistry & `register${string}`>;

export type RuntimeInstruments = Generator<RuntimeMetrics, void>;

interface Surroundings {
  /** Records values that leave with the next export, and do not call for one when the process is ending. */
  readonly inPassing: (record: () => void) => void;
  /** How far back the event-loop metrics look, at least. */
  readonly windowMs: () => number;
}

/** How often Node samples the event loop. Its samples include this interval, so it is taken off again. */
const DELAY_RESOLUTION_MS = 10;

/** Yields each thing to close as soon as it exists, so that a clash of names midway leaks nothing. */
export function* runtimeMetrics(registry: Registrar, root: string, surroundings: Surroundings): RuntimeInstruments {
  const definitions = runtimeDefinitions(root);
  for (const group of [cpu, memory, garbageCollection, eventLoop]) yield* group(registry, definitions, surroundings);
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
  { inPassing }: Surroundings,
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

/**
 * A read must not reset these, or the first reader would hide a stall from the others. So two measurements overlap:
 * readers get the older one, and after each window the older one starts again.
 */
function* eventLoop(
  registry: Registrar,
  { keys, metrics }: RuntimeDefinitions,
  { windowMs }: Surroundings,
): RuntimeInstruments {
  const { monitorEventLoopDelay, performance } = process.getBuiltinModule('node:perf_hooks');
  const start = performance.eventLoopUtilization();
  let older = { start, delays: monitorEventLoopDelay({ resolution: DELAY_RESOLUTION_MS }) };
  let newer = { start, delays: monitorEventLoopDelay({ resolution: DELAY_RESOLUTION_MS }) };

  const utilization = (): number | [] => {
    const share = performance.eventLoopUtilization(older.start).utilization;
    // Before the loop has started, no time has passed in it.
    return Number.isNaN(share) ? [] : share;
  };
  const { loopUtilization: busy, loopDelay: late } = metrics;
  yield registry.registerDoubleGauge(busy.name, busy.description, busy.unit, utilization);

  const seconds = (nanoseconds: number): number => Math.max(nanoseconds / 1e6 - DELAY_RESOLUTION_MS, 0) / 1000;
  const delay = (): Observation[] => {
    const { delays } = older;
    if (delays.count === 0) return [];
    const [p50, p99, max] = [delays.percentile(50), delays.percentile(99), delays.max];
    return by(keys.delayStatistic, { p50: seconds(p50), p99: seconds(p99), max: seconds(max) });
  };
  yield registry.registerDoubleGauge(late.name, late.description, late.unit, delay, { attributes: late.keys });

  const rotate = (): void => {
    older.delays.reset();
    [older, newer] = [newer, { start: performance.eventLoopUtilization(), delays: older.delays }];
    timer = setTimeout(rotate, windowMs()).unref();
  };
  let timer = setTimeout(rotate, windowMs()).unref();
  yield { close: () => clearTimeout(timer) };
  for (const { delays } of [older, newer]) {
    delays.enable();
    yield { close: () => delays.disable() };
  }
}
