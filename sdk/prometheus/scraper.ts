import { getOrInsert } from '../../core/collections';
import type { CleanAttributes } from '../api/attribute-value';
import { OptionError } from '../api/errors';
import { nowMs } from '../api/real-time';
import type { Scraper } from '../api/scraper';
import type { PointSource, Reader } from '../collection/source';
import { keepingAlive, nextTurn, pacingWithin } from '../collection/waiting';
import type { Log } from '../settings/log';
import { joinCluster } from './cluster';
import { Exposition } from './exposition';
import { scraperOver, type ScrapeSettings } from './handler';
import { type TextFormat, textsOf, writeText } from './text';

export interface ScraperParts extends ScrapeSettings {
  readonly source: Pick<PointSource, 'openReader'>;
  readonly resource: CleanAttributes;
}

/** The messages between processes do not say which registry they are about. */
let isInCluster = false;

/** Serves one registry. */
export function scraperOf(parts: ScraperParts): Scraper {
  const gathered = new Set<string>();
  const readerFor = (format: TextFormat): ((limitMs: number) => Promise<Buffer>) =>
    inTurns(parts, async (reader) => {
      const families = await readFamilies(reader, format, gathered, parts.log);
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
    readWith: (deliver) =>
      inTurns(parts, async (reader) => deliver(await readFamilies(reader, 'cluster', new Set(), parts.log))),
  });
  return {
    scraper: scraperOver((limitMs, format) => keepingAlive(membership.scrape(limitMs, format)), parts),
    leave: (limitMs) => keepingAlive(membership.leave(limitMs)).finally(() => (isInCluster = false)),
  };
}

async function readFamilies(
  reader: Reader,
  format: TextFormat | 'cluster',
  gathered: Set<string>,
  log: Log,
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

/** A read that waits for its turn, with the callbacks' answers for the most patient of the calls that share it. */
interface QueuedRead<Result> {
  limitMs: number;
  store: () => Promise<void>;
  readonly result: Promise<Result>;
}

/**
 * Gives a function that runs the callbacks and then `read`. One `read` runs at a time, and all calls that come meanwhile
 * share the next, so a flood of them costs two. A call waits for callbacks for half of its limit, counted from its arrival.
 */
function inTurns<Result>(
  { source, timeoutMs }: ScraperParts,
  read: (reader: Reader) => Promise<Result>,
): (limitMs: number) => Promise<Result> {
  const reader = source.openReader();
  let lastRead: Promise<unknown> = Promise.resolve();
  let queued: QueuedRead<Result> | undefined;
  const waitingByLimit = new Map<number, Promise<Result>>();

  async function readQueued(): Promise<Result> {
    await lastRead;
    const { store } = queued!;
    queued = undefined;
    await store();
    return read(reader);
  }

  async function askAndRead(limitMs: number): Promise<Result> {
    const endMs = nowMs() + limitMs / 2;
    await lastRead;
    waitingByLimit.delete(limitMs);
    const store = await reader.ask(pacingWithin(timeoutMs, undefined, Math.max(endMs - nowMs(), 0)));
    if (queued === undefined) {
      queued = { limitMs, store, result: readQueued() };
      lastRead = queued.result.catch(() => {});
    } else if (limitMs >= queued.limitMs) Object.assign(queued, { limitMs, store });
    return queued.result;
  }

  return (limitMs) => getOrInsert(waitingByLimit, limitMs, () => keepingAlive(askAndRead(limitMs)));
}
