import { getOrInsert } from '../../core/collections';
import type { CleanAttributes } from '../api/attribute-value';
import { BaseInstrument, PUSH, type ReaderId } from '../instruments/base';
import type { Point, PointValue } from '../instruments/point';
import type { Amount, Series } from '../storage/series';
import { SeriesTable } from '../storage/series-table';
import { add, isZero } from './arithmetic';
import type { Reading } from './running-totals';

type Table = SeriesTable<PointValue>;

/** The readings that count in one series. Filters, the limit or a second source can make them several. */
interface Group {
  readonly attributes: CleanAttributes;
  readonly readings: Reading[];
}

/** Stands for an included metric. Readers of totals see its latest readings, and a push of deltas their growth. */
export class IncludedInstrument extends BaseInstrument<PointValue> {
  private totals = this.newTable();
  private readonly deltas = this.newTable();
  /** The series of `totals` that stand for several, or once did. */
  private readonly shared = new WeakSet<Series<PointValue>>();

  store(readings: readonly Reading[]): void {
    const totals = this.newTable();
    const groups = new Map<Series<PointValue>, Group>();
    const takesDeltas = this.context.isDrained && this.isDeltaFor(PUSH);
    this.deltas.allowEviction(this.deltas.snapshot());
    for (const reading of this.isOn ? readings : []) {
      const attributes = this.check.resolve(reading.series.attributes);
      if (attributes === undefined) continue;
      if (takesDeltas) this.addDelta(attributes, reading);
      if (reading.series.isRemoved) continue;
      getOrInsert(groups, this.seriesIn(totals, attributes), () => ({ attributes, readings: [] })).readings.push(
        reading,
      );
    }
    for (const [series, group] of groups) {
      const before = totals.isOverflow(series) ? this.totals.overflowSeries() : this.totals.find(group.attributes);
      this.setTotal(series, group.readings, before);
    }
    this.totals = totals;
  }

  collect(reader: ReaderId, timeMs: number): Point[] {
    const all = this.isDeltaFor(reader) ? this.takeDeltas(this.deltas, timeMs) : this.takeTotals(timeMs);
    // A Prometheus client serves NaN and infinities, which Elasticsearch refuses.
    return reader === PUSH ? all.filter(({ value }) => typeof value !== 'number' || Number.isFinite(value)) : all;
  }

  hasUnsent(): boolean {
    return this.deltas.hasUnsent();
  }

  protected override read({ detail }: Amount<PointValue>): PointValue {
    return detail!;
  }

  private newTable(): Table {
    return new SeriesTable(this.definition.cardinalityLimit, this.context.clock.now());
  }

  private seriesIn(table: Table, attributes: CleanAttributes): Series<PointValue> {
    // A library has an overflow series of its own, which must not stand beside ours.
    return 'otel.metric.overflow' in attributes ? table.open(table.overflowSeries()) : this.admit(attributes, table);
  }

  /** A summary's quantiles change as time passes, so it is sent even if it has not grown. */
  private addDelta(attributes: CleanAttributes, { growth, continues }: Reading): void {
    if (continues && isZero(growth) && !this.definition.isSummary) return;
    const series = this.seriesIn(this.deltas, attributes);
    series.detail = series.detail === undefined ? growth : add(growth, series.detail);
  }

  /**
   * A series that stands for one of the source's shows it as it is, restarts included. A shared count adds up the
   * growth of its members instead. If it fell whenever one of them went away, a backend would count the others anew.
   */
  private setTotal(series: Series<PointValue>, readings: Reading[], before: Series<PointValue> | undefined): void {
    const isShared = readings.length > 1 || (before !== undefined && this.shared.has(before));
    const earlier = before?.detail;
    if (isShared) this.shared.add(series);
    if (this.definition.kind === 'gauge') series.detail = readings.at(-1)!.series.value;
    else if (isShared && !this.isLevel && earlier !== undefined) {
      series.detail = readings.reduce((sum, { growth }) => add(growth, sum), earlier);
    } else series.detail = readings.map((reading) => reading.series.value).reduce((sum, value) => add(value, sum));

    const continues = earlier !== undefined && (isShared || this.isLevel || readings[0]!.continues);
    series.since = continues ? before!.since : this.totals.since;
  }

  private takeTotals(timeMs: number): Point[] {
    return this.isOn ? this.totals.snapshot().map((series) => this.pointOf(series, series, timeMs)) : [];
  }
}
