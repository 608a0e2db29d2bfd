import type { HttpServerMetrics, HttpServerMetricsOptions, RuntimeMetrics } from '../api/built-in-metrics';
import { OptionError } from '../api/errors';
import type { GaugeMetric, InstrumentOptions } from '../api/instruments';
import type { MeterRegistry } from '../api/registry';
import type { Scraper } from '../api/scraper';

/** The same in every copy of this package. */
export const EXTENSIONS = Symbol.for('es-metrics.extensions');

/**
 * The work of the functions that take a registry. A registry carries it, so that one copy of this package never
 * touches the insides of another. Versions meet here: a member may be added, but never changed.
 */
export interface Extensions {
  readonly gauge: (
    valueType: 'long' | 'double',
    name: string,
    description: string,
    unit: string,
    options: InstrumentOptions | undefined,
  ) => GaugeMetric;
  readonly runtimeMetrics: () => RuntimeMetrics;
  readonly httpServerMetrics: (options: HttpServerMetricsOptions) => HttpServerMetrics;
  readonly scraper: () => Scraper;
  readonly clusterScraper: () => Scraper;
}

export function extensionOf<Name extends keyof Extensions>(
  registry: MeterRegistry,
  name: Name,
  caller: string,
): Extensions[Name] {
  const extension = (registry as { [EXTENSIONS]?: Partial<Extensions> } | undefined)?.[EXTENSIONS]?.[name];
  if (extension !== undefined) return extension;
  throw new OptionError(`${caller}: the first argument must be a registry, as createMeterRegistry() gives it.`);
}
