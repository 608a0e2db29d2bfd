import { reasonOf } from '../api/unknown-values';
import type { Metric } from '../collection/metric';
import type { Slices } from '../collection/source';
import { nextTurn } from '../collection/waiting';
import { BackOff } from './back-off';
import { type Encode, encoderFor } from './encoding/encoder';
import { FaultLog } from './fault-log';
import { type Format, FORMATS } from './formats';
import { HttpClient, type Reply } from './http-client';
import type { DeliveryParts } from './parts';
import { type QueuedRequest, SendQueue } from './queue';
import { readPartialSuccess, readReason, readRetryAfter } from './reply';

const KEPT = 'The data is kept, and will be sent again.';

/** Moves values from their series through the queue to the receiver. One call at a time; none rejects. */
export class Sender {
  readonly backOff = new BackOff();
  private readonly format: Format;
  private readonly encode: Encode;
  private readonly queue: SendQueue;
  private readonly faults: FaultLog;
  private client: HttpClient | undefined;
  /** A collection that is under way, or that stopped at a full queue. */
  private collection: Slices | undefined;
  private isExportDue = false;

  constructor(private readonly parts: DeliveryParts) {
    this.format = FORMATS[parts.settings.protocol];
    this.encode = encoderFor(parts.settings.protocol);
    this.queue = new SendQueue(this.format, parts.health);
    this.faults = new FaultLog(parts.log, parts.settings.connection.shownUrl);
  }

  get hasRequests(): boolean {
    return this.parts.health.queueBytes > 0;
  }

  /** Asks for all that is recorded by now to be collected, as soon as the queue has room. */
  requestExport(): void {
    this.isExportDue = true;
  }

  /** Collects as much as the queue takes. False if the values cannot be encoded. */
  async fill(signal: AbortSignal): Promise<boolean> {
    try {
      // What is left of a stopped collection holds newer values by now, and must not carry the old time.
      if (this.collection !== undefined) this.parts.clock.advance();
      while (this.queue.hasRoom && !signal.aborted) {
        if (this.collection === undefined && !this.beginCollection()) break;
        await this.collectSlice();
      }
      return true;
    } catch (error) {
      this.faults.report('encoding', 'error', `failed: ${this.quote(reasonOf(error))}.`);
      return false;
    }
  }

  /** Collects and sends until nothing is left, which gives true, or until a request has to be tried again. */
  async drain(signal: AbortSignal): Promise<boolean> {
    const { health } = this.parts;
    const failuresBefore = health.failedExports;
    let hasSent = false;
    while ((await this.fill(signal)) && !signal.aborted) {
      const request = this.queue.head();
      if (request === undefined) {
        if (hasSent && health.failedExports === failuresBefore) this.faults.clear();
        return true;
      }
      if (!(await this.send(request, signal))) break;
      hasSent = true;
    }
    return false;
  }

  close(): void {
    this.client?.close();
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
    if (metrics.length > 0) this.enqueue(metrics);
    await nextTurn();
  }

  private enqueue(metrics: Metric[]): void {
    const points = metrics.reduce((count, metric) => count + metric.points.length, 0);
    try {
      this.queue.add({ body: this.encode(this.parts.resource(), metrics), points });
    } catch (error) {
      this.parts.health.rejectedPoints += points;
      throw error;
    }
  }

  /** False if the request stays in the queue for another try. */
  private async send(request: QueuedRequest, signal: AbortSignal): Promise<boolean> {
    const { points } = request;
    if (request.isTooLarge) return this.settle(points, 'left out a point of more than 4 MB', 'size');
    let reply: Reply;
    try {
      reply = await this.post(request, signal);
    } catch (error) {
      if (signal.aborted) return false;
      return this.keep('unavailable', `failed: ${this.quote(reasonOf(error))}. ${KEPT}`, 0);
    }

    const { status } = reply;
    if (status >= 200 && status < 300) return this.accept(reply, points);
    if (status === 413 && points > 1) {
      this.queue.splitHead();
      return true;
    }
    const reason = readReason(reply);
    const answer = `status ${status}${reason === '' ? '' : `, ${this.quote(reason)}`}`;
    if (status === 401 || status === 403) {
      const what = `failed: the credentials were refused (${answer}). Check "apiKey" or "secretToken". ${KEPT}`;
      return this.keep('credentials', what, readRetryAfter(reply));
    }
    if (status === 408 || status === 429 || status >= 500 || status < 200) {
      return this.keep('unavailable', `failed with ${answer}. ${KEPT}`, readRetryAfter(reply));
    }
    return this.settle(points, `was refused with ${answer}`, `status ${status}`);
  }

  private async post(request: QueuedRequest, signal: AbortSignal): Promise<Reply> {
    const { connection, exportTimeoutMs } = this.parts.settings;
    const plain = this.format.join(request.batches.map(({ body }) => body));
    const body = connection.gzip ? await gzip(plain) : plain;
    const headers = { 'content-type': this.format.contentType, ...(connection.gzip && { 'content-encoding': 'gzip' }) };
    this.client ??= new HttpClient(connection, exportTimeoutMs);
    return this.client.request({ method: 'POST', url: connection.url, headers, body }, signal);
  }

  private accept(reply: Reply, points: number): true {
    const { rejectedPoints, reason } = readPartialSuccess(reply);
    if (rejectedPoints > 0) {
      return this.settle(Math.min(rejectedPoints, points), `was refused in part: ${this.quote(reason)}`, 'partial');
    }
    this.queue.removeHead();
    this.backOff.succeeded();
    this.parts.log.debug(`Exported ${points} points.`);
    if (reason !== '') this.faults.remark(this.quote(reason));
    return true;
  }

  /** Gives up points that another try would not get through either. */
  private settle(lostPoints: number, what: string, kind: string): true {
    const { health } = this.parts;
    this.queue.removeHead();
    this.backOff.succeeded();
    health.failedExports++;
    health.rejectedPoints += lostPoints;
    this.faults.report(kind, 'error', `${what}. Points lost: ${lostPoints}.`);
    return true;
  }

  private keep(kind: 'unavailable' | 'credentials', what: string, retryAfterMs: number): false {
    this.parts.health.failedExports++;
    this.backOff.failed(retryAfterMs);
    this.faults.report(kind, kind === 'credentials' ? 'error' : 'warning', what);
    return false;
  }

  private quote(text: string): string {
    return this.parts.settings.connection.quoteSafely(text);
  }
}

/** Runs on Node's thread pool, and leaves the event loop free. */
function gzip(parts: readonly Buffer[]): Promise<Buffer[]> {
  const stream = process.getBuiltinModule('node:zlib').createGzip();
  for (const part of parts) stream.write(part);
  return stream.end().toArray() as Promise<Buffer[]>;
}
