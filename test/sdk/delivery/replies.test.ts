import { once } from 'node:events';
import { createServer } from 'node:http2';
import t from 'tap';
import { encodeMessage } from '../../support/otlp-points';
import { startReceiver, succeed, until } from '../../support/otlp-receiver';
import { id, named, PROTOBUF, refusedDocuments, total, withCounter } from './counting';

const refusingBad = (request) =>
  request.points.some(({ attributes }) => attributes.es_a_id === 'bad') ? request.reply(500) : succeed(request);

for (const badExports of [1, 8]) {
  t.test(`requests that always get 500 are given up once others get through: ${badExports} in a row`, async (t) => {
    const { registry, receiver, counter, log } = await withCounter(t);
    receiver.respond = refusingBad;
    for (let round = 0; round < 40; round++) {
      counter.increment(id(round < badExports ? 'bad' : 'good'));
      await registry.flush();
    }
    t.equal(await registry.flush(), true);
    t.ok(registry.health().rejectedPoints > 0);
    t.match(log.join('\n'), /^error: .*status 500\. Other requests get through, so this one is given up/m);
    // A good point is lost only where it shared a request with a bad one, which takes a full queue.
    t.ok(total(receiver.points) >= (badExports === 1 ? 39 : 20), `${total(receiver.points)} arrived`);
  });
}

t.test('shutdown gets past a request that always gets 500', async (t) => {
  const { registry, receiver, counter } = await withCounter(t);
  receiver.respond = refusingBad;
  counter.increment(id('bad'));
  await registry.flush();
  counter.incrementBy(5);
  t.strictSame([await registry.shutdown(), total(receiver.points)], [false, 5]);
});

t.test('500 to everything costs no counts, whichever request the receiver recovers at', async (t) => {
  for (const failures of [1, 2, 3, 4, 5, 6, 7, 8, 13, 30, 200]) {
    const { registry, receiver, counter } = await withCounter(t);
    receiver.respond = (request) => (receiver.requests.length > failures ? succeed(request) : request.reply(500));
    let recorded = 0;
    do counter.increment(id(recorded++ % 4));
    while (!(await registry.flush()));
    t.strictSame([total(receiver.points), registry.health().rejectedPoints], [recorded, 0], `${failures} failures`);
  }
});

t.test('a slow receiver gets at most three copies, however often flush is called, and then one of each', async (t) => {
  const { registry, receiver, counter } = await withCounter(t, { exportTimeoutMs: 150 });
  receiver.respond = ({ accept, reply }) => accept() ?? setTimeout(reply, 1000, 200);
  counter.incrementBy(10);
  await until(async () => {
    await registry.flush();
    return receiver.requests.some(({ points }) => named(points).length === 0);
  });
  t.equal(total(receiver.take()), 30);
  counter.increment();
  t.equal(await registry.flush(), false, 'flush keeps to its limit');
  await until(() => total(receiver.points) > 0 && registry.health().queueBytes === 0);
  t.strictSame([total(receiver.points), receiver.mostAtOnce <= 2], [1, true]);
});

t.test('a reply that arrives while the process is busy past the timeout still counts', async (t) => {
  const { registry, receiver, counter } = await withCounter(t, { exportTimeoutMs: 1000 });
  receiver.respond = ({ accept, response }) => {
    accept();
    response.end(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1100));
  };
  counter.increment();
  t.strictSame([await registry.flush(), total(receiver.points)], [true, 1]);
});

t.test('what Elasticsearch refuses as a duplicate is delivered if it was we who sent it before', async (t) => {
  const conflicts = refusedDocuments('CONFLICT', 2);
  for (const [isRetry, errorMessage, lost] of [
    [true, conflicts, 0],
    [true, conflicts + refusedDocuments('BAD_REQUEST', 1), 1],
    [true, `${conflicts}Ignored 1 data points due to the following reasons:\n`, 1],
    [false, conflicts, 3],
  ]) {
    const { registry, receiver, counter } = await withCounter(t);
    const partial = encodeMessage('Response', { partialSuccess: { rejectedDataPoints: 3, errorMessage } });
    const answers = [({ socket }) => socket.destroy(), ({ reply }) => reply(200, partial, PROTOBUF)].slice(+!isRetry);
    receiver.respond = (request) => (answers.shift() ?? succeed)(request);
    for (const series of [1, 2, 3]) counter.increment(id(series));
    t.strictSame([await registry.shutdown(), registry.health().rejectedPoints], [lost === 0, lost]);
  }
});

t.test('a redirect within the origin is followed, with the credentials', async (t) => {
  for (const status of [301, 307, 308]) {
    const { registry, receiver, counter, log } = await withCounter(t, { apiKey: 'key' });
    receiver.respond = (request) =>
      request.url === '/v1/metrics' ? request.reply(status, '', { location: '../otlp/v1/metrics' }) : succeed(request);
    counter.incrementBy(5);
    t.strictSame([await registry.flush(), total(receiver.points), log], [true, 5, []]);
    t.has(receiver.requests[1], { method: 'POST', url: '/otlp/v1/metrics', headers: { authorization: 'ApiKey key' } });
  }
});

t.test('any other redirect is not followed, and the log says where it points', async (t) => {
  const other = await startReceiver(t);
  for (const [status, location, requests] of [
    [308, `${other.url}/elsewhere?token=hunter2`, 1],
    [302, '/elsewhere', 1],
    [307, '/elsewhere', 6],
  ]) {
    const { registry, receiver, counter, log } = await withCounter(t);
    receiver.respond = ({ reply }) => reply(status, '', { location });
    counter.increment();
    t.strictSame([await registry.flush(), receiver.requests.length], [false, requests]);
    t.match(log, [/^error: .*It points to "http:\/\/127\.0\.0\.1:\d+\/elsewhere": check "endpoint"\. Points lost: 1/]);
  }
  t.strictSame(other.requests, []);
});

t.test('an endpoint that speaks only HTTP/2 is taken for gRPC', async (t) => {
  const server = createServer().on('sessionError', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const endpoint = `http://127.0.0.1:${server.address().port}`;
  const { registry, counter, log } = await withCounter(t, { endpoint, shutdownTimeoutMs: 50 });
  t.teardown(() => server.close());
  counter.increment();
  t.equal(await registry.flush(), false);
  t.match(log[0], /^warn: .*gRPC.*4318/);
});
