import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import t from 'tap';
import { LongGaugeMetric } from '../../sdk';
import { createTestRegistry } from '../../sdk/testing';
import { connected } from '../support/otlp-receiver';

const id = (value) => ({ es_a_id: value });

t.test('a bigint counts wherever a number does, within the same range', async (t) => {
  const { registry, exported } = await connected(t);
  const counter = registry.registerLongCounter('es.events.total', '', '');
  for (const [instrument, method] of [
    [counter, 'incrementBy'],
    [registry.registerDoubleUpDownCounter('es.level.current', '', ''), 'add'],
    [registry.registerLongHistogram('es.work.time', '', 'ns'), 'record'],
    [LongGaugeMetric.create(registry, 'es.load.current', '', ''), 'set'],
  ]) {
    instrument[method](2n);
    instrument.bind()[method](3n);
  }
  registry.registerLongGauge('es.disk.usage', '', 'By', () => 3_000_000_000n);
  registry.registerLongAsyncCounter('es.reads.total', '', '', () => [{ value: 2n ** 62n }]);
  for (const value of [-1n, 2n ** 63n]) counter.incrementBy(value);
  t.strictSame(
    (await exported()).map(({ value }) => value.sum ?? value),
    [5, 5, 5, 3, 3e9, 2 ** 62],
  );
  t.equal(registry.health().droppedValues, 2);
});

t.test('clear forgets every level at once, the overflow series too, and handles stay valid', async (t) => {
  const { registry, values } = await connected(t);
  const depth = LongGaugeMetric.create(registry, 'es.queue.current', '', '', { cardinalityLimit: 2 });
  const bound = depth.bind(id('bound'));
  for (const name of ['bound', 'stale', 'over']) depth.set(7, id(name));
  depth.clear();
  depth.set(2, id('live'));
  bound.set(3);
  t.strictSame(await values(), [
    [id('live'), 2],
    [id('bound'), 3],
  ]);
});

t.test('clear loses no count, and frees exactly the places within the limit', async (t) => {
  const { registry, values } = await connected(t, { temporality: 'cumulative' });
  const counter = registry.registerLongCounter('es.events.total', '', '', { cardinalityLimit: 2 });
  for (const name of 'abc') counter.increment(id(name));
  counter.remove(id('a'));
  counter.clear();
  const overflow = { 'otel.metric.overflow': true };
  t.strictSame(
    await values(),
    [id('a'), id('b'), overflow].map((attributes) => [attributes, 1]),
  );
  t.strictSame(await values(), []);
  for (const name of 'def') counter.increment(id(name));
  t.strictSame(
    await values(),
    [id('d'), id('e'), overflow].map((attributes) => [attributes, 1]),
  );
});

for (const protocol of ['http/protobuf', 'http/json']) {
  t.test(`zero sends a series before its first value, and resets nothing, in ${protocol}`, async (t) => {
    const { registry, exported } = await connected(t, { protocol, temporality: 'cumulative' });
    const counter = registry.registerLongCounter('es.events.total', '', '');
    const explicit = registry.registerDoubleHistogram('es.work.time', '', 's', { buckets: [1] });
    const exponential = registry.registerDoubleHistogram('es.wait.time', '', 's', { buckets: 'exponential' });
    const zeroed = async () => {
      for (const instrument of [counter, explicit, exponential]) instrument.zero(id(1));
      return (await exported()).map(({ value }) => value);
    };
    const empty = { count: 0, sum: 0, min: undefined, max: undefined };
    t.strictSame(await zeroed(), [
      0,
      { ...empty, boundaries: [1], counts: [0, 0] },
      { ...empty, scale: 0, zeroCount: 0, offset: 0, counts: [] },
    ]);
    counter.increment(id(1));
    explicit.record(2, id(1));
    t.match(await zeroed(), [1, { count: 1, min: 2 }, { count: 0 }]);
  });
}

