// What the linter, the commands and the codemods know of each metrics library. `library.ts` explains the fields.

import { type ArgumentPlace, LIBRARY_IDS, type LibraryId } from '../convention/call-shape';
import type { InstrumentKind } from '../convention/instruments';
import type { Spelling } from '../convention/metric-name';
import type { CallFacts, DeclarationPattern, Library, RecordingMethod } from './library';

export type { DeclarationPattern, Library, Lookup, RecordingMethod } from './library';

const DOTTED_NAME = /^[A-Za-z][\w-]*(?:\.[\w-]+)+$/;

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
  AsyncGauge: 'gauge',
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
    valueType: call.includes('Long') ? 'long' : 'double',
  };
}

/** `registerLongGauge(name, description, unit, options?)` gives a gauge to set. */
function hasNoCallback(facts: CallFacts): boolean {
  return facts.argumentCount === 3 || (facts.argumentCount === 4 && facts.keysOf(3) !== undefined);
}

const REGISTRY: Library = {
  packages: ['es-metrics'],
  spelling: 'dotted',
  declarations: NUMBER_TYPES.flatMap((type) => [
    ...SYNCHRONOUS.map(([noun, kind]) => registration(`register${type}${noun}`, kind, 0, 3)),
    { ...registration(`register${type}Gauge`, 'gauge', 0, 3), fits: hasNoCallback },
    ...OBSERVED.map(([noun, kind]) => ({ ...registration(`register${type}${noun}`, kind, 0, 4), callback: at(3) })),
    registration(`${type}GaugeMetric.create`, 'gauge', 1, 4),
  ]),
  recordings: [
    ...['increment', 'get', 'remove', 'zero'].map((method) => ({ method, attributes: 0 })),
    ...['add', 'record', 'set', 'time'].map((method) => ({ method, attributes: 1 })),
    { method: 'incrementBy', attributes: 1, isTelling: true },
    { method: 'startTimer', attributes: 0, returnsTimer: true },
    { method: 'bind', attributes: 0, returnsChild: true },
  ],
  members: {
    inert: ['name', 'clear', 'close'],
    ofChild: ['increment', 'incrementBy', 'add', 'record', 'set', 'get', 'time'],
  },
  lookups: NUMBER_TYPES.flatMap((type) =>
    [...SYNCHRONOUS, ...OBSERVED].map(([noun]) => ({
      call: `get${type}${noun}`,
      name: at(0),
      returnsInstrument: true,
    })),
  ),
  ownConvention: { call: 'createLibraryRegistry', place: at(0, 'convention') },
  declaresAttributes: false,
  adapter: { wraps: 'instrument' },
  redeclaration: 'must-match',
  sendsUnit: true,
  sendsLegacyNames: true,
  prometheusSpellings: ['escaped', 'suffixed'],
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
  const places = { name: at(0), description: at(1, 'description'), unit: at(1, 'unit'), valueType: at(1, 'valueType') };
  return {
    call,
    library: '@opentelemetry/api',
    kind,
    ...(from && { from }),
    ...places,
    buckets: at(1, 'advice'),
    bucketsKey: 'explicitBucketBoundaries',
  };
}

const METER_OPTIONS = new Set(['description', 'unit', 'valueType', 'advice']);

/** A meter that is passed in has no origin to go by: its options tell, or else a dotted name. */
function isCalledLikeAMeter(facts: CallFacts, call: string): boolean {
  if (!call.startsWith('create')) return false;
  if (facts.argumentCount === 1) return DOTTED_NAME.test(facts.textOf(0) ?? '');
  const keys = facts.argumentCount === 2 ? (facts.keysOf(1) ?? []) : [];
  return keys.length > 0 && keys.every((key) => METER_OPTIONS.has(key));
}

