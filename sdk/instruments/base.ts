import { quote } from '../../core/quote';
import type { CleanAttributes } from '../api/attribute-value';
import type { Instrument, InstrumentInfo } from '../api/instruments';
import type { Accumulation, Series } from '../storage/series';
import type { SeriesTable } from '../storage/series-table';
import type { InstrumentContext, Definition, ReaderId } from './definition';
import { InputCheck } from './input-check';
import type { Point, PointValue } from './point';

/** The one reader that takes deltas, and for which closed instruments and removed series wait. */
export const PUSH: ReaderId = {};

export type InstrumentStatus = 'on' | 'off' | 'closed';

/** What all instruments have: a definition, a switch, a cardinality limit, and a way to be read. */
export abstract class BaseInstrument<Detail = unknown> implements Instrument {
  readonly name: string;
  readonly check: InputCheck;
  onClose: (() => void) | undefined = undefined;
  protected status: InstrumentStatus = 'on';
  /** A level says how things stand, where a count says what has happened. */
  protected readonly isLevel: boolean;
  private hasOverflowed = false;

  constructor(
    readonly definition: Definition,
    protected readonly context: InstrumentContext,
  ) {
    this.name = definition.name;
    this.check = new InputCheck(definition, context);
    this.isLevel = definition.kind === 'gauge' || definition.kind.endsWith('up-down-counter');
  }

  get isOn(): boolean {
    return this.status === 'on';
  }

  /** The reader's points as of this moment. Nothing that is recorded later changes them. */
  abstract collect(reader: ReaderId, timeMs: number): Point[];

  /** Whether the push has yet to collect something. */
  abstract hasUnsent(): boolean;

  /** Whether the reader's points cover only the time since its previous ones. */
  isDeltaFor(reader: ReaderId): boolean {
    return reader === PUSH && this.context.temporality === 'delta' && !this.isLevel;
  }

  close(): void {
    if (this.status === 'closed') return;
    this.switchTo('closed');
    this.onClose?.();
  }

  switchTo(status: InstrumentStatus): void {
    if (this.status !== 'closed') this.status = status;
  }

  info(): InstrumentInfo {
    const { name, kind, valueType, unit, description } = this.definition;
    return { name, kind, valueType, unit, description, attributes: this.check.keys.list() };
  }

  /** A sum that has outgrown its wire type is sent as the largest value of that type. */
  protected read({ value }: Accumulation<Detail>): PointValue {
    return Math.max(this.check.lowest, Math.min(value, this.check.highest));
  }

  protected pointOf(series: Series<Detail>, amount: Accumulation<Detail>, timeMs: number): Point {
    const { clock } = this.context;
    return {
      attributes: series.values,
      startMs: clock.toWallClock(amount.since),
      timeMs: clock.toWallClock(timeMs),
      value: this.read(amount),
      followsAnother: series.wasDue,
    };
  }

  /** The series that takes a value with these attributes, opened: their own, or the overflow series. */
  protected admit(attributes: CleanAttributes, table: SeriesTable<Detail>): Series<Detail> {
    const series = table.findOrAdd(attributes);
    return series === undefined ? this.overflow(table) : table.open(series);
  }

  protected overflow(table: SeriesTable<Detail>): Series<Detail> {
    this.context.health.overflowedValues++;
    if (!this.hasOverflowed) this.warnOfOverflow(table);
    return table.open(table.overflowSeries());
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
}
