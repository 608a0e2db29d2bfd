import { getOrInsert } from '../../core/collections';
import { quote } from '../../core/quote';
import type { CleanAttributes } from '../api/attribute-value';
import type { HttpRequest, HttpResponse } from '../api/http';
import { nowMs } from '../api/real-time';
import type { Scraper } from '../api/scraper';
import { reasonOf } from '../api/unknown-values';
import type { Reader } from '../collection/source';
import { keepingAlive, nextTurn, pacingWithin } from '../collection/waiting';
import type { Definition } from '../instruments/definition';
import type { Log } from '../settings/log';
import { Exposition } from './exposition';

const CONTENT_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

/** How many gathered series are written before the event loop gets a turn. */
const SLICE = 250;

export interface Scraped {
  readonly reader: Reader;
  readonly resource: CleanAttributes;
  readonly log: Log;
  /** Callbacks are waited for half as long. */
  readonly timeoutMs: number;
}

export function scraperOf({ reader, resource, log, timeoutMs }: Scraped): Scraper {
  const repeating = new WeakSet<Definition>();
  let lastWriting: Promise<unknown> = Promise.resolve();
  let nextWriting: Promise<Buffer> | undefined;
  /** Scrapes that come during a writing, by their limit. */
  const waiting = new Map<number, Promise<Buffer>>();

  async function write(): Promise<Buffer> {
    nextWriting = undefined;
    for (;;) {
      const exposition = new Exposition(resource, repeating, (message) => log.warningOnce(message));
      for (const slice of reader.collect()) {
        for (const metric of slice) exposition.add(metric);
        await nextTurn();
      }
      if (!exposition.isInDoubt) return joinInSlices(exposition.pieces());
    }
  }

  /** Each scrape waits for callbacks by its own limit, counted from its arrival. */
  async function observeAndWrite(limitMs: number): Promise<Buffer> {
    const endMs = nowMs() + limitMs / 2;
    await lastWriting;
    waiting.delete(limitMs);
    await reader.observe(pacingWithin(timeoutMs, undefined, Math.max(endMs - nowMs(), 0)));
    nextWriting ??= lastWriting.then(write);
    lastWriting = nextWriting.catch(() => {});
    return nextWriting;
  }

  /** One text is written at a time, and all calls that come meanwhile share the next. So a flood of them costs two. */
  function scrape(limitMs: number): Promise<Buffer> {
    return getOrInsert(waiting, limitMs, () => keepingAlive(observeAndWrite(limitMs)));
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
