import { getOrInsert } from '../../core/collections';
import { checkAttributeName } from '../../core/convention/attribute-name';
import { checkMetricName } from '../../core/convention/metric-name';
import { quote } from '../../core/quote';
import { OptionError } from '../api/errors';
import type { Inclusion } from '../api/include';
import { describeValue, reasonOf } from '../api/unknown-values';
import { type Pacing, SLICE } from '../collection/source';
import type { Definition, InstrumentContext, ReaderId } from '../instruments/definition';
import { define, readLimit } from '../instruments/registration/define';
import type { InstrumentSet } from '../instruments/registration/instrument-set';
import { readOptions } from '../settings/sources';
import { IncludedInstrument, type KnownSeries } from './instrument';
import { ClientSource, isClientRegistry } from './prometheus-client';
import { allLibraries, type IncludedMetric, type IncludedSource, LIBRARY, type OpenLibrary } from './source';

/** One call of `include` or `includeLibraries`. */
interface IncludeCall {
  readonly sources: () => IncludedSource[];
  readonly cardinalityLimit?: number;
}

/** What one source has to report to one reader. */
interface SourceReport {
  readonly metrics: AsyncIterable<IncludedMetric> | [];
  readonly cardinalityLimit: number | undefined;
}

/** The registries that a registry includes. At each read, every metric of theirs is copied to an instrument. */
export class Inclusions {
  private readonly entries = new Set<IncludeCall>();
  /** These two outlast `close()`, so that a source that is included again does not count twice. */
  private readonly sources = new WeakMap<object, IncludedSource>();
  private readonly known = new WeakMap<object, KnownSeries>();
  private readonly open = new Set<IncludedInstrument>();
  private lastCopy: Promise<void> = Promise.resolve();
  private lastCopyMs: number;
  private rounds = 0;

  constructor(
    private readonly instruments: InstrumentSet,
    private readonly context: InstrumentContext,
  ) {
    this.lastCopyMs = context.clock.now();
  }

  include(given: unknown, options: unknown = {}): Inclusion {
    const library = (given as { [LIBRARY]?: OpenLibrary } | undefined)?.[LIBRARY];
    if (library === undefined && !isClientRegistry(given)) {
      const expected = 'a registry of prom-client, such as client.register, or one of createLibraryRegistry()';
      throw new OptionError(`include: the source must be ${expected}, but is ${describeValue(given)}.`);
    }
    const cardinalityLimit = readOptions(options, 'include: the options', (json) => {
      const limit = json.withKeys(['cardinalityLimit']).get('cardinalityLimit');
      return limit.isAbsent ? undefined : readLimit(limit);
    });
    const source = isClientRegistry(given)
      ? getOrInsert(this.sources, given, () => new ClientSource(given, this.context))
      : this.openLibrary(library!);
    return this.add({ sources: () => [source], cardinalityLimit });
  }

  includeLibraries(): Inclusion {
    const sources = (): IncludedSource[] => [...allLibraries()].map((library) => this.openLibrary(library));
    // They are opened at once, so that no warning and no exemplar has to wait for the first read.
    sources();
    return this.add({ sources });
  }

  /** Runs the sources' callbacks. The result copies their metrics for one reader. */
  private async ask(pacing: Pacing): Promise<(reader: ReaderId) => Promise<void>> {
    const reports = await Promise.all(
      [...this.included()].map(async ([source, cardinalityLimit]) => ({
        metrics: await source.read(pacing).catch((error: unknown) => this.fail(error)),
        cardinalityLimit,
      })),
    );
    // Reads that overlap copy in turn, or an older total would be taken for a restart.
    return (reader) =>
      (this.lastCopy = this.lastCopy
        .then(() => this.copy(reports, reader, pacing))
        .catch((error: unknown) => void this.fail(error)));
  }

  private fail(error: unknown): [] {
    this.context.health.failedCallbacks++;
    this.context.log.warningOnce(`An included registry could not be read: ${quote(reasonOf(error))}.`, 'include');
    return [];
  }

  private openLibrary(library: OpenLibrary): IncludedSource {
    const { log, exemplars } = this.context;
    return getOrInsert(this.sources, library, () => library({ warn: (message) => log.warning(message), exemplars }));
  }

  private add(entry: IncludeCall): Inclusion {
    this.context.askIncluded ??= (pacing) => this.ask(pacing);
    this.entries.add(entry);
    return { close: () => void this.entries.delete(entry) };
  }

