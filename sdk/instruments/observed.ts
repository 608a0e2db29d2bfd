import { quote } from '../../core/quote';
import { type CleanAttributes, cleanValue } from '../api/attribute-value';
import { reasonOf } from '../api/unknown-values';
import type { Series } from '../storage/series';
import { SeriesIndex } from '../storage/series-index';
import { SeriesTable } from '../storage/series-table';
import { BaseInstrument, PUSH } from './base';
import { type AnswerRequest, Callback } from './callback';
import type { InstrumentContext, Definition, ReaderId } from './definition';
import type { Point } from './point';

/** One checked value of a callback's answer. */
export interface ObservedValue {
  readonly callback: Callback;
  readonly value: number;
  /** What was measured. Of two readings of the same thing, the later wins. */
  readonly identity: CleanAttributes;
  /** The series that it counts in. It is `identity` itself, unless the series may be shared with other readings. */
  readonly attributes: CleanAttributes;
  /** An attribute had no valid value, so the reading may share its identity with another, and adds to it. */
  readonly isPartial: boolean;
}

/** A gauge or an async up-down counter. A reader sees just the series that the callbacks last reported to it. */
export class ObservedInstrument extends BaseInstrument {
  protected readonly callbacks = new Set<Callback>();
  protected readonly registeredMs = this.context.clock.now();
  /** Each is replaced whole, so that nobody reads half of a report. */
  protected readonly reports = new WeakMap<ReaderId, readonly Series[]>();
  private nextRank = 0;

  constructor(definition: Definition, context: InstrumentContext, observe?: () => unknown) {
    super(definition, context);
    if (observe !== undefined) this.addCallback(observe);
  }

  get callbackCount(): number {
    return this.callbacks.size;
  }

  /** Each callback fails or hangs alone. Gives a function that removes it. */
  addCallback(observe: () => unknown): () => void {
    const callback = new Callback(this.nextRank++, observe, this.name, this.context);
    this.callbacks.add(callback);
    return () => void this.callbacks.delete(callback);
  }

  ask(timeoutMs: number): AnswerRequest[] {
    return this.isOn ? [...this.callbacks].map((callback) => callback.ask(timeoutMs)) : [];
  }

  /** Keeps the answers for one reader. Yields after each reading, so that the caller can pause. */
  *store(reader: ReaderId, requests: readonly AnswerRequest[]): Generator<void> {
    const table = new SeriesTable(this.definition.cardinalityLimit, this.registeredMs);
    const shares = new SeriesIndex();
    for (const { value, identity, attributes, isPartial } of this.readings(requests)) {
      const series = this.admit(attributes, table);
      if (this.definition.kind === 'gauge') series.value = value;
      else {
        const share = shares.find(identity) ?? shares.add(identity, 0);
        const replaced = isPartial ? 0 : share.value;
        series.value = series.value - replaced + value;
        share.value = share.value - replaced + value;
      }
      yield;
    }
    this.reports.set(reader, table.snapshot());
  }

  collect(reader: ReaderId, timeMs: number): Point[] {
    const report = this.reports.get(reader) ?? [];
    if (reader === PUSH) this.reports.delete(reader);
    return this.status === 'off' && this.isLevel ? [] : report.map((series) => this.pointOf(series, series, timeMs));
  }

  hasUnsent(): boolean {
    return (this.reports.get(PUSH)?.length ?? 0) > 0;
  }

  /** `onAnswer` hears of each callback whose answer has been read to the end. */
  protected *readings(
    requests: readonly AnswerRequest[],
    onAnswer?: (callback: Callback) => void,
  ): Generator<ObservedValue> {
    for (const request of requests) {
      const { callback } = request;
      const answer = request.take();
      if (answer === undefined || !this.isOn || !this.callbacks.has(callback)) continue;
      try {
        for (const { value, attributes } of answer) {
          const reading = this.check.accepts(value) && this.readingOf(callback, Number(value) + 0, attributes);
          if (reading) yield reading;
        }
        onAnswer?.(callback);
      } catch (error) {
        callback.fail(`gave a result that could not be read: ${quote(reasonOf(error))}`);
      }
    }
  }

  /** Undefined if a filter drops the value. */
  private readingOf(callback: Callback, value: number, given: object | undefined): ObservedValue | undefined {
    const { filters, flattensLists, health } = this.context;
    const droppedBefore = health.droppedAttributes;
    const attributes = this.check.resolve(given);
    if (attributes === undefined) return undefined;
    const isAsGiven = filters === undefined && !flattensLists && health.droppedAttributes === droppedBefore;
    if (isAsGiven) return { callback, value, attributes, identity: attributes, isPartial: false };

    const values = Object.keys(given ?? {}).map((key) => ({ key, ...cleanValue(given!, key) }));
    const valid = values.flatMap(({ key, value }) => (value === undefined ? [] : [[key, value] as const]));
    const isPartial = values.some(({ fault }) => fault !== undefined) || Symbol.iterator in Object(given);
    // Each callback has its own sum of partial readings, so that the sum does not fall when another callback fails.
    const identity = Object.fromEntries(isPartial ? [...valid, ['partial of', callback.rank] as const] : valid);
    return { callback, value, attributes, identity, isPartial };
  }
}
