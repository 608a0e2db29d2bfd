import type { Reply } from './exchange';
import { type ProtobufField, fieldsOf } from './protobuf-fields';

/** What a receiver's reply says beyond its status. */
interface ReplyDetails {
  readonly rejectedPoints: number;
  /** Not yet safe to log. */
  readonly reason: string;
}

const NOTHING: ReplyDetails = { rejectedPoints: 0, reason: '' };

// Field numbers of ExportMetricsServiceResponse, ExportMetricsPartialSuccess and google.rpc.Status.
const PARTIAL_SUCCESS = 1;
const REJECTED_POINTS = 1;
const MESSAGE = 2;

/** The partial success in an accepting reply. One that cannot be read reports none: its status is what counts. */
export function readPartialSuccess({ body }: Reply): ReplyDetails {
  try {
    if (isJson(body)) {
      const { partialSuccess } = JSON.parse(body.toString()) as { partialSuccess?: Record<string, unknown> };
      return details(partialSuccess?.rejectedDataPoints, partialSuccess?.errorMessage);
    }
    const first = body.length > 0 ? fieldIn(body, PARTIAL_SUCCESS) : undefined;
    // Before 9.2.2, Elasticsearch leaves out the message around it.
    const partialSuccess = typeof first === 'number' ? body : first;
    if (partialSuccess === undefined) return NOTHING;
    return details(fieldIn(partialSuccess, REJECTED_POINTS), fieldIn(partialSuccess, MESSAGE));
  } catch {
    return NOTHING;
  }
}

/** The reason in a refusal: an OTLP status message, a partial success as Elasticsearch gives, or else the body as text. */
export function readReason(reply: Reply): string {
  const { body, headers } = reply;
  try {
    if (isJson(body)) {
      const { message } = JSON.parse(body.toString()) as Record<string, unknown>;
      if (typeof message === 'string') return message;
    } else if (headers['content-type']?.includes('protobuf')) {
      const message = fieldIn(body, MESSAGE);
      return typeof message === 'object' ? message.toString() : readPartialSuccess(reply).reason;
    }
  } catch {
    // Proxies answer in any format.
  }
  return body.toString().trim();
}

/** `Retry-After`, which is a number of seconds or a date, in milliseconds from now. */
export function readRetryAfter({ headers }: Reply): number {
  const text = headers['retry-after']?.trim() ?? '';
  // A date is measured against the receiver's clock, where it gives one: ours may be off.
  const now = Date.parse(headers.date ?? '') || Date.now();
  const ms = /^\d+(?:\.\d+)?$/.test(text) ? Number(text) * 1000 : Date.parse(text) - now;
  return ms > 0 ? ms : 0;
}

function isJson(body: Buffer): boolean {
  return body.toString('latin1', 0, 1) === '{';
}

function details(rejected: unknown, reason: unknown): ReplyDetails {
  const rejectedPoints = Math.max(Math.floor(Number(rejected)) || 0, 0);
  return { rejectedPoints, reason: typeof reason === 'string' || Buffer.isBuffer(reason) ? reason.toString() : '' };
}

function fieldIn(message: Buffer, number: number): ProtobufField['value'] {
  return fieldsOf(message).find((field) => field.number === number)?.value;
}
