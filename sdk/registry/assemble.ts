import type { MeterRegistry } from '../api/registry';
import { RegistryMeter } from '../opentelemetry/meter';
import { RegistryProducer } from '../opentelemetry/producer';
import { meterProvider } from '../opentelemetry/provider';
import { EXTENSIONS } from './extensions';
import { ownExtensions } from './own-extensions';
import type { RegistryParts } from './parts';
import { methodsOver } from './registrar';

/** Where a registry's values go. */
export interface Outlet {
  flush(): Promise<boolean>;
  shutdown(): Promise<boolean>;
  /** Stops at once and sends nothing more, because a reader takes over. */
  stop?(): void;
}

/** The registry that users see. */
export function assemble(parts: RegistryParts, ownOutlet: Outlet): MeterRegistry {
  const { settings, context, instruments, source, dynamic, resource, onShutdown } = parts;
  const meter = new RegistryMeter(instruments, context);
  const provider = meterProvider(
    { own: meter, root: settings.convention.root, foreign: (scope) => new RegistryMeter(instruments, context, scope) },
    { flush: () => registry.flush(), shutdown: () => registry.shutdown() },
    context.log,
  );
  const producer = new RegistryProducer(source, resource, settings.exportTimeoutMs, context.log);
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
    asMeterProvider: () => provider,
    asMetricProducer: () => {
      ownOutlet.stop?.();
      context.isDrained = true;
      // A reader does not tell a producer what it wants, and every reader can take cumulative points.
      if (!settings.origins.has('temporality')) context.temporality = 'cumulative';
      return (outlet = producer);
    },
    flush: () => ending ?? outlet.flush(),
    shutdown: () => (ending ??= outlet.shutdown().finally(end)),
  };
  return Object.assign(registry, { [EXTENSIONS]: ownExtensions(registry, parts) });
}
