import { OptionError } from '../api/errors';
import type { Instrument, InstrumentKind } from '../api/instruments';
import type { MeterRegistry } from '../api/registry';
import { describeValue } from '../api/unknown-values';
import { AsyncCounterInstrument } from '../instruments/async-counter';
import type { BaseInstrument } from '../instruments/base';
import type { Definition, ValueType } from '../instruments/definition';
import { GaugeInstrument } from '../instruments/gauge';
import { HistogramInstrument } from '../instruments/histogram';
import { ObservedInstrument } from '../instruments/observed';
import { CallbackHandles } from '../instruments/registration/callback-handles';
import { define } from '../instruments/registration/define';
import type { InstrumentClass, InstrumentSet } from '../instruments/registration/instrument-set';
import { CounterInstrument, UpDownCounterInstrument } from '../instruments/sums';
import { PACKAGE } from '../version';

/** The methods that come once for each instrument and value type. */
type InstrumentMethods = Pick<MeterRegistry, keyof MeterRegistry & `${'register' | 'get'}${string}`>;

interface InstrumentType {
  readonly kind: InstrumentKind;
  /** The class of an instrument that code records to. */
  readonly Recorded?: InstrumentClass<BaseInstrument>;
  /** The class of an instrument with a callback. */
  readonly Observed?: InstrumentClass<ObservedInstrument>;
}

const TYPES: Readonly<Record<string, InstrumentType>> = {
  Counter: { kind: 'counter', Recorded: CounterInstrument },
  UpDownCounter: { kind: 'up-down-counter', Recorded: UpDownCounterInstrument },
  Histogram: { kind: 'histogram', Recorded: HistogramInstrument },
  Gauge: { kind: 'gauge', Recorded: GaugeInstrument, Observed: ObservedInstrument },
  AsyncGauge: { kind: 'gauge', Observed: ObservedInstrument },
  AsyncCounter: { kind: 'async-counter', Observed: AsyncCounterInstrument },
  AsyncUpDownCounter: { kind: 'async-up-down-counter', Observed: ObservedInstrument },
};

interface Methods {
  readonly register: (name: string, description: string, unit: string, ...rest: unknown[]) => Instrument;
  readonly get: (name: string) => Instrument | undefined;
}

/** Makes `registerLongCounter`, `getLongCounter` and all their siblings. */
export function instrumentMethods(make: (type: InstrumentType, valueType: ValueType) => Methods): InstrumentMethods {
  const methods: Record<string, Methods[keyof Methods]> = {};
  for (const [noun, type] of Object.entries(TYPES)) {
    for (const [adjective, valueType] of [
      ['Long', 'long'],
      ['Double', 'double'],
    ] as const) {
      const { register, get } = make(type, valueType);
      methods[`register${adjective}${noun}`] = register;
      methods[`get${adjective}${noun}`] = get;
    }
  }
  return methods as unknown as InstrumentMethods;
}

export function methodsOver(instruments: InstrumentSet): InstrumentMethods {
  const handles = new CallbackHandles();
  return instrumentMethods(({ kind, Recorded, Observed }, valueType) => ({
    register(name, description, unit, fourth, fifth) {
      const defineWith = (options: unknown): Definition =>
        define({ kind, valueType, name, description, unit, options });
      if (Observed !== undefined && typeof fourth === 'function') {
        return handles.add(instruments.register(Observed, defineWith(fifth)), fourth as () => unknown);
      }
      const lacksCallback = Observed !== undefined && (fifth !== undefined || typeof (fourth ?? {}) !== 'object');
      if (Recorded !== undefined && !lacksCallback) return instruments.register(Recorded, defineWith(fourth));
      const complaint = `the fourth argument must be a callback, but is ${describeValue(fourth)}`;
      const remedy = 'For a gauge to set, call registerLongGauge or registerDoubleGauge without one.';
      throw new OptionError(`${describeValue(name)}: ${complaint}. ${remedy}`);
    },
    get(name) {
      const instrument = instruments.get({ name, scope: PACKAGE });
      if (instrument?.definition.kind !== kind || instrument.definition.valueType !== valueType) return undefined;
      if (Recorded === undefined && !(instrument instanceof ObservedInstrument)) return undefined;
      return handles.latestOf(instrument) ?? instrument;
    },
  }));
}
