import type { RegistryOptions } from '../api/options';
import type { MeterRegistry } from '../api/registry';
import { CentralConfig } from '../delivery/central-config';
import { Schedule } from '../delivery/schedule';
import { resolveSettings } from '../settings/settings';
import { startUpLines } from '../settings/start-up';
import { assemble, type Outlet } from './assemble';
import { createParts } from './parts';

const NO_PUSH: Outlet = { flush: () => Promise.resolve(true), shutdown: () => Promise.resolve(true) };

/** A registry that pushes its metrics over OTLP, unless `push` is false. Throws an `OptionError` for a wrong option. */
export function createMeterRegistry(options: RegistryOptions = {}): MeterRegistry {
  const { settings, warnings } = resolveSettings(options, process.env, 'createMeterRegistry');
  const parts = createParts(settings);
  const { source, resource } = parts;
  const { clock, health, log } = parts.context;
  if (log.shows('info')) for (const line of startUpLines(settings)) log.info(line);
  for (const warning of warnings) log.warning(warning);

  if (settings.centralConfig) {
    const poller = new CentralConfig(settings, parts.dynamic, log);
    parts.onShutdown.add(() => poller.stop());
  }
  return assemble(parts, settings.push ? new Schedule({ settings, source, resource, clock, health, log }) : NO_PUSH);
}
