import type { HealthCounts } from '../instruments/definition';
import type { Format } from './formats';

/** Elastic's managed endpoint advises no more. */
const MAX_REQUEST_BYTES = 4_000_000;
const MAX_QUEUE_BYTES = 8_000_000;

/**
 * Queued points keep their timestamps, and Elasticsearch refuses those older than two hours. Values that stay in their
 * series get a fresh one. So a short queue is what keeps a long outage cheap.
 */
const MAX_QUEUED_EXPORTS = 5;

/** One slice of an export, encoded as a request of its own. */
interface Batch {
  readonly body: Buffer;
  readonly points: number;
}

/** What one HTTP request carries. Once it has been tried it never grows, so that a retry is the same request. */
export class QueuedRequest {
  isSealed = false;

  constructor(
    readonly batches: Batch[],
    readonly exportId: number,
  ) {}

  get bytes(): number {
    return this.batches.reduce((bytes, { body }) => bytes + body.length, 0);
  }

  get points(): number {
    return this.batches.reduce((sum, { points }) => sum + points, 0);
  }

  /** Only a single point can be. */
  get isTooLarge(): boolean {
    return this.bytes >= MAX_REQUEST_BYTES;
  }
}

/** The requests that wait for the receiver, oldest first. */
export class SendQueue {
  private readonly requests: QueuedRequest[] = [];
  private exportId = 0;

  constructor(
    private readonly format: Format,
    private readonly health: Pick<HealthCounts, 'queueBytes'>,
  ) {}

  get hasRoom(): boolean {
    return this.health.queueBytes < MAX_QUEUE_BYTES;
  }

  get hasRoomForExport(): boolean {
    return this.hasRoom && new Set(this.requests.map(({ exportId }) => exportId)).size < MAX_QUEUED_EXPORTS;
  }

  /** The request to send next. */
  head(): QueuedRequest | undefined {
    const [request] = this.requests;
    if (request !== undefined) request.isSealed = true;
    return request;
  }

  beginExport(): void {
    this.exportId++;
  }

  add(batch: Batch): void {
    if (batch.body.length >= MAX_REQUEST_BYTES && batch.points > 1) {
      for (const half of this.halvesOf(batch)) this.add(half);
      return;
    }
    const last = this.requests.at(-1);
    const isOpen = last?.exportId === this.exportId && !last.isSealed;
    if (isOpen && last.bytes + batch.body.length < MAX_REQUEST_BYTES) last.batches.push(batch);
    else this.requests.push(new QueuedRequest([batch], this.exportId));
    this.health.queueBytes += batch.body.length;
  }

  removeHead(): void {
    this.health.queueBytes -= this.requests.shift()?.bytes ?? 0;
  }

  /** Replaces the first request with its halves. It must have two points or more. */
  splitHead(): void {
    const [request] = this.requests;
    if (request === undefined) return;
    const batches =
      request.batches.length > 1 ? request.batches : request.batches.flatMap((only) => this.halvesOf(only));
    const middle = batches.length >> 1;
    this.removeHead();
    for (const part of [batches.slice(middle), batches.slice(0, middle)]) {
      const half = new QueuedRequest(part, request.exportId);
      this.requests.unshift(half);
      this.health.queueBytes += half.bytes;
    }
  }

  private halvesOf({ body, points }: Batch): Batch[] {
    const between = (start: number, end: number): Batch => {
      let point = -1;
      return { body: this.format.filter(body, () => ++point >= start && point < end), points: end - start };
    };
    return [between(0, points >> 1), between(points >> 1, points)];
  }
}
