import assert from 'node:assert/strict';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import client from 'prom-client';
import t from 'tap';
import { NOOP_REGISTRY, OptionError } from '../../../sdk';
import { createTestRegistry } from '../../../sdk/testing';
import { samplesOf } from '../../support/scraped';
import { clientSuite, including } from './client-suite';

clientSuite(t, client);

t.test('whatever the order of values, resets, scrapes and outages, the pushed totals are exact', async (t) => {
  const step = fc.tuple(fc.constantFrom('add', 'add', 'add', 'reset', 'remove', 'scrape', 'flush', 'fail'), fc.nat(3));
  const { make, total, scraped, registry, receiver } = await including(t, client, {}, { cardinalityLimit: 2 });
  let run = 0;
  const property = fc.asyncProperty(fc.array(step, { minLength: 25, maxLength: 40 }), async (steps) => {
    const labelNames = ['id'];
    const counter = make('Counter', `calls_${++run}`, { labelNames });
    const histogram = make('Histogram', `waits_${run}`, { labelNames });
    let added = 0;
    for (const [action, id] of steps) {
      if (action === 'add') {
        added++;
        counter.inc({ id });
        histogram.observe({ id }, id);
      }
      if (action === 'flush' || action === 'fail') {
        receiver.respond = action === 'fail' ? ({ reply }) => reply(503) : undefined;
        await registry.flush();
      }
      if (action === 'scrape' || action === 'reset' || action === 'remove') await scraped();
      if (action === 'reset' || action === 'remove') {
        for (const metric of [counter, histogram]) metric[action]({ id });
        await scraped();
      }
    }
    receiver.respond = undefined;
    assert.deepEqual([await total(`calls_${run}`), await total(`waits_${run}`)], [added, added]);
  });
  await t.resolves(fc.assert(property, { seed: 19, numRuns: 12, endOnFailure: true }));
});

t.test('a cumulative push has the totals, and a restart gets a new start time', async (t) => {
  const { make, exported } = await including(t, client, { temporality: 'cumulative' });
  const calls = make('Counter', 'calls_total');
  const after = async (amount) => (calls.inc(amount), (await exported())[0]);
  const [first, second] = [await after(5), await after(1)];
  calls.reset();
  const third = await after(2);
  t.has([first, second, third], [{ value: 5 }, { value: 6, start: first.start }, { value: 2 }]);
  t.ok(third.start > first.start && third.start < third.time);
});

t.test('filters apply, and series that they join add up and never fall', async (t) => {
  const filters = [({ user, ...rest }) => (user === 'bot' ? undefined : rest)];
  const { make, scraped, total } = await including(t, client, { filters });
  const calls = make('Counter', 'calls_total', { labelNames: ['user', 'code'] });
  for (const user of ['ann', 'bob', 'bot']) calls.inc({ user, code: 200 }, 2);
  t.strictSame(await scraped(), ['calls_total{code="200"} 4']);
  calls.remove({ user: 'ann', code: 200 });
  calls.inc({ user: 'bob', code: 200 });
  t.strictSame(await scraped(), ['calls_total{code="200"} 5']);
  t.equal(await total('calls_total'), 5);
});

t.test('series beyond the limit count in the overflow series, and the limit can be raised', async (t) => {
  for (const [options, series] of [
    [undefined, 2001],
    [{ cardinalityLimit: 3000 }, 2500],
  ]) {
    const { make, scraped, total, log } = await including(t, client, {}, options);
    const calls = make('Counter', 'calls_total', { labelNames: ['id'] });
    for (let id = 0; id < 2500; id++) calls.inc({ id });
    const lines = await scraped();
    t.equal(lines.length, series);
    t.equal(lines.includes('calls_total{otel_metric_overflow="true"} 500'), !options);
    t.equal(await total('calls_total'), 2500);
    t.match(log, options ? { length: 0 } : { length: 1, 0: 'The limit of 2000 series is reached' });
  }
});

t.test('a name or a key under the root is checked and logged once, and still sent', async (t) => {
  const { make, scraped, log } = await including(t, client, { strict: true });
  make('Counter', 'es_orders_count').inc();
  make('Counter', 'es_orders_total', { labelNames: ['kind'] }).inc({ kind: 'web' });
  make('Counter', 'vendor_Calls', { labelNames: ['kind'] }).inc({ kind: 'web' });
  await scraped();
  t.strictSame(await scraped(), ['es_orders_count 1', 'es_orders_total{kind="web"} 1', 'vendor_Calls{kind="web"} 1']);
  t.match(log, {
    length: 2,
    0: /"es_orders_count" ends in "count".*\[metric-suffix\]/,
    1: /"kind".*\[attribute-root\]/,
  });
});