/** Observable instruments report through `addCallback` and `addBatchObservableCallback`, to `result.observe`. */
const OPENTELEMETRY: Library = {
  packages: ['@opentelemetry/api'],
  spelling: 'dotted',
  looksLikeItsCall: isCalledLikeAMeter,
  receiver: /(?:^_*|[^A-Za-z])(?:meter|METER)$|Meter$/,
  declarations: METER_INSTRUMENTS.flatMap(([noun, kind]) => [
    // Nothing else is called createUpDownCounter or createObservable…; the other names need a meter.
    meterCall(`create${noun}`, kind, /Observable|UpDown/.test(noun) ? undefined : ['@opentelemetry/*', 'es-metrics']),
    // The `MetricService` of nestjs-otel, and its decorators for parameters.
    meterCall(`get${noun}`, kind, ['nestjs-otel', 'nestjs-otel/*']),
    meterCall(`Otel${noun}`, kind, ['nestjs-otel', 'nestjs-otel/*']),
  ]),
  recordings: ['add', 'record'].map((method) => ({ method, attributes: 1 })),
  members: { inert: ['removeCallback'], addCallback: 'addCallback' },
  lookups: [],
  keepers: ['addBatchObservableCallback', 'removeBatchObservableCallback'],
  viewSelector: 'instrumentName',
  declaresAttributes: false,
  adapter: { wraps: 'meter' },
  redeclaration: 'merged',
  sendsUnit: true,
  prometheusSpellings: ['escaped', 'exporter', 'suffixed'],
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
  packages: ['prom-client', '@prometheus-io/client', '@willsoto/nestjs-prometheus'],
  spelling: 'underscored',
  declaresByExports: true,
  declarations: entries({ Counter: 'counter', Gauge: 'gauge', Histogram: 'histogram', Summary: 'summary' }).flatMap(
    ([noun, kind]) => [
      { ...prometheusDeclaration(noun, kind), from: ['prom-client', 'prom-client/*', '@prometheus-io/client'] },
      { ...prometheusDeclaration(`make${noun}Provider`, kind), isProvider: true },
    ],
  ),
  recordings: [
    { method: 'inc', attributes: 0, valueAfter: 'optional', gaugeEffect: 'raises', isTelling: true },
    { method: 'dec', attributes: 0, valueAfter: 'optional', gaugeEffect: 'may-lower', isTelling: true },
    { method: 'set', attributes: 0, valueAfter: 'required', gaugeEffect: 'may-lower' },
    { method: 'observe', attributes: 0, valueAfter: 'required' },
    { method: 'remove', attributes: 0, takesLabelValues: true },
    { method: 'zero', attributes: 0 },
    { method: 'setToCurrentTime', attributes: 0, gaugeEffect: 'may-lower' },
    { method: 'startTimer', attributes: 0, returnsTimer: true, gaugeEffect: 'may-lower', isTelling: true },
    { method: 'labels', attributes: 0, returnsChild: true, takesLabelValues: true, isTelling: true },
  ],
  members: {
    inert: [
      ...['name', 'help', 'type', 'aggregator', 'registers', 'enableExemplars', 'reset', 'collect'],
      ...['buckets', 'upperBounds', 'bucketValues', 'bucketExemplars', 'percentiles', 'compressCount', 'defaultValue'],
      // The token of a NestJS provider, which stands for its instrument.
      'provide',
    ],
    ofChild: ['inc', 'dec', 'set', 'observe', 'setToCurrentTime'],
    keyList: 'labelNames',
    series: { method: 'get', property: 'hashMap' },
    unfollowed: [
      ...['incWithExemplar', 'incWithoutExemplar', 'observeWithExemplar', 'observeWithoutExemplar', 'updateExemplar'],
      ...['getForPromString', '_getValue', 'store', 'sortedLabelNames', 'defaultLabels', 'defaultExemplarLabelSet'],
    ],
  },
  lookups: [
    { call: 'getSingleMetric', name: at(0), returnsInstrument: true },
    { call: 'InjectMetric', name: at(0), returnsInstrument: true, ofProvider: true },
    { call: 'getToken', name: at(0), returnsInstrument: true, ofProvider: true },
    { call: 'getSingleMetricAsString', name: at(0) },
    { call: 'removeSingleMetric', name: at(0) },
  ],
  keepers: ['registerMetric'],
  readsAllSeries: 'getMetricsAsJSON',
  declaresAttributes: true,
  positionalLabels: true,
  envelopeKey: 'labels',
  setsDefaultLabels: 'setDefaultLabels',
  adapter: { wraps: 'instrument', rewritesList: true },
  redeclaration: 'refused',
  isAlwaysCumulative: true,
  hasOnlyClassicHistograms: true,
  defaultBounds: [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10],
  prometheusSpellings: ['escaped'],
};

/** The token under which `@willsoto/nestjs-prometheus` provides a metric. */
export function providerToken(name: string): string {
  return `PROM_METRIC_${name.toUpperCase()}`;
}

