/* IMPORTANT
 * This snapshot file is auto-generated, but designed for humans.
 * It should be checked into source control and tracked carefully.
 * Re-generate by setting TAP_SNAPSHOT=1 and running tests.
 * Make sure to inspect the output below.  Do not ignore changes!
 */
'use strict'
exports[`test/interface.test.ts > TAP > es-metrics exports what it did > names 1`] = `
AttributeFilter
AttributeValue
Attributes
BoundCounter
BoundGauge
BoundHistogram
BoundUpDownCounter
ConflictError
ConventionConfig
Counter
DoubleGaugeMetric
DynamicOptions
GaugeMetric
Health
Histogram
HistogramOptions
HttpAgent
HttpServerMetrics
HttpServerMetricsOptions
IncludeOptions
Inclusion
Instrument
InstrumentInfo
InstrumentKind
InstrumentOptions
LegacyNames
LibraryOptions
LibraryRegistry
LogLevel
Logger
LongGaugeMetric
MeterRegistry
NOOP_REGISTRY
NamingError
Observation
ObserveResult
OptionError
PrometheusRegistry
Protocol
RecordingError
RegistryOptions
RuntimeMetrics
StopTimer
Temporality
UpDownCounter
createLibraryRegistry
createMeterRegistry
registerHttpServerMetrics
registerRuntimeMetrics
`

