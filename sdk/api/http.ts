/** As much of Node's `IncomingMessage` as most callers need, so that these types compile without `@types/node`. */
export interface HttpRequest {
  readonly method?: string | undefined;
  readonly url?: string | undefined;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
}

/** As much of Node's `ServerResponse` as a scrape needs. */
export interface HttpResponse {
  readonly statusCode: number;
  readonly headersSent: boolean;
  writeHead(status: number, headers: Record<string, string | number>): unknown;
  end(body: string | Uint8Array): unknown;
}
