/** Elasticsearch takes points up to half an hour ahead, so a smaller step back can be sat out. */
const LARGEST_IGNORED_STEP_MS = 300_000;

/**
 * Time in whole milliseconds that never goes back, because Elasticsearch keys a point by its time. It is wall-clock
 * time until that makes a large step back, and ahead of it by that step from then on.
 */
export class Clock {
  private latestMs = Date.now();
  private aheadMs = 0;
  /** The time of the points that are being collected. */
  stamp = this.latestMs;

  constructor(private readonly warn: (message: string) => void) {}

  now(): number {
    const stepBackMs = this.latestMs - this.aheadMs - Date.now();
    if (stepBackMs < 0) this.latestMs -= stepBackMs;
    else if (stepBackMs > LARGEST_IGNORED_STEP_MS) {
      this.aheadMs += stepBackMs;
      this.warn(
        `The system clock went back by ${Math.round(stepBackMs / 60_000)} minutes. New points follow it, and earlier ` +
          'ones keep their time, which a receiver may have refused as lying in the future.',
      );
    }
    return this.latestMs;
  }

  /** Moves `stamp` to the present, and at least 1 ms past every time given out so far. */
  advance(): void {
    this.latestMs++;
    this.stamp = this.now();
  }

  /** A time of this clock, as the wall clock now counts. */
  toWallClock(ms: number): number {
    return ms - this.aheadMs;
  }
}
