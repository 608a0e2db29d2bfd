import type { ClientRequest, IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { clearTimeout, setImmediate, setTimeout } from '../api/real-time';
import { watchForExit } from './natural-exit';

/** No reply that we need is longer, and a receiver must not be able to fill the heap. */
const MAX_REPLY_BYTES = 1 << 20;

/** While we wait for a reply, the system starts to check after this long that the other end is still there. */
const KEEP_ALIVE_MS = 5000;

export interface Reply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  /** As much as arrived. */
  readonly body: Buffer;
}

/** Both are counted from the start of the request. */
interface Limits {
  readonly writeMs: number;
  readonly replyMs: number;
}

/** The receiver closed a kept connection while we were idle or frozen, which says nothing about its health. */
export class StaleSocketError extends Error {}

/** The whole request has left, so the receiver may well have stored it. */
export class SilenceError extends Error {}

/** Writes one request and reads its reply. Rejects on an error or a timeout, unless the status has arrived by then. */
export function exchange(outgoing: ClientRequest, body: readonly Buffer[], limits: Limits): Promise<Reply> {
  return new Promise((resolve, reject) => {
    const fail = (error: Error): void => {
      stopWatching();
      reject(error);
      outgoing.destroy();
    };
    const stopWatching = watchForExit();
    // After a freeze or a busy spell, timers come first, though the reply may be there to read.
    const after = (ms: number, check: (reason: string) => void): NodeJS.Timeout =>
      setTimeout(() => setImmediate(check, `no reply within ${Math.round(ms)} ms`), ms).unref();
    const timers = [
      after(limits.writeMs, (reason) => isWritten || isOver || fail(new Error(reason))),
      after(limits.replyMs, (reason) => isOver || fail(new SilenceError(reason))),
    ];
    let isWritten = false;
    let isOver = false;
    outgoing.on('socket', (socket) => {
      // Each address of a host is tried on a new handle.
      const letGo = (): unknown => socket.unref();
      if (socket.connecting) socket.on('connectionAttempt', letGo);
      letGo();
    });
    outgoing.on('finish', () => {
      isWritten = true;
      stopWatching();
      outgoing.setSocketKeepAlive(true, KEEP_ALIVE_MS);
    });
    outgoing.on('response', (incoming) => resolve(readReply(incoming, outgoing)));
    outgoing.on('error', (error: NodeJS.ErrnoException) => {
      const isStale = outgoing.reusedSocket && (error.code === 'ECONNRESET' || error.code === 'EPIPE');
      fail(isStale ? new StaleSocketError(error.message) : error);
    });
    outgoing.on('close', () => {
      isOver = true;
      timers.forEach(clearTimeout);
      stopWatching();
      reject(new Error('the connection closed without a reply'));
    });
    for (const part of body) outgoing.write(part);
    outgoing.end();
  });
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
