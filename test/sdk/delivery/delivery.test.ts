import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { createMeterRegistry, LongGaugeMetric } from '../../../sdk';
import { BackOff } from '../../../sdk/delivery/back-off';
import { encodeMessage, seriesOf, withoutDuplicates } from '../../support/otlp-points';
import { startReceiver, succeed, until } from '../../support/otlp-receiver';
import { id, NAME, named, PROTOBUF, total, withCounter } from './counting';

t.test('a status that may pass keeps the data, and the retry is the same request', async (t) => {
  for (const status of [401, 403, 408, 429, 500, 501, 502, 503, 504, 599]) {
    const { registry, receiver, counter, log } = await withCounter(t);
    receiver.respond = ({ reply }) => reply(status);
    counter.increment();
    t.equal(await registry.flush(), false);
    counter.increment();
    t.equal(await registry.flush(), false);
    receiver.respond = undefined;
    t.equal(await registry.flush(), true);
    t.equal(total(receiver.points), 2);
    t.strictSame(receiver.requests[2].body, receiver.requests[0].body);
    const start =
      status < 408
        ? /^error: .*credentials were refused/
        : `warn: Export to ${receiver.url}/v1/metrics failed with status ${status}`;
    t.match(log, [start, /^warn: .*has recovered/]);
    t.equal(log.length, 2);
  }
});

t.test("a refusal or a partial success is logged with the server's reason, counted, and not sent again", async (t) => {
  const partial = { partialSuccess: { rejectedDataPoints: 2, errorMessage: 'too old' } };
  const replies = [
    [3, 400, encodeMessage('Status', { code: 3, message: 'too old' }), PROTOBUF],
    [3, 400, '{"message":"too old"}'],
    [3, 404, 'too old\n'],
    [3, 400, encodeMessage('Response', partial), PROTOBUF],
    [2, 200, encodeMessage('PartialSuccess', partial.partialSuccess), PROTOBUF],
    [2, 200, encodeMessage('Response', partial), PROTOBUF],
    [2, 200, JSON.stringify({ partialSuccess: { rejectedDataPoints: '2', errorMessage: 'too old' } })],
  ];
  for (const [lost, ...answer] of replies) {
    const { registry, receiver, counter, log } = await withCounter(t);
    receiver.respond = ({ reply }) => reply(...answer);
    for (const series of [1, 2, 3]) counter.increment(id(series));
    t.equal(await registry.flush(), false);
    t.match(registry.health(), { failedExports: 1, rejectedPoints: lost, queueBytes: 0 });
    t.match(log, [new RegExp(`^error: .*"too old". Points lost: ${lost}`)]);
    receiver.respond = undefined;
    t.equal(await registry.flush(), true);
    t.strictSame([total(receiver.points), receiver.requests.length], [0, 2]);
  }
});

t.test('a refusal in the background makes the next flush false', async (t) => {
  const { registry, receiver, counter } = await withCounter(t, { exportIntervalMs: 10 });
  receiver.respond = (request) => (receiver.requests.length === 1 ? request.reply(400) : succeed(request));
  counter.increment();
  await until(() => registry.health().rejectedPoints > 0);
  t.strictSame([await registry.flush(), await registry.flush()], [false, true]);
});

t.test('a reply that never ends, or breaks off, still counts by its status', async (t) => {
  const { registry, receiver, counter } = await withCounter(t);
  const flood = (response) => response.write(Buffer.alloc(1 << 16), (error) => error || flood(response));
  for (const misbehave of [flood, (response) => response.write('x', () => response.socket.end())]) {
    receiver.respond = ({ response }) => misbehave(response.writeHead(200));
    counter.increment();
    t.equal(await registry.flush(), true);
  }
});

for (const protocol of ['http/protobuf', 'http/json']) {
  t.test(`a large export goes in requests under 4 MB, one at a time, in ${protocol}`, async (t) => {
    const { registry, receiver, counter } = await withCounter(t, { protocol, exportTimeoutMs: 60_000 });
    const wide = { es_a_list: Array(9).fill('x'.repeat(1000)) };
    for (let series = 0; series < 1500; series++) counter.increment({ ...wide, ...id(series) });
    t.strictSame(await Promise.all([registry.flush(), sleep(1).then(registry.flush), registry.flush()]), [
      true,
      true,
      true,
    ]);
    t.equal(total(receiver.points), 1500);
    t.ok(receiver.requests.every(({ body }) => body.length < 4_000_000));
    t.equal(receiver.mostAtOnce, 1);
  });

  t.test(`413 splits a request until it fits, and costs only a point that never can, in ${protocol}`, async (t) => {
    const { registry, receiver, counter } = await withCounter(t, { protocol });
    receiver.respond = (request) => (request.body.length > 20_000 ? request.reply(413) : succeed(request));
    for (let series = 0; series < 1200; series++) counter.increment(id(series));
    t.equal(await registry.flush(), true);
    for (const length of [1, 30, 4100]) counter.increment(id(Array(length).fill('x'.repeat(1000))));
    t.equal(await registry.flush(), false);
    t.strictSame([total(receiver.points), registry.health().rejectedPoints], [1201, 2]);
  });
}

