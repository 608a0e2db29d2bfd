import { adaptInstrument, interceptCallbacks, keysOfInstrument } from './instrument';
import { intercept } from './intercept';
import { isObject, type KeysByMetric, translate } from './keys';

/** The `get…` methods are those of the `MetricService` of nestjs-otel. */
const CREATING = ['create', 'createObservable', 'get', 'getObservable'].flatMap((verb) =>
  ['Counter', 'UpDownCounter', 'Histogram', 'Gauge'].map((noun) => verb + noun),
);

/** Adapts the instruments that an OpenTelemetry meter makes from now on, and the batch callbacks that it is given. */
export function adaptMeter(meter: object, tables: KeysByMetric): void {
  for (const method of CREATING) adaptResult(meter, method, tables, (_instrument, [name]) => name);
  interceptCallbacks(meter, 'BatchObservableCallback', (result) => ({
    observe(instrument: unknown, value: unknown, attributes: unknown) {
      const keys = keysOfInstrument(instrument);
      return result.observe(instrument, value, keys === undefined ? attributes : translate(attributes, keys));
    },
  }));
}

/** Adapts the instrument that a NestJS provider makes. */
export function adaptProvider(provider: object, tables: KeysByMetric): void {
  adaptResult(provider, 'useFactory', tables, ({ name }) => name);
}

function adaptResult(
  owner: object,
  method: string,
  tables: KeysByMetric,
  nameOf: (instrument: Record<string, unknown>, given: unknown[]) => unknown,
): void {
  intercept(owner, method, (make) => {
    return function (...given) {
      const instrument = make.apply(this, given);
      if (!isObject(instrument)) return instrument;
      const keys = tables.of(String(nameOf(instrument, given)));
      if (keys !== undefined) adaptInstrument(instrument, keys);
      return instrument;
    };
  });
}
