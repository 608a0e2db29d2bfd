import type { CleanAttributes } from '../api/attribute-value';
import { OptionError } from '../api/errors';
import type { MeterRegistry } from '../api/registry';
import { Collector } from '../collection/collector';
import { type Context, noFaults } from '../instruments/definition';
import { Filters } from '../instruments/filters';
import { InstrumentSet } from '../instruments/registration/instrument-set';
import { RegistryMeter } from '../opentelemetry/meter';
import { RegistryProducer } from '../opentelemetry/producer';
import { DynamicSettings } from '../settings/dynamic';
import { Log } from '../settings/log';
import { createResource } from '../settings/resource';
import type { Settings } from '../settings/settings';
import { Clock } from '../storage/clock';
import { methodsOver } from './registrar';

/** Where a registry's values go. */
export interface Outlet {
  flush(): Promise<boolean>;
  shutdown(): Promise<boolean>;
  /** Stops at once and sends nothing more, because a reader takes over. */
  stop?(): void;
}

/** What a registry is made of. Only this folder sees them together: the layers below get the ones they need. */
export interface Parts {
  readonly settings: Settings;
  readonly context: Context;
  readonly instruments: InstrumentSet;
  readonly source: Collector;
  readonly dynamic: DynamicSettings;
  /** Made on first use, because a random id loads Node's crypto module. */
  readonly resource: () => CleanAttributes;
  /** Called when the registry has shut down. */
  readonly onShutdown: Set<() => void>;
}

const partsByRegistry = new WeakMap<MeterRegistry, Parts>();

export function createParts(settings: Settings): Parts {
  const { convention, filters, strict, temporality } = settings;
  const log = new Log(settings.logLevel, settings.logger);
  const health = noFaults();
  const context: Context = {
    convention,
    strict,
    temporality,
    log,
    clock: new Clock(),
    health,
    filters: filters.length > 0 ? new Filters(filters, log, health) : undefined,
    keepsTotals: false,
    isDrained: true,
    activity: 0,
    round: 0,
  };
  const instruments = new InstrumentSet(context);
  let resource: CleanAttributes | undefined;
  return {
    settings,
    context,
    instruments,
    source: new Collector(instruments, context),
    dynamic: new DynamicSettings(settings, instruments, log),
    resource: () => (resource ??= createResource(settings.resource)),
    onShutdown: new Set(),
  };
}

/** The registry that users see. */
export function assemble(parts: Parts, ownOutlet: Outlet): MeterRegistry {
  const { settings, context, instruments, source, dynamic, resource, onShutdown } = parts;
  const meter = new RegistryMeter(instruments, context);
  const producer = new RegistryProducer(source, resource, settings.exportTimeoutMs);
  let outlet = ownOutlet;
  let ending: Promise<boolean> | undefined;
  const end = (): void => {
    instruments.end();
    for (const listener of onShutdown) listener();
  };
  const registry: MeterRegistry = {
    ...methodsOver(instruments),
    list: () => instruments.list(),
    configure: (options) => dynamic.configure(options),
    health: () => ({ ...context.health }),
    asMeter: () => meter,
    asMetricProducer: () => {
      ownOutlet.stop?.();
      // A reader does not tell a producer what it wants, and every reader can take cumulative points.
      if (!settings.origins.has('temporality')) context.temporality = 'cumulative';
      return (outlet = producer);
    },
    flush: () => ending ?? outlet.flush(),
    shutdown: () => (ending ??= outlet.shutdown().finally(end)),
  };
  partsByRegistry.set(registry, parts);
  return registry;
}

/** Throws unless `registry` was made by this package. */
export function partsOf(registry: MeterRegistry, caller: string): Parts {
  const parts = partsByRegistry.get(registry);
  if (parts !== undefined) return parts;
  throw new OptionError(`${caller}: the first argument must be a registry, as createMeterRegistry() gives it.`);
}
