import type * as api from '@opentelemetry/api';
import { getOrInsert } from '../../core/collections';
import type { InstrumentContext, Definition } from '../instruments/definition';
import type { ObservedInstrument } from '../instruments/observed';

interface Observed {
  readonly value: number;
  readonly attributes: api.Attributes;
}

type Reports = Map<unknown, Observed[]>;

/** OpenTelemetry cuts the fraction off a value for an integer instrument, where the registry would drop the value. */
export function fit(value: number, { valueType }: Definition): number {
  return valueType === 'long' && typeof value === 'number' ? Math.trunc(value) : value;
}

/** An instrument with callbacks, behind OpenTelemetry's interface. */
export class MeterObservable implements api.Observable {
  private readonly removers = new Map<object, () => void>();

  constructor(private readonly instrument: ObservedInstrument) {}

  addCallback(callback: api.ObservableCallback): void {
    this.add(callback, async () => {
      const observed: Observed[] = [];
      await callback({ observe: (value, attributes) => observed.push(this.copy(value, attributes)) });
      return observed;
    });
  }

  addBatch(batch: BatchCallback): void {
    this.add(batch, async () => (await batch.run()).get(this) ?? []);
  }

  removeCallback(callback: api.ObservableCallback | BatchCallback): void {
    this.removers.get(callback)?.();
    this.removers.delete(callback);
  }

  /** A callback may reuse its attributes object for the next observation. */
  copy(value: number, attributes: api.Attributes | undefined): Observed {
    return { value: fit(value, this.instrument.definition), attributes: { ...attributes } };
  }

  private add(callback: object, observe: () => Promise<Observed[]>): void {
    getOrInsert(this.removers, callback, () => this.instrument.addCallback(observe));
  }
}

/** A callback that reports for several observables, and runs once a round however many of them ask. */
export class BatchCallback {
  private last: { readonly round: number; readonly reports: Promise<Reports> } | undefined;

  constructor(
    private readonly callback: api.BatchObservableCallback,
    private readonly context: Pick<InstrumentContext, 'round'>,
  ) {}

  run(): Promise<Reports> {
    const { round } = this.context;
    if (this.last?.round !== round) this.last = { round, reports: this.call() };
    return this.last.reports;
  }

  private async call(): Promise<Reports> {
    const { callback } = this;
    const reports: Reports = new Map();
    await callback({
      observe(observable, value, attributes) {
        if (!(observable instanceof MeterObservable)) return;
        const observed = reports.get(observable) ?? [];
        observed.push(observable.copy(value, attributes));
        reports.set(observable, observed);
      },
    });
    return reports;
  }
}
