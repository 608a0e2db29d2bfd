import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import t from 'tap';
import { createMeterRegistry, DoubleGaugeMetric, LongGaugeMetric } from '../../sdk';
import { createTestRegistry } from '../../sdk/testing';
import { seriesOf } from '../support/otlp-points';
import { connected, until } from '../support/otlp-receiver';

const OVERFLOW = { 'otel.metric.overflow': true };
const id = (value) => ({ es_a_id: value });

async function withCounter(t, options = {}, registryOptions = {}) {
  const setup = await connected(t, registryOptions);
  return { ...setup, counter: setup.registry.registerLongCounter('es.events.total', '', '', options) };
}

for (const protocol of ['http/protobuf', 'http/json']) {
  t.test(`values of different types are different series, and keep their types in ${protocol}`, async (t) => {
    const { counter, values } = await withCounter(t, {}, { protocol });
    const distinct = [
      1,
      '1',
      true,
      'true',
      '01',
      '__proto__',
      'constructor',
      0,
      '',
      false,
      1.5,
      -7,
      2 ** 60,
      [1],
      ['1'],
      [true],
      [],
      ['a,b'],
      ['a', 'b'],
      'é"\n',
    ];
    for (const value of [...distinct, ...structuredClone(distinct)]) counter.increment(id(value));
    t.strictSame(
      await values(),
      distinct.map((value) => [id(value), 2]),
    );
  });

  t.test(`a sum past its wire type is sent as the largest value of that type in ${protocol}`, async (t) => {
    const { registry, counter, exported } = await withCounter(t, {}, { protocol });
    const double = registry.registerDoubleCounter('es.double.total', '', '');
    for (let times = 0; times < 4; times++) counter.incrementBy(2 ** 62, id('huge'));
    for (let times = 0; times < 2; times++) counter.incrementBy(2 ** 53, id('large'));
    for (let times = 0; times < 2; times++) double.incrementBy(Number.MAX_VALUE);
    double.incrementBy(2, id('whole'));
    t.strictSame(
      (await exported()).map(({ value, isInteger }) => [value, isInteger]),
      [
        [2 ** 63 - 1024, true],
        [2 ** 54, true],
        [Number.MAX_VALUE, false],
        [2, false],
      ],
    );
  });
}

t.test('key order, absent values, -0 and inherited keys make no new series', async (t) => {
  const { counter, values, log } = await withCounter(t);
  counter.increment({ es_a_a: -0, es_b_b: 'x' });
  counter.increment({ es_b_b: 'x', es_a_a: 0, es_c_c: undefined, bad: null });
  counter.increment(Object.assign(Object.create({ es_c_c: 1 }), { es_a_a: 0, es_b_b: 'x' }));
  counter.increment(Object.assign(Object.create(null), { es_a_a: 0, es_b_b: 'x', [Symbol()]: 1 }));
  for (const none of [undefined, null, {}, { es_a_a: null }]) counter.increment(none);
  t.strictSame(await values(), [
    [{ es_a_a: 0, es_b_b: 'x' }, 4],
    [{}, 4],
  ]);
  t.strictSame(log, []);
});

t.test('series with many keys are told apart, in any key order', async (t) => {
  const { counter, values } = await withCounter(t);
  const entries = Array.from({ length: 40 }, (_, key) => [`es_key_k${key}`, 'x']);
  const subsets = [entries, entries.slice(1), entries.slice(0, -1)];
  for (const subset of subsets) {
    for (const order of [subset, subset.toReversed()]) counter.increment(Object.fromEntries(order));
  }
  t.strictSame(
    await values(),
    subsets.map((subset) => [Object.fromEntries(subset), 2]),
  );
});

