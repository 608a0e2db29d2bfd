import { getOrInsert } from '../../core/collections';
import type { CleanAttributes } from '../api/attribute-value';
import { SLICE } from '../collection/source';
import { BaseInstrument, PUSH } from '../instruments/base';
import { missingTotalsKept, type ReaderId } from '../instruments/definition';
import type { Exemplar, Point, PointValue } from '../instruments/point';
import type { Series } from '../storage/series';
import { SeriesTable } from '../storage/series-table';
import { add, growthOf, isZero } from './arithmetic';
import type { IncludedMetric, IncludedSeries } from './source';

/** What is remembered of one of a source's series from read to read. */
interface SourceSeries {
  total: PointValue | undefined;
  /** The last round in which it was reported. */
  round: number;
  /** The series of ours that it counts in, and what that was worked out with. */
  target: Series<Totals> | undefined;
  owner: IncludedInstrument | undefined;
  toAttributes: IncludedMetric['toAttributes'] | undefined;
  /** Whether it has ever been added up with another. Its earlier counts are then part of a sum that has been served. */
  wasShared: boolean;
}

/** The series of one included metric, by their ids. They outlast the instrument. */
export type KnownSeries = Map<unknown, SourceSeries>;

/** What one of our series holds. Filters, the limit or a second metric of its name can give it several sources. */
interface Totals {
  /** What a scrape shows. It is kept while a source may come back. */
  shown: PointValue | undefined;
  /** Its only source, for as long as it has had no other. */
  sole: SourceSeries | undefined;
  /** The growth that the push has yet to take. */
  unsent: PointValue | undefined;
  /** The growth that a cumulative push has taken. */
  pushed: PointValue | undefined;
  /** The last round in which a source was reported. */
  round: number;
  exemplars: readonly Exemplar[] | undefined;
}

/** One read of the included registries. */
export interface IncludedRead {
  /** Counts up from 1. */
  readonly number: number;
  readonly reader: ReaderId;
  /** The time of the read before, since when whatever is new must have been counted. */
  readonly sinceMs: number;
}

/** Stands for an included metric. A scrape gets its values as they are, and the push gets their growth. */
export class IncludedInstrument extends BaseInstrument<Totals> {
  private readonly table = new SeriesTable<Totals>(this.definition.cardinalityLimit, 0);
  /** What each reader's latest read has found. Each is replaced whole, so that nobody sees half of a read. */
  private readonly reports = new WeakMap<ReaderId, Point[]>();
  private readonly pushedExemplars = new WeakSet<Exemplar>();
  private round = 0;

  /** Takes in the latest state of each metric that counts here. Yields how many series it has handled, for pauses. */
  *store(metrics: ReadonlyMap<IncludedMetric, KnownSeries>, round: IncludedRead): Generator<number> {
    const { table } = this;
    if (this.round === 0) table.since = round.sinceMs;
    this.round = round.number;
    // A callback that fails for one reader must not end the series for the others.
    if ([...metrics.keys()].every(isSilent)) return void this.reports.delete(round.reader);

    const unplaced = new Map<IncludedMetric, IncludedSeries[]>();
    const awaited = new Set<Series<Totals> | undefined>();
    for (const [metric, known] of metrics) {
      const rest = getOrInsert(unplaced, metric, () => []);
      yield* inSlices(metric.series, (given) => {
        const source = known.get(given.id);
        if (source !== undefined) source.round = this.round;
        if (source !== undefined && this.isPlaced(source, metric)) this.count(given, source);
        else rest.push(given);
      });
      for (const { target } of this.forgetMissing(metric, known)) {
        if (awaited.size < this.definition.cardinalityLimit && target?.state !== 'freed') awaited.add(target);
      }
    }

    // The series that have gone make room for the new ones.
    for (const series of table.snapshot()) this.removeIfMissing(series, awaited);
    for (const [metric, known] of metrics) {
      yield* inSlices(unplaced.get(metric)!, (given) => {
        let source = known.get(given.id);
        if (source === undefined) known.set(given.id, (source = newSource(this.round)));
        source.owner = this;
        source.toAttributes = metric.toAttributes;
        source.target = this.isOn ? this.targetFor(metric.toAttributes(given.attributes)) : undefined;
        this.count(given, source);
        if (source.target !== undefined) this.removeIfMissing(source.target, awaited);
      });
    }

    const report: Point[] = [];
    const timeMs = this.context.clock.now();
    yield* inSlices(table.snapshot(), (series) => {
      const { shown, exemplars } = series.detail!;
      if (series.state === 'open') report.push(this.pointWith(series, shown!, exemplars, timeMs));
    });
    this.reports.set(round.reader, report);
  }

