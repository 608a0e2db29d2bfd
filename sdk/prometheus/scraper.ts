import { getOrInsert } from '../../core/collections';
import type { CleanAttributes } from '../api/attribute-value';
import { OptionError } from '../api/errors';
import { nowMs } from '../api/real-time';
import type { Scraper } from '../api/scraper';
import type { Reader } from '../collection/source';
import { keepingAlive, nextTurn, pacingWithin } from '../collection/waiting';
import { joinCluster } from './cluster';
import { Exposition } from './exposition';
import { scraperOver, type ScrapeSettings } from './handler';
import { type TextFormat, textsOf, writeText } from './text';

export interface ScraperParts extends ScrapeSettings {
  readonly reader: Reader;
  readonly resource: CleanAttributes;
}

/** The messages between processes do not say which registry they are about. */
let isInCluster = false;

/** Serves one registry. */
export function scraperOf(parts: ScraperParts): Scraper {
  const gathered = new Set<string>();
  const readerFor = (format: TextFormat): ((limitMs: number) => Promise<Buffer>) =>
    inTurns(parts, async () => {
      const families = await readFamilies(parts, format, gathered);
      return writeText(
        parts.resource,
        families,
        (family) => (family.written.length > 0 ? family.written : textsOf(family, family.samples, format)),
        format,
      );
    });
  const byFormat = { prometheus: readerFor('prometheus'), openmetrics: readerFor('openmetrics') };
  return scraperOver((limitMs, format) => byFormat[format](limitMs), parts);
}

/** Serves the registries of all processes of a cluster. `leave` hands this one's last counts to the primary. */
export function clusterScraperOf(parts: ScraperParts): { scraper: Scraper; leave(limitMs: number): Promise<void> } {
  if (isInCluster) {
    throw new OptionError(
      'createScraper: another registry of this process has "cluster" on. Use that one, or shut it down first.',
    );
  }
  isInCluster = true;
  const membership = joinCluster({
    ...parts,
    readWith: (deliver) => inTurns(parts, async () => deliver(await readFamilies(parts, 'cluster', new Set()))),
  });
  return {
    scraper: scraperOver((limitMs, format) => keepingAlive(membership.scrape(limitMs, format)), parts),
    leave: (limitMs) => keepingAlive(membership.leave(limitMs)).finally(() => (isInCluster = false)),
  };
}

async function readFamilies(
  { reader, log }: ScraperParts,
  format: TextFormat | 'cluster',
  gathered: Set<string>,
): Promise<ReturnType<Exposition['families']>> {
  for (;;) {
    const exposition = new Exposition(format, gathered, (message) => log.warningOnce(message));
    for (const slice of reader.collect()) {
      for (const metric of slice) exposition.add(metric);
      await nextTurn();
    }
    if (!exposition.isInDoubt) return exposition.families();
  }
}

/**
 * Gives a function that runs the callbacks and then `read`. One `read` runs at a time, and all calls that come meanwhile
 * share the next, so a flood of them costs two. A call waits for callbacks for half of its limit, counted from its arrival.
 */
function inTurns<Result>(
  { reader, timeoutMs }: ScraperParts,
  read: () => Promise<Result>,
): (limitMs: number) => Promise<Result> {
  let lastRead: Promise<unknown> = Promise.resolve();
  let nextRead: Promise<Result> | undefined;
  const waitingByLimit = new Map<number, Promise<Result>>();

  async function observeAndRead(limitMs: number): Promise<Result> {
    const endMs = nowMs() + limitMs / 2;
    await lastRead;
    waitingByLimit.delete(limitMs);
    await reader.observe(pacingWithin(timeoutMs, undefined, Math.max(endMs - nowMs(), 0)));
    nextRead ??= lastRead.then(() => {
      nextRead = undefined;
      return read();
    });
    lastRead = nextRead.catch(() => {});
    return nextRead;
  }

  return (limitMs) => getOrInsert(waitingByLimit, limitMs, () => keepingAlive(observeAndRead(limitMs)));
}