t.test('a bad value is dropped, counted, and logged once per cause', async (t) => {
  const { registry, counter, exported, log } = await withCounter(t);
  const histogram = registry.registerDoubleHistogram('es.work.time', '', 's');
  const level = registry.registerDoubleUpDownCounter('es.level.current', '', '');
  const gauge = DoubleGaugeMetric.create(registry, 'es.load.current', '', '');
  const nonNumbers = ['1', null, undefined, {}, Symbol(), { valueOf: () => t.fail('converted') }];
  const bad = [NaN, Infinity, -Infinity, ...nonNumbers];
  for (const [instrument, method] of [
    [counter, 'incrementBy'],
    [histogram, 'record'],
    [level, 'add'],
    [gauge, 'set'],
  ]) {
    instrument[method](2);
    for (const value of bad) for (const target of [instrument, instrument.bind()]) target[method](value);
  }
  for (const value of [-1, -2, 0.5, 1.5, 2 ** 63]) counter.incrementBy(value);
  histogram.record(-1);
  t.strictSame(
    (await exported()).map(({ value }) => value.sum ?? value),
    [2, 2, 2, 2],
  );
  t.equal(registry.health().droppedValues, 8 * bad.length + 6);
  t.equal(log.length, 4 * 2 + 3 + 1);
});

t.test('a hostile attributes object costs its bad attributes, and the value still counts', async (t) => {
  const { registry, counter, values, log } = await withCounter(t);
  const fail = () => {
    throw Object.create(null);
  };
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();
  const badValues = [{}, NaN, 1e300, 1n, Symbol(), fail, [1, 'a'], [null], [[1]], new Date(), revoked.proxy];
  const partlyGood = [
    ...badValues.map((value) => ({ es_a_id: 1, es_b_b: value })),
    {
      es_a_id: 1,
      get es_b_b() {
        return fail();
      },
    },
    JSON.parse('{ "es_a_id": 1, "__proto__": ["x"], "constructor": "x" }'),
    { es_a_id: 1, ...OVERFLOW, index: 'x', 'bad\nkey': 1 },
  ];
  const unusable = [revoked.proxy, new Proxy({}, { ownKeys: fail }), 'text', 5, true, ['x'], fail];
  for (let pass = 0; pass < 2; pass++) {
    for (const attributes of [...partlyGood, ...unusable]) counter.increment(attributes);
  }
  t.strictSame(await values(), [
    [id(1), 2 * partlyGood.length],
    [{}, 2 * unusable.length],
  ]);
  t.equal(registry.health().droppedAttributes, 2 * (partlyGood.length + 3 + unusable.length));
  t.equal(log.length, 3);
});

t.test('a getter or a logger that records does not disturb the recording under way', async (t) => {
  const logger = { error() {}, warn: () => counter.incrementBy(NaN) ?? counter.increment({ ...id('logger'), bad: 1 }) };
  const { counter, values } = await withCounter(t, {}, { logger });
  const other = () => counter.increment({ es_a_id: 1, es_b_b: 'inner' });
  counter.increment({ es_a_id: 1, es_b_b: 'outer' });
  counter.increment({
    es_a_id: 1,
    get es_b_b() {
      return other() ?? 'outer';
    },
  });
  counter.incrementBy(NaN);
  const totals = Object.fromEntries((await values()).map(([{ es_a_id, es_b_b }, value]) => [es_b_b ?? es_a_id, value]));
  t.match(totals, { outer: 2, logger: 2 });
});

t.test("the caller's attributes are neither kept nor changed", async (t) => {
  const { registry, counter, exported } = await withCounter(t);
  const attributes = { es_a_id: 'a', es_b_list: ['x'] };
  counter.increment(attributes);
  const bound = counter.bind(attributes);
  const stop = registry.registerDoubleHistogram('es.work.time', '', 's').startTimer(attributes);
  attributes.es_a_id = 'b';
  attributes.es_b_list.push('y');
  bound.increment();
  stop();
  counter.increment(Object.freeze({ es_a_id: 'a', es_b_list: Object.freeze(['x']), bad: 1 }));
  const points = await exported();
  t.strictSame(
    points.map((point) => point.attributes),
    Array(2).fill({ es_a_id: 'a', es_b_list: ['x'] }),
  );
  t.equal(points[0].value, 3);
});

t.test('a text is cut at 1,024 bytes on a character boundary, and equal results are one series', async (t) => {
  const { counter, values } = await withCounter(t);
  const full = 'x'.repeat(1024);
  for (const text of [
    full,
    `${full}a`,
    `${full}b`,
    `a${'😀'.repeat(300)}`,
    '€'.repeat(400),
    '\ud800',
    '\udfff',
    [`${full}a`],
  ]) {
    counter.increment(id(text));
  }
  t.strictSame(await values(), [
    [id(full), 3],
    [id(`a${'😀'.repeat(255)}`), 1],
    [id('€'.repeat(341)), 1],
    [id('\ufffd'), 2],
    [id([full]), 1],
  ]);
});

