import type { CleanAttributes } from '../api/attribute-value';
import type { Column } from './column';
import type { Series } from './series';
import { SeriesIndex } from './series-index';

const OVERFLOW_ATTRIBUTES = { 'otel.metric.overflow': true };

/** The series of one instrument, within its cardinality limit. */
export class SeriesTable<Detail> {
  private readonly index: SeriesIndex<Detail>;
  /** Kept out of the index, so that no caller's attributes can find it. */
  private overflow: Series<Detail> | undefined = undefined;
  private removed = 0;
  /** Series that may give up their place when the table is full, if they are still idle then. */
  private evictable: Iterator<Series<Detail>, undefined> | undefined = undefined;

  constructor(
    private readonly limit: number,
    /** The start time of new series: the last collection, so that recording reads no clock. */
    public since: number,
    newKeys?: ReadonlyMap<string, string>,
  ) {
    this.index = new SeriesIndex(newKeys);
  }

  /** The series of an unchecked attributes object, if it is known as it stands. */
  find(attributes: unknown): Series<Detail> | undefined {
    if (typeof attributes !== 'object' || attributes === null) return undefined;
    try {
      return this.index.find(attributes as Record<string, unknown>);
    } catch {
      // A getter threw. The caller goes on to check the attributes, which reports it.
      return undefined;
    }
  }

  /** Undefined when the series is new and the table is full. */
  findOrAdd(attributes: CleanAttributes): Series<Detail> | undefined {
    return this.index.find(attributes) ?? (this.makeRoom() ? this.index.add(attributes, this.since) : undefined);
  }

  overflowSeries(): Series<Detail> {
    return (this.overflow ??= new SeriesIndex<Detail>().add(OVERFLOW_ATTRIBUTES, this.since));
  }

  isOverflow(series: Series<Detail>): boolean {
    return series === this.overflow;
  }

  widestColumn(): Column | undefined {
    return this.index.widestColumn();
  }

  snapshot(): Series<Detail>[] {
    const all = this.index.snapshot();
    if (this.overflow !== undefined) all.push(this.overflow);
    return all;
  }

  hasUnsent(): boolean {
    return this.snapshot().some((series) => series.hasUnsent);
  }

  open(series: Series<Detail>): Series<Detail> {
    this.setState(series, 'open');
    return series;
  }

  /** Gives up the series' place, but keeps the series until it is freed or opened again. */
  markRemoved(series: Series<Detail>): void {
    this.setState(series, 'removed');
  }

  free(series: Series<Detail>): void {
    this.setState(series, 'freed');
    if (series === this.overflow) this.overflow = undefined;
    else this.index.delete(series);
  }

  freeIfIdle(series: Series<Detail>): void {
    const isIdle = series.state === 'sent' || series.state === 'empty';
    if (isIdle && series.pin?.deref() === undefined) this.free(series);
  }

  /** Names the series that hold nothing once they are collected, in place of those named before. */
  allowEviction(series: readonly Series<Detail>[]): void {
    this.evictable = series.values();
  }

  private setState(series: Series<Detail>, state: Series['state']): void {
    if (series !== this.overflow) this.removed += Number(state === 'removed') - Number(series.state === 'removed');
    series.state = state;
  }

  /** Whether a new series has a place, for which an idle one may have to go. */
  makeRoom(): boolean {
    while (this.isFull()) {
      const series = this.evictable?.next().value;
      if (series === undefined) return false;
      if (series !== this.overflow) this.freeIfIdle(series);
    }
    return true;
  }

  /** Removed series have a limit of their own, or they would pile up while the receiver is down. */
  private isFull(): boolean {
    return this.index.size - Math.min(this.removed, this.limit) >= this.limit;
  }
}
