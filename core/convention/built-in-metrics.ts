// The metrics that the registry declares itself. The registry registers them from these tables, and the commands,
// which cannot see them in a project's code, read the same tables.

import type { InstrumentKind } from './instruments';

export interface BuiltInDefinition {
  readonly name: string;
  readonly kind: InstrumentKind;
  readonly valueType: 'long' | 'double';
  readonly description: string;
  readonly unit: string;
  readonly keys: readonly string[];
  readonly buckets?: readonly number[];
}

interface HttpServerDefinitions {
  readonly keys: Readonly<Record<'method' | 'route' | 'status', string>>;
  readonly duration: BuiltInDefinition;
  readonly active: BuiltInDefinition;
}

type MemoryLevel = 'resident' | 'external' | 'heapUsed' | 'heapSize' | 'heapLimit';

export interface RuntimeDefinitions {
  readonly keys: Readonly<Record<'cpuMode' | 'gcType' | 'delayStatistic', string>>;
  readonly metrics: Readonly<Record<MemoryLevel | 'cpu' | 'gc' | 'loopUtilization' | 'loopDelay', BuiltInDefinition>>;
}

/** What `registerHttpServerMetrics` registers. */
export function httpServerDefinitions(root: string): HttpServerDefinitions {
  const keys = { method: `${root}_http_method`, route: `${root}_http_route`, status: `${root}_http_status` };
  return {
    keys,
    duration: {
      name: `${root}.http.server.request.time`,
      kind: 'histogram',
      valueType: 'double',
      description: 'Time from the headers of an HTTP request to the end of its response',
      unit: 's',
      keys: [keys.method, keys.route, keys.status, 'error_type'],
      // OpenTelemetry's semantic conventions advise these for this metric.
      buckets: [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10],
    },
    active: {
      name: `${root}.http.server.requests.current`,
      kind: 'up-down-counter',
      valueType: 'long',
      description: 'HTTP requests that have not been answered yet',
      unit: '{request}',
      keys: [keys.method],
    },
  };
}

/** What `registerRuntimeMetrics` registers. */
export function runtimeDefinitions(root: string): RuntimeDefinitions {
  const keys = { cpuMode: `${root}_cpu_mode`, gcType: `${root}_gc_type`, delayStatistic: `${root}_delay_statistic` };
  const memory = (name: string, description: string): BuiltInDefinition => ({
    name: `${root}.nodejs.${name}`,
    kind: 'gauge',
    valueType: 'long',
    description,
    unit: 'By',
    keys: [],
  });
  const metrics: RuntimeDefinitions['metrics'] = {
    cpu: {
      name: `${root}.nodejs.cpu.time`,
      kind: 'async-counter',
      valueType: 'double',
      description: 'CPU time of the process',
      unit: 's',
      keys: [keys.cpuMode],
    },
    resident: memory('memory.resident.usage', 'Physical memory that the process holds'),
    external: memory('memory.external.usage', 'Memory of buffers and other objects outside the heap'),
    heapUsed: memory('heap.usage', 'Heap in use'),
    heapSize: memory('heap.size', 'Heap that V8 has reserved'),
    heapLimit: memory('heap.limit.size', 'The size that the heap may grow to'),
    gc: {
      name: `${root}.nodejs.gc.time`,
      kind: 'histogram',
      valueType: 'double',
      description: 'Garbage collection pauses',
      unit: 's',
      keys: [keys.gcType],
      buckets: [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5],
    },
    loopUtilization: {
      name: `${root}.nodejs.event_loop.utilization`,
      kind: 'gauge',
      valueType: 'double',
      description: 'The recent share of time that the event loop was busy',
      unit: '1',
      keys: [],
    },
    loopDelay: {
      name: `${root}.nodejs.event_loop.delay.time`,
      kind: 'gauge',
      valueType: 'double',
      description: 'How late the event loop has recently run a timer',
      unit: 's',
      keys: [keys.delayStatistic],
    },
  };
  return { keys, metrics };
}

/** The built-in metrics, by the function that a service calls to get them. */
export function builtInDefinitions(root: string): Map<string, BuiltInDefinition[]> {
  const { duration, active } = httpServerDefinitions(root);
  return new Map([
    ['registerHttpServerMetrics', [duration, active]],
    ['registerRuntimeMetrics', Object.values(runtimeDefinitions(root).metrics)],
  ]);
}
