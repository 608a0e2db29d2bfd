import t from 'tap';
import { createMeterRegistry, LongGaugeMetric, OptionError } from '../../sdk';
import { createTestRegistry } from '../../sdk/testing';
import { connected, memoryLogger } from '../support/otlp-receiver';

const without = (key) => (attributes) => {
  delete attributes[key];
  return attributes;
};
const pairs = (registry, name) => registry.points(name).map(({ attributes, value }) => [attributes, value]);

t.test('filters run in order with the name, and series that become equal merge', async (t) => {
  const registry = createTestRegistry({
    filters: [
      without('user'),
      (attributes, name) => ({ ...attributes, es_seen_as: `${name} ${Object.keys(attributes)}` }),
    ],
  });
  const counter = registry.registerLongCounter('es.events.total', '', '');
  for (const user of ['ann', 'bob']) counter.increment(Object.freeze({ user, es_a_id: 1 }));
  for (const none of [undefined, {}, undefined]) counter.increment(none);
  t.strictSame(pairs(registry, 'es.events.total'), [
    [{ es_a_id: 1, es_seen_as: 'es.events.total es_a_id' }, 2],
    [{ es_seen_as: 'es.events.total ' }, 3],
  ]);
});

t.test('every way to record is filtered exactly once, also where the attributes match a known series', async (t) => {
  const registry = createTestRegistry({ filters: [({ es_a_id = 0 }) => ({ es_a_id: es_a_id + 1 })] });
  const counter = registry.registerLongCounter('es.events.total', '', '');
  const work = registry.registerDoubleHistogram('es.work.time', '', 's');
  const gauge = LongGaugeMetric.create(registry, 'es.load.current', '', '');
  const one = { es_a_id: 1 };
  const bound = counter.bind(one);
  counter.increment();
  counter.increment(one);
  counter.clear();
  bound.increment();
  registry.asMeter().createCounter('es.events.total', { valueType: 0 }).add(1, one);
  t.strictSame(pairs(registry, 'es.events.total'), [
    [{ es_a_id: 2 }, 3],
    [{ es_a_id: 1 }, 1],
  ]);

  work.record(1, one);
  work.time(() => {}, one);
  work.startTimer()(one);
  work.startTimer(one)({ es_a_id: undefined });
  work.bind(one).time(() => {});
  work.bind(one).record(1);
  t.match(pairs(registry, 'es.work.time'), [[{ es_a_id: 2 }, { count: 6 }]]);

  gauge.set(7, one);
  t.strictSame([gauge.get(one), gauge.bind(one).get(), registry.value('es.load.current', { es_a_id: 2 })], [7, 7, 7]);
  gauge.remove(one);
  t.strictSame(registry.points('es.load.current'), []);
});

t.test('undefined drops the value, which is no fault', async (t) => {
  const registry = createTestRegistry({ filters: [(given) => (given.es_a_id === 'probe' ? undefined : given)] });
  const probe = { es_a_id: 'probe' };
  const counter = registry.registerLongCounter('es.events.total', '', '');
  registry.registerLongGauge('es.load.current', '', '', () => [{ value: 1, attributes: probe }, 2]);
  counter.increment(probe);
  counter.bind(probe).increment();
  counter.increment();
  await registry.collect();
  t.strictSame([pairs(registry, 'es.events.total'), pairs(registry, 'es.load.current')], [[[{}, 1]], [[{}, 2]]]);
  t.equal(registry.health().droppedValues, 0);
});

t.test("a key that a filter adds needs no declaring, but the convention; the caller's keys need both", async (t) => {
  const filters = [(attributes) => ({ ...attributes, es_cloud_zone: 'a', 'Bad Key': 1 })];
  const registry = createTestRegistry({ filters, strict: false, logLevel: 'off' });
  const counter = registry.registerLongCounter('es.events.total', '', '', { attributes: ['es_a_id'] });
  counter.increment({ es_a_id: 1, es_b_id: 1 });
  t.strictSame(pairs(registry, 'es.events.total'), [[{ es_a_id: 1, es_cloud_zone: 'a' }, 1]]);
});

for (const [fault, filter, reason] of [
  ['throws', ({ es_user_token }) => BigInt(es_user_token), /Cannot convert \[hidden\]/],
  ['gives null', () => null, /it gave null/],
  ['is async', () => Promise.reject(new Error('late')), /it gave a promise/],
]) {
  t.test(`a filter that ${fault} costs the attributes and not the count, and is logged once`, async (t) => {
    const logger = memoryLogger();
    const registry = createTestRegistry({ logger, filters: [(given) => given, filter] });
    for (const name of ['es.a.total', 'es.b.total']) {
      const counter = registry.registerLongCounter(name, '', '');
      for (let times = 0; times < 2; times++) counter.increment({ es_user_token: 'hunter2' });
      t.strictSame(pairs(registry, name), [[{}, 2]]);
    }
    t.match(logger.lines, { length: 1, 0: /"es.a.total": filters\[1\] failed/ });
    t.match(logger.lines[0], reason);
    t.equal(registry.health().droppedAttributes, 4);
  });
}

t.test('readings that a filter merges add up, through restarts, repeats and absence', async (t) => {
  const { registry, exported } = await connected(t, { filters: [without('pool')] });
  let totals;
  const observe = () => totals.map(([pool, value]) => ({ value, attributes: { pool } }));
  registry.registerLongAsyncCounter('es.reads.total', '', '', observe);
  registry.registerLongAsyncUpDownCounter('es.open.current', '', '', observe);
  registry.registerLongGauge('es.load.current', '', '', observe);
  const next = async (text) => {
    totals = text.split(' ').map((reading) => [reading[0], Number(reading.slice(1))]);
    return (await exported()).map(({ value }) => value);
  };
  t.strictSame(await next('a9 a10 b200'), [210, 210, 200]);
  t.strictSame(await next('a1 b205'), [6, 206, 205]);
  t.strictSame(await next('a3'), [2, 3, 3]);
  t.strictSame(await next('a3 b206'), [1, 209, 206]);
});

t.test('filters must be a list of functions', async (t) => {
  for (const filters of [() => ({}), [undefined], new Array(1)]) {
    t.throws(() => createMeterRegistry({ filters }), OptionError);
  }
});
