import type { CleanAttributes } from '../api/attribute-value';
import { readExemplars } from '../storage/exemplars';
import { type Accumulation, Series } from '../storage/series';
import { SeriesTable } from '../storage/series-table';
import { BaseInstrument, type InstrumentStatus, PUSH } from './base';
import type { ReaderId } from './definition';
import type { Point } from './point';

/** Stands in until a real series is known, so that the fast paths need no test for `undefined`. */
const NO_SERIES = new Series<never>([], 0, 0, 0);
NO_SERIES.state = 'freed';

/** An instrument that code records to. Attributes are checked only when they find no series. */
export abstract class Synchronous<Detail = unknown> extends BaseInstrument<Detail> {
  private readonly table = new SeriesTable<Detail>(
    this.definition.cardinalityLimit,
    this.context.clock.now(),
    this.definition.newKeys,
  );
  /** The series without attributes. */
  private plain: Series<Detail> = NO_SERIES;
  /** Where a caller's own attributes find their series, unless filters have to see them first. */
  private readonly shortcut = this.context.filters === undefined ? this.table : undefined;

  get keepsExemplars(): boolean {
    return this.context.exemplars;
  }

  /** Whether a series is pushed again when nothing was recorded to it. */
  protected get repeats(): boolean {
    return !this.isDeltaFor(PUSH);
  }

  /** Whether a series stays when nothing was recorded to it. */
  private get keepsIdle(): boolean {
    return this.repeats || this.context.keepsTotals;
  }

  /** A level is tracked even while it is not sent, or it would be wrong ever after. */
  private get takesValues(): boolean {
    return this.status === 'on' || (this.status === 'off' && this.isLevel);
  }

  remove(attributes?: unknown): void {
    const series = this.find(this.check.resolve(attributes));
    if (series !== undefined) this.forget(series);
  }

  clear(): void {
    for (const series of this.table.snapshot()) {
      if (series.state !== 'freed') this.forget(series);
    }
  }

  /** The open series for a value, or undefined while the instrument takes none. */
  seriesFor(attributes: unknown): Series<Detail> | undefined {
    const series = attributes === undefined ? this.plain : this.shortcut?.find(attributes);
    if (series === undefined) return this.admitUnknown(attributes);
    return this.resume(series) ? series : this.admitChecked(attributes);
  }

  /** Like `seriesFor`, for attributes that have been through the filters and the checks. */
  seriesForResolved(attributes: CleanAttributes): Series<Detail> | undefined {
    if (!this.takesValues) return undefined;
    const series = this.admit(attributes, this.table);
    if (series.values.length === 0 && this.shortcut !== undefined) this.plain = series;
    this.context.activity++;
    return series;
  }

  /** Whether a known series takes a value as it is. Makes no call, so that a caller's loop compiles tightly. */
  resume(series: Series<Detail>): boolean {
    if (series.state === 'open') return true;
    if (this.status !== 'on' || (series.state !== 'sent' && series.state !== 'empty')) return false;
    series.state = 'open';
    this.context.activity++;
    return true;
  }

  /** The series for a handle to hold on to, if there is room for it. It is not sent until it gets a value. */
  reserve(attributes: CleanAttributes): Series<Detail> | undefined {
    return this.status === 'closed' ? undefined : this.table.findOrAdd(attributes);
  }

  isOverflow(series: Series<Detail>): boolean {
    return this.table.isOverflow(series);
  }

  find(attributes: CleanAttributes | undefined): Series<Detail> | undefined {
    return this.table.find(attributes);
  }

  override switchTo(status: InstrumentStatus): void {
    if (this.status === 'closed' || this.status === status) return;
    if (this.status === 'off' && status === 'closed' && this.isLevel) this.clear();
    super.switchTo(status);
    for (const series of this.table.snapshot()) {
      if (series.state === 'open') series.state = 'paused';
    }
  }

  hasUnsent(): boolean {
    return this.context.isDrained && this.table.hasUnsent();
  }

  collect(reader: ReaderId, timeMs: number): Point[] {
    if (reader === PUSH) return this.drain(timeMs);
    return this.table
      .snapshot()
      .filter((series) => series.hasValue && (reader.seesRemoved || series.state !== 'removed'))
      .map((series) => this.pointFor(reader, series, timeMs));
  }

  /** Frees the series that have had no value since the last push. Yields after each, so that the caller can pause. */
  *freeIdle(): Generator<void> {
    const { keepsIdle } = this;
    const idle = this.table.snapshot().filter(({ state }) => state === 'empty' || (state === 'sent' && !keepsIdle));
    for (const series of idle) yield this.table.freeIfIdle(series);
  }

