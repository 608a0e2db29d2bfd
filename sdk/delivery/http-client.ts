import type { Agent, OutgoingHttpHeaders, RequestOptions } from 'node:http';
import { URL } from 'node:url';
import { nowMs } from '../api/real-time';
import { reasonOf } from '../api/unknown-values';
import { nextTurn, waitAtMost } from '../collection/waiting';
import type { Connection } from '../settings/connection';
import { PACKAGE } from '../version';
import { exchange, type Reply, SilenceError, StaleSocketError } from './exchange';
import { untraced } from './transport';

/** A NAT forgets an idle connection without a word, and so does the host of a frozen process. */
const LONGEST_IDLE_MS = 10_000;

/** Each try that a slow receiver does not answer in time may leave a copy there, so the next waits much longer. */
const PATIENCE_FACTOR = 5;
const LONGEST_PATIENCE_MS = 300_000;

/** Those that ask for the same request elsewhere. A 302 or 303 tends to lead to a login page, which answers 200. */
const REDIRECTS = [301, 307, 308];
const MAX_REDIRECTS = 5;

interface OutgoingRequest {
  readonly method: 'GET' | 'POST';
  readonly url: URL;
  readonly headers: OutgoingHttpHeaders;
  /** In parts, because copying megabytes into one buffer would hold the event loop. */
  readonly body?: readonly Buffer[];
  /** Called before the request goes out again because its connection broke. */
  readonly onRepeat?: () => void;
}

/** No request was made, for want of credentials. */
export class CredentialsError extends Error {}

/** Requests to one receiver, one at a time, on sockets that keep no process alive. */
export class HttpClient {
  /** When the request that is under way began, if it may take longer than the timeout. */
  patientSince: number | undefined;
  private ownAgent: Agent | undefined;
  private replyLimitMs: number;
  /** By the wall clock, which alone runs on while a process is frozen. */
  private lastUsedAt = 0;

  constructor(
    private readonly connection: Connection,
    private readonly timeoutMs: number,
  ) {
    this.replyLimitMs = timeoutMs;
  }

  /** Rejects on a network error, a timeout or an abort. Follows a redirect only within the origin. */
  async request(request: OutgoingRequest, signal: AbortSignal): Promise<Reply> {
    const options = await this.prepare(request, signal);
    if (Math.abs(Date.now() - this.lastUsedAt) > LONGEST_IDLE_MS) this.disconnect();
    for (let { url } = request, redirects = 0; ; redirects++) {
      const reply = await this.attempt(url, options, request).catch((error: unknown) => {
        if (!(error instanceof StaleSocketError)) throw error;
        request.onRepeat?.();
        return this.attempt(url, options, request);
      });
      const target = REDIRECTS.includes(reply.status) ? locationOf(reply, url) : undefined;
      if (target?.origin !== url.origin || redirects === MAX_REDIRECTS) return reply;
      url = target;
    }
  }

  /** The next request makes a new connection. */
  disconnect(): void {
    this.ownAgent?.destroy();
    this.ownAgent = undefined;
  }

  private async prepare({ method, headers, body }: OutgoingRequest, signal: AbortSignal): Promise<RequestOptions> {
    const { credentials, readCertificates, agent } = this.connection;
    const asking = Promise.all([credentials.headers(), readCertificates()]);
    const deadline = waitAtMost(this.timeoutMs, signal, Promise.allSettled([asking])).then(() => {
      throw new Error(`no credentials within ${this.timeoutMs} ms`);
    });
    const [ownHeaders, certificates] = await Promise.race([asking, deadline]).catch((error: unknown) => {
      throw new CredentialsError(reasonOf(error));
    });
    return {
      // An agent keeps connections apart by these, so a new certificate gets a new connection.
      ...certificates,
      method,
      signal,
      headers: {
        'user-agent': `${PACKAGE.name}/${PACKAGE.version}`,
        // We cannot drop an idle connection from the user's agent, so we leave none there.
        ...(agent !== undefined && { connection: 'close' }),
        ...ownHeaders,
        ...headers,
        ...(body !== undefined && { 'content-length': body.reduce((bytes, part) => bytes + part.length, 0) }),
      },
    };
  }

  private async attempt(url: URL, options: RequestOptions, { body = [] }: OutgoingRequest): Promise<Reply> {
    const http = process.getBuiltinModule(url.protocol === 'https:' ? 'node:https' : 'node:http');
    // The first time, loading the module takes as long as connecting does. The event loop gets a turn between them.
    await nextTurn();
    const agent = (this.connection.agent as Agent) ?? (this.ownAgent ??= new http.Agent({ keepAlive: true }));
    const start = nowMs();
    if (this.replyLimitMs > this.timeoutMs) this.patientSince = start;
    try {
      const outgoing = untraced(() => http.request(url.href, { ...options, agent }));
      const reply = await exchange(outgoing, body, { writeMs: this.timeoutMs, replyMs: this.replyLimitMs });
      this.waitUpTo(2 * (nowMs() - start));
      return reply;
    } catch (error) {
      if (error instanceof SilenceError) this.waitUpTo(PATIENCE_FACTOR * this.replyLimitMs);
      throw error;
    } finally {
      this.patientSince = undefined;
      this.lastUsedAt = Date.now();
    }
  }

  private waitUpTo(ms: number): void {
    this.replyLimitMs = Math.max(Math.min(ms, LONGEST_PATIENCE_MS), this.timeoutMs);
  }
}

/** Where a reply points to, without any user or password. */
export function locationOf({ headers: { location } }: Reply, base: URL): URL | undefined {
  if (location === undefined || !URL.canParse(location, base.href)) return undefined;
  return Object.assign(new URL(location, base.href), { username: '', password: '' });
}