  collect(reader: ReaderId, timeMs: number): Point[] {
    const report = this.isOn ? (this.reports.get(reader) ?? []) : [];
    if (reader !== PUSH) return report;
    this.reports.delete(PUSH);
    if (this.isLevel) return report.filter(({ value }) => canBePushed(value));
    return this.takeGrowth(timeMs, report.length > 0);
  }

  hasUnsent(): boolean {
    return this.table.snapshot().some(({ detail }) => detail!.unsent !== undefined);
  }

  private isPlaced({ owner, target, toAttributes }: SourceSeries, metric: IncludedMetric): boolean {
    if (owner !== this || target === undefined || target.state === 'freed' || toAttributes !== metric.toAttributes)
      return false;
    // A level may leave the overflow series when there is room. A count would be there and in its own series too.
    return this.isOn && !(this.isLevel && this.table.isOverflow(target));
  }

  /** Undefined if a filter drops the attributes. */
  private targetFor(given: object): Series<Totals> | undefined {
    const { table, check } = this;
    const isClean = this.context.filters === undefined && check.isClean(given);
    const attributes = isClean ? (given as CleanAttributes) : check.resolve(given);
    if (attributes === undefined) return undefined;
    // A library has an overflow series of its own, which must not stand beside ours.
    const series =
      'otel.metric.overflow' in attributes ? table.open(table.overflowSeries()) : this.admit(attributes, table);
    series.detail ??= newTotals();
    return series;
  }

  private count({ value, isRemoved, exemplars }: Omit<IncludedSeries, 'attributes'>, source: SourceSeries): void {
    const growth = source.total === undefined || this.isLevel ? undefined : growthOf(value, source.total);
    source.total = value;
    const totals = source.target?.detail;
    if (totals === undefined) return;

    // A total that is new, or has restarted, counts in full.
    const gain = growth ?? value;
    // A summary's quantiles change as time passes, so it is sent even if it has not grown.
    const isIdle = growth !== undefined && isZero(growth) && !this.definition.isSummary;
    if (!this.isLevel && !isIdle && this.context.isDrained && canBePushed(gain)) {
      totals.unsent = add(gain, totals.unsent);
    }
    totals.exemplars = exemplars ?? totals.exemplars;
    if (isRemoved) return;

    const replaces = totals.round !== this.round || this.definition.kind === 'gauge';
    totals.round = this.round;
    this.table.open(source.target!);
    if (this.isLevel) totals.shown = replaces ? value : add(value, totals.shown);
    else totals.shown = isSole(source, totals) ? value : add(gain, totals.shown);
  }

  /** Gives the missing series that are still remembered, because they may come back. The last to be seen come first. */
  private forgetMissing(metric: IncludedMetric, known: KnownSeries): SourceSeries[] {
    const missing: [unknown, SourceSeries][] = [];
    known.forEach((source, id) => source.round !== this.round && missing.push([id, source]));
    missing.sort(([, a], [, b]) => b.round - a.round);
    const { mayOmitSeries, cardinalityLimit = 0 } = metric;
    const kept = mayOmitSeries ? missingTotalsKept(this.definition.cardinalityLimit, cardinalityLimit) : 0;
    for (const [id, source] of isSilent(metric) ? [] : missing.splice(kept)) {
      const value = metric.lastValueOf?.(id);
      if (value !== undefined && this.isPlaced(source, metric)) this.count({ id, value, isRemoved: true }, source);
      known.delete(id);
    }
    return missing.map(([, source]) => source);
  }

