import type * as api from '@opentelemetry/api';
import type { Context, Definition } from '../instruments/definition';

interface Observed {
  readonly value: number;
  readonly attributes: api.Attributes;
}

type Reports = Map<unknown, Observed[]>;

/** OpenTelemetry cuts the fraction off a value for an integer instrument, where the registry would drop the value. */
export function fit(value: number, { valueType }: Definition): number {
  return valueType === 'long' && typeof value === 'number' ? Math.trunc(value) : value;
}

/** Gathers what an OpenTelemetry observable's callbacks report, as the one callback of an instrument. */
export class MeterObservable implements api.Observable {
  readonly batches = new Set<BatchCallback>();
  private readonly callbacks = new Set<api.ObservableCallback>();

  constructor(readonly definition: Definition) {}

  addCallback(callback: api.ObservableCallback): void {
    this.callbacks.add(callback);
  }

  removeCallback(callback: api.ObservableCallback): void {
    this.callbacks.delete(callback);
  }

  async read(): Promise<Observed[]> {
    const own = [...this.callbacks].map(async (callback) => {
      const observed: Observed[] = [];
      await callback({ observe: (value, attributes) => observed.push(this.copy(value, attributes)) });
      return observed;
    });
    const shared = [...this.batches].map(async (batch) => (await batch.run()).get(this) ?? []);
    return (await Promise.all([...own, ...shared])).flat();
  }

  /** A callback may reuse its attributes object for the next observation. */
  copy(value: number, attributes: api.Attributes | undefined): Observed {
    return { value: fit(value, this.definition), attributes: { ...attributes } };
  }
}

/** A callback that reports for several observables, and runs once a round however many of them ask. */
export class BatchCallback {
  private last: { readonly round: number; readonly reports: Promise<Reports> } | undefined;

  constructor(
    private readonly callback: api.BatchObservableCallback,
    private readonly context: Pick<Context, 'round'>,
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
