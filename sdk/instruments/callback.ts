import { quote } from '../../core/quote';
import { nowMs } from '../api/real-time';
import { isThenable, reasonOf } from '../api/unknown-values';
import type { InstrumentContext } from './definition';

/**
 * Runs one instrument's callback. A result that comes too late for one export serves the next, and the callback is
 * not called again while it is pending, until its time is up.
 */
export class Callback {
  private pending: { readonly since: number } | undefined;
  private result: { readonly reported: unknown } | undefined;
  private hasWarned = false;

  constructor(
    private readonly observe: () => unknown,
    private readonly metric: string,
    private readonly context: InstrumentContext,
  ) {}

  /** Gives a promise if the result is worth waiting for. Never throws or rejects. */
  start(timeoutMs: number): Promise<void> | undefined {
    const now = nowMs();
    if (this.pending !== undefined && now - this.pending.since < timeoutMs) return undefined;
    const hasHung = this.pending !== undefined;
    const call = (this.pending = { since: now });
    const succeed = (reported: unknown): void => {
      if (this.pending !== call) return;
      this.pending = undefined;
      this.result = { reported };
    };
    const fail = (error: unknown): void => {
      if (this.pending !== call) return;
      this.pending = undefined;
      this.fail(`failed: ${quote(reasonOf(error))}`);
    };

    try {
      const { observe } = this;
      const reported = observe();
      if (!isThenable(reported)) return void succeed(reported);
      const settled = Promise.resolve(reported).then(succeed, fail);
      return hasHung ? undefined : settled;
    } catch (error) {
      return void fail(error);
    }
  }

  /** What the callback reported, once. Undefined if it failed or has not answered. */
  take(): { readonly reported: unknown } | undefined {
    const { result } = this;
    this.result = undefined;
    if (result === undefined && this.pending !== undefined) this.fail('did not answer in time');
    return result;
  }

  fail(what: string): void {
    this.context.health.failedCallbacks++;
    this.context.onCallbackFault?.(`${quote(this.metric)}: The callback ${what}.`);
    if (this.hasWarned) return;
    this.hasWarned = true;
    this.context.log.warning(`${quote(this.metric)}: The callback ${what}. The metric is left out until it answers.`);
  }
}
