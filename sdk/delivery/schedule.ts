import { clearTimeout, setTimeout } from '../api/real-time';
import { Delivery } from './delivery';
import { onNaturalExit } from './natural-exit';
import type { DeliveryParts } from './parts';

/** Calls for an export at each interval and at a natural exit. */
export class Schedule {
  private readonly delivery: Delivery;
  private timer: NodeJS.Timeout | undefined;
  private readonly stopListening = onNaturalExit(() => this.exit());
  private activityAtExit: number | undefined;
  private exits = 0;

  constructor(private readonly parts: DeliveryParts) {
    this.delivery = new Delivery(parts);
    // Processes that start together, as in a deployment, must not all export at the same moment.
    this.tickAfter(parts.settings.exportIntervalMs * (1 - Math.random() / 2));
  }

  flush(): Promise<boolean> {
    return this.delivery.flush();
  }

  shutdown(): Promise<boolean> {
    return this.delivery.shutdown().finally(() => this.stop());
  }

  stop(): void {
    clearTimeout(this.timer);
    this.stopListening();
    this.delivery.stop();
  }

  private tickAfter(delayMs: number): void {
    this.timer = setTimeout(() => {
      this.tickAfter(this.parts.settings.exportIntervalMs);
      this.delivery.tick();
    }, delayMs).unref();
  }

  /**
   * The event loop runs empty again after the last export. Only new values call for another. Those may come from a slow
   * callback, which would then start the next round for ever, so every third export goes without the callbacks.
   */
  private async exit(): Promise<void> {
    const { source } = this.parts;
    if (this.activityAtExit === source.activity) return this.delivery.abortRoutine();
    await this.delivery.finish(this.exits % 3 < 2);
    if (this.activityAtExit !== source.activity) this.exits++;
    this.activityAtExit = source.activity;
  }
}
