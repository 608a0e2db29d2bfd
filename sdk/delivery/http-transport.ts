import { reasonOf } from '../api/unknown-values';
import type { CollectedMetric } from '../collection/metric';
import type { Settings } from '../settings/settings';
import { type Encode, encoderFor } from './encoding/encoder';
import type { Reply } from './exchange';
import { type Format, FORMATS } from './formats';
import { CredentialsError, HttpClient, locationOf } from './http-client';
import type { DeliveryParts } from './parts';
import { MAX_REQUEST_BYTES, type QueuedRequest } from './queue';
import { readPartialSuccess, readReason, readRetryAfter } from './reply';
import type { Outcome, Transport } from './transport';

/** What OTLP calls passing. A timeout of the server's own counts as that, too. */
const PASSING_STATUSES = [408, 429, 502, 503, 504];

/** How Elasticsearch tells of the documents that it did not store, one line for each index and status. */
const REFUSED_DOCUMENTS = /returned status \[(\w+)\] for (\d+) documents|^Ignored \d+ data points/gm;

const GRPC_HINT = 'The endpoint seems to speak gRPC. OTLP over HTTP is usually on port 4318.';

/** OTLP over HTTP. The queue holds encoded requests, and nothing else. */
export class HttpTransport implements Transport<Buffer> {
  readonly name: string;
  readonly maxRequestBytes = MAX_REQUEST_BYTES;
  private readonly client: HttpClient;
  private readonly format: Format;
  private readonly encoder: Encode;

  constructor(private readonly parts: DeliveryParts) {
    const { connection, exportTimeoutMs, protocol } = parts.settings;
    this.name = connection.shownUrl;
    this.client = new HttpClient(connection, exportTimeoutMs);
    this.format = FORMATS[protocol];
    this.encoder = encoderFor(protocol);
  }

  get patientSince(): number | undefined {
    return this.client.patientSince;
  }

  encode(metrics: readonly CollectedMetric[]): Buffer {
    return this.encoder(this.parts.resource(), metrics);
  }

  sizeOf(body: Buffer): number {
    return body.length;
  }

  slice(body: Buffer, start: number, end: number): Buffer {
    let at = -1;
    return this.format.filter(body, () => ++at >= start && at < end);
  }

  async send(request: QueuedRequest<Buffer>, signal: AbortSignal): Promise<Outcome> {
    const { settings } = this.parts;
    const { url, gzip: isZipped } = settings.connection;
    const headers = { 'content-type': this.format.contentType, ...(isZipped && { 'content-encoding': 'gzip' }) };
    const onRepeat = (): unknown => request.tries++;
    try {
      const plain = this.format.join(request.batches.map(({ body }) => body));
      const body = isZipped ? await gzip(plain) : plain;
      const reply = await this.client.request({ method: 'POST', url, headers, body, onRepeat }, signal);
      return outcomeOfReply(reply, request, settings);
    } catch (error) {
      return outcomeOfError(error, settings);
    }
  }

  disconnect(): void {
    this.client.disconnect();
  }
}

/** Runs on Node's thread pool, and leaves the event loop free. */
function gzip(parts: readonly Buffer[]): Promise<Buffer[]> {
  const stream = process.getBuiltinModule('node:zlib').createGzip();
  for (const part of parts) stream.write(part);
  return stream.end().toArray() as Promise<Buffer[]>;
}

function outcomeOfError(error: unknown, { connection }: Settings): Outcome {
  const what = `failed: ${connection.credentials.quoteSafely(reasonOf(error))}.`;
  if (error instanceof CredentialsError) return { is: 'credentials', what, retryAfterMs: 0 };
  // An HTTP/2 server opens with a short frame, which starts with a zero where we expect "HTTP".
  const { rawPacket } = Object(error) as { rawPacket?: Uint8Array };
  const isGrpc = rawPacket?.[0] === 0 || connection.url.port === '4317';
  return { is: 'unavailable', what: isGrpc ? `${what} ${GRPC_HINT}` : what, retryAfterMs: 0 };
}

function outcomeOfReply(
  reply: Reply,
  { points, isRepeat }: { readonly points: number; readonly isRepeat: boolean },
  { connection, temporality }: Settings,
): Outcome {
  const quote = (text: string): string => connection.credentials.quoteSafely(text);
  const { status } = reply;
  if (status >= 200 && status < 300) {
    const { rejectedPoints, reason } = readPartialSuccess(reply);
    if (rejectedPoints === 0) return { is: 'accepted', remark: reason === '' ? undefined : quote(reason) };
    const lost = Math.min(isRepeat ? withoutDuplicates(rejectedPoints, reason) : rejectedPoints, points);
    if (lost === 0) return { is: 'accepted' };
    return { is: 'lost', what: `was refused in part: ${quote(reason)}.`, kind: 'partial', points: lost };
  }
  if (status === 413 && points > 1) return { is: 'too large' };

  const reason = readReason(reply);
  const answer = `status ${status}${reason === '' ? '' : `, ${quote(reason)}`}`;
  const retryAfterMs = readRetryAfter(reply);
  if (status === 401 || status === 403) {
    const what = `failed: the credentials were refused (${answer}). Check "apiKey" or "secretToken".`;
    return { is: 'credentials', what, retryAfterMs };
  }
  if (status < 200 || status >= 500 || PASSING_STATUSES.includes(status)) {
    const wantsCumulative = temporality === 'delta' && reason.includes('invalid temporality');
    const hint = wantsCumulative ? ' Prometheus needs the option "temporality" set to "cumulative".' : '';
    const is = status >= 500 && !PASSING_STATUSES.includes(status) ? 'suspect' : 'unavailable';
    return { is, what: `failed with ${answer}.${hint}`, retryAfterMs };
  }
  const target = status < 400 ? locationOf(reply, connection.url) : undefined;
  const hint = target ? ` It points to ${quote(target.origin + target.pathname)}: check "endpoint".` : '';
  return { is: 'lost', what: `was refused with ${answer}.${hint}`, kind: `status ${status}`, points };
}

/** Elasticsearch counts as rejected what an earlier try has stored. */
function withoutDuplicates(rejectedPoints: number, reason: string): number {
  const lines = [...reason.matchAll(REFUSED_DOCUMENTS)];
  const conflicts = lines.filter(([, status]) => status === 'CONFLICT');
  if (conflicts.length > 0 && conflicts.length === lines.length) return 0;
  const duplicates = conflicts.reduce((sum, [, , count]) => sum + Number(count), 0);
  return Math.max(rejectedPoints - duplicates, 1);
}
