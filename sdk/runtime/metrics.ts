import type { Observation } from '../api/attributes';
import type { RuntimeMetrics } from '../api/built-in-metrics';
import type { MeterRegistry } from '../api/registry';

export type Registrar = Pick<MeterRegistry, keyof MeterRegistry & `register${string}`>;

export type RuntimeInstruments = Generator<RuntimeMetrics, void>;

/** Records values that leave with the next export, and do not call for one when the process is ending. */
type InPassing = (record: () => void) => void;

/** How often Node samples the event loop. Its samples include this interval, so it is taken off again. */
const DELAY_RESOLUTION_MS = 10;

const GC_BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5];

/** Yields each thing to close as soon as it exists, so that a clash of names midway leaks nothing. */
export function* runtimeMetrics(registry: Registrar, root: string, inPassing: InPassing): RuntimeInstruments {
  for (const group of [cpu, memory, garbageCollection, eventLoopUtilization, eventLoopDelay]) {
    yield* group(registry, root, inPassing);
  }
}

function by(key: string, values: Readonly<Record<string, number>>): Observation[] {
  return Object.entries(values).map(([name, value]) => ({ value, attributes: { [key]: name } }));
}

function* cpu(registry: Registrar, root: string): RuntimeInstruments {
  const mode = `${root}_cpu_mode`;
  const observe = (): Observation[] => {
    const { user, system } = process.cpuUsage();
    return by(mode, { user: user / 1e6, system: system / 1e6 });
  };
  yield registry.registerDoubleAsyncCounter(`${root}.nodejs.cpu.time`, 'CPU time of the process', 's', observe, {
    attributes: [mode],
  });
}

function* memory(registry: Registrar, root: string): RuntimeInstruments {
  const { getHeapStatistics: heap } = process.getBuiltinModule('node:v8');
  const levels: [string, string, () => number][] = [
    ['memory.resident.usage', 'Physical memory that the process holds', () => process.memoryUsage.rss()],
    ['memory.external.usage', 'Memory of buffers and other objects outside the heap', () => heap().external_memory],
    ['heap.usage', 'Heap in use', () => heap().used_heap_size],
    ['heap.size', 'Heap that V8 has reserved', () => heap().total_heap_size],
    ['heap.limit.size', 'The size that the heap may grow to', () => heap().heap_size_limit],
  ];
  for (const [name, description, observe] of levels) {
    yield registry.registerLongGauge(`${root}.nodejs.${name}`, description, 'By', observe);
  }
}

function* garbageCollection(registry: Registrar, root: string, inPassing: InPassing): RuntimeInstruments {
  const { PerformanceObserver, constants } = process.getBuiltinModule('node:perf_hooks');
  const types = new Map([
    [constants.NODE_PERFORMANCE_GC_MAJOR, 'major'],
    [constants.NODE_PERFORMANCE_GC_MINOR, 'minor'],
    [constants.NODE_PERFORMANCE_GC_INCREMENTAL, 'incremental'],
    [constants.NODE_PERFORMANCE_GC_WEAKCB, 'weakcb'],
  ]);
  const type = `${root}_gc_type`;
  const pauses = registry.registerDoubleHistogram(`${root}.nodejs.gc.time`, 'Garbage collection pauses', 's', {
    attributes: [type],
    buckets: GC_BUCKETS,
  });
  yield pauses;

  const observer = new PerformanceObserver((list) => {
    for (const entry of list.getEntries()) {
      const { kind } = (entry as unknown as { detail: { kind: number } }).detail;
      // The last export makes garbage too, and its pauses are no reason for one more.
      inPassing(() => pauses.record(entry.duration / 1000, { [type]: types.get(kind) ?? 'other' }));
    }
  });
  observer.observe({ entryTypes: ['gc'] });
  yield { close: () => observer.disconnect() };
}

function* eventLoopUtilization(registry: Registrar, root: string): RuntimeInstruments {
  const { performance } = process.getBuiltinModule('node:perf_hooks');
  let last = performance.eventLoopUtilization();
  const observe = (): number | [] => {
    const now = performance.eventLoopUtilization();
    const { utilization } = performance.eventLoopUtilization(now, last);
    last = now;
    // Before the loop has started, no time has passed in it.
    return Number.isNaN(utilization) ? [] : utilization;
  };
  const description = 'The share of time that the event loop was busy, since the last export or scrape';
  yield registry.registerDoubleGauge(`${root}.nodejs.event_loop.utilization`, description, '1', observe);
}

function* eventLoopDelay(registry: Registrar, root: string): RuntimeInstruments {
  const delays = process.getBuiltinModule('node:perf_hooks').monitorEventLoopDelay({ resolution: DELAY_RESOLUTION_MS });
  const statistic = `${root}_delay_statistic`;
  const seconds = (nanoseconds: number): number => Math.max(nanoseconds / 1e6 - DELAY_RESOLUTION_MS, 0) / 1000;
  const observe = (): Observation[] => {
    if (delays.count === 0) return [];
    const [p50, p99, max] = [delays.percentile(50), delays.percentile(99), delays.max];
    delays.reset();
    return by(statistic, { p50: seconds(p50), p99: seconds(p99), max: seconds(max) });
  };
  const description = 'How late the event loop ran a timer, since the last export or scrape';
  yield registry.registerDoubleGauge(`${root}.nodejs.event_loop.delay.time`, description, 's', observe, {
    attributes: [statistic],
  });
  delays.enable();
  yield { close: () => delays.disable() };
}
