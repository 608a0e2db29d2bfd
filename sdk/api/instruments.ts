import type { Attributes, Declared } from './attributes';

/** Has no `Key` in it, or a method of a union of two instruments could not be called. */
type Passed = object | undefined;

export type InstrumentKind =
  'counter' | 'up-down-counter' | 'histogram' | 'gauge' | 'async-counter' | 'async-up-down-counter';

/** Old names to send beside the new ones while dashboards move over. */
export interface LegacyNames {
  /** Gets its own copy of the points, under the old keys. */
  readonly name?: string | undefined;
  /** Old keys by new key. Each is added to every point that has the new one. */
  readonly attributes?: Readonly<Record<string, string>> | undefined;
}

export interface InstrumentOptions<Key extends string = string> {
  /** The only keys that the instrument takes. Without it, any key that follows the convention is taken. */
  readonly attributes?: readonly Key[] | undefined;
  /** How many series to keep apart; further values go to one overflow series. Default: 2,000. */
  readonly cardinalityLimit?: number | undefined;
  readonly legacy?: LegacyNames | undefined;
}

export interface HistogramOptions<Key extends string = string> extends InstrumentOptions<Key> {
  /** Rising upper bounds, or `'exponential'`. Default: the powers of √2 from 2⁻⁸ to 2¹⁷. */
  readonly buckets?: readonly number[] | 'exponential' | undefined;
}

/** An entry of `registry.list()`. */
export interface InstrumentInfo {
  readonly name: string;
  readonly kind: InstrumentKind;
  readonly valueType: 'long' | 'double';
  readonly unit: string;
  readonly description: string;
  /** The declared keys or, where none are declared, the valid keys seen so far. Sorted. */
  readonly attributes: readonly string[];
}

export interface Instrument {
  readonly name: string;
  /** Frees the name and stops recording. What the instrument still holds leaves with the next export. */
  close(): void;
}

export interface SynchronousInstrument<Key extends string, Bound> extends Instrument {
  /** A handle to one series, which skips the look-up. It stays valid for as long as it is held. */
  bind<Given extends Passed>(attributes?: Declared<Given, Key>): Bound;
  /** Forgets one series. Counts that have not been sent yet are still sent. */
  remove(attributes?: Attributes<Key>): void;
  /** Like `remove`, for every series. */
  clear(): void;
}

export interface Counter<Key extends string = string> extends SynchronousInstrument<Key, BoundCounter> {
  increment<Given extends Passed>(attributes?: Declared<Given, Key>): void;
  incrementBy<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
  /** Sends the series before its first event, so that a rate sees that event. Resets nothing. */
  zero<Given extends Passed>(attributes?: Declared<Given, Key>): void;
}

export interface BoundCounter {
  increment(): void;
  incrementBy(value: number | bigint): void;
}

export interface UpDownCounter<Key extends string = string> extends SynchronousInstrument<Key, BoundUpDownCounter> {
  add<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
}

export interface BoundUpDownCounter {
  add(value: number | bigint): void;
}

/** Records the time since the start, once, and returns it in the histogram's unit. */
export type StopTimer<Key extends string = string> = <Given extends Passed>(
  moreAttributes?: Declared<Given, Key>,
) => number;

export interface Histogram<Key extends string = string> extends SynchronousInstrument<Key, BoundHistogram<Key>> {
  record<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
  /** Sends the series before its first value, so that a rate sees that value. Resets nothing. */
  zero<Given extends Passed>(attributes?: Declared<Given, Key>): void;
  startTimer<Given extends Passed>(attributes?: Declared<Given, Key>): StopTimer<Key>;
  /** Records how long `work` takes to return, throw or settle, and passes its outcome on. */
  time<Result, Given extends Passed = Passed>(
    work: () => PromiseLike<Result>,
    attributes?: Declared<Given, Key>,
  ): Promise<Result>;
  time<Result, Given extends Passed = Passed>(work: () => Result, attributes?: Declared<Given, Key>): Result;
}

export interface BoundHistogram<Key extends string = string> {
  record(value: number | bigint): void;
  startTimer(): StopTimer<Key>;
  time<Result>(work: () => PromiseLike<Result>): Promise<Result>;
  time<Result>(work: () => Result): Result;
}

/** A gauge that keeps the last value set, and sends it with every export. */
export interface GaugeMetric<Key extends string = string> extends SynchronousInstrument<Key, BoundGauge> {
  set<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
  /** Changes the value by this much. A series that has none starts from zero. */
  add<Given extends Passed>(value: number | bigint, attributes?: Declared<Given, Key>): void;
  get(attributes?: Attributes<Key>): number | undefined;
}

export interface BoundGauge {
  set(value: number | bigint): void;
  add(value: number | bigint): void;
  get(): number | undefined;
}
