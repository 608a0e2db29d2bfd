import { quote } from '../../convention/quote';
import type { CleanAttributes } from '../api/attribute-value';
import type { Instrument, InstrumentInfo } from '../api/instruments';
import type { Series } from '../storage/series';
import { SeriesTable } from '../storage/series-table';
import type { Context, Definition } from './definition';
import { InputCheck } from './input-check';
import type { Point, PointValue } from './point';

/** What all instruments have: a table of series, a switch, and a way to be collected. */
export abstract class BaseInstrument<Detail = unknown> implements Instrument {
  readonly name: string;
  readonly check: InputCheck;
  onClose: (() => void) | undefined = undefined;
  protected readonly table: SeriesTable<Detail>;
  protected status: 'on' | 'off' | 'closed' = 'on';

  constructor(
    readonly definition: Definition,
    protected readonly context: Context,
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

  /** Whether a series is sent again when nothing was recorded to it. Otherwise it is freed. */
  protected abstract get repeats(): boolean;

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
    return { name, kind, valueType, unit, description, attributes: this.check.knownKeys() };
  }

  hasUnsent(): boolean {
    return this.table.snapshot().some((series) => series.hasUnsent);
  }

  /** The series to pass to `collect`, in slices of any size. */
  beginCollection(): Series<Detail>[] {
    const all = this.table.snapshot();
    this.table.since = this.context.clock.stamp;
    this.table.allowEviction(this.repeats ? [] : all);
    return all;
  }

  /** Takes the points that are due from some of the series, and frees those that are done with. */
  collect(slice: readonly Series<Detail>[]): Point[] {
    if (this.status === 'off' && this.isLevel) return [];
    const { isDelta, repeats } = this;
    const repeatsNow = repeats && this.status === 'on';
    const points: Point[] = [];
    for (const series of slice) {
      if (series.hasUnsent || (repeatsNow && series.state === 'sent')) {
        points.push(this.pointOf(series));
        if (series.state === 'removed') this.table.free(series);
        else series.state = 'sent';
      } else if (!repeats || series.state === 'empty') {
        this.table.freeIfIdle(series);
      }
      if (isDelta) this.restart(series);
    }
    return points;
  }

  /** The points as they stand. Changes nothing. */
  peek(): Point[] {
    return this.table.snapshot().flatMap((series) => (series.hasValue ? [this.pointOf(series)] : []));
  }

  /** A sum that has outgrown its wire type is sent as the largest value of that type. */
  protected read(series: Series<Detail>): PointValue {
    return Math.max(this.check.lowest, Math.min(series.value, this.check.highest));
  }

  /** The series that takes a value with these attributes, opened: their own, or the overflow series. */
  protected admit(attributes: CleanAttributes): Series<Detail> {
    const series = this.table.findOrAdd(attributes) ?? this.overflow();
    this.table.open(series);
    return series;
  }

  private overflow(): Series<Detail> {
    this.context.health.overflowedValues++;
    this.check.warn('overflow', () => {
      const widest = this.table.widestColumn();
      const cause = widest && ` Attribute ${quote(widest.key)} has the most values (${widest.size}).`;
      return (
        `The limit of ${this.definition.cardinalityLimit} series is reached, so further values go to the series ` +
        `"otel.metric.overflow".${cause ?? ''} Record fewer distinct values, or raise the option "cardinalityLimit".`
      );
    });
    return this.table.overflowSeries();
  }

  private pointOf(series: Series<Detail>): Point {
    const timeMs = this.context.clock.stamp;
    return { attributes: series.attributes(), startMs: series.since, timeMs, value: this.read(series) };
  }

  private restart(series: Series<Detail>): void {
    series.value = 0;
    series.detail = undefined;
    series.since = this.context.clock.stamp;
  }
}
