import { checkMetricName } from '../../core/convention/metric-name';
import type { MeterRegistry } from '../api/registry';
import { Inclusions } from '../include/inclusions';
import { RegistryMeter } from '../opentelemetry/meter';
import { RegistryProducer } from '../opentelemetry/producer';
import { meterProvider } from '../opentelemetry/provider';
import type { Settings } from '../settings/settings';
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

/**
 * Whether a name that comes through the provider is the service's own. That decides its scope and its default buckets,
 * so a metric of the plan stays where it was under its old name, whichever name the code has now.
 */
function isOurs(name: string, { convention, renames }: Settings): boolean {
  const oldName = renames?.find(name, 'dotted')?.from;
  if (oldName !== undefined && checkMetricName(oldName, convention).status === 'invalid') return false;
  return (oldName ?? name).startsWith(`${convention.root}.`);
}

/** The registry that users see. */
export function assemble(parts: RegistryParts, ownOutlet: Outlet): MeterRegistry {
  const { settings, context, instruments, source, dynamic, resource, beforeShutdown, onShutdown } = parts;
  const meter = new RegistryMeter(instruments, context);
  const provider = meterProvider(
    {
      own: meter,
      isOurs: (name) => isOurs(name, settings),
      foreign: (scope) => new RegistryMeter(instruments, context, scope),
    },
    { flush: () => registry.flush(), shutdown: () => registry.shutdown() },
    context.log,
  );
  const producer = new RegistryProducer(source, resource, settings.exportTimeoutMs, context.log);
  const inclusions = new Inclusions(instruments, context);
  let outlet = ownOutlet;
  let ending: Promise<boolean> | undefined;
  const end = (): void => {
    instruments.end();
    for (const listener of onShutdown) listener();
  };
  const deliverLast = async (): Promise<boolean> => {
    const [isDelivered] = await Promise.all([outlet.shutdown(), ...[...beforeShutdown].map((listener) => listener())]);
    return isDelivered;
  };
  const registry: MeterRegistry = {
    ...methodsOver(instruments),
    list: () => instruments.list(),
    include: (source, options) => inclusions.include(source, options),
    includeLibraries: () => inclusions.includeLibraries(),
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
    shutdown: () => (ending ??= deliverLast().finally(end)),
  };
  return Object.assign(registry, { [EXTENSIONS]: ownExtensions(registry, parts) });
}
