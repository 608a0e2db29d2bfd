import { gunzipSync } from 'node:zlib';
import { quote } from '../../../core/quote';
import { MAX_BODY_BYTES, tooLarge } from './body';
import { BufferReader, fromJson } from './protobuf';
import { type ReceivedBatch, dataOf, metricsOf, toBatch } from './received';
import { Refusal } from './refusal';
import { REQUEST, type WireRequest, type WireResourceMetrics } from './schema';

export type BodyFormat = 'protobuf' | 'json';

/**
 * Two bytes on the wire can become an object in memory, so the limit on bytes alone would allow gigabytes.
 * Exporters reach the limit on bytes before either of these.
 */
const MAX_FIELDS = 4_000_000;
const MAX_POINTS = 600_000;

const ESCAPED_SURROGATE = /\\ud[89a-f]/i;

class CountingReader extends BufferReader {
  #fields = 0;

  override tag(): number {
    checkCount(++this.#fields, MAX_FIELDS, 'fields');
    return super.tag();
  }
}

/** Throws a `Refusal` for a body that is malformed or too large. */
export function decodeRequest(body: Buffer, encoding: BodyFormat, gzipped: boolean): ReceivedBatch[] {
  const bytes = gzipped ? unzip(body) : body;
  try {
    const request = (encoding === 'json' ? parseJson(bytes) : REQUEST.decode(new CountingReader(bytes))) as WireRequest;
    const senders = (request.resourceMetrics ?? []).filter((sender) => metricsOf(sender).length > 0);
    checkCount(pointCount(senders), MAX_POINTS, 'points');
    return senders.map(toBatch);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    const format = encoding === 'json' ? 'JSON' : 'protobuf';
    throw new Refusal(400, `The body is not OTLP metrics in ${format}: ${quote((error as Error).message)}.`);
  }
}

function unzip(body: Buffer): Buffer {
  try {
    return gunzipSync(body, { maxOutputLength: MAX_BODY_BYTES });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code === 'ERR_BUFFER_TOO_LARGE'
      ? tooLarge()
      : new Refusal(400, `The body is marked as gzip, but does not unpack: ${message}.`);
  }
}

function parseJson(bytes: Buffer): unknown {
  checkCount(jsonFieldCount(bytes), MAX_FIELDS, 'fields');
  // TextDecoder drops a byte-order mark.
  const text = new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  const json: unknown = JSON.parse(text, ESCAPED_SURROGATE.test(text) ? wellFormed : undefined);
  return fromJson(REQUEST, json, { ignoreUnknownFields: true });
}

/** A sender that cuts a value in the middle of an emoji must not lose its whole request. */
function wellFormed(_key: string, value: unknown): unknown {
  return typeof value === 'string' ? value.replace(/\p{Surrogate}/gu, '\ufffd') : value;
}

/** An upper bound: each field and each item of a list stands after one of these characters. */
function jsonFieldCount(bytes: Buffer): number {
  let count = 0;
  for (const start of Buffer.from('{[,')) {
    for (let at = bytes.indexOf(start); at >= 0; at = bytes.indexOf(start, at + 1)) count++;
  }
  return count;
}

/** A metric without points costs as much as a point. */
function pointCount(senders: readonly WireResourceMetrics[]): number {
  return senders.flatMap(metricsOf).reduce((sum, metric) => sum + (dataOf(metric)?.dataPoints?.length || 1), 0);
}

function checkCount(count: number, limit: number, things: string): void {
  if (count > limit) throw new Refusal(413, `The body has over ${limit} ${things}. Send smaller requests.`);
}
