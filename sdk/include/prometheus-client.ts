import { getOrInsert } from '../../core/collections';
import { quote } from '../../core/quote';
import { reasonOf } from '../api/unknown-values';
import type { Pacing } from '../collection/source';
import { type AnswerRequest, Callback } from '../instruments/callback';
import { type InstrumentContext, withTotal } from '../instruments/definition';
import {
  type ClientFamily,
  type ClientLabels,
  type ClientSample,
  idsByLabels,
  parseFamily,
  servedLabels,
} from './prometheus-samples';
import type { IncludedMetric, IncludedSource } from './source';

/** What `prom-client` 13 to 15 and `@prometheus-io/client` have in common. Neither is imported. */
export interface ClientRegistry {
  readonly contentType?: string;
  getMetricsAsArray(): ClientMetric[];
  registerMetric(metric: ClientMetric): void;
  removeSingleMetric(name: string): void;
  getSingleMetricAsString(name: string): Promise<string>;
}

interface ClientMetric {
  readonly name: string;
  readonly collect?: unknown;
  get(): Promise<ClientFamily> | ClientFamily;
}

const SCOPE = { name: 'prom-client' };

const METHODS = ['getMetricsAsArray', 'registerMetric', 'removeSingleMetric', 'getSingleMetricAsString'] as const;

/** How many samples the client may list before the event loop gets a turn. */
const SAMPLES_PER_TURN = 2000;

export function isClientRegistry(source: unknown): source is ClientRegistry {
  return METHODS.every((method) => typeof (source as Partial<ClientRegistry> | undefined)?.[method] === 'function');
}

/** Reads each metric of a client's registry by itself, because `getMetricsAsJSON()` fails or hangs as a whole. */
export class ClientSource implements IncludedSource {
  private readonly known = new WeakMap<ClientMetric, MetricReader>();
  private defaultLabels: ClientLabels = {};
  private toAttributes = (labels: object): object => servedLabels({}, labels as ClientLabels);

  constructor(
    private readonly registry: ClientRegistry,
    private readonly context: InstrumentContext,
  ) {}

  async read(pacing: Pacing): Promise<AsyncIterable<IncludedMetric>> {
    const requests = new Map<MetricReader, AnswerRequest>();
    let samples = 0;
    for (const metric of this.registry.getMetricsAsArray()) {
      const reader = getOrInsert(this.known, metric, () => new MetricReader(metric, this.context));
      requests.set(reader, reader.callback.ask(pacing.timeoutMs));
      samples += reader.expectedSamples;
      if (samples < SAMPLES_PER_TURN) continue;
      samples = 0;
      await pacing.pause();
    }
    await this.updateDefaultLabels();
    await pacing.wait(Promise.all([...requests.values()].flatMap(({ answered }) => answered ?? [])));
    return this.metrics(requests);
  }

  // eslint-disable-next-line @typescript-eslint/require-await -- Other sources have something to wait for.
  private async *metrics(requests: ReadonlyMap<MetricReader, AnswerRequest>): AsyncGenerator<IncludedMetric> {
    const isOpenMetrics = this.registry.contentType?.startsWith('application/openmetrics-text');
    for (const [reader, request] of requests) {
      const metric = reader.metricFrom(request.take()?.[0]?.value as ClientFamily | undefined);
      if (metric === undefined) continue;
      const gainsTotal = isOpenMetrics && metric.kind === 'counter';
      const name = gainsTotal ? withTotal(metric.name) : metric.name;
      yield { ...metric, name, gainsTotal, toAttributes: this.toAttributes };
    }
  }

  private async updateDefaultLabels(): Promise<void> {
    const defaults = await defaultLabelsOf(this.registry);
    if (JSON.stringify(defaults) === JSON.stringify(this.defaultLabels)) return;
    this.defaultLabels = defaults;
    this.toAttributes = (labels) => servedLabels(defaults, labels as ClientLabels);
  }
}

type ParsedMetric = Omit<IncludedMetric, 'toAttributes'>;

