import { quote } from '../../core/quote';
import { reasonOf } from '../api/unknown-values';
import type { CollectedMetric } from '../collection/metric';
import type { Slices } from '../collection/source';
import { nextTurn } from '../collection/waiting';
import { BackOff } from './back-off';
import { ExporterTransport } from './exporter-transport';
import { FaultLog } from './fault-log';
import { elasticsearchAdapter } from './for-elasticsearch';
import { HttpTransport } from './http-transport';
import type { DeliveryParts } from './parts';
import { type QueuedRequest, SendQueue } from './queue';
import type { Outcome, Transport } from './transport';

/** Up to this many requests, suspects are split in the search for one that gets through. */
const MAX_SUSPECTS = 16;

const TOO_LARGE: Outcome = { is: 'lost', what: 'left out a point of more than 4 MB.', kind: 'size', points: 1 };

/** Moves values from their series through the queue to the receiver. One call at a time; none rejects. */
export class Sender {
  readonly backOff = new BackOff();
  readonly transport: Transport;
  private readonly queue: SendQueue;
  private readonly faults: FaultLog;
  private readonly adapt: (metric: CollectedMetric) => CollectedMetric;
  private acceptedRequests = 0;
  /** A collection that is under way, or that stopped at a full queue. */
  private collection: Slices | undefined;
  private isExportDue = false;

  constructor(private readonly parts: DeliveryParts) {
    const { exporter } = parts.settings;
    this.transport = exporter === undefined ? new HttpTransport(parts) : new ExporterTransport(exporter, parts);
    this.adapt = elasticsearchAdapter(parts.settings);
    this.queue = new SendQueue(this.transport, parts.health);
    this.faults = new FaultLog(parts.log, this.transport.name);
  }

  get hasRequests(): boolean {
    return this.parts.health.queueBytes > 0;
  }

  /** Asks for all that is recorded by now to be collected, as soon as the queue has room. */
  requestExport(): void {
    this.isExportDue = true;
  }

  /** Logs what the last export leaves behind. */
  reportUnsent(): void {
    const { settings, source, log } = this.parts;
    const points = this.queue.all.reduce((sum, request) => sum + request.points, 0);
    const more = source.hasUnsent() ? ', and the values that had not been queued yet' : '';
    log.error(
      `The last metrics could not be delivered to ${this.transport.name} within "shutdownTimeoutMs" ` +
        `(${settings.shutdownTimeoutMs} ms). Points lost: ${points}${more}.`,
    );
  }

  /** Collects as much as the queue takes. False if the values cannot be encoded. */
  async fill(signal: AbortSignal): Promise<boolean> {
    try {
      // The first call reads files and loads modules, so it gets a turn of the event loop to itself.
      this.parts.resource();
      await nextTurn();
      // The instruments that a stopped collection has yet to read hold newer values by now, and need a newer time.
      if (this.collection !== undefined) this.parts.clock.advance();
      while (this.queue.hasRoom && !signal.aborted) {
        if (this.collection === undefined && !this.beginCollection()) break;
        await this.collectSlice();
      }
      return true;
    } catch (error) {
      this.faults.report('encoding', 'error', `failed: ${quote(reasonOf(error))}.`);
      return false;
    }
  }

  /** Collects and sends until nothing is left, which gives true, or until a request has to be tried again. */
  async drain(signal: AbortSignal): Promise<boolean> {
    const { health } = this.parts;
    const [failuresBefore, acceptedBefore] = [health.failedExports, this.acceptedRequests];
    const passedOver = new Set<QueuedRequest>();
    while ((await this.fill(signal)) && !signal.aborted) {
      const request = this.queue.all.find((queued) => !passedOver.has(queued));
      if (request === undefined) {
        if (this.acceptedRequests > acceptedBefore && health.failedExports === failuresBefore) this.faults.clear();
        this.splitIfStuck();
        return passedOver.size === 0;
      }
      const next = await this.send(request, signal);
      if (next === 'stop') break;
      if (next === 'pass over') passedOver.add(request);
    }
    return false;
  }

  private beginCollection(): boolean {
    if (!this.isExportDue || !this.queue.hasRoomForExport) return false;
    this.isExportDue = false;
    this.collection = this.parts.source.collect();
    this.queue.beginExport();
    return true;
  }

  private async collectSlice(): Promise<void> {
    const { done, value: metrics } = this.collection?.next() ?? { done: true };
    if (done) {
      this.collection = undefined;
      return;
    }
    if (metrics.length > 0) this.enqueue(metrics.map(this.adapt));
    await nextTurn();
  }

  private enqueue(metrics: CollectedMetric[]): void {
    const points = metrics.reduce((count, metric) => count + metric.points.length, 0);
    try {
      this.queue.add(this.transport.encode(metrics), points);
    } catch (error) {
      this.parts.health.rejectedPoints += points;
      throw error;
    }
  }

  /** A queue that is full of suspects lets no other request in to show that the receiver works. A half may do so. */
  private splitIfStuck(): void {
    const { all, hasRoomForExport } = this.queue;
    if (hasRoomForExport || all.length >= MAX_SUSPECTS) return;
    const largest = all.reduce((one, other) => (other.points > one.points ? other : one));
    if (largest.points > 1) this.queue.split(largest);
  }

  private async send(request: QueuedRequest, signal: AbortSignal): Promise<'go on' | 'pass over' | 'stop'> {
    request.tries++;
    const outcome = request.isTooLarge ? TOO_LARGE : await this.transport.send(request, signal);
    switch (outcome.is) {
      case 'accepted':
        this.accept(request, outcome.remark);
        return 'go on';
      case 'too large':
        this.queue.split(request);
        return 'go on';
      case 'lost':
        this.giveUp(request, outcome);
        return 'go on';
    }
    if (signal.aborted) return 'stop';
    const verdict = outcome.is === 'suspect' ? request.poisonDetector.failed(this.acceptedRequests) : undefined;
    if (verdict === 'drop') {
      const what = `${outcome.what} Other requests get through, so this one is given up.`;
      this.giveUp(request, { what, kind: 'bad request', points: request.points });
      return 'go on';
    }
    const [kind, level] =
      outcome.is === 'credentials' ? [outcome.is, 'error' as const] : ['outage', 'warning' as const];
    this.parts.health.failedExports++;
    this.backOff.failed(outcome.retryAfterMs);
    this.faults.report(kind, level, `${outcome.what} The data is kept, and will be sent again.`);
    return verdict === 'suspect' && outcome.retryAfterMs === 0 ? 'pass over' : 'stop';
  }

  private accept(request: QueuedRequest, remark: string | undefined): void {
    this.queue.remove(request);
    this.backOff.succeeded();
    this.acceptedRequests++;
    this.parts.log.debug(`Exported ${request.points} points.`);
    if (remark !== undefined) this.faults.remark(remark);
  }

  private giveUp(request: QueuedRequest, { what, kind, points }: { what: string; kind: string; points: number }): void {
    const { health } = this.parts;
    this.queue.remove(request);
    this.backOff.succeeded();
    health.failedExports++;
    health.rejectedPoints += points;
    this.faults.report(kind, 'error', `${what} Points lost: ${points}.`);
  }
}
