import type * as api from '@opentelemetry/api';
import type { InstrumentKind } from '../api/instruments';
import { AsyncCounterInstrument } from '../instruments/async-counter';
import type { Context, Definition } from '../instruments/definition';
import { OneShotGaugeInstrument } from '../instruments/gauge';
import { HistogramInstrument } from '../instruments/histogram';
import { ObservedInstrument } from '../instruments/observed';
import { define, difference } from '../instruments/registration/define';
import type { InstrumentClass, InstrumentSet } from '../instruments/registration/instrument-set';
import { CounterInstrument, UpDownCounterInstrument } from '../instruments/sums';
import { BatchCallback, fit, MeterObservable } from './observable';

/** `ValueType.INT`, spelled out so that the API package need not be loaded. */
const INT: api.ValueType.INT = 0;

/** A registry behind OpenTelemetry's `Meter` interface. Creating an instrument throws where registering it would. */
export class RegistryMeter implements api.Meter {
  private readonly observables = new WeakMap<object, MeterObservable>();
  private readonly batches = new WeakMap<api.BatchObservableCallback, BatchCallback>();

  constructor(
    private readonly instruments: Pick<InstrumentSet, 'get' | 'register'>,
    private readonly context: Pick<Context, 'round'>,
  ) {}

  createCounter(name: string, options?: api.MetricOptions): api.Counter {
    return new MeterCounter(this.instruments.register(CounterInstrument, definitionOf('counter', name, options)));
  }

  createUpDownCounter(name: string, options?: api.MetricOptions): api.UpDownCounter {
    const counter = this.instruments.register(UpDownCounterInstrument, definitionOf('up-down-counter', name, options));
    return { add: (value, attributes) => counter.add(fit(value, counter.definition), attributes) };
  }

  createHistogram(name: string, options?: api.MetricOptions): api.Histogram {
    return new MeterHistogram(this.instruments.register(HistogramInstrument, definitionOf('histogram', name, options)));
  }

  createGauge(name: string, options?: api.MetricOptions): api.Gauge {
    const gauge = this.instruments.register(OneShotGaugeInstrument, definitionOf('gauge', name, options));
    return { record: (value, attributes) => gauge.set(fit(value, gauge.definition), attributes) };
  }

  createObservableGauge(name: string, options?: api.MetricOptions): api.ObservableGauge {
    return this.observable(ObservedInstrument, definitionOf('gauge', name, options));
  }

  createObservableCounter(name: string, options?: api.MetricOptions): api.ObservableCounter {
    return this.observable(AsyncCounterInstrument, definitionOf('async-counter', name, options));
  }

  createObservableUpDownCounter(name: string, options?: api.MetricOptions): api.ObservableUpDownCounter {
    return this.observable(ObservedInstrument, definitionOf('async-up-down-counter', name, options));
  }

  addBatchObservableCallback(callback: api.BatchObservableCallback, observables: api.Observable[]): void {
    const batch = this.batches.get(callback) ?? new BatchCallback(callback, this.context);
    this.batches.set(callback, batch);
    for (const observable of observables) {
      if (observable instanceof MeterObservable) observable.batches.add(batch);
    }
  }

  removeBatchObservableCallback(callback: api.BatchObservableCallback, observables: api.Observable[]): void {
    const batch = this.batches.get(callback);
    for (const observable of observables) {
      if (batch !== undefined && observable instanceof MeterObservable) observable.batches.delete(batch);
    }
  }

  /** OpenTelemetry lets two modules create the same observable, and each add its callback. */
  private observable(Class: InstrumentClass<ObservedInstrument>, definition: Definition): MeterObservable {
    const existing = this.instruments.get(definition.name);
    const known = existing && this.observables.get(existing);
    if (known !== undefined && difference(known.definition, definition) === undefined) return known;
    const observable = new MeterObservable(definition);
    this.observables.set(
      this.instruments.register(Class, definition, () => observable.read()),
      observable,
    );
    return observable;
  }
}

class MeterCounter implements api.Counter {
  constructor(private readonly counter: CounterInstrument) {}

  add(value: number, attributes?: api.Attributes): void {
    this.counter.incrementBy(fit(value, this.counter.definition), attributes);
  }
}

class MeterHistogram implements api.Histogram {
  constructor(private readonly histogram: HistogramInstrument) {}

  record(value: number, attributes?: api.Attributes): void {
    this.histogram.record(fit(value, this.histogram.definition), attributes);
  }
}

function definitionOf(kind: InstrumentKind, name: string, options: api.MetricOptions = {}): Definition {
  const { description = '', unit = '', valueType, advice } = options;
  return define({
    kind,
    valueType: valueType === INT ? 'long' : 'double',
    name,
    description,
    unit,
    options: kind === 'histogram' ? { buckets: boundariesOf(advice) } : undefined,
  });
}

/** OpenTelemetry's SDK takes boundaries in any order, and Infinity as the last. */
function boundariesOf(advice: api.MetricOptions['advice']): number[] | undefined {
  const boundaries = advice?.explicitBucketBoundaries;
  return (
    boundaries && [...new Set(boundaries)].filter((boundary) => Math.abs(boundary) !== Infinity).sort((a, b) => a - b)
  );
}