t.test('recording to a known series sorts, stringifies and matches nothing, and reads no clock', async (t) => {
  const registry = createTestRegistry();
  const counter = registry.registerLongCounter('es.events.total', '', '');
  const histogram = registry.registerDoubleHistogram('es.work.time', '', 's');
  const record = () => {
    counter.increment({ es_a_a: 'x', es_b_list: ['y', 'z'] });
    histogram.record(1, { es_b_b: 2, es_a_a: 'x' });
  };
  record();
  const calls = [];
  const slow = [
    [Array.prototype, 'sort'],
    [Array.prototype, 'join'],
    [JSON, 'stringify'],
    [RegExp.prototype, 'exec'],
    [Date, 'now'],
    [process.hrtime, 'bigint'],
  ];
  const originals = slow.map(([owner, name]) => owner[name]);
  for (const [owner, name] of slow) owner[name] = () => calls.push(name);
  record();
  slow.forEach(([owner, name], at) => (owner[name] = originals[at]));
  t.strictSame(calls, []);
  t.equal(registry.points('es.events.total')[0].value, 2);
});

t.test('past 2,000 series the total stays exact, and one warning names the widest attribute', async (t) => {
  const { registry, counter, values, log } = await withCounter(t);
  for (let user = 0; user < 2500; user++) counter.incrementBy(2, { es_a_kind: user % 3, es_user_id: user });
  const points = await values();
  t.equal(points.length, 2001);
  t.strictSame(points.at(-1), [OVERFLOW, 1000]);
  t.equal(registry.health().overflowedValues, 500);
  t.match(log, [/"es.events.total".*2000 series.*"es_user_id" has the most values \(2000\).*cardinalityLimit/]);
  t.equal(log.length, 1);
});

t.test('idle delta series are left out, and give their places to new ones', async (t) => {
  const { counter, values } = await withCounter(t, { cardinalityLimit: 2 });
  for (const pair of ['ab', 'cd', 'da']) {
    for (const letter of pair) counter.increment(id(letter));
    t.strictSame(
      await values(),
      [...pair].map((letter) => [id(letter), 1]),
    );
  }
  t.strictSame(await values(), []);
});

t.test('a held handle keeps its series through idleness, churn and remove, and a dropped one lets it go', async (t) => {
  const { counter, values } = await withCounter(t, { cardinalityLimit: 1 });
  const held = { handle: counter.bind(id('held')) };
  for (let idle = 0; idle < 3; idle++) t.strictSame(await values(), []);
  counter.increment(id('other'));
  held.handle.incrementBy(2);
  t.strictSame(await values(), [
    [id('held'), 2],
    [OVERFLOW, 1],
  ]);
  counter.remove(id('held'));
  held.handle.increment();
  t.strictSame(await values(), [[id('held'), 1]]);

  delete held.handle;
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  await values();
  counter.increment(id('other'));
  t.strictSame(await values(), [[id('other'), 1]]);
});

t.test('a handle that was bound at the limit counts into the overflow series until there is room', async (t) => {
  const { counter, values } = await withCounter(t, { cardinalityLimit: 1 }, { temporality: 'cumulative' });
  counter.increment(id('first'));
  const late = counter.bind(id('late'));
  late.incrementBy(2);
  counter.remove(id('late'));
  counter.remove(id('first'));
  late.incrementBy(3);
  t.strictSame(await values(), [
    [id('first'), 1],
    [id('late'), 3],
    [OVERFLOW, 2],
  ]);
  t.strictSame(await values(), [
    [id('late'), 3],
    [OVERFLOW, 2],
  ]);
});

t.test('a removed cumulative series starts again from zero, with a later start time', async (t) => {
  const { counter, exported } = await withCounter(t, {}, { temporality: 'cumulative' });
  counter.incrementBy(5, id(1));
  const [before] = await exported();
  counter.remove(id(1));
  counter.increment(id(1));
  const [after] = await exported();
  t.equal(after.value, 1);
  t.ok(after.start >= before.time);
});

