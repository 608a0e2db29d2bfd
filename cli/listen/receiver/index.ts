import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { InputError } from '../../../core/input-error';
import { quote } from '../../../core/quote';
import { BodyReader } from './body';
import { decodeRequest, type BodyFormat } from './decode';
import type { ReceivedBatch } from './received';
import { Refusal } from './refusal';
import { STATUS } from './schema';

export interface ReceiverOptions {
  /** A free port by default. */
  readonly port?: number;
  /** Loopback by default. */
  readonly host?: string;
  /** Gets one batch at a time. The sender has its answer only when a returned promise has resolved. */
  readonly onBatch: (batch: ReceivedBatch) => unknown;
  readonly onRefusal?: (refusal: Refusal) => void;
}

export interface Receiver {
  /** Without a path, as an exporter's endpoint is given: `http://127.0.0.1:4318`. */
  readonly url: string;
  /** Stops at once, and drops the requests that have no answer yet. */
  close(): Promise<void>;
}

const PATH = '/v1/metrics';
const CONTENT_TYPES: Readonly<Record<BodyFormat, string>> = {
  protobuf: 'application/x-protobuf',
  json: 'application/json',
};
const MAX_CONNECTIONS = 1024;
const REQUEST_TIMEOUT_MS = 60_000;

/** Receives OTLP metrics over HTTP. Throws an `InputError` if the address cannot be had. */
export async function startReceiver(options: ReceiverOptions): Promise<Receiver> {
  const { port = 0, host = '127.0.0.1', onBatch, onRefusal } = options;
  const bodies = new BodyReader();
  let turn: Promise<unknown> = Promise.resolve();

  // Bodies are decoded in turn, so that a slow `onBatch` keeps only one of them in its larger, decoded form.
  async function receive(request: IncomingMessage): Promise<void> {
    const { encoding, gzipped } = formatOf(request);
    await bodies.read(request, (body) => {
      const delivered = turn.then(async () => {
        if (!server.listening) return;
        for (const batch of decodeRequest(body, encoding, gzipped)) await onBatch(batch);
      });
      turn = delivered.catch(() => undefined);
      return delivered;
    });
  }

  const server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS }, (request, response) => {
    receive(request).then(
      () => answer(request, response),
      (error: Error) => {
        if (request.readableAborted) return;
        const refusal = error instanceof Refusal ? error : new Refusal(500, `It failed with ${quote(error.message)}.`);
        onRefusal?.(refusal);
        answer(request.resume(), response, refusal);
      },
    );
  });
  server.maxConnections = MAX_CONNECTIONS;

  await once(server.listen(port, host), 'listening').catch((error: NodeJS.ErrnoException) => {
    throw new InputError(`Cannot listen on port ${port} of ${quote(host)}: ${listenRemedy(error)}.`, { cause: error });
  });
  const bound = server.address() as AddressInfo;
  return {
    url: `http://${isIPv6(bound.address) ? `[${bound.address}]` : bound.address}:${bound.port}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

function formatOf(request: IncomingMessage): { encoding: BodyFormat; gzipped: boolean } {
  // A query may hold a secret, so it stays out of the message.
  const [path = ''] = (request.url ?? '').split('?');
  if (path !== PATH) throw new Refusal(404, `There is nothing at ${quote(path)}. Send metrics to ${PATH}.`);
  if (request.method !== 'POST') throw new Refusal(405, `${PATH} takes only POST.`);

  const encoding = encodingOf(request);
  if (encoding === undefined) {
    const type = quote(request.headers['content-type'] ?? '');
    throw new Refusal(415, `The Content-Type is ${type}. Use ${Object.values(CONTENT_TYPES).join(' or ')}.`);
  }
  const compression = (request.headers['content-encoding'] || 'identity').toLowerCase();
  if (compression !== 'identity' && compression !== 'gzip') {
    throw new Refusal(415, `The Content-Encoding is ${quote(compression)}. Use gzip, or none.`);
  }
  return { encoding, gzipped: compression === 'gzip' };
}

function encodingOf({ headers }: IncomingMessage): BodyFormat | undefined {
  const type = headers['content-type']?.split(';')[0]?.trim().toLowerCase();
  if (type === CONTENT_TYPES.protobuf) return 'protobuf';
  return type === CONTENT_TYPES.json ? 'json' : undefined;
}

/** In the encoding of the request, as OTLP asks: an empty message for success, a status for a refusal. */
function answer(request: IncomingMessage, response: ServerResponse, refusal?: Refusal): void {
  const encoding = encodingOf(request) ?? 'json';
  const message = refusal === undefined ? {} : { message: refusal.message };
  response.statusCode = refusal?.status ?? 200;
  response.setHeader('Content-Type', CONTENT_TYPES[encoding]);
  if (response.statusCode === 405) response.setHeader('Allow', 'POST');
  response.end(encoding === 'json' ? JSON.stringify(message) : STATUS.encode(message).finish());
}

function listenRemedy({ code, message }: NodeJS.ErrnoException): string {
  if (code === 'EADDRINUSE') return 'the port is in use. Choose another with --port, or a free one with --port 0';
  if (code === 'EACCES') return 'permission is denied. Choose a port above 1023 with --port';
  if (code === 'EADDRNOTAVAIL' || code === 'ENOTFOUND' || code === 'EAI_AGAIN') {
    return 'this machine has no such address. Check --host';
  }
  return message;
}
