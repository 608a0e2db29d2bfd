import type { CleanAttributes } from '../api/attribute-value';
import { Collector } from '../collection/collector';
import type { PointSource } from '../collection/source';
import { isForElasticsearch } from '../delivery/for-elasticsearch';
import { type InstrumentContext, noFaults } from '../instruments/definition';
import { Filters } from '../instruments/filters';
import { InstrumentSet } from '../instruments/registration/instrument-set';
import { DynamicSettings } from '../settings/dynamic';
import { Log } from '../settings/log';
import { createResource } from '../settings/resource';
import type { Settings } from '../settings/settings';
import { Clock } from '../storage/clock';

/** What a registry is made of. Only this folder sees them together: the layers below get the ones they need. */
export interface RegistryParts {
  readonly settings: Settings;
  readonly context: InstrumentContext;
  readonly instruments: InstrumentSet;
  readonly source: PointSource;
  readonly dynamic: DynamicSettings;
  /** Made on first use, because it reads files. */
  readonly resource: () => CleanAttributes;
  /** Called beside the last export, and waited for. They keep to `shutdownTimeoutMs`, and never reject. */
  readonly beforeShutdown: Set<() => Promise<void>>;
  /** Called when the registry has shut down. */
  readonly onShutdown: Set<() => void>;
}

export function createParts(settings: Settings): RegistryParts {
  const { convention, filters, strict, exemplars, temporality } = settings;
  const log = new Log(settings.logLevel, settings.logger);
  const health = noFaults();
  const context: InstrumentContext = {
    convention,
    strict,
    exemplars,
    renames: settings.renames,
    temporality,
    log,
    clock: new Clock((message) => log.warning(message)),
    health,
    filters: filters.length > 0 ? new Filters(filters, log, health) : undefined,
    flattensLists: isForElasticsearch(settings),
    keepsTotals: false,
    isDrained: settings.push,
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
    resource: () => (resource ??= createResource(settings)),
    beforeShutdown: new Set(),
    onShutdown: new Set(),
  };
}
