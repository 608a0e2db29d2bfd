import type * as api from '@opentelemetry/api';
import { context as contextApi, ValueType } from '@opentelemetry/api';
import { getOrInsert } from '../../core/collections';
import { OptionError } from '../api/errors';
import type { InstrumentKind } from '../api/instruments';
import { AsyncCounterInstrument } from '../instruments/async-counter';
import type { InstrumentContext, Definition, InstrumentationScope } from '../instruments/definition';
import { OneShotGaugeInstrument } from '../instruments/gauge';
import { HistogramInstrument } from '../instruments/histogram';
import { ObservedInstrument } from '../instruments/observed';
import { define } from '../instruments/registration/define';
import type { InstrumentClass, InstrumentSet } from '../instruments/registration/instrument-set';
import { CounterInstrument, UpDownCounterInstrument } from '../instruments/sums';
import { BatchCallback, fit, MeterObservable } from './observable';

/** Those of OpenTelemetry's SDK, which a library that gives none has in mind. */
const STOCK_BOUNDARIES = [0, 5, 10, 25, 50, 75, 100, 250, 500, 750, 1000, 2500, 5000, 7500, 10000];

/**
 * A registry behind OpenTelemetry's `Meter` interface. Creating an instrument throws where registering it would.
 * With a `scope` it is a library's meter, whose names and keys are not held to the convention.
 */
export class RegistryMeter implements api.Meter {
  private readonly observables = new WeakMap<object, MeterObservable>();
  private readonly batches = new WeakMap<api.BatchObservableCallback, BatchCallback>();

  constructor(
    private readonly instruments: Pick<InstrumentSet, 'register'>,
    private readonly context: Pick<InstrumentContext, 'round'>,
    private readonly scope?: InstrumentationScope,
  ) {}

  createCounter(name: string, options?: api.MetricOptions): api.Counter {
    return new MeterCounter(this.instruments.register(CounterInstrument, this.define('counter', name, options)));
  }

  createUpDownCounter(name: string, options?: api.MetricOptions): api.UpDownCounter {
    const counter = this.instruments.register(UpDownCounterInstrument, this.define('up-down-counter', name, options));
    return { add: (value, attributes) => counter.add(fit(value, counter.definition), attributes) };
  }

  createHistogram(name: string, options?: api.MetricOptions): api.Histogram {
    return new MeterHistogram(this.instruments.register(HistogramInstrument, this.define('histogram', name, options)));
  }

  createGauge(name: string, options?: api.MetricOptions): api.Gauge {
    const gauge = this.instruments.register(OneShotGaugeInstrument, this.define('gauge', name, options));
    return { record: (value, attributes) => gauge.set(fit(value, gauge.definition), attributes) };
  }

  createObservableGauge(name: string, options?: api.MetricOptions): api.ObservableGauge {
    return this.observable(ObservedInstrument, this.define('gauge', name, options));
  }

  createObservableCounter(name: string, options?: api.MetricOptions): api.ObservableCounter {
    return this.observable(AsyncCounterInstrument, this.define('async-counter', name, options));
  }

  createObservableUpDownCounter(name: string, options?: api.MetricOptions): api.ObservableUpDownCounter {
    return this.observable(ObservedInstrument, this.define('async-up-down-counter', name, options));
  }

  addBatchObservableCallback(callback: api.BatchObservableCallback, observables: api.Observable[]): void {
    if (typeof callback !== 'function') return;
    const batch = getOrInsert(this.batches, callback, () => new BatchCallback(callback, this.context));
    for (const observable of observables) {
      if (observable instanceof MeterObservable) observable.addBatch(batch);
    }
  }

  removeBatchObservableCallback(callback: api.BatchObservableCallback, observables: api.Observable[]): void {
    const batch = this.batches.get(callback);
    for (const observable of observables) {
      if (batch !== undefined && observable instanceof MeterObservable) observable.removeCallback(batch);
    }
  }

  /** Two modules may create the same observable, and one remove the callback that the other added. */
  private observable(Class: InstrumentClass<ObservedInstrument>, definition: Definition): MeterObservable {
    const instrument = this.instruments.register(Class, definition);
    return getOrInsert(this.observables, instrument, () => new MeterObservable(instrument));
  }

  private define(kind: InstrumentKind, name: string, given: api.MetricOptions | undefined): Definition {
    const { scope } = this;
    const buckets = boundariesOf(given?.advice) ?? (scope && STOCK_BOUNDARIES);
    const definition = define({
      kind,
      valueType: given?.valueType === ValueType.INT ? 'long' : 'double',
      name,
      description: given?.description ?? '',
      unit: given?.unit ?? '',
      options: kind === 'histogram' ? { buckets } : undefined,
      scope,
    });
    if (scope === undefined) return definition;
    if (name === '') throw new OptionError('A metric name must not be empty.');
    return { ...definition, isForeign: true };
  }
}

class MeterCounter implements api.Counter {
  constructor(private readonly counter: CounterInstrument) {}

  add(value: number, attributes?: api.Attributes, context?: api.Context): void {
    if (context && this.counter.keepsExemplars) contextApi.with(context, this.add.bind(this, value, attributes));
    else this.counter.incrementBy(fit(value, this.counter.definition), attributes);
  }
}

class MeterHistogram implements api.Histogram {
  constructor(private readonly histogram: HistogramInstrument) {}

  record(value: number, attributes?: api.Attributes, context?: api.Context): void {
    if (context && this.histogram.keepsExemplars) contextApi.with(context, this.record.bind(this, value, attributes));
    else this.histogram.record(fit(value, this.histogram.definition), attributes);
  }
}

/** OpenTelemetry's SDK takes boundaries in any order, and Infinity as the last. */
function boundariesOf(advice: api.MetricOptions['advice']): number[] | undefined {
  const boundaries = advice?.explicitBucketBoundaries;
  return (
    boundaries && [...new Set(boundaries)].filter((boundary) => Math.abs(boundary) !== Infinity).sort((a, b) => a - b)
  );
}
