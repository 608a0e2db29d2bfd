import { quote } from '../../convention/quote';
import type { CleanAttributes } from '../api/attribute-value';
import type { Observation } from '../api/attributes';
import { reasonOf } from '../api/unknown-values';
import { BaseInstrument } from './base';
import { Callback } from './callback';
import type { Context, Definition } from './definition';

export interface Reading {
  readonly value: number;
  readonly attributes: CleanAttributes;
  /** An attribute was left off, so the reading may share its series with another, and adds to it. */
  readonly isPartial: boolean;
}

/** A gauge or an async up-down counter: its series are just those that its callback reported last. */
export class ObservedInstrument extends BaseInstrument {
  readonly callback: Callback;
  private readonly registered = this.table.since;

  constructor(definition: Definition, context: Context, observe: () => unknown) {
    super(definition, context);
    this.callback = new Callback(observe, definition.name, context);
  }

  get isOn(): boolean {
    return this.status === 'on';
  }

  protected get repeats(): boolean {
    return false;
  }

  /** Stores the callback's result. Yields after each reading, so that the caller can pause. */
  *store(): Generator<void> {
    const result = this.callback.take();
    if (!this.isDelta) this.table.clear();
    if (result === undefined || !this.isOn) return;
    try {
      yield* this.storeReadings(this.readingsOf(result.reported));
    } catch (error) {
      this.callback.fail(`gave a result that could not be read: ${quote(reasonOf(error))}`);
    }
  }

  protected *storeReadings(readings: Iterable<Reading>): Generator<void> {
    const addsUp = this.definition.kind !== 'gauge';
    for (const { value, attributes, isPartial } of readings) {
      const series = this.admit(attributes);
      const isShared = isPartial || this.table.isOverflow(series);
      series.value = value + (addsUp && isShared ? series.value : 0);
      series.since = this.registered;
      yield;
    }
  }

  private *readingsOf(reported: unknown): Generator<Reading> {
    const { health } = this.context;
    const items: unknown[] = Array.isArray(reported) ? reported.slice() : [reported];
    for (const item of items) {
      const isObject = typeof item === 'object' && item !== null;
      const { value, attributes } = (isObject ? item : { value: item }) as Observation;
      if (!this.check.accepts(value)) continue;
      const droppedBefore = health.droppedAttributes;
      yield { value, attributes: this.check.clean(attributes), isPartial: health.droppedAttributes > droppedBefore };
    }
  }
}
