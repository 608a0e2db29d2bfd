import { clearInterval, clearTimeout, setImmediate, setInterval, setTimeout } from '../api/real-time';
import type { Pacing } from './source';

/** Lets the event loop run whatever else is due. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Resolves after `ms`, on abort, or when `sooner` does. Does not keep the process alive. */
export function waitAtMost(ms: number, signal?: AbortSignal, sooner?: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', finish);
      resolve();
    };
    const timer = setTimeout(finish, signal?.aborted ? 0 : ms).unref();
    signal?.addEventListener('abort', finish);
    void sooner?.then(finish);
  });
}

/** Waits half of `timeoutMs` for callbacks, so that one that hangs leaves the others time to be sent. */
export function pacingWithin(timeoutMs: number, signal?: AbortSignal, waitMs = timeoutMs / 2): Pacing {
  return { timeoutMs, wait: (answers) => waitAtMost(waitMs, signal, answers), pause: nextTurn };
}

/** Keeps the process alive for work that somebody awaits, since none of our sockets and timers does. */
export async function keepingAlive<Result>(work: Promise<Result>): Promise<Result> {
  const timer = setInterval(() => {}, 2 ** 30);
  try {
    return await work;
  } finally {
    clearInterval(timer);
  }
}
