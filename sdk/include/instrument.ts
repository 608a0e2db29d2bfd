import { getOrInsert } from '../../core/collections';
import type { CleanAttributes } from '../api/attribute-value';
import { BaseInstrument, PUSH, type ReaderId } from '../instruments/base';
import type { Point, PointValue } from '../instruments/point';
import type { Series } from '../storage/series';
import { SeriesTable } from '../storage/series-table';
import { add, growthOf, isZero } from './arithmetic';
import type { IncludedMetric, IncludedSeries } from './source';

/** How many series are handled before the event loop gets a turn. */
export const SLICE = 250;

/** What is remembered of one of a source's series from read to read. */
interface Member {
  total: PointValue | undefined;
  /** The last round in which it was reported. */
  round: object;
  /** Where it counts, and what that was worked out with. */
  series: Series<Tally> | undefined;
  owner: IncludedInstrument | undefined;
  toAttributes: IncludedMetric['toAttributes'];
}

/** The members of one included metric, by their ids. They outlast the instrument. */
export type Members = Map<unknown, Member>;

/** What one of the instrument's series holds. Filters, the limit or a second source can give it several members. */
interface Tally {
  /** What readers of totals see. Undefined once the series has been removed. */
  total: PointValue | undefined;
  totalSince: number;
  /** The growth that a push of deltas has yet to take. */
  unsent: PointValue | undefined;
  /** The last round in which a member was reported. */
  round: object | undefined;
  isShared: boolean;
}

/** Stands for an included metric. Readers of totals see its latest values, and a push of deltas their growth. */
export class IncludedInstrument extends BaseInstrument<Tally> {
  private readonly table = new SeriesTable<Tally>(this.definition.cardinalityLimit, this.context.clock.now());
  /** Stands for the latest call of `store`. */
  private round = {};
  /** The time of the round before, since when a total that is new or has restarted must have been counted. */
  private lastRoundMs = this.table.since;

  /** Takes in the latest report of each metric that counts here. Yields how many series it has handled, for pauses. */
  *store(reports: ReadonlyMap<IncludedMetric, Members>): Generator<number> {
    this.round = {};
    const unplaced = new Map<IncludedMetric, IncludedSeries[]>();
    for (const [report, members] of reports) {
      const rest = getOrInsert(unplaced, report, () => []);
      yield* inSlices(report.series, (given) => {
        const member = members.get(given.id);
        if (member !== undefined) member.round = this.round;
        if (member !== undefined && this.isPlaced(member, report)) this.count(given, member, member.series);
        else rest.push(given);
      });
      this.forgetMissing(report, members);
    }

    // The series that have gone make room for the new ones.
    for (const series of this.table.snapshot()) this.removeIfMissing(series);
    for (const [report, members] of reports) {
      yield* inSlices(unplaced.get(report)!, (given) => {
        let member = members.get(given.id);
        if (member === undefined) members.set(given.id, (member = newMember(this.round)));
        const series = this.isOn ? this.place(given, member, report) : undefined;
        this.count(given, member, series);
        if (series !== undefined) this.removeIfMissing(series);
      });
    }
    this.lastRoundMs = this.context.clock.now();
  }

  collect(reader: ReaderId, timeMs: number): Point[] {
    if (reader !== PUSH) return this.totals(timeMs);
    const points = this.isDeltaFor(PUSH) ? this.takeUnsent(timeMs) : this.totals(timeMs);
    // A Prometheus client serves NaN and infinities, which Elasticsearch refuses.
    return points.filter(({ value }) => typeof value !== 'number' || Number.isFinite(value));
  }

  hasUnsent(): boolean {
    return this.table.snapshot().some(({ detail }) => detail!.unsent !== undefined);
  }

  private isPlaced({ owner, series, toAttributes }: Member, report: IncludedMetric): boolean {
    if (owner !== this || series?.state !== 'open' || toAttributes !== report.toAttributes) return false;
    // A level may leave the overflow series when there is room. A count would be there and in its own series too.
    return this.isOn && !(this.isLevel && this.table.isOverflow(series));
  }