exports[`test/interface.test.ts > TAP > es-metrics exports what it did > types 1`] = `
DoubleGaugeMetric: GaugeMetricFactory
LongGaugeMetric: GaugeMetricFactory
NOOP_REGISTRY: MeterRegistry
export declare class ConflictError extends InputError {
    readonly name: string;
}
export declare class InputError extends Error {
    readonly name: string;
}
export declare class NamingError extends InputError {
    readonly name: string;
    readonly rule: ErrorId | AdviceId;
    readonly invalidName: string;
    readonly suggestion: string;
    constructor(problem: Problem, invalidName: string, suggestion: string, unit?: string);
}
export declare class OptionError extends InputError {
    readonly name: string;
}
export declare class RecordingError extends InputError {
    readonly name: string;
}
export declare function createLibraryRegistry(options: LibraryOptions): LibraryRegistry;
export declare function createMeterRegistry(options?: RegistryOptions): MeterRegistry;
export declare function registerHttpServerMetrics(registry: MeterRegistry, options?: HttpServerMetricsOptions): HttpServerMetrics;
export declare function registerRuntimeMetrics(registry: MeterRegistry): RuntimeMetrics;
export interface BoundCounter {
    increment(): void;
    incrementBy(value: number | bigint): void;
}
export interface BoundGauge {
    set(value: number | bigint): void;
    add(value: number | bigint): void;
    get(): number | undefined;
}
export interface BoundHistogram<Key extends string = string> {
    record(value: number | bigint): void;
    startTimer(): StopTimer<Key>;
    time<Result>(work: () => PromiseLike<Result>): Promise<Result>;
    time<Result>(work: () => Result): Result;
}
export interface BoundUpDownCounter {
    add(value: number | bigint): void;
}
export interface CollectionResult {
    resourceMetrics: ResourceMetrics;
    errors: unknown[];
}
export interface ConventionConfig {
    readonly $schema?: string;
    readonly root?: string;
    readonly allowMetrics?: readonly string[];
    readonly allowAttributes?: readonly string[];
    readonly skip?: {
        readonly metrics?: readonly string[];
        readonly attributes?: Readonly<Record<string, readonly string[]>>;
    };
    readonly wrappers?: readonly object[];
    readonly exclude?: readonly string[];
}
export interface Counter<Key extends string = string> extends SynchronousInstrument<Key, BoundCounter> {
    increment<Given extends Passed>(attributes?: Declared<Given, Key>): void;
    incrementBy<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
    zero<Given extends Passed>(attributes?: Declared<Given, Key>): void;
}
export interface DynamicOptions {
    readonly recording?: boolean | undefined;
    readonly logLevel?: LogLevel | undefined;
    readonly disableMetrics?: readonly string[] | undefined;
}
export interface ExponentialHistogramValue {
    scale: number;
    zeroCount: number;
    positive: {
        offset: number;
        bucketCounts: number[];
    };
    negative: {
        offset: number;
        bucketCounts: number[];
    };
    count: number;
    sum?: number;
    min?: number;
    max?: number;
}
export interface GaugeMetric<Key extends string = string> extends SynchronousInstrument<Key, BoundGauge> {
    set<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
    add<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
    get(attributes?: Attributes<Key>): number | undefined;
}
export interface GaugeMetricFactory {
    create<Key extends string = string>(registry: MeterRegistry, name: string, description: string, unit: string, options?: InstrumentOptions<Key>): GaugeMetric<Key>;
}
export interface Health {
    readonly failedExports: number;
    readonly queueBytes: number;
    readonly rejectedPoints: number;
    readonly droppedValues: number;
    readonly droppedAttributes: number;
    readonly overflowedValues: number;
    readonly failedCallbacks: number;
}
export interface Histogram<Key extends string = string> extends SynchronousInstrument<Key, BoundHistogram<Key>> {
    record<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
    zero<Given extends Passed>(attributes?: Declared<Given, Key>): void;
    startTimer<Given extends Passed>(attributes?: Declared<Given, Key>): StopTimer<Key>;
    time<Result, Given extends Passed = Passed>(work: () => PromiseLike<Result>, attributes?: Declared<Given, Key>): Promise<Result>;
    time<Result, Given extends Passed = Passed>(work: () => Result, attributes?: Declared<Given, Key>): Result;
}
export interface HistogramOptions<Key extends string = string> extends InstrumentOptions<Key> {
    readonly buckets?: readonly number[] | 'exponential' | undefined;
}
export interface HistogramValue {
    buckets: {
        boundaries: number[];
        counts: number[];
    };
    count: number;
    sum?: number;
    min?: number;
    max?: number;
}
export interface HttpAgent {
    destroy(): void;
}
export interface HttpRequest {
    readonly method?: string | undefined;
    readonly url?: string | undefined;
    readonly headers: Readonly<Record<string, string | string[] | undefined>>;
}
export interface HttpResponse {
    readonly statusCode: number;
    readonly headersSent: boolean;
    writeHead(status: number, headers: Record<string, string | number>): unknown;
    end(body: string | Uint8Array): unknown;
}
export interface HttpServerMetricsOptions {
    route?(request: HttpRequest, response: HttpResponse): string | undefined;
}
export interface IncludeOptions {
    readonly cardinalityLimit?: number | undefined;
}
export interface Inclusion {
    close(): void;
}
export interface Instrument {
    readonly name: string;
    close(): void;
}
export interface InstrumentInfo {
    readonly name: string;
    readonly kind: InstrumentKind;
    readonly valueType: 'long' | 'double';
    readonly unit: string;
    readonly description: string;
    readonly attributes: readonly string[];
}
export interface InstrumentOptions<Key extends string = string> {
    readonly attributes?: readonly Key[] | undefined;
    readonly cardinalityLimit?: number | undefined;
    readonly legacy?: LegacyNames | undefined;
}
export interface LegacyNames {
    readonly name?: string | undefined;
    readonly attributes?: Readonly<Record<string, string>> | undefined;
}
export interface LibraryOptions {
    readonly name: string;
    readonly version?: string | undefined;
    readonly convention?: ConventionConfig | undefined;
}
export interface Logger {
    debug?(message: string): unknown;
    info?(message: string): unknown;
    warn(message: string): unknown;
    error(message: string): unknown;
}
export interface MeterRegistry {
    registerLongCounter<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): Counter<Key>;
    registerDoubleCounter<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): Counter<Key>;
    registerLongUpDownCounter<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): UpDownCounter<Key>;
    registerDoubleUpDownCounter<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): UpDownCounter<Key>;
    registerLongHistogram<Key extends string = string>(name: string, description: string, unit: string, options?: HistogramOptions<Key>): Histogram<Key>;
    registerDoubleHistogram<Key extends string = string>(name: string, description: string, unit: string, options?: HistogramOptions<Key>): Histogram<Key>;
    registerLongGauge<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): GaugeMetric<Key>;
    registerLongGauge<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerLongAsyncGauge<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerDoubleGauge<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): GaugeMetric<Key>;
    registerDoubleGauge<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerDoubleAsyncGauge<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerLongAsyncCounter<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerDoubleAsyncCounter<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerLongAsyncUpDownCounter<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerDoubleAsyncUpDownCounter<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    getLongCounter(name: string): Counter | undefined;
    getDoubleCounter(name: string): Counter | undefined;
    getLongUpDownCounter(name: string): UpDownCounter | undefined;
    getDoubleUpDownCounter(name: string): UpDownCounter | undefined;
    getLongHistogram(name: string): Histogram | undefined;
    getDoubleHistogram(name: string): Histogram | undefined;
    getLongGauge(name: string): GaugeMetric | undefined;
    getLongAsyncGauge(name: string): Instrument | undefined;
    getDoubleGauge(name: string): GaugeMetric | undefined;
    getDoubleAsyncGauge(name: string): Instrument | undefined;
    getLongAsyncCounter(name: string): Instrument | undefined;
    getDoubleAsyncCounter(name: string): Instrument | undefined;
    getLongAsyncUpDownCounter(name: string): Instrument | undefined;
    getDoubleAsyncUpDownCounter(name: string): Instrument | undefined;
    list(): InstrumentInfo[];
    include(source: PrometheusRegistry | LibraryRegistry, options?: IncludeOptions): Inclusion;
    includeLibraries(): Inclusion;
    configure(options: DynamicOptions): void;
    health(): Health;
    asMeter(): Meter;
    asMeterProvider(): RegistryMeterProvider;
    asMetricProducer(): MetricProducer;
    flush(): Promise<boolean>;
    shutdown(): Promise<boolean>;
}
export interface MetricProducer {
    collect(options?: {
        timeoutMillis?: number;
    }): Promise<CollectionResult>;
}
export interface Observation<Key extends string = string, Value extends number | bigint = number> {
    readonly value: Value;
    readonly attributes?: Attributes<Key> | undefined;
}
export interface Problem<Id extends string = ErrorId | AdviceId> {
    readonly id: Id;
    readonly cause: string;
}
export interface PrometheusRegistry {
    getMetricsAsArray(): unknown;
    getSingleMetricAsString(name: string): unknown;
}
export interface PushMetricExporter {
    export(metrics: ResourceMetrics, resultCallback: (result: {
        code: number;
        error?: Error;
    }) => void): void;
    forceFlush(): Promise<void>;
    shutdown(): Promise<void>;
    selectAggregationTemporality?(instrumentType: string): number;
}
export interface RegistryMeterProvider extends MeterProvider {
    forceFlush(): Promise<void>;
    shutdown(): Promise<void>;
}
export interface RegistryOptions extends DynamicOptions {
    readonly serviceName?: string | undefined;
    readonly serviceVersion?: string | undefined;
    readonly environment?: string | undefined;
    readonly resource?: Attributes | undefined;
    readonly push?: boolean | undefined;
    readonly endpoint?: string | undefined;
    readonly protocol?: Protocol | undefined;
    readonly apiKey?: Rotating<string> | undefined;
    readonly secretToken?: Rotating<string> | undefined;
    readonly headers?: Rotating<Readonly<Record<string, string>>> | undefined;
    readonly agent?: HttpAgent | undefined;
    readonly exporter?: PushMetricExporter | undefined;
    readonly exportIntervalMs?: number | undefined;
    readonly exportTimeoutMs?: number | undefined;
    readonly shutdownTimeoutMs?: number | undefined;
    readonly temporality?: Temporality | undefined;
    readonly exemplars?: boolean | undefined;
    readonly convention?: ConventionConfig | undefined;
    readonly renames?: {
        readonly version: number;
        readonly renames: readonly object[];
    } | undefined;
    readonly oldNames?: boolean | undefined;
    readonly filters?: readonly AttributeFilter[] | undefined;
    readonly strict?: boolean | undefined;
    readonly logger?: Logger | undefined;
    readonly centralConfig?: boolean | undefined;
}
export interface Resource {
    readonly attributes: Attributes;
    readonly schemaUrl?: string;
    readonly asyncAttributesPending?: boolean;
    waitForAsyncAttributes?(): Promise<void>;
    merge(other: Resource | null): Resource;
    getRawAttributes(): [
        string,
        Attributes[string] | Promise<Attributes[string]>
    ][];
}
export interface ResourceMetrics {
    resource: Resource;
    scopeMetrics: {
        scope: {
            readonly name: string;
            readonly version?: string;
            readonly schemaUrl?: string;
        };
        metrics: MetricData[];
    }[];
}
export interface RuntimeMetrics {
    close(): void;
}
export interface SynchronousInstrument<Key extends string, Bound> extends Instrument {
    bind<Given extends Passed>(attributes?: Declared<Given, Key>): Bound;
    remove(attributes?: Attributes<Key>): void;
    clear(): void;
}
export interface UpDownCounter<Key extends string = string> extends SynchronousInstrument<Key, BoundUpDownCounter> {
    add<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
}
export type AdviceId = 'suffix-matches-instrument' | 'no-unit-in-name';
export type AttributeFilter = (attributes: Record<string, AttributeValue>, metricName: string) => Attributes | undefined;
export type AttributeValue = string | number | boolean | readonly string[] | readonly number[] | readonly boolean[] | null | undefined;
export type Attributes<Key extends string = string> = [
    Key
] extends [
    never
] ? {
    readonly [key: string]: never;
} : {
    readonly [K in Key]?: AttributeValue;
};
export type Declared<Given, Key extends string> = Attributes<Key> & (Given | object) & Refusing<UndeclaredKeys<Given, Key>>;
export type DoubleGaugeMetric<Key extends string = string> = GaugeMetric<Key>;
export type ErrorId = 'metric-length' | 'metric-root' | 'metric-suffix' | 'metric-segment-count' | 'metric-segment-characters' | 'metric-segment-length' | 'metric-under-metric' | 'attribute-denied' | 'attribute-length' | 'attribute-root' | 'attribute-segment-count' | 'attribute-segment-characters' | 'attribute-segment-length';
export type HttpServerMetrics = RuntimeMetrics;
export type InstrumentKind = 'counter' | 'up-down-counter' | 'histogram' | 'gauge' | 'async-counter' | 'async-up-down-counter';
export type LibraryRegistry = Pick<MeterRegistry, keyof MeterRegistry & \`\${'register' | 'get'}\${string}\`>;
export type LogLevel = 'trace' | 'debug' | 'info' | 'warning' | 'error' | 'critical' | 'off';
export type LongGaugeMetric<Key extends string = string> = GaugeMetric<Key>;
export type MetricData = MetricDataOf<0, HistogramValue> | MetricDataOf<1, ExponentialHistogramValue> | MetricDataOf<2, number> | (MetricDataOf<3, number> & {
    readonly isMonotonic: boolean;
});
export type Observe<Result, Key extends string> = (() => Result) & ([
    Exclude<AttributeKeysOf<Result>, Key>
] extends [
    never
] ? unknown : {
    readonly undeclaredAttribute: Exclude<AttributeKeysOf<Result>, Key>;
});
export type ObserveResult = Observations | PromiseLike<Observations>;
export type Protocol = 'http/protobuf' | 'http/json';
export type StopTimer<Key extends string = string> = <Given extends Passed>(moreAttributes?: Declared<Given, Key>) => number;
export type Temporality = 'delta' | 'cumulative';
interface MetricDataOf<PointType, Value> {
    readonly descriptor: {
        readonly name: string;
        readonly description: string;
        readonly unit: string;
        readonly valueType: number;
    };
    readonly aggregationTemporality: number;
    readonly dataPointType: PointType;
    readonly dataPoints: {
        readonly startTime: HrTime;
        readonly endTime: HrTime;
        readonly attributes: Attributes;
        readonly value: Value;
    }[];
}
type AttributeKeysOf<Result> = Result extends PromiseLike<infer Inner> ? AttributeKeysOf<Inner> : Result extends readonly (infer Item)[] ? AttributeKeysOf<Item> : Result extends {
    readonly attributes?: infer Given;
} ? NamedKeysOf<Given> : never;
type NamedKeysOf<Given> = Given extends object ? (string extends keyof Given ? never : keyof Given) : never;
type Observations = Reported | readonly Reported[];
type Passed = object | undefined;
type Refusing<Keys> = {
    readonly none: unknown;
}[[
    Keys
] extends [
    never
] ? 'none' : never] | {
    readonly undeclaredAttribute: Keys;
};
type Reported = number | bigint | Observation<string, number | bigint>;
type Rotating<Value> = Value | (() => Value | PromiseLike<Value>);
type UndeclaredKeys<Given, Key> = Given extends object ? {
    [K in keyof Given]-?: K extends Key | number | symbol ? never : Record<never, never> extends Pick<Given, K> ? never : Given[K] extends null | undefined | CallableFunction ? never : K;
}[keyof Given] : never;
`