for (const protocol of ['http/protobuf', 'http/json']) {
  t.test(`splitting changes no point of any type, in ${protocol}`, async (t) => {
    const { registry, receiver, counter, exported } = await withCounter(t, { protocol });
    const histograms = [[1], 'exponential'].map((buckets, at) =>
      registry.registerDoubleHistogram(`es.h${at}.time`, 'Work', 's', { buckets }),
    );
    registry.registerDoubleGauge('es.load.current', 'Load', '1', () =>
      [1, 2].map((n) => ({ value: n / 4, attributes: id(n) })),
    );
    for (const n of [1, 2, 3]) {
      counter.incrementBy(n, id(n));
      for (const histogram of histograms) histogram.record(n, id(n));
    }
    receiver.respond = (request) => (request.points.length > 1 ? request.reply(413) : succeed(request));
    t.strictSame(await exported(), receiver.requests[0].points);
    t.equal(receiver.requests[0].points.length, 11);
    t.notMatch(receiver.requests.at(-1).body.toString(), NAME);
  });
}

t.test('a full queue leaves values in their series, and they get a fresh time when they leave', async (t) => {
  let now = Date.now();
  t.capture(Date, 'now', () => now);
  const { registry, receiver, counter } = await withCounter(t, { exportTimeoutMs: 60_000 });
  receiver.respond = ({ reply }) => reply(503);
  const wide = { es_a_list: Array(3).fill('x'.repeat(1000)) };
  const sizes = [];
  for (let cycle = 0; cycle < 3; cycle++) {
    for (let series = 0; series < 4000; series++) counter.increment({ ...wide, ...id(series) });
    await registry.flush();
    sizes.push(registry.health().queueBytes);
  }
  t.ok(sizes[0] < 12_000_000);
  t.equal(new Set(sizes).size, 1);
  const recovery = (now += 3600_000);
  receiver.respond = undefined;
  t.equal(await registry.flush(), true);
  t.equal(total(withoutDuplicates(receiver.points)), 12_000);
  t.equal(total(receiver.points.filter(({ time }) => time < recovery)), 2750);
});

t.test("an outage longer than Elasticsearch's window costs the first five exports and no more", async (t) => {
  let now = Date.now();
  t.capture(Date, 'now', () => now);
  const { registry, receiver, counter } = await withCounter(t);
  const gauge = LongGaugeMetric.create(registry, 'es.load.current', '', '');
  let reads = 0;
  registry.registerLongAsyncCounter('es.reads.total', '', '', () => reads);
  await receiver.stop();
  for (let minute = 1; minute <= 300; minute++) {
    now += 60_000;
    counter.increment();
    gauge.set(minute);
    reads = (reads % 100) + 1;
    await registry.flush();
  }
  await receiver.start();
  t.equal(await registry.flush(), true);
  const inWindow = receiver.points.filter(({ time }) => time > now - 2 * 3600_000);
  t.strictSame([total(receiver.points), total(inWindow)], [300, 295]);
  t.strictSame(
    named(inWindow, 'es.load.current').map(({ value }) => value),
    [300],
  );
  t.strictSame(
    named(inWindow, 'es.reads.total').map(({ value }) => value),
    [295],
  );
});

t.test(
  "a series' times rise by 1 ms or more, and its deltas join up, when the clock stands or steps back",
  async (t) => {
    let now = Date.now();
    t.capture(Date, 'now', () => now);
    const { counter, exported } = await withCounter(t);
    const points = [];
    for (const step of [0, 0, -240_000, 0, 7200_000, -1]) {
      now += step;
      counter.increment();
      points.push(...(await exported()));
    }
    t.ok(points.every(({ start, time }) => time >= start + 1));
    t.strictSame(
      points.slice(1).map(({ start }) => start),
      points.slice(0, -1).map(({ time }) => time),
    );
    t.equal(points[4].time, now + 1);
    t.equal(new Set(points.map(seriesOf)).size, 1);
  },
);

for (const temporality of ['delta', 'cumulative']) {
  t.test(`${temporality} points follow a clock that was far ahead and is put right`, async (t) => {
    const right = Date.now();
    let now = right + 3 * 3600_000;
    t.capture(Date, 'now', () => now);
    const { counter, exported, log } = await withCounter(t, { temporality });
    const points = [];
    for (const minute of [0, 1, 2]) {
      now = right + minute * 60_000;
      counter.increment();
      points.push(...(await exported()));
    }
    t.strictSame(
      points.map(({ start, time }) => [start - right, time - right]),
      [
        [0, 1],
        [temporality === 'delta' ? 1 : 0, 60_000],
        [temporality === 'delta' ? 60_000 : 0, 120_000],
      ],
    );
    t.match(log, [/^warn: The system clock went back by 180 minutes/]);
    t.equal(log.length, 1);
  });
}

