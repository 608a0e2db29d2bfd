import fc from 'fast-check';
import t from 'tap';
import { encodeMessage, withoutDuplicates } from '../../support/otlp-points';
import { succeed, until } from '../../support/otlp-receiver';
import { id, NAME, PROTOBUF, refusedDocuments, withCounter } from './counting';

function conflict({ points, reply }) {
  const partialSuccess = {
    rejectedDataPoints: points.length,
    errorMessage: refusedDocuments('CONFLICT', points.length),
  };
  reply(200, encodeMessage('Response', { partialSuccess }), PROTOBUF);
}

const reset = ({ socket }) => socket.resetAndDestroy();
const resetAfterStoring = ({ accept, socket }) => accept() ?? socket.destroy();
const status =
  (code, headers?) =>
  ({ reply }) =>
    reply(code, '', headers);

/** The answers to the next requests. Some store the points before they fail, as a real receiver may. */
const REPLIES = {
  none: [succeed],
  reset: [reset],
  resetAfterStoring: [resetAfterStoring],
  conflictAfterStoring: [resetAfterStoring, conflict],
  hang: [() => {}],
  hangAfterStoring: [({ accept }) => accept()],
  slow: [(request) => setTimeout(succeed, 60, request)],
  tooSlow: Array(2).fill(({ accept, reply }) => accept() ?? setTimeout(reply, 400, 200)),
  redirect: [status(308, { location: '/moved' }), status(307, { location: '/again' })],
  401: [status(401)],
  429: [status(429, { 'retry-after': '0' })],
  500: [({ accept, reply }) => accept() ?? reply(500, 'oops')],
  '500 to everything': Array(40).fill(status(500)),
  503: [status(503)],
  413: [(request) => (request.points.length > 1 ? request.reply(413) : succeed(request))],
  garbage: [({ socket }) => socket.end('\x00\xff not HTTP\r\n\r\n')],
  garbageBody: [({ accept, reply }) => accept() ?? reply(200, Buffer.from([0x0a, 0xff, 0xff]), PROTOBUF)],
};

for (const [seed, protocol, resource] of [
  [1, 'http/protobuf', { 'data_stream.dataset': 'shop' }],
  [2, 'http/json', {}],
]) {
  t.test(`every total is exact after a seeded run of faults, in ${protocol}`, async (t) => {
    const realNow = Date.now;
    const world = { clockErrorMs: 0, hasToken: true };
    t.intercept(Date, 'now', { value: () => realNow() + world.clockErrorMs });
    const secretToken = async () => (world.hasToken ? 'token' : Promise.reject(new Error('the vault is down')));
    const options = { protocol, resource, secretToken, exportIntervalMs: 15, exportTimeoutMs: 250 };
    const { registry, receiver, counter } = await withCounter(t, options);
    const histogram = registry.registerLongHistogram('es.work.time', '', 'ms');
    let readTotal = 0;
    registry.registerLongAsyncCounter('es.reads.total', '', '', () => readTotal);

    const answerWith = async (answers) => {
      const outcomes = [];
      receiver.respond = (request) => outcomes.push((answers[outcomes.length] ?? succeed)(request));
      while (outcomes.length < answers.length) {
        record();
        await registry.flush();
      }
      await Promise.all(outcomes);
      receiver.respond = undefined;
    };
    const flushWhile = async (change) => {
      const before = { ...world };
      Object.assign(world, change);
      await registry.flush();
      Object.assign(world, before);
    };
    const faults = {
      ...Object.fromEntries(Object.entries(REPLIES).map(([name, answers]) => [name, () => answerWith(answers)])),
      refused: () => receiver.stop().then(registry.flush).then(receiver.start),
      restart: () => answerWith([({ accept }) => accept() ?? receiver.stop().then(receiver.start)]),
      noToken: () => flushWhile({ hasToken: false }),
      clockStepsAhead: () => (world.clockErrorMs += 7 * 3600_000),
      clockStepsBack: () => (world.clockErrorMs -= 3 * 3600_000),
    };

    const expected = {};
    const add = (totals, key, amount) => (totals[key] = (totals[key] ?? 0) + amount);
    const values = fc.sample(fc.tuple(fc.nat(7), fc.nat(1000)), { seed, numRuns: 997 });
    const record = () => {
      for (const [series, value] of values.splice(0, 5)) {
        values.push([series, value]);
        counter.incrementBy(value, id(series));
        histogram.record(value, id(series));
        readTotal += value;
        add(expected, `${NAME} ${series}`, value);
        add(expected, `es.work.time ${series}`, value);
        add(expected, `es.work.time ${series} count`, 1);
      }
    };
    const names = [...Object.keys(faults), ...Object.keys(faults)];
    const [order] = fc.sample(fc.shuffledSubarray(names, { minLength: names.length }), { seed, numRuns: 1 });
    for (const name of order) {
      record();
      await faults[name]();
    }
    await until(() => registry.flush());

    const actual = {};
    const kept = withoutDuplicates(receiver.points);
    for (const { name, attributes, value } of kept.filter(({ name }) => !name.includes('meter_registry'))) {
      add(actual, `${name} ${attributes.es_a_id}`, value.sum ?? value);
      if (value.count) add(actual, `${name} ${attributes.es_a_id} count`, value.count);
    }
    t.strictSame(actual, { ...expected, 'es.reads.total undefined': readTotal });
    t.ok(kept.length < receiver.points.length, 'the run had duplicates to remove');
    t.equal(registry.health().rejectedPoints, 0);
    t.ok(receiver.requests.every(({ points }) => withoutDuplicates(points).length === points.length));
    t.ok(kept.every(({ start, time }) => start < time));
  });
}