  /** A series without a source gives up its place. It keeps its sum if it is `awaited`, and its growth until the push. */
  private removeIfMissing(series: Series<Totals>, awaited: ReadonlySet<unknown>): void {
    const totals = series.detail!;
    if (series.state === 'freed' || totals.round === this.round) return;
    if (!awaited.has(series)) totals.shown = undefined;
    if (totals.shown === undefined && totals.unsent === undefined) this.table.free(series);
    else this.table.markRemoved(series);
  }

  /** A cumulative push gets the sum of all growth, so that a restart between two exports costs it nothing either. */
  private takeGrowth(timeMs: number, hasAnswered: boolean): Point[] {
    const isDelta = this.isDeltaFor(PUSH);
    const points: Point[] = [];
    this.table.since = timeMs;
    for (const series of this.table.snapshot()) {
      const totals = series.detail!;
      const { unsent, pushed } = totals;
      const value =
        unsent === undefined ? (hasAnswered && series.state === 'open' ? pushed : undefined) : add(unsent, pushed);
      if (value !== undefined) points.push(this.pointWith(series, value, this.takeExemplars(totals), timeMs));
      series.wasDue = value !== undefined;
      totals.unsent = undefined;
      if (isDelta) series.since = timeMs;
      else totals.pushed = value ?? pushed;
      if (series.state === 'removed' && totals.shown === undefined) this.table.free(series);
    }
    return points;
  }

  /** The push gets each exemplar once. */
  private takeExemplars({ exemplars }: Totals): Exemplar[] | undefined {
    const unsent = exemplars?.filter((exemplar) => !this.pushedExemplars.has(exemplar));
    unsent?.forEach((exemplar) => this.pushedExemplars.add(exemplar));
    return unsent;
  }

  private pointWith(series: Series<Totals>, value: PointValue, exemplars: Point['exemplars'], timeMs: number): Point {
    const { clock } = this.context;
    return {
      attributes: series.values,
      startMs: clock.toWallClock(series.since),
      timeMs: clock.toWallClock(timeMs),
      value,
      followsAnother: series.wasDue,
      exemplars,
    };
  }
}

/**
 * A series with a single source shows that total as it is, restarts included. One with several adds up their growth
 * instead: if 1000 + 5 fell to 1000 when the second source went away, Prometheus would count the first anew.
 */
function isSole(source: SourceSeries, totals: Totals): boolean {
  if (totals.shown === undefined) totals.sole = source.wasShared ? undefined : source;
  if (totals.sole === source) return true;
  if (totals.sole !== undefined) totals.sole.wasShared = true;
  totals.sole = undefined;
  source.wasShared = true;
  return false;
}

function isSilent({ series, mayOmitSeries }: IncludedMetric): boolean {
  return mayOmitSeries && series.length === 0;
}

/** A Prometheus client serves NaN and infinities, which Elasticsearch refuses. */
function canBePushed(value: PointValue): boolean {
  return typeof value !== 'number' || Number.isFinite(value);
}

function* inSlices<Item>(all: readonly Item[], handle: (item: Item) => void): Generator<number> {
  for (let start = 0; start < all.length; start += SLICE) {
    const slice = all.slice(start, start + SLICE);
    slice.forEach(handle);
    yield slice.length;
  }
}

function newSource(round: number): SourceSeries {
  return { total: undefined, round, target: undefined, owner: undefined, toAttributes: undefined, wasShared: false };
}

function newTotals(): Totals {
  return { shown: undefined, sole: undefined, unsent: undefined, pushed: undefined, round: 0, exemplars: undefined };
}