t.test('a gauge keeps its last value, an up-down counter its sum, and both vanish when removed', async (t) => {
  const { registry, values } = await connected(t);
  const gauge = LongGaugeMetric.create(registry, 'es.load.current', '', '');
  const level = registry.registerLongUpDownCounter('es.level.current', '', '');
  const bound = gauge.bind(id(1));
  t.equal(bound.get(), undefined);
  gauge.set(9, id(1));
  bound.set(-4);
  level.add(5);
  level.bind().add(-7);
  t.strictSame([gauge.get(id(1)), bound.get(), gauge.get(id(2))], [-4, -4, undefined]);
  for (let again = 0; again < 2; again++)
    t.strictSame(await values(), [
      [id(1), -4],
      [{}, -2],
    ]);
  gauge.remove(id(1));
  level.remove();
  t.strictSame([bound.get(), await values()], [undefined, []]);
});

t.test('close sends what is held, ends recording and frees the name, with no two points at one time', async (t) => {
  const { registry, counter, exported } = await withCounter(t);
  const bound = counter.bind();
  bound.incrementBy(2);
  counter.close();
  bound.increment();
  counter.increment();
  registry.registerLongCounter('es.events.total', '', '').incrementBy(3);
  counter.close();
  const [old, fresh, ...rest] = await exported();
  t.strictSame([old.value, fresh.value, rest], [2, 3, []]);
  t.ok(fresh.time > old.time);
  t.equal(registry.list().length, 1);
});

t.test('closed instruments cannot pile up without limit, and flush owns up to the loss', async (t) => {
  const { registry, receiver, log } = await connected(t, { exportTimeoutMs: 60_000 });
  for (let job = 0; job < 10_002; job++) {
    const counter = registry.registerLongCounter(`es.job${job}.total`, '', '');
    counter.increment();
    counter.close();
  }
  t.equal(await registry.flush(), false);
  t.equal(receiver.points.filter(({ name }) => name.startsWith('es.job')).length, 10_000);
  t.strictSame([registry.health().droppedValues, log.length], [2, 1]);
});

t.test("the default buckets are Elasticsearch's, and a boundary belongs to the bucket below it", async (t) => {
  const registry = createTestRegistry();
  registry.registerDoubleHistogram('es.double.time', '', 's').record(1);
  registry.registerLongHistogram('es.long.time', '', 'ms').record(131073);
  const double = registry.histogram('es.double.time').buckets;
  t.strictSame([double.boundaries.length, double.boundaries[0], double.boundaries.at(-1)], [51, 2 ** -8, 2 ** 17]);
  t.equal(double.boundaries[double.counts.indexOf(1)], 1);
  const long = registry.histogram('es.long.time').buckets;
  t.strictSame(long.boundaries.slice(0, 8), [1, 2, 3, 4, 6, 8, 11, 16]);
  t.equal(long.counts.at(-1), 1);
});

t.test('a value of any size lands in the first bucket whose boundary is not below it', async (t) => {
  const number = fc.oneof(
    fc.double({ min: 0, noNaN: true, noDefaultInfinity: true }),
    fc.nat(40).map((n) => n / 4),
    fc.nat(2 ** 31 - 1).map((n) => n * 4),
  );
  const property = fc.property(
    fc.uniqueArray(number, { maxLength: 40 }),
    fc.array(number, { minLength: 1 }),
    (given, others) => {
      const buckets = [-1, ...given.sort((a, b) => a - b)];
      const registry = createTestRegistry();
      const histogram = registry.registerDoubleHistogram('es.work.time', '', 's', { buckets });
      const expected = Array(buckets.length + 1).fill(0);
      for (const value of [...given, ...others, -0]) {
        histogram.record(value);
        expected[buckets.filter((boundary) => boundary < value).length]++;
      }
      return String(registry.histogram('es.work.time').buckets.counts) === String(expected);
    },
  );
  t.doesNotThrow(() => fc.assert(property, { seed: 3, numRuns: 300 }));
});

