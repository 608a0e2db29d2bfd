import type * as api from '@opentelemetry/api';
import { createNoopMeter } from '@opentelemetry/api';
import { getOrInsert } from '../../core/collections';
import { quote } from '../../core/quote';
import type { MeterRegistry, RegistryMeterProvider } from '../api/registry';
import { reasonOf } from '../api/unknown-values';
import type { InstrumentationScope } from '../instruments/definition';
import type { Log } from '../settings/log';

type Create = keyof api.Meter & `create${string}`;

export interface Meters {
  /** Takes the names that are ours, and holds them to the convention. */
  readonly own: api.Meter;
  isOurs(name: string): boolean;
  /** Takes a library's names as they are. */
  foreign(scope: InstrumentationScope): api.Meter;
}

/** A registry behind OpenTelemetry's `MeterProvider` interface. It never throws: the caller may be a dependency. */
export function meterProvider(
  meters: Meters,
  registry: Pick<MeterRegistry, 'flush' | 'shutdown'>,
  log: Log,
): RegistryMeterProvider {
  const byScope = new Map<string, api.Meter>();
  return {
    getMeter(name, version, options) {
      const scope = { name: textOf(name) ?? '', version: textOf(version), schemaUrl: textOf(options?.schemaUrl) };
      return getOrInsert(byScope, JSON.stringify(scope), () => tolerantMeter(scope, meters, log));
    },
    forceFlush: async () => void (await registry.flush()),
    shutdown: async () => void (await registry.shutdown()),
  };
}

function tolerantMeter(scope: InstrumentationScope, meters: Meters, log: Log): api.Meter {
  const foreign = meters.foreign(scope);

  function tolerant<Method extends Create>(method: Method): api.Meter[Method] {
    const create = (name: string, options?: api.MetricOptions): unknown => {
      const isOurs = meters.isOurs(textOf(name) ?? '');
      for (const meter of isOurs ? [meters.own, foreign] : [foreign]) {
        try {
          return meter[method](name, options);
        } catch (error) {
          const outcome = meter === foreign ? 'Its values are dropped.' : 'It is sent as it is.';
          log.warningOnce(`An instrument of the meter ${quote(scope.name)}: ${reasonOf(error)} ${outcome}`);
        }
      }
      return createNoopMeter()[method](name);
    };
    return create as api.Meter[Method];
  }

  return {
    createCounter: tolerant('createCounter'),
    createUpDownCounter: tolerant('createUpDownCounter'),
    createHistogram: tolerant('createHistogram'),
    createGauge: tolerant('createGauge'),
    createObservableCounter: tolerant('createObservableCounter'),
    createObservableUpDownCounter: tolerant('createObservableUpDownCounter'),
    createObservableGauge: tolerant('createObservableGauge'),
    addBatchObservableCallback: (callback, observables) => foreign.addBatchObservableCallback(callback, observables),
    removeBatchObservableCallback: (callback, observables) =>
      foreign.removeBatchObservableCallback(callback, observables),
  };
}

function textOf(given: unknown): string | undefined {
  return typeof given === 'string' && given !== '' ? given : undefined;
}