exports[`test/interface.test.ts > TAP > es-metrics/adapt exports what it did > names 1`] = `
Adapted
OldKeys
acceptOldKeys
`

exports[`test/interface.test.ts > TAP > es-metrics/adapt exports what it did > types 1`] = `
export declare function acceptOldKeys<Instrument, Old extends string, New extends string>(instrument: Instrument, oldKeys: Readonly<Record<Old, New>>): Adapted<Instrument, Old | New>;
export declare function acceptOldKeys<Target>(target: Target, oldKeysByMetric: OldKeys): Target;
export type Adapted<Instrument, Key extends string> = Pick<TakingOldKeys<Instrument, Key>, keyof NonNullable<Instrument> & keyof TakingOldKeys<Instrument, Key>> & Instrument;
export type OldKeys = Readonly<Record<string, string | Readonly<Record<string, string>>>>;
interface TakingOldKeys<Instrument, Key extends string> {
    inc<Given extends Labels<Key>>(labels: Given | WithExemplar<Given>, value?: number): void;
    dec<Given extends Labels<Key>>(labels: Given, value?: number): void;
    set<Given extends Labels<Key>>(first: Given | number, second: Given | number): void;
    observe<Given extends Labels<Key>>(labels: Given | WithExemplar<Given>, value?: number): void;
    zero<Given extends Labels<Key>>(labels: Given): void;
    remove<Given extends Labels<Key>>(labels: Given): void;
    setToCurrentTime<Given extends Labels<Key>>(labels: Given): void;
    labels<Given extends Labels<Key>>(labels: Given): ResultOf<Instrument, 'labels'>;
    startTimer(labels?: object, exemplarLabels?: object): (labels?: object, exemplarLabels?: object) => number;
    add<Given extends Labels<Key>>(value: number, attributes: Given, context?: unknown): void;
    record<Given extends Labels<Key>>(value: number, attributes: Given, context?: unknown): void;
    increment<Given extends Labels<Key>>(attributes: Given): void;
    incrementBy<Given extends Labels<Key>>(value: number, attributes: Given): void;
    bind<Given extends Labels<Key>>(attributes: Given): ResultOf<Instrument, 'bind'>;
    get<Given extends Labels<Key>>(attributes: Given): ResultOf<Instrument, 'get'>;
    time<Result, Given extends Labels<Key>>(work: () => Result, attributes: Given): Result;
}
interface WithExemplar<Given> {
    readonly labels: Given;
    readonly value?: number;
    readonly exemplarLabels?: object;
}
type Labels<Key extends string> = {
    readonly [K in Key]?: unknown;
};
type ResultOf<Instrument, Method extends string> = Instrument extends Record<Method, (...given: never) => infer Result> ? Result : never;
`

exports[`test/interface.test.ts > TAP > es-metrics/codemods exports what it did > names 1`] = `
ApplyOptions
ApplyResult
InputError
Leftover
Part
Plan
PlanOptions
PlannedRename
Rename
Scan
ScanOptions
ScannedMetric
Skipped
Step
apply
formatPlan
plan
readPlan
scan
`

