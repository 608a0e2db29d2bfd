import type { MeterRegistry } from './api/registry';
import type { Scraper, ScraperOptions } from './api/scraper';
import { describeValue } from './api/unknown-values';
import { extensionOf } from './registry/extensions';
import { readOptions } from './settings/sources';

export type { Scraper, ScraperOptions };

/**
 * Lets Prometheus scrape a registry, beside its push or in place of it. A second call with the same options gives the same
 * scraper.
 */
export function createScraper(registry: MeterRegistry, options: ScraperOptions = {}): Scraper {
  const isForCluster = readOptions({ options }, 'createScraper', (json) => {
    const cluster = json.get('options').withKeys(['cluster']).get('cluster').or(false);
    if (typeof cluster.value !== 'boolean')
      cluster.fail(`must be true or false, but is ${describeValue(cluster.value)}`);
    return cluster.value;
  });
  return extensionOf(registry, isForCluster ? 'clusterScraper' : 'scraper', 'createScraper')();
}
