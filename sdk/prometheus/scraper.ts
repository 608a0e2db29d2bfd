import { quote } from '../../core/quote';
import type { CleanAttributes } from '../api/attribute-value';
import type { HttpRequest, HttpResponse } from '../api/http';
import type { Scraper } from '../api/scraper';
import { reasonOf } from '../api/unknown-values';
import type { PointSource } from '../collection/source';
import { keepingAlive, nextTurn, pacingWithin } from '../collection/waiting';
import type { Definition } from '../instruments/definition';
import type { Log } from '../settings/log';
import { Exposition } from './exposition';

const CONTENT_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

/** How many gathered series are written before the event loop gets a turn. */
const SLICE = 250;

export interface Scraped {
  readonly source: Pick<PointSource, 'observe' | 'totals'>;
  readonly resource: CleanAttributes;
  readonly log: Log;
  /** Callbacks are waited for half as long. */
  readonly timeoutMs: number;
}

export function scraperOf({ source, resource, log, timeoutMs }: Scraped): Scraper {
  let last: Promise<unknown> = Promise.resolve();
  let waiting: Promise<Buffer> | undefined;
  const repeating = new WeakSet<Definition>();

  async function scrapeNow(limitMs: number): Promise<Buffer> {
    waiting = undefined;
    await source.observe(pacingWithin(timeoutMs, undefined, limitMs / 2));
    for (;;) {
      const exposition = new Exposition(resource, repeating, (message) => log.warningOnce(message));
      for (const slice of source.totals()) {
        for (const metric of slice) exposition.add(metric);
        await nextTurn();
      }
      if (!exposition.isInDoubt) return joinInSlices(exposition.pieces());
    }
  }

  /** One scrape runs at a time, and all calls that come meanwhile share the next. So a flood of them costs two. */
  function scrape(limitMs: number): Promise<Buffer> {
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
    scrape: () => scrape(timeoutMs).then(String),
    handler(request, response) {
      answer(request, response).catch((error: unknown) => {
        log.error(`A scrape failed: ${quote(reasonOf(error))}.`);
        reply(response, 500, Buffer.alloc(0));
      });
    },
  };
}

export const NO_SCRAPER: Scraper = {
  contentType: CONTENT_TYPE,
  scrape: () => Promise.resolve(''),
  handler: (_request, response) => reply(response, 200, Buffer.alloc(0)),
};

function reply(response: HttpResponse, status: number, body: Buffer): void {
  // A middleware's time limit may have answered meanwhile.
  if (response.headersSent) return;
  response.writeHead(status, { 'content-type': CONTENT_TYPE, 'content-length': body.length });
  response.end(body);
}

async function joinInSlices(pieces: Iterable<string | Buffer>): Promise<Buffer> {
  const buffers: Buffer[] = [];
  let made = 0;
  for (const piece of pieces) {
    buffers.push(typeof piece === 'string' ? Buffer.from(piece) : piece);
    if (typeof piece === 'string' && ++made % SLICE === 0) await nextTurn();
  }
  return Buffer.concat(buffers);
}
