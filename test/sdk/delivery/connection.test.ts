import { once } from 'node:events';
import { Agent } from 'node:http';
import { HttpsProxyAgent } from 'https-proxy-agent';
import t from 'tap';
import { succeed, until } from '../../support/otlp-receiver';
import { startProxy } from '../../support/proxy';
import { total, withCounter } from './counting';

t.test('a connection is kept between close exports, but not over an idle time, nor for the last one', async (t) => {
  let now = Date.now();
  t.capture(Date, 'now', () => now);
  const { registry, receiver, counter } = await withCounter(t);
  for (const idleMs of [0, 1000, 60_000, 1000]) {
    now += idleMs;
    counter.increment();
    await registry.flush();
  }
  counter.increment();
  await registry.shutdown();
  const sockets = receiver.requests.map(({ socket }) => socket);
  t.strictSame(
    sockets.map((socket) => sockets.indexOf(socket)),
    [0, 0, 2, 2, 4],
  );
});

t.test('a function for credentials is asked before each request', async (t) => {
  let token = 'first';
  for (const [options, header, prefix] of [
    [{ apiKey: () => token }, 'authorization', 'ApiKey '],
    [{ secretToken: async () => token }, 'authorization', 'Bearer '],
    [{ headers: async () => ({ 'X-Key': token }) }, 'x-key', ''],
  ]) {
    const { registry, receiver, counter } = await withCounter(t, options);
    for (token of ['first', 'second']) {
      counter.increment();
      await registry.flush();
    }
    t.strictSame(
      receiver.requests.map(({ headers }) => headers[header]),
      [`${prefix}first`, `${prefix}second`],
    );
  }
});

t.test('a function for credentials that fails keeps the data, and no secret reaches the log', async (t) => {
  for (const [failure, message] of [
    [() => Promise.reject(new Error('hunter2-old has expired')), /function for apiKey threw: .*\[hidden\] has expired/],
    [() => 'hunter2\n', /function for apiKey must give a string of printable ASCII/],
    [() => undefined, /function for apiKey must give/],
    [() => new Promise(() => {}), /no credentials within 1000 ms/],
  ]) {
    let apiKey = () => 'hunter2-old';
    const { registry, receiver, counter, log } = await withCounter(t, {
      apiKey: () => apiKey(),
      exportTimeoutMs: 1000,
    });
    counter.increment();
    await until(() => registry.flush());
    apiKey = failure;
    counter.increment();
    t.equal(await registry.flush(), false);
    apiKey = () => 'hunter2-new';
    await until(() => registry.flush());
    t.equal(total(receiver.points), 2);
    t.match(log[0], message);
    t.match(log[0], /^error: .*The data is kept/);
    t.notMatch(log.join(), 'hunter2');
  }
});

t.test('a token that the server repeats in its refusal is hidden', async (t) => {
  let serial = 0;
  const { registry, receiver, counter, log } = await withCounter(t, { secretToken: () => `hunter${++serial}` });
  receiver.respond = ({ headers, reply }) => reply(401, `${headers.authorization} is unknown`);
  counter.increment();
  await registry.flush();
  t.match(log, [/"\[hidden\] is unknown"/]);
});

t.test('exports and polls go through the proxy of an agent, whose password stays out of the log', async (t) => {
  const proxy = await startProxy(t);
  const agent = new HttpsProxyAgent(proxy.url.replace('//', '//me:hunter2@'));
  const { registry, receiver, counter, log } = await withCounter(t, { agent, centralConfig: true, logLevel: 'debug' });
  receiver.respond = (request) => (request.method === 'GET' ? request.reply(404) : succeed(request));
  await until(() => receiver.requests.length === 1);
  counter.incrementBy(3);
  t.strictSame([await registry.shutdown(), total(receiver.points)], [true, 3]);
  t.strictSame(proxy.targets, Array(2).fill(new URL(receiver.url).host));
  t.notMatch(log.join(), 'hunter2');
});

t.test("the user's agent is left without our connections, and is not destroyed", async (t) => {
  const agent = new Agent({ keepAlive: true });
  const destroyed = t.capture(agent, 'destroy');
  const { registry, receiver, counter } = await withCounter(t, { agent });
  let closed;
  receiver.respond = (request) => {
    closed = once(request.socket, 'close');
    succeed(request);
  };
  counter.increment();
  t.equal(await registry.shutdown(), true);
  await closed;
  t.strictSame([Object.keys(agent.freeSockets), destroyed()], [[], []]);
});
