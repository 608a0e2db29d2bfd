import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import {
  ConflictError,
  createMeterRegistry,
  DoubleGaugeMetric,
  LongGaugeMetric,
  NamingError,
  NOOP_REGISTRY,
  OptionError,
  RecordingError,
  registerRuntimeMetrics,
} from '../../sdk';
import { createTestRegistry } from '../../sdk/testing';
import { PACKAGE } from '../../sdk/version';
import { connected, memoryLogger } from '../support/otlp-receiver';
import { ROOT } from '../support/project';

function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}

t.test('a naming error gives the name, the rule and a name that registers', async (t) => {
  const cases = [
    ['orders.placed.total', 'metric-root'],
    ['es.orders.count', 'metric-suffix'],
    ['es.Orders.total', 'metric-segment-characters'],
    ['es.total', 'metric-segment-count'],
    [`es.${'a'.repeat(31)}.total`, 'metric-segment-length'],
    ['', 'metric-root'],
  ];
  for (const [name, rule] of cases) {
    const registry = createTestRegistry();
    const error = thrownBy(() => registry.registerLongCounter(name, '', ''));
    t.ok(error instanceof NamingError);
    t.strictSame([error.rule, error.invalidName], [rule, name]);
    for (const part of [`"${name}"`, rule, `"${error.suggestion}"`]) t.ok(error.message.includes(part), part);
    t.equal(registry.registerLongCounter(error.suggestion, '', '').name, error.suggestion);
  }
});

t.test('declared attributes are checked at registration, and a failure leaves the name free', async (t) => {
  const registry = createTestRegistry();
  const register = (key) => registry.registerLongCounter('es.orders.total', '', '', { attributes: [key] });
  t.equal(thrownBy(() => register('index')).rule, 'attribute-denied');
  const error = thrownBy(() => register('channel'));
  t.equal(error.rule, 'attribute-root');
  register(error.suggestion);
  t.strictSame(registry.list()[0].attributes, [error.suggestion]);
});

t.test('no metric lies under another, whichever came first, until the other is closed', async (t) => {
  for (const [first, second] of [
    ['es.disk.usage', 'es.disk.usage.status'],
    ['es.disk.usage.status', 'es.disk.usage'],
  ]) {
    const registry = createTestRegistry();
    const register = (name) => registry.registerLongGauge(name, '', '', () => 1);
    const gauge = register(first);
    const error = thrownBy(() => register(second));
    t.equal(error.rule, 'metric-under-metric');
    register(error.suggestion).close();
    gauge.close();
    t.equal(register(second).name, second);
  }
});

t.test('advice warns once, and throws under strict', async (t) => {
  const logger = memoryLogger();
  const lenient = createTestRegistry({ strict: false, logger });
  for (let again = 0; again < 2; again++) lenient.registerLongGauge('es.heap.bytes.total', '', '', () => 1).close();
  t.match(logger.lines, [/suffix-matches-instrument/, /the unit "By".*no-unit-in-name/]);
  t.equal(logger.lines.length, 2);
  const error = thrownBy(() => createTestRegistry().registerLongCounter('es.orders.current', '', ''));
  t.equal(error.rule, 'suffix-matches-instrument');
});

t.test('the configuration sets the root, and a skip-listed name lives and is logged once', async (t) => {
  const logger = memoryLogger();
  const convention = { root: 'acme', skip: { metrics: ['old_*'], attributes: { old_orders: ['type', 'index'] } } };
  const registry = createTestRegistry({ convention, logger });
  registry.registerLongCounter('acme.orders.total', '', '').increment({ acme_order_channel: 'web' });
  const old = registry.registerLongCounter('old_orders', '', '');
  old.increment({ type: 'a' });
  old.increment({ type: 'b' });
  t.match(logger.lines, [/"old_orders".*skip list/, /"type".*skip list/]);
  t.equal(logger.lines.length, 2);
  t.throws(() => old.increment({ index: 'a' }), /denied/);
  t.throws(() => registry.registerLongCounter('es.orders.total', '', ''), NamingError);
});

