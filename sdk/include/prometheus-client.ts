import { getOrInsert } from '../../core/collections';
import { quote } from '../../core/quote';
import { reasonOf } from '../api/unknown-values';
import type { Pacing } from '../collection/source';
import { type AnswerRequest, Callback } from '../instruments/callback';
import type { InstrumentContext } from '../instruments/definition';
import { type Family, idsByLabels, type Labels, parseFamily, type Sample, servedLabels } from './prometheus-samples';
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
  get(): Promise<Family> | Family;
}

const SCOPE = { name: 'prom-client' };

const METHODS = ['getMetricsAsArray', 'registerMetric', 'removeSingleMetric', 'getSingleMetricAsString'] as const;

/** How many samples the client may list before the event loop gets a turn. */
const SLICE = 2000;

export function isClientRegistry(source: unknown): source is ClientRegistry {
  return METHODS.every((method) => typeof (source as Partial<ClientRegistry> | undefined)?.[method] === 'function');
}

/** Reads each metric of a client's registry by itself, because `getMetricsAsJSON()` fails or hangs as a whole. */
export class ClientSource implements IncludedSource {
  private readonly known = new WeakMap<ClientMetric, MetricReader>();
  private readers: MetricReader[] = [];
  private defaultLabels: Labels = {};
  private toAttributes = (labels: object): object => servedLabels({}, labels as Labels);

  constructor(
    private readonly registry: ClientRegistry,
    private readonly context: InstrumentContext,
  ) {}

  async observe(pacing: Pacing): Promise<void> {
    const readers = this.registry
      .getMetricsAsArray()
      .map((metric) => getOrInsert(this.known, metric, () => new MetricReader(metric, this.context)));
    const requests: AnswerRequest[] = [];
    let samples = 0;
    for (const reader of readers) {
      requests.push(reader.callback.ask(pacing.timeoutMs));
      samples += reader.family?.values?.length ?? SLICE / 10;
      if (samples < SLICE) continue;
      samples = 0;
      await pacing.pause();
    }
    await pacing.wait(Promise.all(requests.flatMap(({ answered }) => answered ?? [])));
    readers.forEach((reader, at) => (reader.family = requests[at]!.take()?.[0]?.value as Family | undefined));
    this.readers = readers;

    const defaults = await defaultLabelsOf(this.registry);
    if (JSON.stringify(defaults) === JSON.stringify(this.defaultLabels)) return;
    this.defaultLabels = defaults;
    this.toAttributes = (labels) => servedLabels(defaults, labels as Labels);
  }

  *metrics(): Generator<IncludedMetric> {
    const isOpenMetrics = this.registry.contentType?.startsWith('application/openmetrics-text');
    for (const reader of this.readers) {
      const metric = reader.latest();
      if (metric === undefined) continue;
      // In that format, the client serves every counter with this suffix.
      const takesSuffix = isOpenMetrics && metric.kind === 'counter' && !metric.name.endsWith('_total');
      yield { ...metric, name: takesSuffix ? `${metric.name}_total` : metric.name, toAttributes: this.toAttributes };
    }
  }
}

/** Asks one of the client's metrics for its samples. */
class MetricReader {
  readonly callback: Callback;
  /** The latest answer, unless the latest call has failed. */
  family: Family | undefined;
  /**
   * Whether the client hands out the very objects that it counts in, as its counters do. Such a sample is replaced only
   * by `reset()` or `remove()`, and keeps its last total. So neither hides a count, even if the new total is higher.
   */
  private isLive: boolean | undefined;
  /** It takes a second answer to tell. The first is taken to be live, and its series keep their ids if it was not. */
  private firstSamples: readonly Sample[] | undefined;
  private firstIds: ReadonlyMap<string, Sample> | undefined;

  constructor(
    private readonly metric: ClientMetric,
    context: InstrumentContext,
  ) {
    this.callback = new Callback(0, async () => ({ value: await this.ask() }), metric.name, context);
  }

  latest(): IncludedMetric | undefined {
    const { family, metric } = this;
    if (family === undefined) return undefined;
    try {
      return {
        ...parseFamily(family, this.ids()),
        id: metric,
        name: family.name,
        scope: SCOPE,
        description: family.help ?? '',
        unit: '',
        origin: 'prometheus-client',
        valueType: 'double',
        // A `collect` often resets its metric and fills it again with the totals of something else.
        mayOmitSeries: metric.collect !== undefined,
        lastValueOf: this.isLive ? (sample) => (sample as Sample).value : undefined,
      };
    } catch (error) {
      return void this.callback.fail(`gave samples that could not be read: ${quote(reasonOf(error))}`);
    }
  }

  private async ask(): Promise<Family> {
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

  private ids(): (sample: Sample) => unknown {
    if (this.isLive !== false) return (sample) => sample;
    const idOf = idsByLabels();
    return (sample) => {
      const id = idOf(sample);
      return this.firstIds?.get(id) ?? id;
    };
  }
}

/** No method gives the default labels, but a sample without labels of its own is served with just these. */
async function defaultLabelsOf(registry: ClientRegistry): Promise<Labels> {
  const name = 'es_metrics_default_labels';
  registry.registerMetric({ name, get: () => ({ name, help: '', type: 'gauge', values: [{ labels: {}, value: 0 }] }) });
  const text = registry.getSingleMetricAsString(name);
  registry.removeSingleMetric(name);
  const unescaped = (value: string): string =>
    value.replace(/\\(.)/g, (_, next: string) => (next === 'n' ? '\n' : next));
  const labels = [...(await text).matchAll(/[{,]([^=]+)="((?:[^"\\]|\\.)*)"/g)];
  return Object.fromEntries(labels.map(([, key, value]) => [key!, unescaped(value!)]));
}
