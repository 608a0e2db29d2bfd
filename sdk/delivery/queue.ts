import type { HealthCounts } from '../instruments/definition';
import { PoisonRequestDetector } from './poison-request-detector';

/** Elastic's managed endpoint advises no more. */
export const MAX_REQUEST_BYTES = 4_000_000;
const MAX_QUEUE_BYTES = 8_000_000;

/**
 * Queued points keep their timestamps, and Elasticsearch refuses those that are too old for any index it still writes
 * to. Values that stay in their series get a fresh one. So a short queue is what keeps a long outage cheap.
 */
const MAX_QUEUED_EXPORTS = 5;

/** What the queue must know of the bodies that it holds. */
export interface Batching<Body> {
  /** Only a request with a single point is made larger. */
  readonly maxRequestBytes: number;
  sizeOf(body: Body): number;
  /** A body with only the points from `start` up to `end`. */
  slice(body: Body, start: number, end: number): Body;
}

/** One slice of an export, which could be a request of its own. */
interface Batch<Body = unknown> {
  readonly body: Body;
  readonly bytes: number;
  readonly points: number;
}

/** What one request carries. Once it has been tried it never grows, so that a retry is the same request. */
export class QueuedRequest<Body = unknown> {
  tries = 0;
  readonly poisonDetector = new PoisonRequestDetector();

  constructor(
    readonly batches: Batch<Body>[],
    readonly exportId: number,
  ) {}

  get bytes(): number {
    return this.batches.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  get points(): number {
    return this.batches.reduce((sum, { points }) => sum + points, 0);
  }

  /** Whether the receiver may have some of it from an earlier try. */
  get isRepeat(): boolean {
    return this.tries > 1;
  }

  /** Only a single point can be. */
  get isTooLarge(): boolean {
    return this.bytes >= MAX_REQUEST_BYTES;
  }
}

/** The requests that wait for the receiver. */
export class SendQueue {
  private readonly requests: QueuedRequest[] = [];
  private exportId = 0;

  constructor(
    private readonly batching: Batching<unknown>,
    private readonly health: Pick<HealthCounts, 'queueBytes'>,
  ) {}

  get hasRoom(): boolean {
    return this.health.queueBytes < MAX_QUEUE_BYTES;
  }

  get hasRoomForExport(): boolean {
    return this.hasRoom && new Set(this.requests.map(({ exportId }) => exportId)).size < MAX_QUEUED_EXPORTS;
  }

  /** Oldest first. */
  get all(): readonly QueuedRequest[] {
    return this.requests;
  }

  beginExport(): void {
    this.exportId++;
  }

  add(body: unknown, points: number): void {
    this.addBatch(this.batchOf(body, points));
  }

  remove(request: QueuedRequest): void {
    this.replace(request, []);
  }

  /** Replaces a request with its halves. It must have two points or more. */
  split(request: QueuedRequest): void {
    const { batches: whole, exportId, tries } = request;
    const batches = whole.length > 1 ? whole : whole.flatMap((only) => this.halvesOf(only));
    const middle = batches.length >> 1;
    const halves = [batches.slice(0, middle), batches.slice(middle)];
    this.replace(
      request,
      halves.map((half) => Object.assign(new QueuedRequest(half, exportId), { tries })),
    );
  }

  private addBatch(batch: Batch): void {
    const { maxRequestBytes } = this.batching;
    if (batch.bytes >= maxRequestBytes && batch.points > 1) {
      for (const half of this.halvesOf(batch)) this.addBatch(half);
      return;
    }
    const last = this.requests.at(-1);
    const isOpen = last?.exportId === this.exportId && last.tries === 0;
    if (isOpen && last.bytes + batch.bytes < maxRequestBytes) last.batches.push(batch);
    else this.requests.push(new QueuedRequest([batch], this.exportId));
    this.health.queueBytes += batch.bytes;
  }

  private replace(request: QueuedRequest, others: readonly QueuedRequest[]): void {
    this.requests.splice(this.requests.indexOf(request), 1, ...others);
    this.health.queueBytes += others.reduce((bytes, other) => bytes + other.bytes, 0) - request.bytes;
  }

  private halvesOf({ body, points }: Batch): Batch[] {
    const between = (start: number, end: number): Batch =>
      this.batchOf(this.batching.slice(body, start, end), end - start);
    return [between(0, points >> 1), between(points >> 1, points)];
  }

  private batchOf(body: unknown, points: number): Batch {
    return { body, points, bytes: this.batching.sizeOf(body) };
  }
}
