import { clearInterval, setInterval } from '../api/real-time';
import { Delivery } from './delivery';
import { onNaturalExit } from './natural-exit';
import type { DeliveryParts } from './parts';

/** Calls for an export at each interval and at a natural exit. */
export class Schedule {
  private readonly delivery: Delivery;
  private readonly interval: NodeJS.Timeout;
  private readonly stopListening = onNaturalExit(() => this.exit());
  private activityAtExit: number | undefined;
  private exits = 0;

  constructor(private readonly parts: DeliveryParts) {
    this.delivery = new Delivery(parts);
    this.interval = setInterval(() => this.delivery.tick(), parts.settings.exportIntervalMs).unref();
  }

  flush(): Promise<boolean> {
    return this.delivery.flush();
  }

  shutdown(): Promise<boolean> {
    return this.delivery.shutdown().finally(() => this.stop());
  }

  stop(): void {
    clearInterval(this.interval);
    this.stopListening();
    this.delivery.stop();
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