  protected sumOf(earlier: Accumulation<Detail>, later: Accumulation<Detail>): Accumulation<Detail> {
    return { value: earlier.value + later.value, detail: undefined, since: earlier.since };
  }

  private pointFor(reader: ReaderId, series: Series<Detail>, timeMs: number): Point {
    const earlier = reader === PUSH || reader.seesRemoved ? series.beforeRemoval : series.pushed;
    const point = this.pointOf(series, this.plus(earlier, series), timeMs);
    return series.exemplars ? { ...point, exemplars: readExemplars(series.exemplars, reader === PUSH) } : point;
  }

  private plus(earlier: Accumulation<Detail> | undefined, later: Accumulation<Detail>): Accumulation<Detail> {
    return earlier === undefined ? later : this.sumOf(earlier, later);
  }

  /** Takes the points that are due. Under delta temporality, their series start again. */
  private drain(timeMs: number): Point[] {
    if (this.status === 'off' && this.isLevel) return [];
    const { table, context } = this;
    const isDelta = this.isDeltaFor(PUSH);
    const repeats = this.repeats && this.isOn;
    const all = table.snapshot();
    const points: Point[] = [];
    table.since = timeMs;
    table.allowEviction(this.keepsIdle ? [] : all);
    for (const series of all) {
      const isDue = series.hasUnsent || (repeats && series.state === 'sent');
      if (isDue) points.push(this.pointFor(PUSH, series, timeMs));
      series.wasDue = isDue;
      if (series.state === 'removed') table.free(series);
      else if (isDue) series.state = 'sent';
      if (!isDelta) continue;
      if (isDue && context.keepsTotals) series.pushed = this.plus(series.pushed, series.amount());
      series.beforeRemoval = undefined;
      series.restart(timeMs);
    }
    return points;
  }

  /** For readers of totals the series ends here, whether or not the push has yet to take its counts. */
  private forget(series: Series<Detail>): void {
    if (!series.hasUnsent || this.isLevel || !this.context.isDrained) return this.table.free(series);
    series.beforeRemoval = this.plus(series.beforeRemoval, series.amount());
    series.pushed = undefined;
    series.restart(this.table.since);
    this.table.markRemoved(series);
  }

  /** A flood of new values must not slow the service down, so those that have no place are not even copied. */
  private admitUnknown(attributes: unknown): Series<Detail> | undefined {
    const isFull = this.status === 'on' && this.shortcut?.makeRoom() === false;
    if (!isFull || !this.check.isClean(attributes)) return this.admitChecked(attributes);
    this.context.activity++;
    return this.overflow(this.table);
  }

  private admitChecked(attributes: unknown): Series<Detail> | undefined {
    if (!this.takesValues) return undefined;
    const { filters } = this.context;
    if (filters === undefined) return this.seriesForResolved(this.check.clean(attributes));

    // Every value comes this way then, so what the filters give is checked only if it finds no series.
    const filtered = filters.apply(this.check.copy(attributes), attributes, this.name);
    const series = this.table.find(filtered);
    if (series !== undefined && this.resume(series)) return series;
    return filtered && this.seriesForResolved(this.check.cleanFiltered(filtered, attributes));
  }
}

/** A handle to one series. It finds its series again when that was collected, removed or switched off. */
export abstract class Bound<Detail, Owner extends Synchronous<Detail>> {
  /** Undefined if a filter has dropped the series. */
  protected readonly attributes: CleanAttributes | undefined;
  private series: Series<Detail> = NO_SERIES;
  /** Shared by all handles to the series, which knows it only weakly. */
  private pin: object = this;

  constructor(
    protected readonly owner: Owner,
    attributes: unknown,
  ) {
    this.attributes = owner.check.resolve(attributes);
    const series = this.attributes && owner.reserve(this.attributes);
    if (series !== undefined) this.hold(series);
  }

  protected openSeries(): Series<Detail> | undefined {
    return this.owner.resume(this.series) ? this.series : this.reopen();
  }

  private reopen(): Series<Detail> | undefined {
    const series = this.attributes && this.owner.seriesForResolved(this.attributes);
    if (series !== undefined && series !== this.series && !this.owner.isOverflow(series)) this.hold(series);
    return series;
  }

  private hold(series: Series<Detail>): void {
    const pin = series.pin?.deref();
    this.pin = pin ?? {};
    if (pin === undefined) series.pin = new WeakRef(this.pin);
    this.series = series;
  }
}
