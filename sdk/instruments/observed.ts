import { quote } from '../../core/quote';
import { type CleanAttributes, cleanValue } from '../api/attribute-value';
import type { Observation } from '../api/attributes';
import { reasonOf } from '../api/unknown-values';
import type { Series } from '../storage/series';
import { SeriesIndex } from '../storage/series-index';
import { SeriesTable } from '../storage/series-table';
import { BaseInstrument } from './base';
import { Callback } from './callback';
import type { InstrumentContext, Definition } from './definition';

export interface ObservedValue {
  readonly value: number;
  /** What was measured. Of two readings of the same thing, the later wins. */
  readonly identity: CleanAttributes;
  /** The series that it counts in, which filters or flattened lists may make it share. */
  readonly attributes: CleanAttributes;
  /** An attribute was left off, so the reading may share its identity with another, and adds to it. */
  readonly isPartial: boolean;
}

/** A gauge or an async up-down counter: its series are just those that its callbacks reported last. */
export class ObservedInstrument extends BaseInstrument {
  private readonly callbacks = new Set<Callback>();
  private readonly registered = this.table.since;
  /** What was reported last. It is replaced whole, so that nobody reads half of a report. */
  private latest = this.table;

  constructor(definition: Definition, context: InstrumentContext, observe?: () => unknown) {
    super(definition, context);
    if (observe !== undefined) this.addCallback(observe);
  }

  get isOn(): boolean {
    return this.status === 'on';
  }

  get callbackCount(): number {
    return this.callbacks.size;
  }

  protected get repeats(): boolean {
    return false;
  }

  /** Each callback fails or hangs alone. Gives a function that removes it. */
  addCallback(observe: () => unknown): () => void {
    const callback = new Callback(observe, this.name, this.context);
    this.callbacks.add(callback);
    return () => void this.callbacks.delete(callback);
  }

  /** Calls the callbacks, and gives the answers that are worth waiting for. */
  start(timeoutMs: number): Promise<void>[] {
    return [...this.callbacks].flatMap((callback) => callback.start(timeoutMs) ?? []);
  }

  /** Stores the callbacks' results. Yields after each reading, so that the caller can pause. */
  *store(): Generator<void> {
    const latest = new SeriesTable(this.definition.cardinalityLimit, this.table.since);
    yield* this.storeReadings(this.readings(), latest);
    this.latest = latest;
    if (!this.isDelta) this.table = latest;
  }

  protected override seriesWithTotals(): Series[] {
    return this.latest.snapshot();
  }

  protected *storeReadings(readings: Iterable<ObservedValue>, latest: SeriesTable<unknown>): Generator<void> {
    const addsUp = this.definition.kind !== 'gauge';
    const measured = new SeriesIndex();
    for (const { value, identity, attributes, isPartial } of readings) {
      const series = this.admit(attributes, latest);
      series.since = this.registered;
      if (!addsUp) series.value = value;
      else if (isPartial) series.value += value;
      else if (identity === attributes && !latest.isOverflow(series)) series.value = value;
      else {
        const share = measured.find(identity) ?? measured.add(identity, 0);
        series.value = series.value - share.value + value;
        share.value = value;
      }
      yield;
    }
  }

  private *readings(): Generator<ObservedValue> {
    for (const callback of [...this.callbacks]) {
      const result = callback.take();
      try {
        if (result !== undefined && this.isOn) yield* this.readingsOf(result.reported);
      } catch (error) {
        callback.fail(`gave a result that could not be read: ${quote(reasonOf(error))}`);
      }
    }
  }

  private *readingsOf(reported: unknown): Generator<ObservedValue> {
    const { filters, flattensLists, health } = this.context;
    const items: unknown[] = Array.isArray(reported) ? reported.slice() : [reported];
    for (const item of items) {
      const isObject = typeof item === 'object' && item !== null;
      const { value, attributes: given } = (isObject ? item : { value: item }) as Observation<string, number | bigint>;
      if (!this.check.accepts(value)) continue;
      const droppedBefore = health.droppedAttributes;
      const attributes = this.check.resolve(given);
      if (attributes === undefined) continue;
      if (filters === undefined && !flattensLists) {
        const isPartial = health.droppedAttributes > droppedBefore;
        yield { value: Number(value) + 0, identity: attributes, attributes, isPartial };
      } else {
        yield { value: Number(value) + 0, attributes, ...identityOf(given) };
      }
    }
  }
}

/** The attributes as they were reported, under any key. */
function identityOf(given: object | undefined): Pick<ObservedValue, 'identity' | 'isPartial'> {
  const values = Object.keys(given ?? {}).map((key) => ({ key, ...cleanValue(given!, key) }));
  return {
    identity: Object.fromEntries(values.flatMap(({ key, value }) => (value === undefined ? [] : [[key, value]]))),
    isPartial: values.some(({ fault }) => fault !== undefined),
  };
}
