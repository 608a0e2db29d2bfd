import { quote } from '../../convention/quote';
import type { CleanAttributes } from '../api/attribute-value';
import type { HttpRequest, HttpResponse } from '../api/http';
import type { Scraper } from '../api/scraper';
import { reasonOf } from '../api/unknown-values';
import type { PointSource } from '../collection/source';
import { keepingAlive, nextTurn, pacingWithin } from '../collection/waiting';
import type { Log } from '../settings/log';
import { Exposition } from './exposition';

const CONTENT_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

/** How many lines are written before the event loop gets a turn: about a millisecond's work. */
const LINES_IN_SLICE = 2000;

export interface Scraped {
  readonly source: Pick<PointSource, 'observe' | 'totals'>;
  readonly resource: CleanAttributes;
  readonly log: Log;
  /** Callbacks are waited for half as long. */
  readonly timeoutMs: number;
}

export function scraperOf({ source, resource, log, timeoutMs }: Scraped): Scraper {
  let last: Promise<unknown> = Promise.resolve();
  let waiting: Promise<string> | undefined;

  async function scrapeNow(limitMs: number): Promise<string> {
    waiting = undefined;
    await source.observe(pacingWithin(timeoutMs, undefined, limitMs / 2));
    const exposition = new Exposition(resource, (message) => log.warningOnce(message));
    for (const slice of source.totals()) {
      for (const metric of slice) exposition.add(metric);
      await nextTurn();
    }
    return joinInSlices(exposition.lines());
  }

  /** One scrape runs at a time, and all calls that come meanwhile share the next. So a flood of them costs two. */
  function scrape(limitMs: number): Promise<string> {
    waiting ??= keepingAlive(last.then(() => scrapeNow(limitMs)));
    last = waiting.catch(() => {});
    return waiting;
  }

  async function answer(request: HttpRequest, response: HttpResponse): Promise<void> {
    const patienceMs = Number(request.headers['x-prometheus-scrape-timeout-seconds']) * 1000;
    reply(response, 200, await scrape(patienceMs > 0 ? Math.min(patienceMs, timeoutMs) : timeoutMs));
  }

  return {
    contentType: CONTENT_TYPE,
    scrape: () => scrape(timeoutMs),
    handler(request, response) {
      answer(request, response).catch((error: unknown) => {
        log.error(`A scrape failed: ${quote(reasonOf(error))}.`);
        reply(response, 500, '');
      });
    },
  };
}

export const NO_SCRAPER: Scraper = {
  contentType: CONTENT_TYPE,
  scrape: () => Promise.resolve(''),
  handler: (_request, response) => reply(response, 200, ''),
};

function reply(response: HttpResponse, status: number, text: string): void {
  // A middleware's time limit may have answered meanwhile.
  if (response.headersSent) return;
  const body = Buffer.from(text);
  response.writeHead(status, { 'content-type': CONTENT_TYPE, 'content-length': body.length });
  response.end(body);
}

/** Each slice is joined by itself, so that the whole is a few flat strings to copy and not a line at a time. */
async function joinInSlices(lines: Iterable<string>): Promise<string> {
  const slices: string[] = [];
  const slice: string[] = [];
  for (const line of lines) {
    if (slice.push(line) < LINES_IN_SLICE) continue;
    slices.push(slice.splice(0).join(''));
    await nextTurn();
  }
  return [...slices, ...slice].join('');
}