  /** The series that a member counts in. Undefined if a filter drops it. */
  private place(given: IncludedSeries, member: Member, report: IncludedMetric): Series<Tally> | undefined {
    const { table, check } = this;
    member.owner = this;
    member.toAttributes = report.toAttributes;
    const own = member.toAttributes?.(given.attributes) ?? given.attributes;
    const attributes =
      this.context.filters === undefined && check.isClean(own) ? (own as CleanAttributes) : check.resolve(own);
    if (attributes === undefined) return undefined;
    // A library has an overflow series of its own, which must not stand beside ours.
    const series =
      'otel.metric.overflow' in attributes ? table.open(table.overflowSeries()) : this.admit(attributes, table);
    series.detail ??= { total: undefined, totalSince: 0, unsent: undefined, round: undefined, isShared: false };
    return series;
  }

  /**
   * A series with one member shows its total as it is, restarts included. A shared count adds up its members' growth
   * instead. If it fell whenever one of them went away, a backend would count the others anew.
   */
  private count(
    { value, isRemoved }: Pick<IncludedSeries, 'value' | 'isRemoved'>,
    member: Member,
    series: Series<Tally> | undefined,
  ): void {
    const growth = member.total === undefined || this.isLevel ? undefined : growthOf(value, member.total);
    const hasJoined = member.series !== series;
    member.total = value;
    member.series = series;
    if (series === undefined) return;

    const tally = series.detail!;
    // A summary's quantiles change as time passes, so it is sent even if it has not grown.
    const isIdle = growth !== undefined && isZero(growth) && !this.definition.isSummary;
    if (!isIdle && this.context.isDrained && this.isDeltaFor(PUSH)) tally.unsent = add(growth ?? value, tally.unsent);
    if (isRemoved) return;

    const isFirst = tally.round !== this.round;
    tally.round = this.round;
    tally.isShared ||= !isFirst;
    const hasRestarted = growth === undefined && !this.isLevel && !tally.isShared;
    if (tally.total === undefined || hasRestarted) tally.totalSince = this.lastRoundMs;
    if (this.isLevel) tally.total = isFirst || this.definition.kind === 'gauge' ? value : add(value, tally.total);
    else if (!tally.isShared || tally.total === undefined) tally.total = value;
    else tally.total = add(hasJoined ? value : (growth ?? value), tally.total);
  }

  /** Of the members that a metric may report again, as many are remembered as it may have series. */
  private forgetMissing(report: IncludedMetric, members: Members): void {
    const missing: unknown[] = [];
    members.forEach((member, id) => member.round !== this.round && missing.push(id));
    for (const id of report.mayOmitSeries ? missing.slice(0, -this.definition.cardinalityLimit) : missing) {
      const member = members.get(id)!;
      const value = report.lastValueOf?.(id);
      if (value !== undefined && this.isPlaced(member, report))
        this.count({ value, isRemoved: true }, member, member.series);
      members.delete(id);
    }
  }

  private removeIfMissing(series: Series<Tally>): void {
    const tally = series.detail!;
    if (series.state !== 'open' || tally.round === this.round) return;
    tally.total = undefined;
    tally.isShared = false;
    if (tally.unsent === undefined) this.table.free(series);
    else this.table.markRemoved(series);
  }

  private totals(timeMs: number): Point[] {
    const points: Point[] = [];
    for (const series of this.isOn ? this.table.snapshot() : []) {
      const { total, totalSince } = series.detail!;
      if (total !== undefined) points.push(this.pointWith(series, total, totalSince, timeMs));
    }
    return points;
  }

  private takeUnsent(timeMs: number): Point[] {
    const points: Point[] = [];
    this.table.since = timeMs;
    for (const series of this.table.snapshot()) {
      const tally = series.detail!;
      if (tally.unsent !== undefined) points.push(this.pointWith(series, tally.unsent, series.since, timeMs));
      series.wasDue = tally.unsent !== undefined;
      series.since = timeMs;
      tally.unsent = undefined;
      if (series.state === 'removed') this.table.free(series);
    }
    return points;
  }

  private pointWith(series: Series<Tally>, value: PointValue, since: number, timeMs: number): Point {
    const { clock } = this.context;
    return {
      attributes: series.values,
      startMs: clock.toWallClock(since),
      timeMs: clock.toWallClock(timeMs),
      value,
      followsAnother: series.wasDue,
    };
  }
}

function* inSlices(all: readonly IncludedSeries[], handle: (given: IncludedSeries) => void): Generator<number> {
  for (let start = 0; start < all.length; start += SLICE) {
    const slice = all.slice(start, start + SLICE);
    slice.forEach(handle);
    yield slice.length;
  }
}

function newMember(round: object): Member {
  return { total: undefined, round, series: undefined, owner: undefined, toAttributes: undefined };
}