t.test('the same definition gives the same instrument, and any other clash names its field', async (t) => {
  const registry = createTestRegistry();
  const name = 'es.work.time';
  const attributes = ['es_a_b', 'es_c_d'];
  const first = registry.registerLongCounter(name, 'Work', 'ms', { attributes });
  t.equal(registry.registerLongCounter(name, 'Work', 'ms', { attributes: attributes.toReversed() }), first);
  const clashes = {
    kind: () => registry.registerLongHistogram(name, 'Work', 'ms', { attributes }),
    valueType: () => registry.registerDoubleCounter(name, 'Work', 'ms', { attributes }),
    description: () => registry.registerLongCounter(name, 'Toil', 'ms', { attributes }),
    unit: () => registry.registerLongCounter(name, 'Work', 's', { attributes }),
    attributes: () => registry.registerLongCounter(name, 'Work', 'ms'),
    cardinalityLimit: () => registry.registerLongCounter(name, 'Work', 'ms', { attributes, cardinalityLimit: 5 }),
    legacy: () => registry.registerLongCounter(name, 'Work', 'ms', { attributes, legacy: { name: 'work' } }),
  };
  for (const [field, clash] of Object.entries(clashes)) {
    t.ok(thrownBy(clash) instanceof ConflictError);
    t.match(thrownBy(clash).message, `already registered with ${field} `);
  }

  const observe = () => 1;
  registry.registerLongGauge('es.queue.current', '', '', observe);
  t.throws(() => registry.registerLongGauge('es.queue.current', 'Other', '', observe), ConflictError);
  t.throws(() => LongGaugeMetric.create(registry, 'es.queue.current', '', ''), ConflictError);
  const create = () => DoubleGaugeMetric.create(registry, 'es.load.current', '', '');
  t.equal(create(), create());
});

t.test('every instrument is found by its own getter alone, and is listed until it is closed', async (t) => {
  const kinds = {
    Counter: 'counter',
    UpDownCounter: 'up-down-counter',
    Histogram: 'histogram',
    Gauge: 'gauge',
    AsyncCounter: 'async-counter',
    AsyncUpDownCounter: 'async-up-down-counter',
  };
  const types = Object.keys(kinds).flatMap((noun) => [`Long${noun}`, `Double${noun}`]);
  const registry = createTestRegistry();
  for (const type of types) {
    const [, valueType, noun] = /(Long|Double)(.*)/.exec(type)!;
    const rest = [...(/Gauge|Async/.test(noun) ? [() => 1] : []), { attributes: ['es_b_b', 'es_a_a'] }];
    const instrument = registry[`register${type}`]('es.work.time', 'Work', 's', ...rest);
    t.strictSame(
      types.filter((other) => registry[`get${other}`]('es.work.time') === instrument),
      [type],
    );
    const info = { name: 'es.work.time', unit: 's', description: 'Work', attributes: ['es_a_a', 'es_b_b'] };
    t.strictSame(registry.list(), [{ ...info, kind: kinds[noun], valueType: valueType.toLowerCase() }]);
    instrument.close();
    t.equal(registry[`get${type}`]('es.work.time'), undefined);
  }
  registry.registerLongCounter('es.orders.total', '', '').increment({ es_order_channel: 'web' });
  t.strictSame(registry.list()[0].attributes, ['es_order_channel']);
});

t.test('a wrong argument or instrument option throws, and names itself', async (t) => {
  const registry = createTestRegistry();
  const histogram = (options) => () => registry.registerDoubleHistogram('es.work.time', '', 's', options);
  const cases = [
    [() => registry.registerLongCounter(5, '', ''), /name must be a string/],
    [() => registry.registerLongCounter('es.a.total'), /description is missing/],
    [() => registry.registerLongCounter('es.a.total', '', { attributes: [] }), /unit must be a string/],
    [() => registry.registerLongCounter('es.a.total', '', '', { buckets: [1] }), /unknown key "buckets"/],
    [() => registry.registerLongGauge('es.a.current', '', '', 5), /must be a callback/],
    [() => LongGaugeMetric.create({}, 'es.a.current', '', ''), /must be a registry/],
    [histogram({ attributes: 'es_a_b' }), /attributes must be a list/],
    [histogram({ cardinalityLimit: 0 }), /cardinalityLimit must be a whole number/],
    [histogram({ cardinalityLimit: Infinity }), /cardinalityLimit must be a whole number/],
    [histogram({ buckets: [1, 1] }), /must rise/],
    [histogram({ buckets: [1, NaN] }), /finite/],
    [histogram({ buckets: 'linear' }), /"exponential"/],
    [histogram({ legacy: { name: 'es.work.time' } }), /old name/],
    [histogram({ attributes: ['es_a_b'], legacy: { attributes: { old: 'es_a_b' } } }), /newKey: oldKey/],
    [histogram({ legacy: { attributes: { es_a_b: 'old', es_c_d: 'old' } } }), /not in use/],
  ];
  for (const [action, message] of cases) {
    t.ok(thrownBy(action) instanceof OptionError);
    t.match(thrownBy(action).message, message);
  }
  t.strictSame(registry.list(), []);
});

t.test('legacy adds the old keys to each point, and sends a copy under the old name and keys', async (t) => {
  const { registry, exported, log } = await connected(t);
  const legacy = { name: 'orders_total', attributes: { es_order_channel: 'channel' } };
  const orders = registry.registerLongCounter('es.orders.total', '', '', { legacy });
  orders.increment({ es_order_channel: 'web', error_type: 'x' });
  t.strictSame(log, []);
  orders.increment({ channel: 'web' });
  t.match(log, [/filled in by "legacy". Use "es_order_channel"/]);
  t.strictSame(
    (await exported()).map(({ name, attributes, value }) => [name, attributes, value]),
    [
      ['es.orders.total', { es_order_channel: 'web', channel: 'web', error_type: 'x' }, 1],
      ['es.orders.total', {}, 1],
      ['orders_total', { channel: 'web', error_type: 'x' }, 1],
      ['orders_total', {}, 1],
    ],
  );
});

