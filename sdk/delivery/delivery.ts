import { clearTimeout, nowMs, setTimeout } from '../api/real-time';
import { reasonOf } from '../api/unknown-values';
import { keepingAlive, pacingWithin, waitAtMost } from '../collection/waiting';
import type { DeliveryParts } from './parts';
import { Sender } from './sender';

/** The usual back-off would outlast a shutdown, so its pauses double from the first of these up to the second. */
const SHORTEST_LAST_PAUSE_MS = 100;
const LONGEST_LAST_PAUSE_MS = 2000;

/** Runs a registry's exports, one at a time: at an interval, for a retry, on `flush()`, and at the end. */
export class Delivery {
  private readonly sender: Sender;
  private retryTimer: NodeJS.Timeout | undefined;
  private lastJob: Promise<unknown> = Promise.resolve();
  /** Cuts the routine jobs short when the last export needs their time. */
  private routine: AbortController | undefined;
  private isTickWaiting = false;
  private waitingFlush: Promise<boolean> | undefined;
  private finishing: Promise<boolean> | undefined;
  private isStopped = false;
  /** How many lost points a `flush()` has answered for. */
  private reportedLosses = 0;

  constructor(private readonly parts: DeliveryParts) {
    this.sender = new Sender(parts);
  }

  private get losses(): number {
    return this.parts.health.rejectedPoints + this.parts.source.lostPoints;
  }

  /** Calls that come before the work has begun share it. */
  flush(): Promise<boolean> {
    const { exportTimeoutMs } = this.parts.settings;
    const flush = async (signal: AbortSignal): Promise<boolean> => {
      this.waitingFlush = undefined;
      await this.runCallbacks(exportTimeoutMs / 2, signal);
      return (await this.waitAsAsked(exportTimeoutMs, signal)) && this.sender.drain(signal);
    };
    return keepingAlive(this.reportingLosses(this.unlessOverdue((this.waitingFlush ??= this.runRoutine(flush)))));
  }

  /** False once one request has kept the caller waiting for the timeout. Cutting it short would cost another copy. */
  private async unlessOverdue(work: Promise<boolean>): Promise<boolean> {
    const start = nowMs();
    let result: boolean | undefined;
    const done = work.then((isDelivered) => (result = isDelivered));
    while (result === undefined) {
      const waitedMs = nowMs() - Math.max(this.sender.transport.patientSince ?? nowMs(), start);
      const leftMs = this.parts.settings.exportTimeoutMs - waitedMs;
      if (leftMs <= 0) return false;
      await waitAtMost(leftMs, undefined, done);
    }
    return result;
  }

