import type { HttpRequest, HttpResponse } from './http';

export interface ScraperOptions {
  /** Serves the totals of all processes of `node:cluster`. The primary and each worker must set it. Default: false. */
  readonly cluster?: boolean | undefined;
}

/** Serves a registry's totals in Prometheus's text format. Its functions need no `this`. */
export interface Scraper {
  /** Runs the callbacks, and gives the text. It takes nothing away from a push or from another scrape. */
  readonly scrape: () => Promise<string>;
  /** Answers any request with a scrape, compressed if the client takes gzip. For `http.createServer`, or for a route of Express. */
  readonly handler: (request: HttpRequest, response: HttpResponse) => void;
  /** The `Content-Type` of what `scrape` gives. */
  readonly contentType: string;
}
