import type { Agent, ClientRequest, IncomingHttpHeaders, IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { clearTimeout, setTimeout } from '../api/real-time';
import type { Connection } from '../settings/connection';
import { PACKAGE } from '../version';

/** No reply that we need is longer, and a receiver must not be able to fill the heap. */
const MAX_REPLY_BYTES = 1 << 20;

interface Request {
  readonly method: 'GET' | 'POST';
  readonly url: URL;
  readonly headers: OutgoingHttpHeaders;
  /** In parts, because copying megabytes into one buffer would hold the event loop. */
  readonly body?: readonly Buffer[];
}

export interface Reply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  /** As much as arrived. */
  readonly body: Buffer;
}

class StaleSocketError extends Error {}

/** Requests to one receiver, on sockets that keep no process alive. Follows no redirect, so credentials stay put. */
export class HttpClient {
  private readonly http: Pick<typeof import('node:http'), 'request' | 'Agent'>;
  private readonly agent: Agent;

  constructor(
    private readonly connection: Connection,
    private readonly timeoutMs: number,
  ) {
    const isSecure = connection.url.protocol === 'https:';
    this.http = isSecure ? process.getBuiltinModule('node:https') : process.getBuiltinModule('node:http');
    this.agent = new this.http.Agent({ keepAlive: true, ...connection.tls });
  }

  /** Rejects on a network error, a timeout or an abort, unless the status has arrived by then. */
  async request(request: Request, signal: AbortSignal): Promise<Reply> {
    try {
      return await this.attempt(request, signal);
    } catch (error) {
      // The receiver closed a kept connection while we were idle or frozen, which says nothing about its health.
      if (error instanceof StaleSocketError) return this.attempt(request, signal);
      throw error;
    }
  }

  close(): void {
    this.agent.destroy();
  }

  private attempt({ method, url, headers, body }: Request, signal: AbortSignal): Promise<Reply> {
    return new Promise((resolve, reject) => {
      const outgoing = this.http.request(url, {
        method,
        agent: this.agent,
        signal,
        headers: { 'user-agent': `${PACKAGE.name}/${PACKAGE.version}`, ...this.connection.headers, ...headers },
      });
      const giveUp = (): unknown => outgoing.destroy(new Error(`no reply within ${this.timeoutMs} ms`));
      const timer = setTimeout(giveUp, this.timeoutMs).unref();
      let hasReply = false;
      outgoing.on('socket', (socket) => socket.unref());
      outgoing.on('response', (incoming) => {
        hasReply = true;
        resolve(readReply(incoming, outgoing));
      });
      outgoing.on('error', (error: NodeJS.ErrnoException) => {
        const isStale = outgoing.reusedSocket && (error.code === 'ECONNRESET' || error.code === 'EPIPE');
        reject(isStale ? new StaleSocketError(error.message) : error);
      });
      outgoing.on('close', () => {
        clearTimeout(timer);
        if (!hasReply) reject(new Error('the connection closed without a reply'));
      });
      if (body !== undefined)
        outgoing.setHeader(
          'content-length',
          body.reduce((bytes, part) => bytes + part.length, 0),
        );
      for (const part of body ?? []) outgoing.write(part);
      outgoing.end();
    });
  }
}

function readReply(incoming: IncomingMessage, outgoing: ClientRequest): Promise<Reply> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    incoming.on('data', (chunk: Buffer) => {
      chunks.push(chunk);
      bytes += chunk.length;
      if (bytes > MAX_REPLY_BYTES) incoming.destroy();
    });
    // A body that breaks off changes nothing about the status, and 'close' follows.
    incoming.on('error', () => {});
    incoming.on('close', () => {
      // A receiver may refuse a request without reading it, and the rest must not stay in the socket.
      if (!outgoing.writableFinished) outgoing.destroy();
      resolve({ status: incoming.statusCode ?? 0, headers: incoming.headers, body: Buffer.concat(chunks) });
    });
  });
}
