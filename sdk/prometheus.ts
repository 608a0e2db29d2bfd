import type { MeterRegistry } from './api/registry';
import type { Scraper } from './api/scraper';
import { extensionOf } from './registry/extensions';

export type { Scraper };

/** Lets Prometheus scrape a registry, beside its push or in place of it. A second call gives the same scraper. */
export function createScraper(registry: MeterRegistry): Scraper {
  return extensionOf(registry, 'scraper', 'createScraper')();
}
