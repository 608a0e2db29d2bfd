import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { createMeterRegistry } from '../../sdk';
import { decodePoints } from './otlp-points';

/**
 * An OTLP receiver on loopback. Replace `respond` to make it misbehave: it gets the request, with `accept()` to store
 * its points and `reply()` to answer.
 */
export async function startReceiver(t, tls?) {
  const receiver = {
    url: '',
    requests: [],
    points: [],
    mostAtOnce: 0,
    respond: undefined,
    /** The points stored since the last call. */
    take: () => receiver.points.splice(0),
    stop: () => new Promise((resolve) => server.close(resolve).closeAllConnections()),
    start: () => new Promise((resolve) => server.listen(port, '127.0.0.1', resolve)),
  };
  let atOnce = 0;
  const handle = (incoming, response) => {
    const chunks = [];
    receiver.mostAtOnce = Math.max(receiver.mostAtOnce, ++atOnce);
    response.on('close', () => atOnce--);
    incoming.on('data', (chunk) => chunks.push(chunk));
    incoming.on('end', () => {
      const { method, url, headers, socket } = incoming;
      const body = headers['content-encoding'] === 'gzip' ? gunzipSync(Buffer.concat(chunks)) : Buffer.concat(chunks);
      const points = method === 'POST' ? decodePoints(body, headers['content-type']) : [];
      const accept = () => points.forEach((point) => receiver.points.push(point));
      const reply = (status, text = '', replyHeaders = {}) => response.writeHead(status, replyHeaders).end(text);
      const request = { method, url, headers, body, points, socket, response, accept, reply, at: performance.now() };
      receiver.requests.push(request);
      (receiver.respond ?? succeed)(request);
    });
  };
  const server = tls ? createSecureServer(tls, handle) : createServer(handle);
  let port = 0;
  await receiver.start();
  port = server.address().port;
  receiver.url = `${tls ? 'https' : 'http'}://127.0.0.1:${port}`;
  t.teardown(receiver.stop);
  return receiver;
}

export function succeed({ accept, reply }) {
  accept();
  reply(200);
}

/** A logger that keeps its lines, each as "level: message". */
export function memoryLogger() {
  const lines: string[] = [];
  const methods = ['debug', 'info', 'warn', 'error'].map((level) => [level, (text) => lines.push(`${level}: ${text}`)]);
  return { lines, ...Object.fromEntries(methods) };
}

/** A registry that sends to a receiver of its own, and logs to memory. */
export async function connected(t, options = {}, create = createMeterRegistry) {
  const receiver = await startReceiver(t);
  const logger = memoryLogger();
  const registry = create({ endpoint: receiver.url, logger, shutdownTimeoutMs: 20_000, ...options });
  t.teardown(() => {
    receiver.respond = undefined;
    return registry.shutdown();
  });
  /** Flushes, and gives the user's points that arrived. */
  const exported = async () => {
    if (!(await registry.flush())) throw new Error(`flush() failed:\n${logger.lines.join('\n')}`);
    return receiver.take().filter(({ name }) => !name.includes('.meter_registry.'));
  };
  /** Like `exported`, as pairs of attributes and value. */
  const values = async () => (await exported()).map(({ attributes, value }) => [attributes, value]);
  return { registry, receiver, log: logger.lines, exported, values };
}

export async function until(condition) {
  const end = performance.now() + 60_000;
  while (!(await condition())) {
    if (performance.now() > end) throw new Error(`Gave up waiting for ${condition}`);
    await sleep(10);
  }
}
