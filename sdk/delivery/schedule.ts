import { clearInterval, setInterval } from '../api/real-time';
import { Delivery } from './delivery';
import type { DeliveryParts } from './parts';

const running = new Set<Schedule>();

/** All registries share one listener on the process. */
function onNaturalExit(): void {
  for (const schedule of running) schedule.exit();
}

/** Calls for an export at each interval and at a natural exit. */
export class Schedule {
  private readonly delivery: Delivery;
  private readonly interval: NodeJS.Timeout;
  private activityAtExit: number | undefined;

  constructor(private readonly parts: DeliveryParts) {
    this.delivery = new Delivery(parts);
    this.interval = setInterval(() => this.delivery.tick(), parts.settings.exportIntervalMs).unref();
    // Ours goes first, so that an application's listener that records each time cannot keep the process alive for ever.
    if (running.size === 0) process.prependListener('beforeExit', onNaturalExit);
    running.add(this);
  }

  flush(): Promise<boolean> {
    return this.delivery.flush();
  }

  shutdown(): Promise<boolean> {
    return this.delivery.shutdown().finally(() => this.stop());
  }

  /** The event loop runs empty again after the last export. Only new values call for another. */
  exit(): void {
    const { source } = this.parts;
    if (this.activityAtExit === source.activity) return;
    void this.delivery.finish().then(() => (this.activityAtExit = source.activity));
  }

  stop(): void {
    clearInterval(this.interval);
    running.delete(this);
    if (running.size === 0) process.off('beforeExit', onNaturalExit);
    this.delivery.stop();
  }
}