  /** Each source once, with its limit. */
  private included(): Map<IncludedSource, number | undefined> {
    const limits = new Map<IncludedSource, number | undefined>();
    for (const { sources, cardinalityLimit } of this.entries) {
      for (const source of sources()) limits.set(source, cardinalityLimit ?? limits.get(source));
    }
    return limits;
  }

  private async copy(reports: readonly SourceReport[], reader: ReaderId, pacing: Pacing): Promise<void> {
    let handled = 0;
    const pauseAfter = (series: number): Promise<void> | undefined => {
      handled += series;
      if (handled < SLICE) return undefined;
      handled = 0;
      return pacing.pause();
    };

    const round = { number: ++this.rounds, reader, sinceMs: this.lastCopyMs };
    this.lastCopyMs = this.context.clock.now();

    // Two registries may hold the same metric, and two metrics may have the same name.
    const seen = new Set<object>();
    const byInstrument = new Map<IncludedInstrument, Map<IncludedMetric, KnownSeries>>();
    for (const { metrics, cardinalityLimit } of reports) {
      for await (const metric of metrics) {
        if (seen.has(metric.id)) continue;
        seen.add(metric.id);
        const known = getOrInsert(this.known, metric.id, () => new Map());
        const instrument = this.instrumentFor(metric, cardinalityLimit, byInstrument);
        if (instrument !== undefined) getOrInsert(byInstrument, instrument, () => new Map()).set(metric, known);
        await pauseAfter(metric.series.length);
      }
    }

    for (const instrument of this.open) if (!byInstrument.has(instrument)) this.close(instrument);
    for (const [instrument, metrics] of byInstrument) {
      for (const series of instrument.store(metrics, round)) await pauseAfter(series);
      this.checkNames(instrument);
    }
  }

  /** Undefined if the metric cannot be sent. `inUse` has the instruments that other metrics of this read count in. */
  private instrumentFor(
    metric: IncludedMetric,
    limit: number | undefined,
    inUse: ReadonlyMap<IncludedInstrument, unknown>,
  ): IncludedInstrument | undefined {
    if (metric.kind === 'histogram' && metric.buckets === undefined) return undefined;
    try {
      const definition = definitionOf(metric, limit);
      const existing = this.instruments.get(definition);
      if (existing instanceof IncludedInstrument) {
        if (canShare(existing.definition, definition)) return existing;
        // The metric has been replaced by another of its name.
        if (!inUse.has(existing)) this.close(existing);
      }
      const instrument = this.instruments.register(IncludedInstrument, definition);
      this.open.add(instrument);
      return instrument;
    } catch (error) {
      this.context.log.warningOnce(`The included metric ${quote(metric.name)} is left out: ${reasonOf(error)}`);
      return undefined;
    }
  }

  private close(instrument: IncludedInstrument): void {
    this.open.delete(instrument);
    instrument.close();
  }

  /** A client's metric is sent whatever it is called, but one under our root is meant to follow the convention. */
  private checkNames(instrument: IncludedInstrument): void {
    const { convention, log } = this.context;
    const { name, definition, check } = instrument;
    if (definition.origin === 'library' || !name.startsWith(`${convention.root}_`)) return;
    const verdicts = [
      checkMetricName(name, convention, 'underscored'),
      ...check.keys.list().map((key) => checkAttributeName(key, convention, name)),
    ];
    for (const verdict of verdicts) {
      if (verdict.status !== 'invalid') continue;
      const { cause, id } = verdict.problem;
      const remedy = 'It is sent as it is. Rename it, in the code or in "renames", or allow it in "convention".';
      // Once for each name, since a default label is on every metric.
      log.warningOnce(`The included metric ${quote(name)}: ${cause} ${remedy} [${id}]`, cause);
    }
  }
}

function definitionOf(metric: IncludedMetric, limit: number | undefined): Definition {
  const { name, scope, description, unit, valueType, buckets, origin, gainsTotal } = metric;
  const kind = metric.kind === 'summary' ? 'histogram' : metric.kind;
  const options = { cardinalityLimit: limit ?? metric.cardinalityLimit, ...(buckets && { buckets }) };
  const definition = define({ kind, valueType, name, description, unit, scope, options });
  const legacy = metric.legacy ?? definition.legacy;
  return { ...definition, legacy, isForeign: true, origin, gainsTotal, isSummary: metric.kind === 'summary' };
}

/** Metrics that differ only in their description or their limit are one metric. */
function canShare(a: Definition, b: Definition): boolean {
  const shapeOf = ({ kind, isSummary, valueType, buckets }: Definition): string =>
    JSON.stringify([kind, isSummary, valueType, buckets]);
  return shapeOf(a) === shapeOf(b);
}
