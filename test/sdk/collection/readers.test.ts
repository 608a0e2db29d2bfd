import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { createMeterRegistry, LongGaugeMetric, registerRuntimeMetrics } from '../../../sdk';
import { createScraper } from '../../../sdk/prometheus';
import { createTestRegistry } from '../../../sdk/testing';
import { connected, startReceiver, until } from '../../support/otlp-receiver';
import { linkedProject, runNode } from '../../support/run-script';

const id = (value) => ({ es_a_id: value });
const readingsOf = (totals) => Object.entries(totals).map(([key, value]) => ({ value, attributes: id(key) }));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const valuesIn = (text, name) => [...text.matchAll(new RegExp(`^${name}\\S* (.*)`, 'gm'))].map(([, value]) => +value);

/** A registry that is pushed and scraped. Both functions give the values of one metric. */
async function twoReaders(t, name, options = {}) {
  const { registry, exported, log } = await connected(t, options);
  const scraper = createScraper(registry);
  const pushed = async () => (await exported()).filter((point) => point.name === name).map(({ value }) => value);
  const scraped = async () => valuesIn(await scraper.scrape(), name.replaceAll('.', '_'));
  return { registry, scraper, log, pushed, scraped };
}

for (const [how, options, instrumentOptions] of [
  ['a filter', { filters: [() => ({})] }, {}],
  ['the cardinality limit', {}, { cardinalityLimit: 1 }],
  ['an undeclared key', {}, { attributes: [] }],
]) {
  t.test(`totals that ${how} merges do not fall when one goes away, returns or restarts`, async (t) => {
    const { registry, pushed, scraped } = await twoReaders(t, 'es.jobs.total', {
      ...options,
      temporality: 'cumulative',
    });
    let totals;
    registry.registerLongAsyncCounter('es.jobs.total', '', '', () => readingsOf(totals), instrumentOptions);
    for (const [reported, expected] of [
      [{ a: 100, b: 20, c: 3 }, 123],
      [{ a: 100, b: 20 }, 123],
      [{ a: 100, b: 20, c: 4 }, 124],
      [{ a: 100, b: 2, c: 4 }, 126],
    ]) {
      totals = reported;
      t.strictSame([sum(await scraped()), sum(await pushed())], [expected, expected]);
    }
  });
}

t.test('an async counter whose series come and go does not overflow, however often it is scraped', async (t) => {
  const { registry, log, pushed, scraped } = await twoReaders(t, 'es.frames.total');
  let round = 0;
  const observe = () => readingsOf({ [`new${++round}`]: 1, lasting: round });
  registry.registerLongAsyncCounter('es.frames.total', '', '', observe, { cardinalityLimit: 2 });
  for (let scrapes = 1; scrapes < 10; scrapes++) t.strictSame((await scraped()).sort(), [1, scrapes]);
  t.strictSame([await pushed(), registry.health().overflowedValues, log], [[1, 10], 0, []]);
});

t.test('a callback that fails and recovers has no total counted twice', async (t) => {
  const { registry, pushed } = await twoReaders(t, 'es.jobs.total');
  const register = (observe) => registry.registerLongAsyncCounter('es.jobs.total', '', '', observe, options);
  const options = { cardinalityLimit: 1 };
  let isDown = false;
  register(() => readingsOf({ a: 7 }));
  register(() => (isDown ? Promise.reject(new Error('down')) : readingsOf({ a: 100, b: 100, c: 100, d: 100 })));
  const counted = [];
  for (isDown of [false, true, false]) counted.push(sum(await pushed()));
  t.strictSame(counted, [400, 0, 0]);
});

t.test('a gauge that is refreshed at every turn of a read is given as it was at one moment', async (t) => {
  const { registry, pushed, scraped } = await twoReaders(t, 'es.queue.current');
  const depth = LongGaugeMetric.create(registry, 'es.queue.current', '', '');
  for (const read of [scraped, pushed]) {
    let values;
    void read().then((result) => (values = result));
    for (let turn = 0; values === undefined; turn++) {
      depth.clear();
      for (let queue = 0; queue < 1000; queue++) depth.set(turn, id(queue));
      await nextTurn();
    }
    t.strictSame([values.length, new Set(values).size], [1000, 1]);
  }
});

t.test(
  'a removed counter starts again in scrapes, whether or not it was pushed, and the push loses nothing',
  async (t) => {
    const { registry, pushed, scraped } = await twoReaders(t, 'es.jobs.total');
    const jobs = registry.registerLongCounter('es.jobs.total', '', '');
    jobs.incrementBy(5);
    jobs.clear();
    jobs.incrementBy(2);
    t.strictSame([await scraped(), await pushed(), await scraped()], [[2], [7], [2]]);
  },
);