t.test('the back-off is min(n, 6)² seconds ±10%, and starts again after a success', async (t) => {
  t.capture(performance, 'now', () => 0);
  const backOff = new BackOff();
  for (const seconds of [0, 1, 4, 9, 16, 25, 36, 36]) {
    backOff.failed(0);
    t.ok(Math.abs(backOff.remainingMs - seconds * 1000) <= seconds * 100, `${seconds} s`);
  }
  backOff.succeeded();
  backOff.failed(0);
  t.equal(backOff.remainingMs, 0);
});

t.test('a failed request is tried again by itself after the back-off, whatever the interval', async (t) => {
  for (const exportIntervalMs of [10, 600_000]) {
    const { registry, receiver, counter } = await withCounter(t, { exportIntervalMs });
    receiver.respond = (request) => (receiver.requests.length < 3 ? request.reply(503) : succeed(request));
    counter.increment();
    if (exportIntervalMs > 10) await registry.flush();
    await until(() => total(receiver.points) === 1);
    t.ok(receiver.requests[2].at - receiver.requests[1].at >= 900);
  }
});

t.test('flush waits out a short Retry-After, and gives up at once on a long one, as shutdown does', async (t) => {
  const { registry, receiver, counter } = await withCounter(t);
  const askFor = (wait) => {
    receiver.respond = ({ reply }) => {
      receiver.respond = undefined;
      reply(429, '', { 'retry-after': wait });
    };
    counter.increment();
    return registry.flush();
  };
  t.strictSame([await askFor('1'), await registry.flush()], [false, true]);
  t.ok(receiver.requests[1].at - receiver.requests[0].at >= 1000);
  await askFor(new Date(Date.now() + 600_000).toUTCString());
  const sent = receiver.requests.length;
  t.strictSame([await registry.flush(), await registry.shutdown(), receiver.requests.length], [false, false, sent]);
});

t.test('shutdown tries again while it has time, takes what is recorded meanwhile, and is final', async (t) => {
  const { registry, receiver, counter } = await withCounter(t);
  receiver.respond = (request) => {
    if (receiver.requests.length >= 3) return succeed(request);
    counter.increment();
    request.reply(503);
  };
  counter.increment();
  t.strictSame(await Promise.all([registry.shutdown(), registry.flush(), registry.shutdown()]), [true, true, true]);
  counter.increment();
  registry.registerLongCounter('es.late.total', '', '').increment();
  const sent = receiver.requests.length;
  await registry.flush();
  t.strictSame([total(receiver.points), receiver.requests.length], [3, sent]);
});

t.test('shutdown outlasts an outage of any number of tries, while it has time', async (t) => {
  const { registry, receiver, counter } = await withCounter(t);
  receiver.respond = (request) => (receiver.requests.length > 5 ? succeed(request) : request.reply(503));
  counter.incrementBy(1000);
  t.strictSame([await registry.shutdown(), total(receiver.points)], [true, 1000]);
});

t.test('a shutdown that runs out of time says how much it lost', async (t) => {
  for (const [exports, lost] of [
    [0, /Points lost: 3\.$/],
    [6, /Points lost: \d\d, and the values that had not been queued yet\.$/],
  ]) {
    const { registry, receiver, counter, log } = await withCounter(t, { shutdownTimeoutMs: 500 });
    receiver.respond = ({ reply }) => reply(503);
    const record = () => [1, 2, 3].forEach((series) => counter.increment(id(series)));
    for (let done = 0; done < exports; done++) await (record(), registry.flush());
    record();
    t.equal(await registry.shutdown(), false);
    t.match(log.at(-1), /^error: The last metrics could not be delivered to http.* \(500 ms\)/);
    t.match(log.at(-1), lost);
  }
});

t.test('registries that start together spread their first export over the second half of the interval', async (t) => {
  const { url: endpoint } = await startReceiver(t);
  const random = [0.99, 0, 0.5];
  const order = [];
  const registries = random.map((value) => {
    const { restore } = t.capture(Math, 'random', () => value);
    const registry = createMeterRegistry({ endpoint, exportIntervalMs: 400 });
    restore();
    registry.registerLongGauge('es.load.current', '', '', () => (order.push(value), []));
    return registry;
  });
  await until(() => order.length >= 3);
  await Promise.all(registries.map((registry) => registry.shutdown()));
  t.strictSame([...new Set(order)], [0.99, 0.5, 0]);
});

t.test('shutdown gets past a request and a callback that hang', async (t) => {
  const { registry, receiver, counter } = await withCounter(t, { exportTimeoutMs: 600_000, shutdownTimeoutMs: 6000 });
  receiver.respond = () => (receiver.respond = undefined);
  counter.increment();
  const flush = registry.flush();
  await until(() => receiver.requests.length > 0);
  registry.registerLongGauge('es.hung.current', '', '', () => new Promise(() => {}));
  counter.increment();
  t.strictSame([await registry.shutdown(), await flush, total(receiver.points)], [true, false, 2]);
});

t.test('a registry with nothing to send sends nothing', async (t) => {
  const { registry, receiver, counter } = await withCounter(t);
  counter.bind(id(1));
  t.strictSame([await registry.flush(), await registry.shutdown(), receiver.requests], [true, true, []]);
});
