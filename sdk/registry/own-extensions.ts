import { getOrInsert } from '../../core/collections';
import type { RuntimeMetrics } from '../api/built-in-metrics';
import type { Scraper } from '../api/scraper';
import { GaugeInstrument } from '../instruments/gauge';
import { define } from '../instruments/registration/define';
import { clusterScraperOf, scraperOf, type ScraperParts } from '../prometheus/scraper';
import { httpServerMetrics } from '../runtime/http-server';
import { type Registrar, runtimeMetrics } from '../runtime/metrics';
import { readRoute, type RouteOf } from '../runtime/users-route';
import type { Extensions } from './extensions';
import type { RegistryParts } from './parts';

export function ownExtensions(registry: Registrar, parts: RegistryParts): Extensions {
  const { settings, context, instruments, source, resource, beforeShutdown, onShutdown } = parts;
  const { log } = context;
  const { root } = settings.convention;
  const groups = new Map<string, RuntimeMetrics>();
  let routeOf: RouteOf;
  let scraper: Scraper | undefined;
  let clusterScraper: Scraper | undefined;

  /** Starts a group of built-in metrics, unless it is running. It ends with the registry, or when it cannot start. */
  function start(group: string, members: () => Iterable<RuntimeMetrics>): RuntimeMetrics {
    return getOrInsert(groups, group, () => {
      const started: RuntimeMetrics[] = [];
      const close = (): void => {
        for (const member of started.splice(0)) member.close();
        if (onShutdown.delete(close)) groups.delete(group);
      };
      try {
        for (const member of members()) started.push(member);
      } catch (error) {
        close();
        throw error;
      }
      onShutdown.add(close);
      return { close };
    });
  }

  function inPassing(record: () => void): void {
    const { activity } = context;
    record();
    context.activity = activity;
  }

  function scraperParts(): ScraperParts {
    const { exportTimeoutMs: timeoutMs, exemplars: hasExemplars } = settings;
    return { source, resource: resource(), log, timeoutMs, hasExemplars };
  }

  function joinCluster(): Scraper {
    const member = clusterScraperOf(scraperParts());
    beforeShutdown.add(() => member.leave(settings.shutdownTimeoutMs));
    return member.scraper;
  }

  /** Long enough for every reader to come by. Prometheus scrapes once a minute by default. */
  const windowMs = (): number => Math.max(settings.exportIntervalMs, context.keepsTotals ? 60_000 : 0);

  return {
    gauge: (valueType, name, description, unit, options) =>
      instruments.register(GaugeInstrument, define({ kind: 'gauge', valueType, name, description, unit, options })),
    runtimeMetrics: () => start('runtime', () => runtimeMetrics(registry, root, { inPassing, windowMs })),
    httpServerMetrics(options) {
      routeOf = readRoute(options, log);
      return start('http', () => httpServerMetrics(registry, root, (request, response) => routeOf(request, response)));
    },
    scraper: () => (scraper ??= scraperOf(scraperParts())),
    clusterScraper: () => (clusterScraper ??= joinCluster()),
  };
}