t.test('timers record once, in the registered unit, however the work ends', async (t) => {
  let now = 0n;
  t.capture(process.hrtime, 'bigint', () => now);
  const pass = () => (now += 1_500_400_000n);
  const registry = createTestRegistry();
  for (const [unit, expected] of [
    ['ns', 1500400000],
    ['us', 1500400],
    ['ms', 1500.4],
    ['s', 1.5004],
    ['seconds', 1.5004],
  ]) {
    const histogram = registry.registerDoubleHistogram('es.unit.time', '', unit);
    const stop = histogram.startTimer({ es_a_a: 1, es_b_b: 1 });
    pass();
    t.strictSame([stop({ es_b_b: 2 }), stop()], [expected, expected]);
    t.match(registry.histogram('es.unit.time', { es_a_a: 1, es_b_b: 2 }), { count: 1, sum: expected });
    histogram.close();
  }

  const work = registry.registerLongHistogram('es.work.time', '', 'ms');
  const fail = () => {
    pass();
    throw new Error('boom');
  };
  t.equal(
    work.time(() => pass() && 'done'),
    'done',
  );
  t.equal(await work.bind().time(() => nextTurn().then(() => pass() && 'later')), 'later');
  t.throws(() => work.time(fail), /boom/);
  await t.rejects(
    work.time(() => nextTurn().then(fail)),
    /boom/,
  );
  t.match(registry.histogram('es.work.time'), { count: 4, sum: 6000 });
  t.throws(registry.registerLongHistogram('es.body.histogram', '', 'By').startTimer(), /needs a unit of time/);
});

t.test('a callback may give a number, an observation, an array or a promise', async (t) => {
  const { registry, values } = await connected(t);
  const results = [1, { value: 2 }, [{ value: 3, attributes: id(1) }, { value: NaN }, null], sleep(20, 4), []];
  results.forEach((result, at) => registry.registerLongGauge(`es.g${at}.current`, '', '', () => result));
  t.strictSame(await values(), [
    [{}, 1],
    [{}, 2],
    [id(1), 3],
    [{}, 4],
  ]);
});

t.test('a callback that throws, rejects or hangs costs only its own metric', async (t) => {
  const { registry, receiver, log } = await connected(t, { exportTimeoutMs: 3000 });
  const callbacks = [
    () => {
      throw new Error('boom');
    },
    () => Promise.reject(null),
    () => new Promise(() => {}),
    () => ({
      get value() {
        throw new Error('trap');
      },
    }),
    () => registry.flush().then(() => []),
    () => 7,
  ];
  const gauges = callbacks.map((observe, at) => registry.registerLongGauge(`es.g${at}.current`, '', '', observe));
  t.equal(await registry.flush(), true);
  gauges.forEach((gauge) => gauge.close());
  t.strictSame(
    receiver.points
      .filter(({ name }) => name.startsWith('es.g'))
      .slice(0, 1)
      .map(({ value }) => value),
    [7],
  );
  t.equal(log.length, 5);
  t.ok(registry.health().failedCallbacks >= 5);
});

t.test('a callback slower than the interval is not called again meanwhile, and still gets through', async (t) => {
  const { registry, receiver } = await connected(t, { exportIntervalMs: 20, exportTimeoutMs: 60_000 });
  const answers = [];
  const slow = registry.registerLongGauge(
    'es.slow.current',
    '',
    '',
    () => new Promise((resolve) => answers.push(resolve)),
  );
  registry.registerLongGauge('es.quick.current', '', '', () => 1);
  const named = (name) => receiver.points.filter((point) => point.name === name);
  await until(() => named('es.quick.current').length >= 3);
  t.equal(answers.length, 1);
  answers[0](5);
  await until(() => named('es.slow.current').length > 0);
  t.equal(named('es.slow.current')[0].value, 5);
  slow.close();
});

