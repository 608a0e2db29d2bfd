import { nowMs } from '../api/real-time';

/** A receiver that asks for more is tried again after this long all the same. */
const LONGEST_RETRY_AFTER_MS = 3_600_000;

/** When the next request may go out. Measured on a clock that never steps. */
export class BackOff {
  private failures = 0;
  private ownUntil = 0;
  private askedUntil = 0;

  /** What is left of the pause that the receiver asked for. */
  get askedMs(): number {
    return Math.max(this.askedUntil - nowMs(), 0);
  }

  /** What is left of that pause or of our own, whichever is longer. */
  get remainingMs(): number {
    return Math.max(this.ownUntil - nowMs(), this.askedMs);
  }

  /** Elastic's agent specification: after the n-th failure in a row, from 0, wait min(n, 6)² seconds ±10%. */
  failed(retryAfterMs: number): void {
    const now = nowMs();
    const seconds = Math.min(this.failures++, 6) ** 2 * (0.9 + Math.random() * 0.2);
    this.ownUntil = now + seconds * 1000;
    this.askedUntil = now + Math.min(retryAfterMs, LONGEST_RETRY_AFTER_MS);
  }

  succeeded(): void {
    this.failures = 0;
    this.ownUntil = 0;
  }
}