exports[`test/interface.test.ts > TAP > es-metrics/codemods exports what it did > types 1`] = `
EFFECTS: readonly [
    "breaks",
    "stays",
    "mention"
]
INSTRUMENT_KINDS: readonly [
    "counter",
    "async-counter",
    "up-down-counter",
    "async-up-down-counter",
    "gauge",
    "histogram",
    "summary",
    "unknown"
]
LIBRARY_IDS: readonly [
    "es-metrics",
    "@opentelemetry/api",
    "prom-client",
    "hot-shots",
    "elastic-apm-node"
]
PARTS: readonly [
    "code",
    "queries"
]
STEPS: readonly [
    "duplicate",
    "switch",
    "remove"
]
export declare class InputError extends Error {
    readonly name: string;
}
export declare function apply(scanned: Scan, planned: Plan, options?: ApplyOptions): ApplyResult;
export declare function formatPlan(plan: Plan): string;
export declare function plan(scanned: Scan, options?: PlanOptions): Plan;
export declare function readPlan(path: string): Plan;
export declare function scan(paths?: readonly string[] | string, options?: ScanOptions): Scan;
export interface ApplyOptions extends PlanOptions, Choices {
    readonly write?: boolean;
}
export interface ApplyResult {
    readonly renames: readonly Rename[];
    readonly skipped: readonly Leftover[];
    readonly files: readonly string[];
    readonly diff: string;
}
export interface ArgumentPlace {
    readonly argument: number;
    readonly property?: string;
}
export interface CallShape {
    readonly call: string;
    readonly library: LibraryId;
    readonly kind: InstrumentKind;
    readonly from?: readonly string[];
    readonly name: ArgumentPlace;
    readonly prefix?: string;
    readonly description?: ArgumentPlace;
    readonly unit?: ArgumentPlace;
    readonly attributeKeys?: ArgumentPlace;
    readonly attributes?: ArgumentPlace;
}
export interface Choices {
    readonly only?: Part;
    readonly step?: Step;
    readonly adapt?: boolean;
    readonly bridge?: boolean;
    readonly typeCheck?: boolean;
    readonly onTypeCheck?: (done: number, total: number) => void;
}
export interface Convention {
    readonly root: string;
    readonly allowMetrics: readonly string[];
    readonly allowAttributes: readonly string[];
    readonly skip: {
        readonly metrics: readonly string[];
        readonly attributes: Readonly<Record<string, readonly string[]>>;
    };
    readonly wrappers: readonly CallShape[];
    readonly exclude: readonly string[];
}
export interface DeclaredLegacyNames {
    readonly name?: string;
    readonly attributes: Readonly<Record<string, string>>;
}
export interface ExportSettings {
    readonly defaultLabels: readonly string[];
    readonly addsUnknownKeys: boolean;
}
export interface Leftover extends Skipped {
    readonly effect: Effect;
}
export interface Place {
    readonly file: string;
    readonly line: number;
}
export interface Plan {
    readonly version: 1;
    readonly renames: readonly PlannedRename[];
}
export interface PlanOptions {
    readonly dashboards?: readonly string[];
    readonly renameStandard?: boolean;
}
export interface PlannedRename extends Rename {
    readonly spelling: Spelling;
    readonly kind: InstrumentKind;
    readonly unit?: string;
    readonly review: readonly string[];
}
export interface Rename {
    readonly from: string;
    readonly to: string;
    readonly attributes: Readonly<Record<string, string>>;
}
export interface Scan {
    readonly metrics: readonly ScannedMetric[];
    readonly unresolved: readonly Skipped[];
    readonly suspects: readonly Skipped[];
    readonly exportSettings: ExportSettings;
    readonly files: readonly string[];
}
export interface ScanOptions {
    readonly cwd?: string;
    readonly exclude?: readonly string[];
    readonly prefixes?: readonly string[];
    readonly onProgress?: (done: number, total: number) => void;
}
export interface ScannedAttribute extends Place {
    readonly key: string;
}
export interface ScannedMetric extends Place {
    readonly name: string;
    readonly kind: InstrumentKind;
    readonly valueType?: 'long' | 'double';
    readonly unit: string;
    readonly description: string;
    readonly attributes: readonly ScannedAttribute[];
    readonly openAttributes: boolean;
    readonly unseenRecordings?: true;
    readonly onlyIncremented?: true;
    readonly buckets?: DeclaredBuckets;
    readonly builtIn?: true;
    readonly library: LibraryId;
    readonly spelling: Spelling;
    readonly prefixed: boolean;
    readonly prefixValues?: readonly string[];
    readonly legacy?: DeclaredLegacyNames;
    readonly convention: Convention;
    readonly configFile?: string;
}
export interface Skipped extends Place {
    readonly reason: string;
}
export type DeclaredBuckets = readonly number[] | 'default' | 'exponential';
export type Effect = (typeof EFFECTS)[number];
export type InstrumentKind = (typeof INSTRUMENT_KINDS)[number];
export type LibraryId = (typeof LIBRARY_IDS)[number];
export type Part = (typeof PARTS)[number];
export type Spelling = 'dotted' | 'underscored';
export type Step = (typeof STEPS)[number];
`

exports[`test/interface.test.ts > TAP > es-metrics/eslint-plugin exports what it did > names 1`] = `
configs
meta
rules
`

exports[`test/interface.test.ts > TAP > es-metrics/eslint-plugin exports what it did > types 1`] = `
configs: Record<'recommended' | 'strict', FlatConfig> & Record<'legacy-recommended' | 'legacy-strict', LegacyConfig>
interface FlatConfig extends SharedConfig {
    name: string;
    plugins: Record<string, Pick<Plugin, 'meta' | 'rules'>>;
}
interface LegacyConfig extends SharedConfig {
    plugins: string[];
}
interface Plugin {
    meta: typeof meta;
    rules: typeof rules;
    configs: typeof configs;
}
interface Rule {
    meta: {
        type: 'problem' | 'suggestion' | 'layout';
        docs?: {
            description: string;
            recommended: boolean;
        };
        hasSuggestions?: boolean;
        messages: Record<string, string>;
        schema: [
        ];
    };
    create(context: unknown): Record<string, () => void>;
}
interface SharedConfig {
    rules: Record<string, 'error'>;
    settings: Record<string, unknown>;
}
meta: {
    name: string;
    namespace: string;
    version: string;
}
rules: {
    'metric-name': Rule;
    'suffix-matches-instrument': Rule;
    'no-unit-in-name': Rule;
    'no-dynamic-name': Rule;
    'attribute-name': Rule;
    'no-conflicting-names': Rule;
    'no-high-cardinality-attribute': Rule;
    'attribute-plurality': Rule;
    'valid-unit': Rule;
    'require-description': Rule;
    'no-skip-listed-name': Rule;
}
`

