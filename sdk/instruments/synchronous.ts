import type { CleanAttributes } from '../api/attribute-value';
import { Series } from '../storage/series';
import { BaseInstrument } from './base';

/** Stands in until a real series is known, so that the fast paths need no test for `undefined`. */
const NO_SERIES = new Series<never>([], 0, 0);
NO_SERIES.state = 'freed';

/** An instrument that code records to. Attributes are checked only when they find no series. */
export abstract class Synchronous<Detail = unknown> extends BaseInstrument<Detail> {
  /** The series without attributes. */
  private plain: Series<Detail> = NO_SERIES;

  protected get repeats(): boolean {
    return !this.isDelta;
  }

  /** A level is tracked even while it is not sent, or it would be wrong ever after. */
  private get takesValues(): boolean {
    return this.status === 'on' || (this.status === 'off' && this.isLevel);
  }

  remove(attributes?: unknown): void {
    const series = this.lookUp(attributes);
    if (series === undefined) return;
    if (series.hasUnsent && !this.isLevel) this.table.freeAfterCollection(series);
    else this.table.free(series);
  }

  /** The open series for a value, or undefined while the instrument takes none. */
  seriesFor(attributes: unknown): Series<Detail> | undefined {
    if (attributes === undefined) return this.plainSeries();
    const series = this.table.find(attributes);
    return series !== undefined && this.resume(series) ? series : this.admitChecked(attributes);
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

  protected lookUp(attributes: unknown): Series<Detail> | undefined {
    return this.table.find(this.check.clean(attributes));
  }

  private plainSeries(): Series<Detail> | undefined {
    return this.resume(this.plain) ? this.plain : this.admitChecked(undefined);
  }

  private admitChecked(attributes: unknown): Series<Detail> | undefined {
    if (!this.takesValues) return undefined;
    const series = this.admit(this.check.clean(attributes));
    if (series.values.length === 0) this.plain = series;
    this.context.activity++;
    return series;
  }
}

/** A handle to one series. It finds its series again when that was collected, removed or switched off. */
export abstract class Bound<Detail, Owner extends Synchronous<Detail>> {
  protected readonly attributes: CleanAttributes;
  private series: Series<Detail> = NO_SERIES;
  /** Shared by all handles to the series, which knows it only weakly. */
  private pin: object = this;

  constructor(
    protected readonly owner: Owner,
    attributes: unknown,
  ) {
    this.attributes = owner.check.clean(attributes);
    const series = owner.reserve(this.attributes);
    if (series !== undefined) this.hold(series);
  }

  protected openSeries(): Series<Detail> | undefined {
    return this.owner.resume(this.series) ? this.series : this.reopen();
  }

  private reopen(): Series<Detail> | undefined {
    const series = this.owner.seriesFor(this.attributes);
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
