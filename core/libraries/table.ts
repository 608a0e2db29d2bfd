import type { ArgumentPlace, CallShape, LibraryId } from '../convention/call-shape';
import type { InstrumentKind } from '../convention/instruments';
import type { Spelling } from '../convention/metric-name';

/** A built-in way to declare a metric. */
export interface DeclarationPattern extends CallShape {
  /** A function that reports values: its result for this registry, its `this` for prom-client. */
  readonly callback?: ArgumentPlace;
  /** This registry's options object, which holds `legacy`. */
  readonly options?: ArgumentPlace;
  /** A histogram's bounds or, for OpenTelemetry, the `advice` that holds them. */
  readonly buckets?: ArgumentPlace;
  /** It is known only by the keys of its argument, and may just look at them. */
  readonly isGuess?: true;
  /** It makes a NestJS provider, whose module may add a prefix. */
  readonly isProvider?: true;
}

/** A method of an instrument that takes attributes. */
export interface RecordingMethod {
  readonly method: string;
  /** The argument that holds them. In prom-client it may be a number instead, or the first of positional values. */
  readonly attributes: number;
  /** The method returns a function whose first argument is more attributes. */
  readonly returnsTimer?: true;
}

/** A call that names a metric that is declared elsewhere. */
export interface Lookup {
  readonly call: string;
  readonly name: ArgumentPlace;
  readonly returnsInstrument?: true;
  /** It names a NestJS provider, and so leaves out the module's prefix. */
  readonly ofProvider?: true;
}

export interface Library {
  readonly spelling: Spelling;
  /** Whether an attribute must be declared before it is recorded. */
  readonly declaresAttributes: boolean;
  /** Receivers that count as the library's own although their origin cannot be traced: `this.meter`, `statsd`. */
  readonly receiver?: RegExp;
  /** Each call both names the metric and records to it, and tags may stand in any argument from `attributes` on. */
  readonly recordsByName?: true;
  readonly declarations: readonly DeclarationPattern[];
  readonly recordings: readonly RecordingMethod[];
  readonly lookups: readonly Lookup[];
}

function at(argument: number, property?: string): ArgumentPlace {
  return property === undefined ? { argument } : { argument, property };
}

function entries(kinds: Readonly<Record<string, InstrumentKind>>): [string, InstrumentKind][] {
  return Object.entries(kinds);
}

const NUMBER_TYPES = ['Long', 'Double'];
const SYNCHRONOUS = entries({ Counter: 'counter', UpDownCounter: 'up-down-counter', Histogram: 'histogram' });
const OBSERVED = entries({
  Gauge: 'gauge',
  AsyncCounter: 'async-counter',
  AsyncUpDownCounter: 'async-up-down-counter',
});

function registration(call: string, kind: InstrumentKind, name: number, options: number): DeclarationPattern {
  const places = { name: at(name), description: at(name + 1), unit: at(name + 2) };
  return {
    call,
    library: 'es-metrics',
    kind,
    ...places,
    attributeKeys: at(options, 'attributes'),
    buckets: at(options, 'buckets'),
    options: at(options),
  };
}

const REGISTRY: Library = {
  spelling: 'dotted',
  declaresAttributes: false,
  declarations: NUMBER_TYPES.flatMap((type) => [
    ...SYNCHRONOUS.map(([noun, kind]) => registration(`register${type}${noun}`, kind, 0, 3)),
    ...OBSERVED.map(([noun, kind]) => ({ ...registration(`register${type}${noun}`, kind, 0, 4), callback: at(3) })),
    registration(`${type}GaugeMetric.create`, 'gauge', 1, 4),
  ]),
  recordings: [
    ...['increment', 'get', 'bind', 'remove'].map((method) => ({ method, attributes: 0 })),
    ...['incrementBy', 'add', 'record', 'set', 'time'].map((method) => ({ method, attributes: 1 })),
    { method: 'startTimer', attributes: 0, returnsTimer: true },
  ],
  lookups: NUMBER_TYPES.flatMap((type) =>
    [...SYNCHRONOUS, ...OBSERVED].map(([noun]) => ({
      call: `get${type}${noun}`,
      name: at(0),
      returnsInstrument: true,
    })),
  ),
};

const METER_INSTRUMENTS = entries({
  Counter: 'counter',
  UpDownCounter: 'up-down-counter',
  Histogram: 'histogram',
  Gauge: 'gauge',
  ObservableCounter: 'async-counter',
  ObservableUpDownCounter: 'async-up-down-counter',
  ObservableGauge: 'gauge',
});

function meterCall(call: string, kind: InstrumentKind, from: string[] | undefined): DeclarationPattern {
  const places = { name: at(0), description: at(1, 'description'), unit: at(1, 'unit') };
  return { call, library: '@opentelemetry/api', kind, ...(from && { from }), ...places, buckets: at(1, 'advice') };
}

