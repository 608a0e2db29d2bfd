/** Wall-clock time in whole milliseconds that never goes back, because Elasticsearch keys a point by its time. */
export class Clock {
  private latestMs = Date.now();
  /** The time of the points that are being collected. */
  stamp = this.latestMs;

  now(): number {
    return (this.latestMs = Math.max(this.latestMs, Date.now()));
  }

  /** Moves `stamp` to the present, and at least 1 ms past every time given out so far. */
  advance(): void {
    this.latestMs++;
    this.stamp = this.now();
  }
}