for (const [temporality, expected] of [
  ['delta', [10, 5, 0, 3, undefined, 1]],
  ['cumulative', [10, 15, 15, 3, undefined, 4]],
]) {
  t.test(`a ${temporality} async counter that falls has restarted, and one that is silent is not sent`, async (t) => {
    const { registry, exported } = await connected(t, { temporality });
    const totals = [10, 15, 15, 3, [], 4];
    registry.registerLongAsyncCounter('es.reads.total', '', '', () => totals.shift() ?? []);
    const points = [];
    while (totals.length > 0) points.push((await exported())[0]);
    t.strictSame(
      points.map((point) => point?.value),
      expected,
    );
    t.equal(points[3].start, points[2].time);
    t.equal(points[1].start, temporality === 'delta' ? points[0].time : points[0].start);
  });
}

t.test('observed sums stay exact through overflow and through attributes that are left off', async (t) => {
  const { registry, exported } = await connected(t);
  let totals;
  const observe = () => Object.entries(totals).map(([key, value]) => ({ value, attributes: id(key) }));
  registry.registerLongAsyncCounter('es.reads.total', '', '', observe, { cardinalityLimit: 1 });
  registry.registerLongAsyncUpDownCounter('es.open.current', '', '', observe, { cardinalityLimit: 1 });
  registry.registerLongAsyncUpDownCounter('es.bare.current', '', '', observe, { attributes: [] });
  const next = async () => (await exported()).map(({ value }) => value);
  totals = { a: 1, b: 20, c: 300 };
  t.strictSame(await next(), [1, 320, 1, 320, 321]);
  totals = { c: 305, b: 2 };
  t.strictSame(await next(), [5, 2, 305, 2, 307]);
  totals = {};
});

t.test('values that are recorded while a large collection is under way are neither lost nor doubled', async (t) => {
  const { registry, receiver, counter } = await withCounter(t, { cardinalityLimit: 20_000 });
  let recorded = 0;
  const record = () => counter.increment(id((recorded++ * 7919) % 15_000));
  while (recorded < 10_000) record();
  let isFlushing = true;
  let turns = 0;
  void registry.flush().then(() => (isFlushing = false));
  for (; isFlushing; await nextTurn()) {
    if (receiver.requests.length === 0) turns++;
    counter.remove(id(recorded % 15_000));
    record();
  }
  await registry.flush();
  t.ok(turns >= 20, 'the event loop ran between the slices');
  t.equal(
    receiver.points.reduce((sum, { value }) => sum + value, 0),
    recorded,
  );
  t.equal(new Set(receiver.points.map((point) => seriesOf(point) + point.time)).size, receiver.points.length);
});

t.test(
  'any mix of recording, binding, removing and collecting keeps the delta total exact and within the limit',
  async (t) => {
    const key = fc.record({ es_a_a: fc.nat(3), es_b_b: fc.constantFrom('x', ['x'], ['y']) }, { requiredKeys: [] });
    const step = fc.tuple(
      fc.constantFrom('increment', 'increment', 'bind', 'handles', 'remove', 'collect', 'toggle'),
      key,
    );
    const property = fc.asyncProperty(fc.array(step, { maxLength: 80, size: 'max' }), async (steps) => {
      const registry = createMeterRegistry({ temporality: 'delta', logLevel: 'off' });
      const producer = registry.asMetricProducer();
      const counter = registry.registerLongCounter('es.events.total', '', '', { cardinalityLimit: 3 });
      const handles = [];
      let isOn = true;
      let outstanding = 0;
      for (const [action, attributes] of [...steps, ['collect']]) {
        if (action === 'bind') handles.push(counter.bind(attributes));
        else if (action === 'handles') handles.forEach((handle) => handle.increment());
        else if (action === 'toggle') registry.configure({ recording: (isOn = !isOn) });
        else if (action !== 'collect') counter[action](attributes);
        if (isOn) outstanding += { increment: 1, handles: handles.length }[action] ?? 0;
        if (action !== 'collect') continue;
        const metrics = (await producer.collect()).resourceMetrics.scopeMetrics[0]?.metrics ?? [];
        const points = metrics.find(({ descriptor }) => descriptor.name === counter.name)?.dataPoints ?? [];
        for (const { value } of points) outstanding -= value;
        if (outstanding !== 0 || points.length > 7 || new Set(points.map(seriesOf)).size < points.length) return false;
      }
      return true;
    });
    await t.resolves(fc.assert(property, { seed: 7, numRuns: 300 }));
  },
);