exports[`test/interface.test.ts > TAP > es-metrics/prometheus exports what it did > names 1`] = `
Scraper
ScraperOptions
createScraper
`

exports[`test/interface.test.ts > TAP > es-metrics/prometheus exports what it did > types 1`] = `
export declare function createScraper(registry: MeterRegistry, options?: ScraperOptions): Scraper;
export interface BoundCounter {
    increment(): void;
    incrementBy(value: number | bigint): void;
}
export interface BoundGauge {
    set(value: number | bigint): void;
    add(value: number | bigint): void;
    get(): number | undefined;
}
export interface BoundHistogram<Key extends string = string> {
    record(value: number | bigint): void;
    startTimer(): StopTimer<Key>;
    time<Result>(work: () => PromiseLike<Result>): Promise<Result>;
    time<Result>(work: () => Result): Result;
}
export interface BoundUpDownCounter {
    add(value: number | bigint): void;
}
export interface CollectionResult {
    resourceMetrics: ResourceMetrics;
    errors: unknown[];
}
export interface Counter<Key extends string = string> extends SynchronousInstrument<Key, BoundCounter> {
    increment<Given extends Passed>(attributes?: Declared<Given, Key>): void;
    incrementBy<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
    zero<Given extends Passed>(attributes?: Declared<Given, Key>): void;
}
export interface DynamicOptions {
    readonly recording?: boolean | undefined;
    readonly logLevel?: LogLevel | undefined;
    readonly disableMetrics?: readonly string[] | undefined;
}
export interface ExponentialHistogramValue {
    scale: number;
    zeroCount: number;
    positive: {
        offset: number;
        bucketCounts: number[];
    };
    negative: {
        offset: number;
        bucketCounts: number[];
    };
    count: number;
    sum?: number;
    min?: number;
    max?: number;
}
export interface GaugeMetric<Key extends string = string> extends SynchronousInstrument<Key, BoundGauge> {
    set<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
    add<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
    get(attributes?: Attributes<Key>): number | undefined;
}
export interface Health {
    readonly failedExports: number;
    readonly queueBytes: number;
    readonly rejectedPoints: number;
    readonly droppedValues: number;
    readonly droppedAttributes: number;
    readonly overflowedValues: number;
    readonly failedCallbacks: number;
}
export interface Histogram<Key extends string = string> extends SynchronousInstrument<Key, BoundHistogram<Key>> {
    record<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
    zero<Given extends Passed>(attributes?: Declared<Given, Key>): void;
    startTimer<Given extends Passed>(attributes?: Declared<Given, Key>): StopTimer<Key>;
    time<Result, Given extends Passed = Passed>(work: () => PromiseLike<Result>, attributes?: Declared<Given, Key>): Promise<Result>;
    time<Result, Given extends Passed = Passed>(work: () => Result, attributes?: Declared<Given, Key>): Result;
}
export interface HistogramOptions<Key extends string = string> extends InstrumentOptions<Key> {
    readonly buckets?: readonly number[] | 'exponential' | undefined;
}
export interface HistogramValue {
    buckets: {
        boundaries: number[];
        counts: number[];
    };
    count: number;
    sum?: number;
    min?: number;
    max?: number;
}
export interface HttpRequest {
    readonly method?: string | undefined;
    readonly url?: string | undefined;
    readonly headers: Readonly<Record<string, string | string[] | undefined>>;
}
export interface HttpResponse {
    readonly statusCode: number;
    readonly headersSent: boolean;
    writeHead(status: number, headers: Record<string, string | number>): unknown;
    end(body: string | Uint8Array): unknown;
}
export interface IncludeOptions {
    readonly cardinalityLimit?: number | undefined;
}
export interface Inclusion {
    close(): void;
}
export interface Instrument {
    readonly name: string;
    close(): void;
}
export interface InstrumentInfo {
    readonly name: string;
    readonly kind: InstrumentKind;
    readonly valueType: 'long' | 'double';
    readonly unit: string;
    readonly description: string;
    readonly attributes: readonly string[];
}
export interface InstrumentOptions<Key extends string = string> {
    readonly attributes?: readonly Key[] | undefined;
    readonly cardinalityLimit?: number | undefined;
    readonly legacy?: LegacyNames | undefined;
}
export interface LegacyNames {
    readonly name?: string | undefined;
    readonly attributes?: Readonly<Record<string, string>> | undefined;
}
export interface MeterRegistry {
    registerLongCounter<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): Counter<Key>;
    registerDoubleCounter<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): Counter<Key>;
    registerLongUpDownCounter<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): UpDownCounter<Key>;
    registerDoubleUpDownCounter<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): UpDownCounter<Key>;
    registerLongHistogram<Key extends string = string>(name: string, description: string, unit: string, options?: HistogramOptions<Key>): Histogram<Key>;
    registerDoubleHistogram<Key extends string = string>(name: string, description: string, unit: string, options?: HistogramOptions<Key>): Histogram<Key>;
    registerLongGauge<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): GaugeMetric<Key>;
    registerLongGauge<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerLongAsyncGauge<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerDoubleGauge<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): GaugeMetric<Key>;
    registerDoubleGauge<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerDoubleAsyncGauge<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerLongAsyncCounter<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerDoubleAsyncCounter<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerLongAsyncUpDownCounter<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerDoubleAsyncUpDownCounter<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    getLongCounter(name: string): Counter | undefined;
    getDoubleCounter(name: string): Counter | undefined;
    getLongUpDownCounter(name: string): UpDownCounter | undefined;
    getDoubleUpDownCounter(name: string): UpDownCounter | undefined;
    getLongHistogram(name: string): Histogram | undefined;
    getDoubleHistogram(name: string): Histogram | undefined;
    getLongGauge(name: string): GaugeMetric | undefined;
    getLongAsyncGauge(name: string): Instrument | undefined;
    getDoubleGauge(name: string): GaugeMetric | undefined;
    getDoubleAsyncGauge(name: string): Instrument | undefined;
    getLongAsyncCounter(name: string): Instrument | undefined;
    getDoubleAsyncCounter(name: string): Instrument | undefined;
    getLongAsyncUpDownCounter(name: string): Instrument | undefined;
    getDoubleAsyncUpDownCounter(name: string): Instrument | undefined;
    list(): InstrumentInfo[];
    include(source: PrometheusRegistry | LibraryRegistry, options?: IncludeOptions): Inclusion;
    includeLibraries(): Inclusion;
    configure(options: DynamicOptions): void;
    health(): Health;
    asMeter(): Meter;
    asMeterProvider(): RegistryMeterProvider;
    asMetricProducer(): MetricProducer;
    flush(): Promise<boolean>;
    shutdown(): Promise<boolean>;
}
export interface MetricProducer {
    collect(options?: {
        timeoutMillis?: number;
    }): Promise<CollectionResult>;
}
export interface Observation<Key extends string = string, Value extends number | bigint = number> {
    readonly value: Value;
    readonly attributes?: Attributes<Key> | undefined;
}
export interface PrometheusRegistry {
    getMetricsAsArray(): unknown;
    getSingleMetricAsString(name: string): unknown;
}
export interface RegistryMeterProvider extends MeterProvider {
    forceFlush(): Promise<void>;
    shutdown(): Promise<void>;
}
export interface Resource {
    readonly attributes: Attributes;
    readonly schemaUrl?: string;
    readonly asyncAttributesPending?: boolean;
    waitForAsyncAttributes?(): Promise<void>;
    merge(other: Resource | null): Resource;
    getRawAttributes(): [
        string,
        Attributes[string] | Promise<Attributes[string]>
    ][];
}
export interface ResourceMetrics {
    resource: Resource;
    scopeMetrics: {
        scope: {
            readonly name: string;
            readonly version?: string;
            readonly schemaUrl?: string;
        };
        metrics: MetricData[];
    }[];
}
export interface Scraper {
    readonly scrape: () => Promise<string>;
    readonly handler: (request: HttpRequest, response: HttpResponse) => void;
    readonly contentType: string;
}
export interface ScraperOptions {
    readonly cluster?: boolean | undefined;
}
export interface SynchronousInstrument<Key extends string, Bound> extends Instrument {
    bind<Given extends Passed>(attributes?: Declared<Given, Key>): Bound;
    remove(attributes?: Attributes<Key>): void;
    clear(): void;
}
export interface UpDownCounter<Key extends string = string> extends SynchronousInstrument<Key, BoundUpDownCounter> {
    add<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
}
export type AttributeValue = string | number | boolean | readonly string[] | readonly number[] | readonly boolean[] | null | undefined;
export type Attributes<Key extends string = string> = [
    Key
] extends [
    never
] ? {
    readonly [key: string]: never;
} : {
    readonly [K in Key]?: AttributeValue;
};
export type Declared<Given, Key extends string> = Attributes<Key> & (Given | object) & Refusing<UndeclaredKeys<Given, Key>>;
export type InstrumentKind = 'counter' | 'up-down-counter' | 'histogram' | 'gauge' | 'async-counter' | 'async-up-down-counter';
export type LibraryRegistry = Pick<MeterRegistry, keyof MeterRegistry & \`\${'register' | 'get'}\${string}\`>;
export type LogLevel = 'trace' | 'debug' | 'info' | 'warning' | 'error' | 'critical' | 'off';
export type MetricData = MetricDataOf<0, HistogramValue> | MetricDataOf<1, ExponentialHistogramValue> | MetricDataOf<2, number> | (MetricDataOf<3, number> & {
    readonly isMonotonic: boolean;
});
export type Observe<Result, Key extends string> = (() => Result) & ([
    Exclude<AttributeKeysOf<Result>, Key>
] extends [
    never
] ? unknown : {
    readonly undeclaredAttribute: Exclude<AttributeKeysOf<Result>, Key>;
});
export type ObserveResult = Observations | PromiseLike<Observations>;
export type StopTimer<Key extends string = string> = <Given extends Passed>(moreAttributes?: Declared<Given, Key>) => number;
interface MetricDataOf<PointType, Value> {
    readonly descriptor: {
        readonly name: string;
        readonly description: string;
        readonly unit: string;
        readonly valueType: number;
    };
    readonly aggregationTemporality: number;
    readonly dataPointType: PointType;
    readonly dataPoints: {
        readonly startTime: HrTime;
        readonly endTime: HrTime;
        readonly attributes: Attributes;
        readonly value: Value;
    }[];
}
type AttributeKeysOf<Result> = Result extends PromiseLike<infer Inner> ? AttributeKeysOf<Inner> : Result extends readonly (infer Item)[] ? AttributeKeysOf<Item> : Result extends {
    readonly attributes?: infer Given;
} ? NamedKeysOf<Given> : never;
type NamedKeysOf<Given> = Given extends object ? (string extends keyof Given ? never : keyof Given) : never;
type Observations = Reported | readonly Reported[];
type Passed = object | undefined;
type Refusing<Keys> = {
    readonly none: unknown;
}[[
    Keys
] extends [
    never
] ? 'none' : never] | {
    readonly undeclaredAttribute: Keys;
};
type Reported = number | bigint | Observation<string, number | bigint>;
type UndeclaredKeys<Given, Key> = Given extends object ? {
    [K in keyof Given]-?: K extends Key | number | symbol ? never : Record<never, never> extends Pick<Given, K> ? never : Given[K] extends null | undefined | CallableFunction ? never : K;
}[keyof Given] : never;
`