/** Asks one of the client's metrics for its samples. */
class MetricReader {
  readonly callback: Callback;
  /** How many the last answer had. */
  expectedSamples = SAMPLES_PER_TURN / 10;
  /** What stands for the metric while it does not answer. Undefined until it has answered once. */
  private withoutSeries: ParsedMetric | undefined;
  /**
   * Whether the client hands out the very objects that it counts in, as its counters do. Such a sample is replaced only
   * by `reset()` or `remove()`, and keeps its last total. So neither hides a count, even if the new total is higher.
   */
  private isLive: boolean | undefined;
  /** It takes a second answer to tell. The first is taken to be live, and its series keep their ids if it was not. */
  private firstSamples: readonly ClientSample[] | undefined;
  private firstIds: ReadonlyMap<string, ClientSample> | undefined;

  constructor(
    private readonly metric: ClientMetric,
    context: InstrumentContext,
  ) {
    this.callback = new Callback(0, async () => ({ value: await this.ask() }), metric.name, context);
  }

  metricFrom(family: ClientFamily | undefined): ParsedMetric | undefined {
    if (family === undefined) return this.withoutSeries;
    try {
      const { kind, buckets = this.withoutSeries?.buckets, series } = parseFamily(family, this.ids());
      this.expectedSamples = family.values?.length ?? 0;
      this.withoutSeries = {
        id: this.metric,
        name: family.name,
        scope: SCOPE,
        description: family.help ?? '',
        unit: '',
        origin: 'prometheus-client',
        kind,
        valueType: 'double',
        buckets,
        series: [],
        mayOmitSeries: true,
      };
      return {
        ...this.withoutSeries,
        series,
        // A `collect` often resets its metric and fills it again with the totals of something else.
        mayOmitSeries: kind !== 'gauge' && this.metric.collect !== undefined,
        lastValueOf: this.isLive ? (sample) => (sample as ClientSample).value : undefined,
      };
    } catch (error) {
      this.callback.fail(`gave samples that could not be read: ${quote(reasonOf(error))}`);
      return this.withoutSeries;
    }
  }

  private async ask(): Promise<ClientFamily> {
    const family = await this.metric.get();
    const samples = family.values ?? [];
    if (family.type !== 'counter' || this.metric.collect !== undefined) this.isLive = false;
    if (this.isLive !== undefined || samples.length === 0) return family;

    const { firstSamples } = this;
    this.firstSamples = samples;
    if (firstSamples === undefined) return family;
    // If two answers start with different objects, the counter may have been reset between them.
    this.isLive = samples[0] === firstSamples[0] || samples[0] === (await this.metric.get()).values?.[0];
    const idOf = idsByLabels();
    if (!this.isLive) this.firstIds = new Map(firstSamples.map((sample) => [idOf(sample), sample]));
    this.firstSamples = undefined;
    return family;
  }

  private ids(): (sample: ClientSample) => unknown {
    if (this.isLive !== false) return (sample) => sample;
    const idOf = idsByLabels();
    return (sample) => {
      const id = idOf(sample);
      return this.firstIds?.get(id) ?? id;
    };
  }
}

/** No method gives the default labels, but a sample without labels of its own is served with just these. */
async function defaultLabelsOf(registry: ClientRegistry): Promise<ClientLabels> {
  const name = 'es_metrics_default_labels';
  registry.registerMetric({ name, get: () => ({ name, help: '', type: 'gauge', values: [{ labels: {}, value: 0 }] }) });
  const text = registry.getSingleMetricAsString(name);
  registry.removeSingleMetric(name);
  const unescaped = (value: string): string =>
    value.replace(/\\(.)/g, (_, next: string) => (next === 'n' ? '\n' : next));
  const labels = [...(await text).matchAll(/[{,]([^=]+)="((?:[^"\\]|\\.)*)"/g)];
  return Object.fromEntries(labels.map(([, key, value]) => [key!, unescaped(value!)]));
}