t.test('a legacy name is taken while its metric is open, and a denied old key throws', async (t) => {
  const registry = createTestRegistry();
  const register = (name, legacy?) => registry.registerLongCounter(name, '', '', { legacy });
  const heir = register('es.new.total', { name: 'es.old.total' });
  t.throws(() => register('es.old.total'), ConflictError);
  t.throws(() => register('es.other.total', { name: 'es.old.total' }), ConflictError);
  t.throws(() => register('es.other.total', { name: 'es.new.total' }), ConflictError);
  t.equal(thrownBy(() => register('es.a.total', { attributes: { es_a_index: 'index' } })).rule, 'attribute-denied');
  t.equal(thrownBy(() => register('es.a.total', { attributes: { bad: 'old' } })).rule, 'attribute-root');
  heir.close();
  t.equal(register('es.old.total').name, 'es.old.total');
});

t.test('the no-op registry takes every call, and still runs timed work', async (t) => {
  const real = createMeterRegistry({ recording: false });
  t.strictSame(Object.keys(NOOP_REGISTRY).sort(), Object.keys(real).sort());
  await real.shutdown();
  NOOP_REGISTRY.registerLongCounter('bad name', '', '').bind({}).incrementBy(NaN);
  NOOP_REGISTRY.registerLongGauge('es.a.current', '', '', () => t.fail('called')).close();
  NOOP_REGISTRY.asMeter().createCounter('x').add(1);
  registerRuntimeMetrics(NOOP_REGISTRY).close();
  t.equal(
    NOOP_REGISTRY.registerDoubleHistogram('es.a.time', '', 's').time(() => 7),
    7,
  );
  t.equal(LongGaugeMetric.create(NOOP_REGISTRY, 'es.a.current', '', '').get(), undefined);
  t.strictSame((await NOOP_REGISTRY.asMetricProducer().collect()).resourceMetrics.scopeMetrics, []);
  t.strictSame([NOOP_REGISTRY.list(), await NOOP_REGISTRY.flush(), await NOOP_REGISTRY.shutdown()], [[], true, true]);
});

t.test('the test registry is strict, sets no timer, and looks values up', async (t) => {
  const timers = ['setTimeout', 'setInterval', 'setImmediate'].map((name) =>
    t.capture(globalThis, name, globalThis[name]),
  );
  const registry = createTestRegistry();
  const orders = registry.registerLongCounter('es.orders.total', '', '', { attributes: ['es_a_a', 'es_b_b'] });
  registry.registerDoubleHistogram('es.work.time', '', 's', { buckets: [1] }).record(2);
  registry.registerLongGauge('es.queue.current', '', '', async () => 4);
  orders.incrementBy(2, { es_a_a: 1, es_b_b: 'x' });
  await registry.flush();
  orders.increment({ es_a_a: 1, es_b_b: 'x' });
  await registry.collect();
  t.strictSame(
    timers.flatMap((calls) => calls()),
    [],
  );

  t.equal(registry.value('es.orders.total', { es_b_b: 'x', es_a_a: 1 }), 3);
  t.equal(registry.value('es.orders.total'), undefined);
  t.strictSame(registry.points('es.queue.current'), [{ attributes: {}, value: 4 }]);
  const buckets = { boundaries: [1], counts: [0, 1] };
  t.strictSame(registry.histogram('es.work.time'), { count: 1, sum: 2, min: 2, max: 2, buckets });
  t.throws(() => registry.value('es.work.time'), /read with histogram/);
  t.throws(() => registry.value('es.typo.total'), /not registered/);
  t.throws(() => orders.incrementBy(-1), RecordingError);
  t.throws(() => orders.increment({ es_c_c: 1 }), /not declared. Use "es_a_a" or "es_b_b"/);

  const broken = registry.registerLongGauge('es.broken.current', '', '', () => Promise.reject(new Error('boom')));
  await t.rejects(registry.collect(), /es.broken.current.*boom/);
  broken.close();
  registry.registerLongGauge('es.broken.current', '', '', () => 0.5);
  await t.rejects(registry.collect(), /whole numbers/);
});

t.test('the version that is sent is the package version', async (t) => {
  const { name, version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  t.strictSame(PACKAGE, { name, version });
});

t.test('a name under another root points to the option that sets the root, unless that was given', async (t) => {
  const register = (options) => () =>
    createMeterRegistry({ push: false, ...options }).registerLongCounter('acme.orders.total', 'Orders', '{order}');
  t.throws(register({}), /unless the option "convention" sets another/);
  t.throws(register({ convention: { root: 'shop' } }), /does not start with "shop\."\. Use /);
});
