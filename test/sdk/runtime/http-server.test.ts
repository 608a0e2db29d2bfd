import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { OptionError, registerHttpServerMetrics } from '../../../sdk';
import { createTestRegistry } from '../../../sdk/testing';
import { listening } from '../../support/listening';
import { memoryLogger, until } from '../../support/otlp-receiver';

const TIME = 'shop.http.server.request.time';
const ACTIVE = 'shop.http.server.requests.current';

async function measured(t, handler, options?) {
  const logger = memoryLogger();
  const registry = createTestRegistry({ logger, convention: { root: 'shop' } });
  const handle = registerHttpServerMetrics(registry, options);
  t.teardown(registry.shutdown);
  const counts = () => registry.points(TIME).map(({ attributes, value }) => [attributes, value.count]);
  const active = () => registry.value(ACTIVE, { shop_http_method: 'GET' });
  return { registry, handle, counts, active, log: logger.lines, ...(await listening(t, handler)) };
}

const answer = (_request, response) => response.end();

t.test('requests are counted by method and status, and nothing that a client chooses becomes a value', async (t) => {
  const { url, counts } = await measured(t, (request, response) => {
    response.statusCode = request.url === '/' ? 200 : 404;
    request.method = 'TRACE';
    response.end();
  });
  for (const path of ['/', '/users/1?token=a', '/users/2']) await fetch(url + path);
  for (const method of ['POST', 'PURGE', 'MKCOL']) await fetch(url, { method });
  t.strictSame(counts(), [
    [{ shop_http_method: 'GET', shop_http_status: 200 }, 1],
    [{ shop_http_method: 'GET', shop_http_status: 404 }, 2],
    [{ shop_http_method: 'POST', shop_http_status: 200 }, 1],
    [{ shop_http_method: '_OTHER', shop_http_status: 200 }, 2],
  ]);
});

t.test('a request is active, and timed in seconds, until its response ends', async (t) => {
  const { registry, server, url, active } = await measured(t, undefined);
  const start = performance.now();
  const fetched = fetch(url);
  const [, response] = await once(server, 'request');
  await sleep(30);
  t.equal(active(), 1);
  response.end();
  await fetched;
  t.equal(active(), 0);
  const { sum } = registry.points(TIME)[0].value;
  t.ok(sum > 0.025 && sum < (performance.now() - start) / 1000, `${sum} s`);
});

t.test('requests whose client leaves are counted as aborted, pipelined ones too', async (t) => {
  const { port, counts, active } = await measured(t, ({ url }, response) => {
    if (url === '/whole') response.end();
    if (url === '/part') response.writeHead(206).write('a');
  });
  const socket = connect(port, '127.0.0.1').resume();
  socket.write(['/whole', '/part', '/none', '/none'].map((path) => `GET ${path} HTTP/1.1\r\nHost: a\r\n\r\n`).join(''));
  await until(() => active() === 3);
  socket.destroy();
  await until(() => active() === 0);
  t.strictSame(counts(), [
    [{ shop_http_method: 'GET', shop_http_status: 200 }, 1],
    [{ shop_http_method: 'GET', shop_http_status: 206, error_type: 'aborted' }, 1],
    [{ shop_http_method: 'GET', error_type: 'aborted' }, 2],
  ]);
});

t.test('a download that is cut after end() is aborted, whichever side cuts it', async (t) => {
  const body = Buffer.alloc(50e6);
  const { server, port, url, counts, active } = await measured(t, (_request, response) => response.end(body));
  for (const cut of [(socket) => socket.destroy(), () => server.closeAllConnections()]) {
    const socket = connect(port, '127.0.0.1').on('error', () => {});
    socket.write('GET / HTTP/1.1\r\nHost: a\r\n\r\n');
    await once(socket, 'readable');
    cut(socket);
    await until(() => active() === 0);
    socket.destroy();
  }
  await (await fetch(url, { headers: { connection: 'close' } })).arrayBuffer();
  await until(() => active() === 0);
  t.strictSame(counts(), [
    [{ shop_http_method: 'GET', shop_http_status: 200, error_type: 'aborted' }, 2],
    [{ shop_http_method: 'GET', shop_http_status: 200 }, 1],
  ]);
});

t.test('a route function that fails costs only the route, and is logged once', async (t) => {
  const routes = {
    '/good': () => '/:name',
    '/null': () => null,
    '/throws': () => JSON.parse('{'),
    '/number': () => 7,
    '/rejects': () => Promise.reject(new Error('late')),
  };
  const { url, counts, log } = await measured(t, answer, { route: (request) => routes[request.url]() });
  for (const path of Object.keys(routes)) await fetch(url + path);
  t.strictSame(
    counts().map(([attributes, count]) => [attributes.shop_http_route, count]),
    [
      ['/:name', 1],
      [undefined, 4],
    ],
  );
  t.match(log, { length: 1, 0: /the function "route" failed/ });
});

t.test('a second call counts nothing twice and replaces the route, and closing stops it', async (t) => {
  const { registry, handle, url, counts } = await measured(t, answer, { route: () => '/old' });
  t.equal(registerHttpServerMetrics(registry, { route: () => '/new' }), handle);
  await fetch(url);
  t.strictSame(counts(), [[{ shop_http_method: 'GET', shop_http_route: '/new', shop_http_status: 200 }, 1]]);
  handle.close();
  t.strictSame(registry.list(), []);
  t.notOk(process.getBuiltinModule('node:diagnostics_channel').hasSubscribers('http.server.request.start'));
});

t.test('a wrong option is named', async (t) => {
  const register = (options) => () => registerHttpServerMetrics(createTestRegistry(), options);
  t.throws(register({ routes: () => '' }), OptionError);
  t.throws(register({ route: '/' }), /registerHttpServerMetrics: options.route must be a function, but is "\/"/);
});