function statsdCall(call: string, kind: InstrumentKind, name: number): DeclarationPattern {
  const from = ['hot-shots', 'dd-trace', 'datadog-metrics', '*statsd*'];
  const pattern = { call, library: 'hot-shots', kind, from, name: at(name), attributes: at(name + 1) } as const;
  return call === 'increment' || call === 'decrement' ? { ...pattern, hasOptionalValue: true } : pattern;
}

/** A chart's `histogram` takes a file's name too, but then options or a column, where StatsD takes a number. */
function isCalledLikeStatsd(facts: CallFacts, call: string, receiver: string): boolean {
  if (!DOTTED_NAME.test(facts.textOf(0) ?? '')) return false;
  if (call === 'increment' || call === 'decrement') return /(?:stats|metrics?)(?:_?client)?$/i.test(receiver);
  if (!['gauge', 'timing', 'histogram', 'distribution'].includes(call)) return false;
  return facts.argumentCount > 1 && !facts.keysOf(1)?.length && !Number.isNaN(Number(facts.textOf(1) ?? 0));
}

const STATSD: Library = {
  packages: ['hot-shots'],
  spelling: 'dotted',
  looksLikeItsCall: isCalledLikeStatsd,
  receiver: /statsd(?:_?client)?$/i,
  recordsByName: true,
  prefixingClient: { modules: /statsd|hot-shots/, child: 'childClient' },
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
    ...['timer', 'asyncTimer', 'asyncDistTimer'].map((call) => ({
      ...statsdCall(call, 'histogram', 1),
      timedFunction: at(0),
    })),
  ],
  recordings: [],
  // These are the client's, since there is no instrument.
  members: {
    inert: ['check', 'event', 'flush', 'close', 'childClient'],
    ofContext: 'addTags',
  },
  lookups: [],
  declaresAttributes: false,
  // The buckets for gostatsd, and Datadog's own tags.
  controlKeys: /^(?:gsd_histogram$|dd\.internal\.)/,
  reservedKeys: ['env', 'host', 'service', 'version'],
  adapter: { wraps: 'client' },
  redeclaration: 'usual',
  hasOwnProtocol: true,
  isAggregatedByServer: true,
  prometheusSpellings: ['escaped'],
};

/** `registerMetric(name, callback)` or `registerMetric(name, labels, callback)`. */
const ELASTIC_APM: Library = {
  packages: ['elastic-apm-node'],
  spelling: 'dotted',
  receiver: /apm(?:_?agent|_?client)?$/i,
  declarations: [
    {
      call: 'registerMetric',
      library: 'elastic-apm-node',
      kind: 'gauge',
      from: ['elastic-apm-node', 'elastic-apm-node/*'],
      name: at(0),
      attributes: at(1),
      endsInCallback: true,
    },
  ],
  recordings: [],
  members: { inert: [] },
  lookups: [],
  declaresAttributes: false,
  redeclaration: 'merged',
  hasOwnProtocol: true,
  prometheusSpellings: ['escaped'],
};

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

/** The library that each of its npm packages belongs to. */
export const LIBRARY_OF_PACKAGE: ReadonlyMap<string, LibraryId> = new Map(
  LIBRARY_IDS.flatMap((id) => LIBRARIES[id].packages.map((name) => [name, id] as const)),
);

export const RECORDING_METHODS: readonly RecordingMethod[] = Object.values(LIBRARIES).flatMap(
  ({ recordings }) => recordings,
);

/** The methods of registries that give all their metrics some labels. */
export const DEFAULT_LABEL_METHODS: ReadonlySet<string | undefined> = new Set(
  Object.values(LIBRARIES).flatMap(({ setsDefaultLabels }) => setsDefaultLabels ?? []),
);

/** The methods that return a child or a timer, or that add a callback. */
export const GIVING_METHODS = new Set(
  Object.values(LIBRARIES).flatMap(({ recordings, members }) => [
    ...recordings.filter(({ returnsTimer, returnsChild }) => returnsTimer ?? returnsChild).map(({ method }) => method),
    ...(members.addCallback === undefined ? [] : [members.addCallback]),
  ]),
);

/** The library to assume for a metric that only a plan names, since a dependency declares it. */
export function usualLibraryFor(spelling: Spelling): LibraryId {
  return spelling === 'dotted' ? '@opentelemetry/api' : 'prom-client';
}

/** Whether a key instructs the server and is no attribute, so that it is neither judged nor renamed. */
export function isControlKey(key: string, library: LibraryId): boolean {
  return LIBRARIES[library].controlKeys?.test(key) ?? false;
}
