import { getOrInsert } from '../../core/collections';
import { quote } from '../../core/quote';
import type { HttpRequest, HttpResponse } from '../api/http';
import type { Scraper } from '../api/scraper';
import { reasonOf } from '../api/unknown-values';
import type { Log } from '../settings/log';
import type { TextFormat } from './text';

const CONTENT_TYPES: Readonly<Record<TextFormat, string>> = {
  prometheus: 'text/plain; version=0.0.4; charset=utf-8',
  openmetrics: 'application/openmetrics-text; version=1.0.0; charset=utf-8',
};

export interface ScrapeSettings {
  readonly log: Log;
  /** The longest that a scrape may take. */
  readonly timeoutMs: number;
  /** OpenMetrics has nothing else to offer us, so it is served only with exemplars. */
  readonly hasExemplars: boolean;
}

/** The HTTP side of a scraper: it chooses the format, the compression and the time limit. */
export function scraperOver(
  scrape: (limitMs: number, format: TextFormat) => Promise<Buffer>,
  { log, timeoutMs, hasExemplars }: ScrapeSettings,
): Scraper {
  /** Requests that share a text share its compression too. */
  const compressed = new WeakMap<Buffer, Promise<Buffer>>();

  async function answer({ headers }: HttpRequest, response: HttpResponse): Promise<void> {
    const patienceMs = Number(headers['x-prometheus-scrape-timeout-seconds']) * 1000;
    const format = hasExemplars && prefersOpenMetrics(headers.accept) ? 'openmetrics' : 'prometheus';
    const text = await scrape(patienceMs > 0 ? Math.min(patienceMs, timeoutMs) : timeoutMs, format);
    const common = { 'content-type': CONTENT_TYPES[format], vary: 'Accept, Accept-Encoding' };
    if (weightOf('gzip', headers['accept-encoding']) === 0) return reply(response, 200, common, text);
    reply(
      response,
      200,
      { ...common, 'content-encoding': 'gzip' },
      await getOrInsert(compressed, text, () => gzip(text)),
    );
  }

  return {
    contentType: CONTENT_TYPES.prometheus,
    scrape: () => scrape(timeoutMs, 'prometheus').then(String),
    handler(request, response) {
      answer(request, response).catch((error: unknown) => {
        log.error(`A scrape failed: ${quote(reasonOf(error))}.`);
        replyEmpty(response, 500);
      });
    },
  };
}

export const NO_SCRAPER: Scraper = {
  contentType: CONTENT_TYPES.prometheus,
  scrape: () => Promise.resolve(''),
  handler: (_request, response) => replyEmpty(response, 200),
};

function prefersOpenMetrics(accept: HttpRequest['headers'][string]): boolean {
  const weight = weightOf('application/openmetrics-text', accept);
  return weight > 0 && weight >= weightOf('text/plain', accept);
}

/** How much a header wants a choice: `gzip;q=0.5, br` gives 0.5 for gzip, 1 for br, and 0 for any other. */
function weightOf(choice: string, header: HttpRequest['headers'][string] = ''): number {
  const entries = String(header).toLowerCase().split(',');
  const weights = entries.map((entry) => {
    const [name, ...parameters] = entry.split(';').map((part) => part.trim());
    const weight = parameters.find((parameter) => parameter.startsWith('q='))?.slice(2) ?? 1;
    return name === choice ? Number(weight) || 0 : 0;
  });
  return Math.max(...weights);
}

/** Runs on Node's thread pool. The text repeats itself so much that the quickest level does well. */
function gzip(text: Buffer): Promise<Buffer> {
  const zlib = process.getBuiltinModule('node:zlib');
  return new Promise((resolve, reject) =>
    zlib.gzip(text, { level: zlib.constants.Z_BEST_SPEED }, (error, body) => (error ? reject(error) : resolve(body))),
  );
}

function replyEmpty(response: HttpResponse, status: number): void {
  reply(response, status, { 'content-type': CONTENT_TYPES.prometheus }, Buffer.alloc(0));
}

function reply(response: HttpResponse, status: number, headers: Record<string, string>, body: Buffer): void {
  // A middleware's time limit may have answered meanwhile.
  if (response.headersSent) return;
  response.writeHead(status, { ...headers, 'content-length': body.length });
  response.end(body);
}