t.test('a histogram takes negative values if it has a negative boundary', async (t) => {
  const registry = createTestRegistry();
  const skew = registry.registerDoubleHistogram('es.skew.time', '', 's', { buckets: [-10, -1, 0, 1] });
  for (const value of [-1e30, -10, -5, -1e-30, 0.5]) skew.record(value);
  t.match(registry.histogram('es.skew.time'), { min: -1e30, max: 0.5, buckets: { counts: [2, 1, 1, 1, 0] } });
  const plain = registry.registerDoubleHistogram('es.work.time', '', 's', { buckets: [0, 1] });
  t.throws(() => plain.record(-1), /unless it has a negative boundary/);
});

t.test('for Elasticsearch, lists that it takes for their one item or for nothing make no second series', async (t) => {
  const { registry, exported } = await connected(t, { resource: { 'data_stream.dataset': 'shop' } });
  const twins = ['x', ['x'], [], undefined, ['x', 'y']];
  const level = registry.registerLongUpDownCounter('es.level.current', '', '');
  for (const value of twins) level.add(1, id(value));
  const observe = () => twins.map((value) => ({ value: 1, attributes: id(value) }));
  registry.registerLongAsyncUpDownCounter('es.open.current', '', '', observe);
  const merged = [
    [id('x'), 2],
    [{}, 2],
    [id(['x', 'y']), 1],
  ];
  t.strictSame(
    (await exported()).map(({ attributes, value }) => [attributes, value]),
    [...merged, ...merged],
  );
});

t.test('a gauge without a callback is one to set and add to, and each getter finds its own kind', async (t) => {
  const registry = createTestRegistry();
  const depth = registry.registerLongGauge('es.queue.current', '', '', { attributes: ['es_a_id'] });
  depth.add(2, id(1));
  depth.set(5, id(2));
  depth.bind(id(2)).add(-7);
  const load = registry.registerDoubleAsyncGauge('es.load.current', '', '', () => 0.5);
  await registry.collect();
  t.strictSame([depth.get(id(1)), depth.get(id(2)), registry.value('es.load.current')], [2, -2, 0.5]);
  t.equal(LongGaugeMetric.create(registry, 'es.queue.current', '', '', { attributes: ['es_a_id'] }), depth);
  t.equal(registry.getLongGauge('es.queue.current'), depth);
  t.equal(registry.getLongAsyncGauge('es.queue.current'), undefined);
  t.equal(registry.getDoubleAsyncGauge('es.load.current'), load);
  t.equal(registry.getDoubleGauge('es.load.current'), load);
  t.throws(() => registry.registerLongAsyncGauge('es.other.current', '', ''), /must be a callback/);
  t.throws(() => registry.registerLongGauge('es.other.current', '', '', undefined, {}), /must be a callback/);
});

for (const [how, filters] of [
  ['without a filter', []],
  ['with a filter', [(attributes) => attributes]],
]) {
  t.test(`a Map is reported ${how}, also when the series without attributes exists`, async (t) => {
    const counter = createTestRegistry({ filters }).registerLongCounter('es.events.total', '', '');
    counter.increment();
    t.throws(() => counter.increment(new Map([['es_a_id', 1]])), /Object.fromEntries/);
  });
}

t.test('a part of a long text does not keep that text alive, alone or in a list', async (t) => {
  setFlagsFromString('--expose-gc');
  const liveBytes = () => (runInNewContext('gc')(), process.memoryUsage().heapUsed);
  const registry = createTestRegistry();
  const counter = registry.registerLongCounter('es.events.total', '', '');
  const before = liveBytes();
  for (let at = 0; at < 50; at++) {
    const body = Buffer.alloc(500_000, `${at} `).toString();
    counter.increment({ es_a_id: body.slice(0, 30), es_a_list: [body.slice(1, 31)] });
  }
  t.ok(liveBytes() - before < 5_000_000);
  t.equal(registry.points('es.events.total').length, 50);
});
