import { quote } from '../../core/quote';
import type { CleanAttributes } from '../api/attribute-value';
import type { Instrument, InstrumentInfo } from '../api/instruments';
import type { Amount, Series } from '../storage/series';
import { SeriesTable } from '../storage/series-table';
import type { InstrumentContext, Definition } from './definition';
import { InputCheck } from './input-check';
import type { Point, PointValue } from './point';

/** An instrument's series at one moment, to be turned into points a slice at a time. */
export interface SeriesWalk {
  readonly length: number;
  points(start: number, end: number): Point[];
}

/** What all instruments have: a table of series, a switch, and a way to be collected. */
export abstract class BaseInstrument<Detail = unknown> implements Instrument {
  readonly name: string;
  readonly check: InputCheck;
  onClose: (() => void) | undefined = undefined;
  protected table: SeriesTable<Detail>;
  protected status: 'on' | 'off' | 'closed' = 'on';
  private hasOverflowed = false;

  constructor(
    readonly definition: Definition,
    protected readonly context: InstrumentContext,
  ) {
    this.name = definition.name;
    this.check = new InputCheck(definition, context);
    this.table = new SeriesTable(definition.cardinalityLimit, context.clock.now());
  }

  /** Whether a point covers only the time since the one before, so that a collected series starts again. */
  get isDelta(): boolean {
    return this.context.temporality === 'delta' && !this.isLevel;
  }

  /** A level says how things stand, where a count says what has happened. */
  protected get isLevel(): boolean {
    return this.definition.kind === 'gauge' || this.definition.kind.endsWith('up-down-counter');
  }

  /** Whether a series is sent again when nothing was recorded to it. */
  protected abstract get repeats(): boolean;

  /** Whether a series stays when nothing was recorded to it. */
  protected get keepsIdle(): boolean {
    return this.repeats;
  }

  close(): void {
    if (this.status === 'closed') return;
    if (this.status === 'off' && this.isLevel) this.table.clear();
    this.switchTo('closed');
    this.onClose?.();
  }

  switchTo(status: 'on' | 'off' | 'closed'): void {
    if (this.status === 'closed' || this.status === status) return;
    this.status = status;
    for (const series of this.table.snapshot()) {
      if (series.state === 'open') series.state = 'paused';
    }
  }

  info(): InstrumentInfo {
    const { name, kind, valueType, unit, description } = this.definition;
    return { name, kind, valueType, unit, description, attributes: this.check.keys.list() };
  }

  hasUnsent(): boolean {
    return this.context.isDrained && this.table.snapshot().some((series) => series.hasUnsent);
  }

  /** Takes the points that are due, and frees the series that are done with. */
  drain(): SeriesWalk {
    const { table } = this;
    const all = table.snapshot();
    table.since = this.context.clock.stamp;
    table.allowEviction(this.keepsIdle ? [] : all);
    return { length: all.length, points: (start, end) => this.collect(table, all.slice(start, end)) };
  }

  /** Cumulative points, whatever the temporality. Changes nothing. */
  totals(timeMs: number): SeriesWalk {
    const all = this.status === 'on' ? this.seriesWithTotals() : [];
    const pointsOf = (slice: Series<Detail>[]): Point[] =>
      slice
        .filter((series) => series.hasValue && series.state !== 'removed')
        .map((series) => this.pointOf(series, this.totalOf(series), timeMs));
    return { length: all.length, points: (start, end) => pointsOf(all.slice(start, end)) };
  }

  /** The points as they stand. Changes nothing. */
  peek(): Point[] {
    const { stamp } = this.context.clock;
    return this.table.snapshot().flatMap((series) => (series.hasValue ? [this.pointOf(series, series, stamp)] : []));
  }

  protected seriesWithTotals(): Series<Detail>[] {
    return this.table.snapshot();
  }

  protected totalOf(series: Series<Detail>): Amount<Detail> {
    return series;
  }

  /** A sum that has outgrown its wire type is sent as the largest value of that type. */
  protected read({ value }: Amount<Detail>): PointValue {
    return Math.max(this.check.lowest, Math.min(value, this.check.highest));
  }

  /** The series that takes a value with these attributes, opened: their own, or the overflow series. */
  protected admit(attributes: CleanAttributes, table = this.table): Series<Detail> {
    const series = table.findOrAdd(attributes);
    return series === undefined ? this.overflow(table) : table.open(series);
  }

  protected overflow(table: SeriesTable<Detail>): Series<Detail> {
    this.context.health.overflowedValues++;
    if (!this.hasOverflowed) this.warnOfOverflow(table);
    return table.open(table.overflowSeries());
  }

  /** Starts the next delta. */
  protected restart(series: Series<Detail>): void {
    series.value = 0;
    series.detail = undefined;
    series.since = this.context.clock.stamp;
  }

  private collect(table: SeriesTable<Detail>, slice: readonly Series<Detail>[]): Point[] {
    if (this.status === 'off' && this.isLevel) return [];
    const { isDelta, keepsIdle } = this;
    const repeats = this.repeats && this.status === 'on';
    const points: Point[] = [];
    for (const series of slice) {
      const isDue = series.hasUnsent || (repeats && series.state === 'sent');
      if (isDue) {
        points.push(this.pointOf(series, series, this.context.clock.stamp));
        if (series.state === 'removed') table.free(series);
        else series.state = 'sent';
      } else if (!keepsIdle || series.state === 'empty') {
        table.freeIfIdle(series);
      }
      series.wasDue = isDue;
      if (isDelta) this.restart(series);
    }
    return points;
  }

  private warnOfOverflow(table: SeriesTable<Detail>): void {
    this.hasOverflowed = true;
    this.check.warn('overflow', () => {
      const widest = table.widestColumn();
      const cause = widest && ` Attribute ${quote(widest.key)} has the most values (${widest.size}).`;
      return (
        `The limit of ${this.definition.cardinalityLimit} series is reached, so further values go to the series ` +
        `"otel.metric.overflow".${cause ?? ''} Record fewer distinct values, or raise the option "cardinalityLimit".`
      );
    });
  }

  private pointOf(series: Series<Detail>, amount: Amount<Detail>, timeMs: number): Point {
    const { clock } = this.context;
    return {
      attributes: series.values,
      startMs: clock.toWallClock(amount.since),
      timeMs: clock.toWallClock(timeMs),
      value: this.read(amount),
      followsAnother: series.wasDue,
    };
  }
}
