import { OptionError } from '../api/errors';
import type { Instrument, InstrumentKind } from '../api/instruments';
import type { MeterRegistry } from '../api/registry';
import { describeValue } from '../api/unknown-values';
import { AsyncCounterInstrument } from '../instruments/async-counter';
import type { BaseInstrument } from '../instruments/base';
import type { ValueType } from '../instruments/definition';
import { HistogramInstrument } from '../instruments/histogram';
import { ObservedInstrument } from '../instruments/observed';
import { CallbackHandles } from '../instruments/registration/callback-handles';
import { define } from '../instruments/registration/define';
import type { InstrumentClass, InstrumentSet } from '../instruments/registration/instrument-set';
import { CounterInstrument, UpDownCounterInstrument } from '../instruments/sums';

/** The methods that come once for each instrument and value type. */
type InstrumentMethods = Pick<MeterRegistry, keyof MeterRegistry & `${'register' | 'get'}${string}`>;

interface InstrumentType {
  readonly kind: InstrumentKind;
  readonly Class: InstrumentClass<BaseInstrument>;
  readonly hasCallback: boolean;
}

const TYPES: Readonly<Record<string, InstrumentType>> = {
  Counter: { kind: 'counter', Class: CounterInstrument, hasCallback: false },
  UpDownCounter: { kind: 'up-down-counter', Class: UpDownCounterInstrument, hasCallback: false },
  Histogram: { kind: 'histogram', Class: HistogramInstrument, hasCallback: false },
  Gauge: { kind: 'gauge', Class: ObservedInstrument, hasCallback: true },
  AsyncCounter: { kind: 'async-counter', Class: AsyncCounterInstrument, hasCallback: true },
  AsyncUpDownCounter: { kind: 'async-up-down-counter', Class: ObservedInstrument, hasCallback: true },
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
  return instrumentMethods(({ kind, Class, hasCallback }, valueType) => ({
    register(name, description, unit, ...rest) {
      const observe = hasCallback ? checkCallback(rest.shift(), name) : undefined;
      const definition = define({ kind, valueType, name, description, unit, options: rest[0] });
      const instrument = instruments.register(Class, definition);
      return observe === undefined ? instrument : handles.add(instrument as ObservedInstrument, observe);
    },
    get(name) {
      const instrument = instruments.get(name);
      const fits = instrument?.definition.kind === kind && instrument.definition.valueType === valueType;
      return fits ? (handles.latestOf(instrument) ?? instrument) : undefined;
    },
  }));
}

function checkCallback(observe: unknown, name: unknown): () => unknown {
  if (typeof observe === 'function') return observe as () => unknown;
  const complaint = `the fourth argument must be a callback, but is ${describeValue(observe)}`;
  throw new OptionError(`${describeValue(name)}: ${complaint}. For a gauge to set, use LongGaugeMetric.create.`);
}
