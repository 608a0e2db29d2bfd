import type { HttpRequest, HttpResponse } from './http';

export interface RuntimeMetrics {
  /** Stops measuring, and frees the names. `registry.shutdown()` does so too. */
  close(): void;
}

export type HttpServerMetrics = RuntimeMetrics;

export interface HttpServerMetricsOptions {
  /**
   * The pattern of a request's route, such as `/orders/:id`: never the URL itself. It is asked when the request has
   * ended, and gets Node's own objects. Where it gives `undefined`, the route of Express or Fastify is used.
   */
  route?(request: HttpRequest, response: HttpResponse): string | undefined;
}