t.test("a scrape does not change what a test registry's callbacks have reported", async (t) => {
  const registry = createTestRegistry();
  let calls = 0;
  registry.registerLongGauge('es.calls.current', '', '', () => ++calls);
  await registry.collect();
  t.match(await createScraper(registry).scrape(), 'es_calls_current 2');
  t.equal(registry.value('es.calls.current'), 1);
});

t.test('every reader sees a stall of the event loop', async (t) => {
  const { registry, pushed, scraped } = await twoReaders(t, 'es.nodejs.event_loop.delay.time');
  registerRuntimeMetrics(registry);
  await until(async () => (await scraped()).length > 0);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
  await sleep(30);
  for (const read of [scraped, scraped, pushed]) t.ok(Math.max(...(await read())) > 0.45);
});

t.test('a scrape keeps to its own limit while an export and another scrape wait for a callback', async (t) => {
  const { registry, scraper, pushed, scraped } = await twoReaders(t, 'es.slow.current', { exportTimeoutMs: 600_000 });
  const answers = [];
  const slow = registry.registerLongGauge('es.slow.current', '', '', () => new Promise((done) => answers.push(done)));
  registry.registerLongGauge('es.quick.current', '', '', () => 1);
  const patient = Promise.all([pushed(), scraped()]);
  await until(() => answers.length === 1);
  const headers = { 'x-prometheus-scrape-timeout-seconds': '0.05' };
  const hasty = await new Promise((end) => scraper.handler({ headers }, { writeHead() {}, end }));
  t.strictSame(valuesIn(String(hasty), 'es_(?:quick|slow)'), [1]);
  answers[0](7);
  t.strictSame([await patient, answers.length], [[[7], [7]], 1]);
  slow.close();
});

t.test('a flush that meets a pending call also gets what was counted since that call began', async (t) => {
  const { registry, pushed, scraped } = await twoReaders(t, 'es.jobs.total', { exportTimeoutMs: 600_000 });
  let total = 1;
  let calls = 0;
  registry.registerLongAsyncCounter('es.jobs.total', '', '', () => (calls++, sleep(50, total)));
  const scrape = scraped();
  while (calls === 0) await nextTurn();
  total = 2;
  t.strictSame(await pushed(), [2]);
  await scrape;
});

for (const [how, observe] of [
  ['records when it answers late', '() => queries.time(() => sleep(300, 7))'],
  ['starts work that records later', '() => (queries.time(() => sleep(300)), 7)'],
]) {
  t.test(`a script ends although a callback ${how}`, async (t) => {
    const receiver = await startReceiver(t);
    const script = `
      const { setTimeout: sleep } = require('node:timers/promises');
      const registry = require('es-metrics').createMeterRegistry({ endpoint: '${receiver.url}', shutdownTimeoutMs: 500 });
      const queries = registry.registerDoubleHistogram('es.query.time', '', 's');
      registry.registerLongGauge('es.orders.current', '', '', ${observe});`;
    const { status } = await runNode(['main.js'], linkedProject(t, { 'main.js': script }).dir);
    t.equal(status, 0);
  });
}

for (const [what, outliers, most] of [
  ['one outlier', [Number.MAX_VALUE], 15],
  ['values of every size', Array.from({ length: 600 }, (_, power) => 10 ** (power - 300)), 160],
]) {
  t.test(`a scrape of an exponential histogram stays small after ${what}`, async (t) => {
    const registry = createMeterRegistry({ push: false });
    const waits = registry.registerDoubleHistogram('es.wait.time', '', 's', { buckets: 'exponential' });
    for (const value of [1, 3, 7]) waits.record(value, id('usual'));
    outliers.forEach((value, at) => waits.record(value, id(at % 20)));
    const counts = valuesIn(await createScraper(registry).scrape(), 'es_wait_time_bucket{es_a_id="usual"');
    t.ok(counts.length <= most, `${counts.length} buckets`);
    t.strictSame([counts[0], counts.at(-2)], [0, 3]);
  });
}

t.test('series stay apart while a test pins Math.random', async (t) => {
  t.capture(Math, 'random', () => 0.5);
  const registry = createTestRegistry();
  const calls = registry.registerLongCounter('es.calls.total', '', '');
  for (let at = 0; at < 900; at++) calls.increment({ es_a_id: at % 30, es_b_id: Math.floor(at / 30) });
  t.equal(registry.points('es.calls.total').length, 900);
});

t.test('a total that misses a report counts once, however many others have come and gone', async (t) => {
  const { registry, pushed } = await twoReaders(t, 'es.frames.total');
  let round = 0;
  const observe = () => {
    const passing = Array.from({ length: 2100 }, (_, at) => ({ value: 1, attributes: id(`${round} ${at}`) }));
    return ++round === 3 ? passing : [{ value: 1_000_000, attributes: id('old') }, ...passing];
  };
  registry.registerLongAsyncCounter('es.frames.total', '', '', observe, { cardinalityLimit: 10 });
  for (const expected of [1_002_100, 2100, 2100, 2100]) t.equal(sum(await pushed()), expected);
});