/** Observable instruments report through `addCallback` and `addBatchObservableCallback`, to `result.observe`. */
const OPENTELEMETRY: Library = {
  spelling: 'dotted',
  declaresAttributes: false,
  receiver: /(?:^_*|[^A-Za-z])(?:meter|METER)$|Meter$/,
  declarations: METER_INSTRUMENTS.flatMap(([noun, kind]) => [
    // Nothing else is called createUpDownCounter or createObservable…; the other names need a meter.
    meterCall(`create${noun}`, kind, /Observable|UpDown/.test(noun) ? undefined : ['@opentelemetry/*', 'es-metrics']),
    // The `MetricService` of nestjs-otel, and its decorators for parameters.
    meterCall(`get${noun}`, kind, ['nestjs-otel', 'nestjs-otel/*']),
    meterCall(`Otel${noun}`, kind, ['nestjs-otel', 'nestjs-otel/*']),
  ]),
  recordings: ['add', 'record'].map((method) => ({ method, attributes: 1 })),
  lookups: [],
};

/** A call whose argument is a prom-client configuration: `{ name, help, labelNames, collect }`. */
export function prometheusDeclaration(call: string, kind: InstrumentKind, argument = 0): DeclarationPattern {
  return {
    call,
    library: 'prom-client',
    kind,
    name: at(argument, 'name'),
    description: at(argument, 'help'),
    attributeKeys: at(argument, 'labelNames'),
    buckets: at(argument, 'buckets'),
    callback: at(argument, 'collect'),
  };
}

const PROMETHEUS: Library = {
  spelling: 'underscored',
  declaresAttributes: true,
  declarations: entries({ Counter: 'counter', Gauge: 'gauge', Histogram: 'histogram', Summary: 'summary' }).flatMap(
    ([noun, kind]) => [
      { ...prometheusDeclaration(noun, kind), from: ['prom-client', 'prom-client/*', '@prometheus-io/client'] },
      { ...prometheusDeclaration(`make${noun}Provider`, kind), isProvider: true },
    ],
  ),
  recordings: [
    ...['inc', 'dec', 'set', 'observe', 'labels', 'remove', 'zero', 'setToCurrentTime'].map((method) => ({
      method,
      attributes: 0,
    })),
    { method: 'startTimer', attributes: 0, returnsTimer: true },
  ],
  lookups: [
    { call: 'getSingleMetric', name: at(0), returnsInstrument: true },
    { call: 'InjectMetric', name: at(0), returnsInstrument: true, ofProvider: true },
    { call: 'getToken', name: at(0), returnsInstrument: true, ofProvider: true },
    { call: 'getSingleMetricAsString', name: at(0) },
    { call: 'removeSingleMetric', name: at(0) },
  ],
};

/** The token under which `@willsoto/nestjs-prometheus` provides a metric. */
export function providerToken(name: string): string {
  return `PROM_METRIC_${name.toUpperCase()}`;
}

function statsdCall(call: string, kind: InstrumentKind, name: number): DeclarationPattern {
  const from = ['hot-shots', 'dd-trace', 'datadog-metrics', '*statsd*'];
  return { call, library: 'hot-shots', kind, from, name: at(name), attributes: at(name + 1) };
}

const STATSD: Library = {
  spelling: 'dotted',
  declaresAttributes: false,
  receiver: /statsd(?:_?client)?$/i,
  recordsByName: true,
  declarations: [
    ...entries({
      increment: 'counter',
      incrementBy: 'counter',
      count: 'counter',
      counter: 'counter',
      decrement: 'up-down-counter',
      decrementBy: 'up-down-counter',
      gauge: 'gauge',
      gaugeDelta: 'gauge',
      set: 'gauge',
      unique: 'gauge',
      timing: 'histogram',
      histogram: 'histogram',
      distribution: 'histogram',
    }).map(([call, kind]) => statsdCall(call, kind, 0)),
    ...['timer', 'asyncTimer', 'asyncDistTimer'].map((call) => statsdCall(call, 'histogram', 1)),
  ],
  recordings: [],
  lookups: [],
};

/** `registerMetric(name, callback)` or `registerMetric(name, labels, callback)`. */
const ELASTIC_APM: Library = {
  spelling: 'dotted',
  declaresAttributes: false,
  receiver: /apm(?:_?agent|_?client)?$/i,
  declarations: [
    {
      call: 'registerMetric',
      library: 'elastic-apm-node',
      kind: 'gauge',
      from: ['elastic-apm-node', 'elastic-apm-node/*'],
      name: at(0),
      attributes: at(1),
    },
  ],
  recordings: [],
  lookups: [],
};

/** How each metrics library is called. The linter and the codemods both read this table. */
export const LIBRARIES: Readonly<Record<LibraryId, Library>> = {
  'es-metrics': REGISTRY,
  '@opentelemetry/api': OPENTELEMETRY,
  'prom-client': PROMETHEUS,
  'hot-shots': STATSD,
  'elastic-apm-node': ELASTIC_APM,
};

export const DECLARATIONS: readonly DeclarationPattern[] = Object.values(LIBRARIES).flatMap(
  ({ declarations }) => declarations,
);