  async shutdown(): Promise<boolean> {
    const end = nowMs() + this.parts.settings.shutdownTimeoutMs;
    const isDelivered = await this.reportingLosses(this.finish());
    const closing = this.sender.transport.close?.();
    if (closing !== undefined) await keepingAlive(waitAtMost(Math.max(end - nowMs(), 0), undefined, closing));
    return isDelivered;
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.retryTimer);
    this.routine?.abort();
    this.sender.transport.disconnect?.();
  }

  /** Callbacks run even while the queue is full, so that an async counter's restart is not missed. */
  tick(): void {
    if (this.isTickWaiting || this.finishing !== undefined) return;
    this.isTickWaiting = true;
    const { exportIntervalMs, exportTimeoutMs } = this.parts.settings;
    void this.runRoutine(async (signal) => {
      this.isTickWaiting = false;
      await this.runCallbacks(Math.min(exportIntervalMs, exportTimeoutMs) / 2, signal);
      return this.sender.backOff.remainingMs > 0
        ? this.sender.fill(signal).then(() => false)
        : this.sender.drain(signal);
    });
  }

  private scheduleRetry(): void {
    const retry = (signal: AbortSignal): Promise<boolean> =>
      this.sender.backOff.remainingMs > 0 ? Promise.resolve(false) : this.sender.drain(signal);
    this.retryTimer = setTimeout(() => void this.runRoutine(retry), Math.ceil(this.sender.backOff.remainingMs)).unref();
  }

  /** The last export, within `shutdownTimeoutMs` whatever the receiver and the callbacks do. */
  finish(runsCallbacks = true): Promise<boolean> {
    return (this.finishing ??= this.finishInTime(runsCallbacks).finally(() => (this.finishing = undefined)));
  }

  private async finishInTime(runsCallbacks: boolean): Promise<boolean> {
    const { shutdownTimeoutMs } = this.parts.settings;
    // Timers fire late, and the process needs a moment to end.
    const budgetMs = shutdownTimeoutMs - Math.min(shutdownTimeoutMs / 10, 100);
    const end = nowMs() + budgetMs;
    const last = new AbortController();
    const hurry = setTimeout(() => this.abortRoutine(), budgetMs / 2).unref();

    let isDelivered = false;
    const work = this.run(async () => (isDelivered = await this.exportLast(end, runsCallbacks, last.signal)));
    await keepingAlive(waitAtMost(budgetMs, undefined, work));
    clearTimeout(hurry);
    clearTimeout(this.retryTimer);
    last.abort();
    if (!isDelivered) this.sender.reportUnsent();
    return isDelivered;
  }

  private async exportLast(end: number, runsCallbacks: boolean, signal: AbortSignal): Promise<boolean> {
    const left = (): number => end - nowMs();
    // There is no time to find out that a kept connection has died.
    this.sender.transport.disconnect?.();
    if (runsCallbacks) await this.runCallbacks(left() / 2, signal);
    else this.sender.requestExport();
    const { activity } = this.parts.source;
    const sendAll = async (): Promise<boolean> => {
      if (!(await this.sender.drain(signal))) return false;
      if (activity === this.parts.source.activity) return true;
      // Work that was still under way has recorded more while we sent.
      this.sender.requestExport();
      return this.sender.drain(signal);
    };
    let pauseMs = SHORTEST_LAST_PAUSE_MS;
    while (await this.waitAsAsked(left(), signal)) {
      if (await sendAll()) return true;
      if (left() < 2 * SHORTEST_LAST_PAUSE_MS) break;
      // Half of what is left is kept for the try itself.
      await waitAtMost(Math.min(pauseMs, left() / 2), signal);
      pauseMs = Math.min(2 * pauseMs, LONGEST_LAST_PAUSE_MS);
    }
    return false;
  }

  private async runCallbacks(waitMs: number, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    await this.parts.source.observe(pacingWithin(this.parts.settings.exportTimeoutMs, signal, waitMs));
    this.sender.requestExport();
  }

  /** Sits out the receiver's `Retry-After`. False, at once, if that is longer than `limitMs`. */
  private async waitAsAsked(limitMs: number, signal: AbortSignal): Promise<boolean> {
    const { backOff } = this.sender;
    if (backOff.askedMs > limitMs) return false;
    while (backOff.askedMs > 0 && !signal.aborted) await waitAtMost(Math.ceil(backOff.askedMs), signal);
    return true;
  }

  /** A loss makes every call false that is under way when it happens, or else the next one. */
  private async reportingLosses(delivery: Promise<boolean>): Promise<boolean> {
    const reportedBefore = this.reportedLosses;
    const isDelivered = await delivery;
    this.reportedLosses = this.losses;
    return isDelivered && this.losses === reportedBefore;
  }

  /** Runs a job that gives false if it leaves data behind, and then sets the timer for a retry. */
  private runRoutine(job: (signal: AbortSignal) => Promise<boolean>): Promise<boolean> {
    const { signal } = (this.routine ??= new AbortController());
    return this.run(async () => {
      clearTimeout(this.retryTimer);
      const isDone = await job(signal);
      if (!isDone && !signal.aborted && this.sender.hasRequests) this.scheduleRetry();
      return isDone;
    });
  }

  abortRoutine(): void {
    this.routine?.abort();
    this.routine = undefined;
  }

  private run(job: () => Promise<boolean>): Promise<boolean> {
    const result = this.lastJob
      .then(() => !this.isStopped && job())
      .catch((error: unknown) => {
        this.parts.log.error(
          `Export failed: ${this.parts.settings.connection.credentials.quoteSafely(reasonOf(error))}.`,
        );
        return false;
      });
    this.lastJob = result;
    return result;
  }
}