t.test('a metric counts once, however often it is included, and not while it is closed or switched off', async (t) => {
  const { registry, register, inclusion, make, scraped, total } = await including(t, client);
  const calls = make('Counter', 'calls_total');
  const others = [registry.include(register), registry.include(client.Registry.merge([register]))];
  calls.inc(3);
  t.strictSame(await scraped(), ['calls_total 3']);
  for (const each of [inclusion, ...others]) each.close();
  t.strictSame(await scraped(), []);
  t.equal(await total('calls_total'), 3);

  registry.include(register);
  calls.inc();
  t.equal(await total('calls_total'), 4);
  registry.configure({ disableMetrics: ['calls_*'] });
  calls.inc(10);
  t.strictSame(await scraped(), []);
  registry.configure({ disableMetrics: [] });
  calls.inc();
  t.equal(await total('calls_total'), 5);
});

t.test('metrics of one name in two registries share it if they can, and one may replace another', async (t) => {
  const { registry, register, make, scraped, log } = await including(t, client);
  const second = new client.Registry();
  registry.include(second);
  make('Counter', 'calls_total').inc(1);
  make('Counter', 'calls_total', { registers: [second], help: 'Other' }).inc(2);
  make('Counter', 'depth').inc(1);
  make('Gauge', 'depth', { registers: [second] }).set(9);
  t.strictSame(await scraped(), ['calls_total 3', 'depth 1']);
  t.match(log, { length: 1, 0: 'The included metric "depth" is left out' });
  register.removeSingleMetric('depth');
  t.strictSame(await scraped(), ['calls_total 3', 'depth 9']);
});

t.test("the registry's own metric keeps a name that Prometheus would give to an included one too", async (t) => {
  const { registry, make, scraped, log } = await including(t, client);
  make('Counter', 'es_orders_total').inc(7);
  await scraped();
  registry.registerLongCounter('es.orders.total', '', '').increment();
  t.strictSame(await scraped(), ['es_orders_total 1']);
  t.match(log, { length: 1, 0: '"es_orders_total" is left out of scrapes' });
});

t.test('a registry in the OpenMetrics format has its counters served with _total', async (t) => {
  const { register, make, scraped, total } = await including(t, client);
  register.setContentType(client.Registry.OPENMETRICS_CONTENT_TYPE);
  make('Counter', 'calls').inc();
  make('Counter', 'jobs_total').inc();
  t.strictSame(await scraped(), samplesOf(await register.metrics()));
  t.strictSame(await scraped(), ['calls_total 1', 'jobs_total 1']);
  t.equal(await total('jobs_total'), 1);
});

t.test("a metric of somebody's own making, or a labels object that is used again, never counts twice", async (t) => {
  const { register, make, total } = await including(t, client);
  register.registerMetric({ name: 'own', get: () => ({ name: 'own', type: 'counter', values: [{ value: 5 }] }) });
  register.registerMetric({ name: 'broken', get: () => ({ name: 'broken', type: 'gauge', values: [null] }) });
  const waits = make('Histogram', 'waits', { labelNames: ['id'] });
  const labels = { id: 0 };
  for (const id of [1, 2, 2]) waits.observe(Object.assign(labels, { id }), 1);
  for (let read = 0; read < 3; read++) t.strictSame([await total('own'), await total('waits')], [5, 3]);
});

t.test('series that come and go do not fill the limit, and new default labels count nothing twice', async (t) => {
  const { register, make, scraped, total } = await including(t, client, {}, { cardinalityLimit: 2 });
  const depth = make('Gauge', 'depth', { labelNames: ['id'] });
  make('Counter', 'calls_total').inc(5);
  for (const ids of ['ab', 'cd', 'def', 'ef']) {
    depth.reset();
    for (const id of ids) depth.set({ id }, 1);
    const expected = [...ids].map((id, at) =>
      at < 2 ? `depth{id="${id}"} 1` : 'depth{otel_metric_overflow="true"} 1',
    );
    t.strictSame(await scraped(), ['calls_total 5', ...expected]);
  }
  register.setDefaultLabels({ app: 'shop' });
  t.strictSame(await scraped(), samplesOf(await register.metrics()));
  t.equal(await total('calls_total'), 5);
});

t.test('reads that overlap, while the client counts on, push each count once', async (t) => {
  const { make, scraped, total } = await including(t, client);
  const waits = make('Histogram', 'waits', { labelNames: ['id'], buckets: [1] });
  const reads = [];
  for (let round = 0; round < 10; round++) {
    for (let id = 0; id < 600; id++) waits.observe({ id }, 1);
    reads.push(scraped(), total('waits'));
    await new Promise(setImmediate);
  }
  await Promise.all(reads);
  t.equal(await total('waits'), 6000);
});

t.test('the test registry looks included metrics up, and a wrong source or option throws', async (t) => {
  const registry = createTestRegistry();
  const register = new client.Registry();
  new client.Counter({ name: 'calls_total', help: 'Calls', registers: [register] }).inc(3);
  registry.include(register);
  await registry.collect();
  t.equal(registry.value('calls_total'), 3);

  for (const source of [undefined, client, registry]) t.throws(() => registry.include(source), OptionError);
  t.throws(() => registry.include(register, { cardinalityLimit: 0 }), { message: /cardinalityLimit must be/ });
  t.doesNotThrow(() => [NOOP_REGISTRY.include(register).close(), NOOP_REGISTRY.includeLibraries().close()]);
});

