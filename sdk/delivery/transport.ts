import { context, createContextKey } from '@opentelemetry/api';
import type { CollectedMetric } from '../collection/metric';
import type { Batching, QueuedRequest } from './queue';

/** What `suppressTracing` of @opentelemetry/core sets, and every instrumentation obeys. */
const SUPPRESS_TRACING = createContextKey('OpenTelemetry SDK Context Key SUPPRESS_TRACING');

/** What came of one try. `what` goes on from "Export to …", and is safe to log. */
export type Outcome =
  | { readonly is: 'accepted'; readonly remark?: string }
  /** Another try would not get these points through either. */
  | { readonly is: 'lost'; readonly what: string; readonly kind: string; readonly points: number }
  | { readonly is: 'too large' }
  /** `suspect`: the fault may lie in the request, and not in the receiver. */
  | { readonly is: 'unavailable' | 'credentials' | 'suspect'; readonly what: string; readonly retryAfterMs: number };

/** The way to the receiver: our own OTLP over HTTP, or the user's exporter. `Body` is what waits in the queue. */
export interface Transport<Body = unknown> extends Batching<Body> {
  /** The receiver, as a log may show it. */
  readonly name: string;
  /** When the try that is under way began, if it may take longer than `exportTimeoutMs`. */
  readonly patientSince?: number | undefined;
  encode(metrics: readonly CollectedMetric[]): Body;
  /** Makes one try, and never rejects. After an abort, a failure means nothing. */
  send(request: QueuedRequest<Body>, signal: AbortSignal): Promise<Outcome>;
  /** The next try makes a new connection. */
  disconnect?(): void;
  /** Called once, after the last try. Never rejects. */
  close?(): Promise<void>;
}

/** Our own requests make no spans. */
export function untraced<Result>(work: () => Result): Result {
  return context.with(context.active().setValue(SUPPRESS_TRACING, true), work);
}