exports[`test/interface.test.ts > TAP > es-metrics/testing exports what it did > names 1`] = `
HistogramSummary
TestPoint
TestRegistry
TestRegistryOptions
createTestRegistry
`

exports[`test/interface.test.ts > TAP > es-metrics/testing exports what it did > types 1`] = `
export declare function createTestRegistry(options?: TestRegistryOptions): TestRegistry;
export interface BoundCounter {
    increment(): void;
    incrementBy(value: number | bigint): void;
}
export interface BoundGauge {
    set(value: number | bigint): void;
    add(value: number | bigint): void;
    get(): number | undefined;
}
export interface BoundHistogram<Key extends string = string> {
    record(value: number | bigint): void;
    startTimer(): StopTimer<Key>;
    time<Result>(work: () => PromiseLike<Result>): Promise<Result>;
    time<Result>(work: () => Result): Result;
}
export interface BoundUpDownCounter {
    add(value: number | bigint): void;
}
export interface CollectionResult {
    resourceMetrics: ResourceMetrics;
    errors: unknown[];
}
export interface ConventionConfig {
    readonly $schema?: string;
    readonly root?: string;
    readonly allowMetrics?: readonly string[];
    readonly allowAttributes?: readonly string[];
    readonly skip?: {
        readonly metrics?: readonly string[];
        readonly attributes?: Readonly<Record<string, readonly string[]>>;
    };
    readonly wrappers?: readonly object[];
    readonly exclude?: readonly string[];
}
export interface Counter<Key extends string = string> extends SynchronousInstrument<Key, BoundCounter> {
    increment<Given extends Passed>(attributes?: Declared<Given, Key>): void;
    incrementBy<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
    zero<Given extends Passed>(attributes?: Declared<Given, Key>): void;
}
export interface DynamicOptions {
    readonly recording?: boolean | undefined;
    readonly logLevel?: LogLevel | undefined;
    readonly disableMetrics?: readonly string[] | undefined;
}
export interface ExponentialHistogramValue {
    scale: number;
    zeroCount: number;
    positive: {
        offset: number;
        bucketCounts: number[];
    };
    negative: {
        offset: number;
        bucketCounts: number[];
    };
    count: number;
    sum?: number;
    min?: number;
    max?: number;
}
export interface GaugeMetric<Key extends string = string> extends SynchronousInstrument<Key, BoundGauge> {
    set<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
    add<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
    get(attributes?: Attributes<Key>): number | undefined;
}
export interface Health {
    readonly failedExports: number;
    readonly queueBytes: number;
    readonly rejectedPoints: number;
    readonly droppedValues: number;
    readonly droppedAttributes: number;
    readonly overflowedValues: number;
    readonly failedCallbacks: number;
}
export interface Histogram<Key extends string = string> extends SynchronousInstrument<Key, BoundHistogram<Key>> {
    record<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
    zero<Given extends Passed>(attributes?: Declared<Given, Key>): void;
    startTimer<Given extends Passed>(attributes?: Declared<Given, Key>): StopTimer<Key>;
    time<Result, Given extends Passed = Passed>(work: () => PromiseLike<Result>, attributes?: Declared<Given, Key>): Promise<Result>;
    time<Result, Given extends Passed = Passed>(work: () => Result, attributes?: Declared<Given, Key>): Result;
}
export interface HistogramOptions<Key extends string = string> extends InstrumentOptions<Key> {
    readonly buckets?: readonly number[] | 'exponential' | undefined;
}
export interface HistogramSummary {
    readonly count: number;
    readonly sum: number;
    readonly min: number;
    readonly max: number;
    readonly buckets?: {
        readonly boundaries: readonly number[];
        readonly counts: readonly number[];
    };
}
export interface HistogramValue {
    buckets: {
        boundaries: number[];
        counts: number[];
    };
    count: number;
    sum?: number;
    min?: number;
    max?: number;
}
export interface HttpAgent {
    destroy(): void;
}
export interface IncludeOptions {
    readonly cardinalityLimit?: number | undefined;
}
export interface Inclusion {
    close(): void;
}
export interface Instrument {
    readonly name: string;
    close(): void;
}
export interface InstrumentInfo {
    readonly name: string;
    readonly kind: InstrumentKind;
    readonly valueType: 'long' | 'double';
    readonly unit: string;
    readonly description: string;
    readonly attributes: readonly string[];
}
export interface InstrumentOptions<Key extends string = string> {
    readonly attributes?: readonly Key[] | undefined;
    readonly cardinalityLimit?: number | undefined;
    readonly legacy?: LegacyNames | undefined;
}
export interface LegacyNames {
    readonly name?: string | undefined;
    readonly attributes?: Readonly<Record<string, string>> | undefined;
}
export interface Logger {
    debug?(message: string): unknown;
    info?(message: string): unknown;
    warn(message: string): unknown;
    error(message: string): unknown;
}
export interface MeterRegistry {
    registerLongCounter<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): Counter<Key>;
    registerDoubleCounter<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): Counter<Key>;
    registerLongUpDownCounter<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): UpDownCounter<Key>;
    registerDoubleUpDownCounter<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): UpDownCounter<Key>;
    registerLongHistogram<Key extends string = string>(name: string, description: string, unit: string, options?: HistogramOptions<Key>): Histogram<Key>;
    registerDoubleHistogram<Key extends string = string>(name: string, description: string, unit: string, options?: HistogramOptions<Key>): Histogram<Key>;
    registerLongGauge<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): GaugeMetric<Key>;
    registerLongGauge<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerLongAsyncGauge<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerDoubleGauge<Key extends string = string>(name: string, description: string, unit: string, options?: InstrumentOptions<Key>): GaugeMetric<Key>;
    registerDoubleGauge<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerDoubleAsyncGauge<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerLongAsyncCounter<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerDoubleAsyncCounter<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerLongAsyncUpDownCounter<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    registerDoubleAsyncUpDownCounter<Key extends string = string, Result extends ObserveResult = ObserveResult>(name: string, description: string, unit: string, observe: Observe<Result, Key>, options?: InstrumentOptions<Key>): Instrument;
    getLongCounter(name: string): Counter | undefined;
    getDoubleCounter(name: string): Counter | undefined;
    getLongUpDownCounter(name: string): UpDownCounter | undefined;
    getDoubleUpDownCounter(name: string): UpDownCounter | undefined;
    getLongHistogram(name: string): Histogram | undefined;
    getDoubleHistogram(name: string): Histogram | undefined;
    getLongGauge(name: string): GaugeMetric | undefined;
    getLongAsyncGauge(name: string): Instrument | undefined;
    getDoubleGauge(name: string): GaugeMetric | undefined;
    getDoubleAsyncGauge(name: string): Instrument | undefined;
    getLongAsyncCounter(name: string): Instrument | undefined;
    getDoubleAsyncCounter(name: string): Instrument | undefined;
    getLongAsyncUpDownCounter(name: string): Instrument | undefined;
    getDoubleAsyncUpDownCounter(name: string): Instrument | undefined;
    list(): InstrumentInfo[];
    include(source: PrometheusRegistry | LibraryRegistry, options?: IncludeOptions): Inclusion;
    includeLibraries(): Inclusion;
    configure(options: DynamicOptions): void;
    health(): Health;
    asMeter(): Meter;
    asMeterProvider(): RegistryMeterProvider;
    asMetricProducer(): MetricProducer;
    flush(): Promise<boolean>;
    shutdown(): Promise<boolean>;
}
export interface MetricProducer {
    collect(options?: {
        timeoutMillis?: number;
    }): Promise<CollectionResult>;
}
export interface Observation<Key extends string = string, Value extends number | bigint = number> {
    readonly value: Value;
    readonly attributes?: Attributes<Key> | undefined;
}
export interface PrometheusRegistry {
    getMetricsAsArray(): unknown;
    getSingleMetricAsString(name: string): unknown;
}
export interface PushMetricExporter {
    export(metrics: ResourceMetrics, resultCallback: (result: {
        code: number;
        error?: Error;
    }) => void): void;
    forceFlush(): Promise<void>;
    shutdown(): Promise<void>;
    selectAggregationTemporality?(instrumentType: string): number;
}
export interface RegistryMeterProvider extends MeterProvider {
    forceFlush(): Promise<void>;
    shutdown(): Promise<void>;
}
export interface RegistryOptions extends DynamicOptions {
    readonly serviceName?: string | undefined;
    readonly serviceVersion?: string | undefined;
    readonly environment?: string | undefined;
    readonly resource?: Attributes | undefined;
    readonly push?: boolean | undefined;
    readonly endpoint?: string | undefined;
    readonly protocol?: Protocol | undefined;
    readonly apiKey?: Rotating<string> | undefined;
    readonly secretToken?: Rotating<string> | undefined;
    readonly headers?: Rotating<Readonly<Record<string, string>>> | undefined;
    readonly agent?: HttpAgent | undefined;
    readonly exporter?: PushMetricExporter | undefined;
    readonly exportIntervalMs?: number | undefined;
    readonly exportTimeoutMs?: number | undefined;
    readonly shutdownTimeoutMs?: number | undefined;
    readonly temporality?: Temporality | undefined;
    readonly exemplars?: boolean | undefined;
    readonly convention?: ConventionConfig | undefined;
    readonly renames?: {
        readonly version: number;
        readonly renames: readonly object[];
    } | undefined;
    readonly oldNames?: boolean | undefined;
    readonly filters?: readonly AttributeFilter[] | undefined;
    readonly strict?: boolean | undefined;
    readonly logger?: Logger | undefined;
    readonly centralConfig?: boolean | undefined;
}
export interface Resource {
    readonly attributes: Attributes;
    readonly schemaUrl?: string;
    readonly asyncAttributesPending?: boolean;
    waitForAsyncAttributes?(): Promise<void>;
    merge(other: Resource | null): Resource;
    getRawAttributes(): [
        string,
        Attributes[string] | Promise<Attributes[string]>
    ][];
}
export interface ResourceMetrics {
    resource: Resource;
    scopeMetrics: {
        scope: {
            readonly name: string;
            readonly version?: string;
            readonly schemaUrl?: string;
        };
        metrics: MetricData[];
    }[];
}
export interface SynchronousInstrument<Key extends string, Bound> extends Instrument {
    bind<Given extends Passed>(attributes?: Declared<Given, Key>): Bound;
    remove(attributes?: Attributes<Key>): void;
    clear(): void;
}
export interface TestPoint {
    readonly attributes: Attributes;
    readonly value: number | HistogramSummary;
}
export interface TestRegistry extends MeterRegistry {
    collect(): Promise<void>;
    value(name: string, attributes?: Attributes): number | undefined;
    histogram(name: string, attributes?: Attributes): HistogramSummary | undefined;
    points(name: string): TestPoint[];
}
export interface UpDownCounter<Key extends string = string> extends SynchronousInstrument<Key, BoundUpDownCounter> {
    add<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
}
export type AttributeFilter = (attributes: Record<string, AttributeValue>, metricName: string) => Attributes | undefined;
export type AttributeValue = string | number | boolean | readonly string[] | readonly number[] | readonly boolean[] | null | undefined;
export type Attributes<Key extends string = string> = [
    Key
] extends [
    never
] ? {
    readonly [key: string]: never;
} : {
    readonly [K in Key]?: AttributeValue;
};
export type Declared<Given, Key extends string> = Attributes<Key> & (Given | object) & Refusing<UndeclaredKeys<Given, Key>>;
export type InstrumentKind = 'counter' | 'up-down-counter' | 'histogram' | 'gauge' | 'async-counter' | 'async-up-down-counter';
export type LibraryRegistry = Pick<MeterRegistry, keyof MeterRegistry & \`\${'register' | 'get'}\${string}\`>;
export type LogLevel = 'trace' | 'debug' | 'info' | 'warning' | 'error' | 'critical' | 'off';
export type MetricData = MetricDataOf<0, HistogramValue> | MetricDataOf<1, ExponentialHistogramValue> | MetricDataOf<2, number> | (MetricDataOf<3, number> & {
    readonly isMonotonic: boolean;
});
export type Observe<Result, Key extends string> = (() => Result) & ([
    Exclude<AttributeKeysOf<Result>, Key>
] extends [
    never
] ? unknown : {
    readonly undeclaredAttribute: Exclude<AttributeKeysOf<Result>, Key>;
});
export type ObserveResult = Observations | PromiseLike<Observations>;
export type Protocol = 'http/protobuf' | 'http/json';
export type StopTimer<Key extends string = string> = <Given extends Passed>(moreAttributes?: Declared<Given, Key>) => number;
export type Temporality = 'delta' | 'cumulative';
export type TestRegistryOptions = Pick<RegistryOptions, 'convention' | 'renames' | 'filters' | 'strict' | 'logger' | 'logLevel' | 'recording' | 'disableMetrics'>;
interface MetricDataOf<PointType, Value> {
    readonly descriptor: {
        readonly name: string;
        readonly description: string;
        readonly unit: string;
        readonly valueType: number;
    };
    readonly aggregationTemporality: number;
    readonly dataPointType: PointType;
    readonly dataPoints: {
        readonly startTime: HrTime;
        readonly endTime: HrTime;
        readonly attributes: Attributes;
        readonly value: Value;
    }[];
}
type AttributeKeysOf<Result> = Result extends PromiseLike<infer Inner> ? AttributeKeysOf<Inner> : Result extends readonly (infer Item)[] ? AttributeKeysOf<Item> : Result extends {
    readonly attributes?: infer Given;
} ? NamedKeysOf<Given> : never;
type NamedKeysOf<Given> = Given extends object ? (string extends keyof Given ? never : keyof Given) : never;
type Observations = Reported | readonly Reported[];
type Passed = object | undefined;
type Refusing<Keys> = {
    readonly none: unknown;
}[[
    Keys
] extends [
    never
] ? 'none' : never] | {
    readonly undeclaredAttribute: Keys;
};
type Reported = number | bigint | Observation<string, number | bigint>;
type Rotating<Value> = Value | (() => Value | PromiseLike<Value>);
type UndeclaredKeys<Given, Key> = Given extends object ? {
    [K in keyof Given]-?: K extends Key | number | symbol ? never : Record<never, never> extends Pick<Given, K> ? never : Given[K] extends null | undefined | CallableFunction ? never : K;
}[keyof Given] : never;
`

exports[`test/interface.test.ts > TAP > the commands have the flags that they had > flags 1`] = `
migrate --exclude <glob> --write --dashboards <path> --adapt --bridge --no-type-check --rename-standard --prefix <value> --plan <file> --save-plan <file> --step <step> --only <part> --format <format>
check --exclude <glob> --baseline <catalog> --dashboards <path> --enforce <rule> --ignore <rule> --format <format>
catalog --exclude <glob> --format <format>
listen --port <number> --host <address> --check --enforce <rule> --format <format>
template --exclude <glob> --dataset <name> --retention <age> --downsample --elasticsearch <version> --temporality <kind> --mapped-by <what>
queries --exclude <glob> --language <language> --dataset <name> --format <format> --elasticsearch <version> --temporality <kind> --mapped-by <what>
dashboard --exclude <glob> --datasource <type> --dataset <name> --title <text> --elasticsearch <version> --temporality <kind> --mapped-by <what>
anomaly --exclude <glob> --dataset <name> --metric <name> --by <attribute> --bucket-span <duration> --elasticsearch <version> --temporality <kind> --mapped-by <what>
`