t.test(
  'a cumulative push keeps one total through a collect that fails, and through a reset between two exports',
  async (t) => {
    const { make, scraped, exported } = await including(t, client, { temporality: 'cumulative' });
    let outside = 5;
    make('Counter', 'mirrored_total', {
      collect() {
        this.reset();
        this.inc(outside.valueOf());
      },
    });
    const calls = make('Counter', 'calls_total');
    calls.inc(5);
    const first = await exported();
    outside = undefined;
    calls.inc(2);
    await scraped();
    calls.reset();
    calls.inc(1);
    outside = 6;
    t.has(await exported(), {
      length: 2,
      0: { value: 6, start: first[0].start },
      1: { value: 8, start: first[1].start },
    });
  },
);

t.test('a sum of series does not fall when all of them miss a read, or when their collect fails', async (t) => {
  const { make, scraped, total } = await including(t, client, { filters: [({ pool }) => ({ pool })] });
  let totals;
  make('Counter', 'calls_total', {
    labelNames: ['id', 'pool'],
    collect() {
      this.reset();
      for (const [id, value] of Object.entries(totals)) this.inc({ id, pool: id[0] }, value);
    },
  });
  for (const [reported, expected] of [
    [{ a1: 100, a2: 20, b1: 1 }, 120],
    [{ a1: 101, b1: 1 }, 121],
    [undefined, undefined],
    [{ b1: 1 }, undefined],
    [{ a2: 22, b1: 1 }, 123],
  ]) {
    totals = reported;
    const line = (await scraped()).find((sample) => sample.includes('pool="a"'));
    t.equal(line, expected && `calls_total{pool="a"} ${expected}`);
  }
  t.equal(await total('calls_total'), 124);
});

t.test('a total that misses a read counts once, among many that come and go, and in any order of labels', async (t) => {
  const { make, total } = await including(t, client, {}, { cardinalityLimit: 10 });
  let round = 0;
  make('Counter', 'frames_total', {
    labelNames: ['id', 'pool'],
    collect() {
      this.reset();
      if (++round !== 3) this.inc(round === 1 ? { id: 'old', pool: 1 } : { pool: 1, id: 'old' }, 1_000_000);
      for (let at = 0; at < 2100; at++) this.inc({ id: `${round} ${at}` });
    },
  });
  for (let reads = 1; reads <= 4; reads++) t.equal(await total('frames_total'), 1_000_000 + 2100 * reads);
});

t.test('a scrape that gives up on a slow collect takes nothing from an export that is under way', async (t) => {
  const { registry, receiver, make, scraper } = await including(t, client);
  let answer = () => {};
  make('Gauge', 'depth', { collect: () => answer() }).set(3);
  const many = make('Gauge', 'many', { labelNames: ['id'] });
  for (let id = 0; id < 1500; id++) many.set({ id }, 1);
  const flushed = registry.flush();
  await nextTurn();
  let release;
  answer = () => new Promise((resolve) => (release = resolve));
  const headers = { 'x-prometheus-scrape-timeout-seconds': '0.001' };
  await new Promise((end) => scraper.handler({ headers }, { writeHead() {}, end }));
  await flushed;
  answer = () => {};
  release();
  t.has(
    receiver.points.filter(({ name }) => name === 'depth'),
    { length: 1, 0: { value: 3 } },
  );
});

t.test('the first delta starts when the source was included, and a NaN costs no other series its counts', async (t) => {
  const { make, exported } = await including(t, client, { filters: [() => ({})] });
  const includedMs = Date.now();
  const calls = make('Counter', 'calls_total', { labelNames: ['id'] });
  calls.inc({ id: 1 }, 2);
  calls.inc({ id: 2 }, NaN);
  await sleep(20);
  const [{ start, value }] = await exported();
  t.ok(start <= includedMs);
  t.equal(value, 2);
});

t.test("a counter that is named like a histogram's count is served, as the client does", async (t) => {
  const { register, make, scraped, log } = await including(t, client);
  make('Histogram', 'waits').observe(1);
  make('Counter', 'waits_count', { labelNames: ['id'] }).inc({ id: 1 });
  t.strictSame([await scraped(), log], [samplesOf(await register.metrics()), []]);
});

t.test('a producer gives each part of a large summary once', async (t) => {
  const { registry, make } = await including(t, client);
  const producer = registry.asMetricProducer();
  const sizes = make('Summary', 'size', { labelNames: ['id'], percentiles: [0.5] });
  for (let id = 0; id < 600; id++) sizes.observe({ id }, 1);
  const [{ metrics }] = (await producer.collect()).resourceMetrics.scopeMetrics;
  t.strictSame(
    metrics.map(({ descriptor, dataPoints }) => `${descriptor.name} ${dataPoints.length}`),
    ['size 600', 'size_sum 600', 'size_count 600'],
  );
});
