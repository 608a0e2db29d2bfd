import assert from 'node:assert/strict';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import client from 'prom-client';
import t from 'tap';
import { createLibraryRegistry } from '../../../sdk';
import { createScraper } from '../../../sdk/prometheus';
import { seriesOf, withoutDuplicates } from '../../support/otlp-points';
import { connected, succeed } from '../../support/otlp-receiver';

// Drives every kind of instrument with random steps, while pushes and scrapes overlap, and compares what each reader
// gets with plain numbers. The instruments are the registry's own or a library's, and a client is included beside them.
// MODEL_SEEDS=500 runs more seeds.
const SEEDS = Number(process.env.MODEL_SEEDS ?? 12);
const STEPS = 150;
/** More than one slice of a read. */
const GAUGE_SERIES = 260;

const COUNTS = {
  'es.events.total': ['registerLongCounter', 'incrementBy', {}],
  'es.work.time': ['registerDoubleHistogram', 'record', { buckets: [2, 5] }],
  'es.wait.time': ['registerDoubleHistogram', 'record', { buckets: 'exponential' }],
};
const ASYNC_COUNTER = 'es.reads.total';
/** A counter of prom-client that its `collect` fills anew. The plan sends it under its old name too. */
const MIRRORED = 'es_mirrored_total';
const MIRRORED_BEFORE = 'mirrored';
const PLAN = { version: 1, renames: [{ from: MIRRORED_BEFORE, to: MIRRORED, attributes: { a: 'es_a_id' } }] };
const OBSERVED = [ASYNC_COUNTER, MIRRORED];

const sum = (values) => values.reduce((total, value) => total + value, 0);

function randomFrom(seed) {
  let state = seed * 7919;
  return (bound) => (state = (state * 48271) % 2147483647) % bound;
}

/** The values of a metric's series in a scrape, by their labels. Of a histogram, the sums. */
function samplesIn(text, name) {
  const lines = text.matchAll(new RegExp(`^${name.replaceAll('.', '_')}(?:_sum)?(\\{.*\\})? (.*)`, 'gm'));
  return new Map([...lines].map(([, labels, value]) => [labels, Number(value)]));
}

/** What a receiver makes of a count: deltas add up, and of cumulative points the last since each start holds. */
function receivedTotal(points, name) {
  const own = withoutDuplicates(points.filter((point) => point.name === name)).sort((a, b) => a.time - b.time);
  const keyOf = (point, at) => (point.temporality === 'delta' ? at : seriesOf(point) + point.description + point.start);
  return sum([...new Map(own.map((point, at) => [keyOf(point, at), point.value.sum ?? point.value])).values()]);
}

/** A registry's instruments, with the reference that each is compared with. */
class Service {
  /** All that each count has had, and the part of it since it last lost series. */
  recorded = {};
  sinceReset = {};
  resets = {};
  /** The running totals behind the async counter, and those that its callback leaves out for now. */
  sources = [];
  silent = new Set();
  callbacks = 'sound';
  generation = 0;
  instruments = {};

  constructor(registry, random) {
    Object.assign(this, { registry, random, limited: { cardinalityLimit: [3, 100][random(2)] } });
    for (const name of [...Object.keys(COUNTS), ASYNC_COUNTER]) {
      this.recorded[name] = this.resets[name] = 0;
      this.register(name);
    }
    this.upDown = registry.registerLongUpDownCounter('es.level.current', '', '', this.limited);
    this.gauge = registry.registerLongGauge('es.queue.current', '', '');
    this.refreshGauge();
    const parts = () => [1, 2, 3, 4, 5].map((value) => ({ value, attributes: this.attributesOf(value) }));
    registry.registerLongAsyncUpDownCounter('es.open.current', '', '', this.unreliably(parts), this.limited);
    registry.registerLongAsyncGauge('es.steady.current', '', '', () => sleep(4, 7));
  }

  mirrorIn(register) {
    const totals = (this.mirrored = [0, 0, 0, 0, 0, 0]);
    this.recorded[MIRRORED] = this.resets[MIRRORED] = this.sinceReset[MIRRORED] = 0;
    const observe = this.unreliably(() => [...totals.entries()].filter(([at]) => !this.silent.has(at)));
    const counter = new client.Counter({
      name: MIRRORED_BEFORE,
      help: 'Mirrored',
      labelNames: ['a', 'es_b_id'],
      registers: [register],
      async collect() {
        const entries = await observe();
        counter.reset();
        for (const [at, value] of entries) counter.inc({ a: at % 3, es_b_id: at }, value);
      },
    });
  }

  attributesOf(at = this.random(6)) {
    return { es_a_id: at % 3, es_b_id: at };
  }

  unreliably(observe) {
    return () => {
      if (this.callbacks === 'throwing') throw new Error('down');
      if (this.callbacks === 'rejecting') return Promise.reject(new Error('down'));
      return this.callbacks === 'slow' ? sleep(this.random(30), observe()) : observe();
    };
  }

  /** The description tells the receiver one registration from the next. */
  register(name) {
    this.instruments[name]?.close();
    this.reset(name);
    const common = [name, String(this.resets[name]), ''];
    if (name !== ASYNC_COUNTER) {
      const [method, , options] = COUNTS[name];
      this.instruments[name] = this.registry[method](...common, { ...options, ...this.limited });
      return;
    }
    const sources = (this.sources = [0, 0, 0, 0, 0, 0]);
    const observe = () =>
      sources.flatMap((value, at) => (this.silent.has(at) ? [] : [{ value, attributes: this.attributesOf(at) }]));
    this.instruments[name] = this.registry.registerLongAsyncCounter(...common, this.unreliably(observe), this.limited);
  }

  reset(name) {
    this.sinceReset[name] = 0;
    this.resets[name]++;
  }

  record(name) {
    const value = 1 + this.random(9);
    const instrument = this.instruments[name];
    if (name === ASYNC_COUNTER) this.sources[this.random(6)] += value;
    else if (name === MIRRORED) this.mirrored[this.random(6)] += value;
    else if (this.random(4) === 0) instrument.bind(this.attributesOf())[COUNTS[name][1]](value);
    else instrument[COUNTS[name][1]](value, this.attributesOf());
    this.recorded[name] += value;
    this.sinceReset[name] += value;
  }

  refreshGauge() {
    this.generation++;
    this.gauge.clear();
    for (let es_a_id = 0; es_a_id < GAUGE_SERIES; es_a_id++) this.gauge.set(this.generation, { es_a_id });
  }

  /** Keeps the level's total, so that a read that is not of one moment shows. */
  moveLevel() {
    const amount = 1 + this.random(9);
    this.upDown.add(amount, this.attributesOf());
    this.upDown.add(-amount, this.attributesOf());
  }

  state() {
    const { recorded, sinceReset, resets, generation } = this;
    return structuredClone({ recorded, sinceReset, resets, generation });
  }
}

async function runModel(t, seed) {
  const random = randomFrom(seed);
  const pick = (items) => items[random(items.length)];
  const endsInOutage = seed % 6 === 0;
  const { registry, receiver } = await connected(t, {
    temporality: ['delta', 'cumulative'][seed % 2],
    filters: random(2) === 0 ? [(attributes) => ({ ...attributes, es_b_id: undefined })] : [],
    renames: PLAN,
    exportIntervalMs: pick([15, 3_600_000]),
    exportTimeoutMs: 120_000,
    shutdownTimeoutMs: endsInOutage ? 200 : 60_000,
  });
  const { handler } = createScraper(registry);
  const library = seed % 4 < 2 ? undefined : createLibraryRegistry({ name: `library${seed}` });
  const service = new Service(library ?? registry, random);
  const register = new client.Registry();
  service.mirrorIn(register);
  registry.include(register, service.limited);
  if (library !== undefined) registry.include(library);
  const counts = Object.keys(COUNTS);
  const reads = [];
  let isEnding = false;
  let lastScrape;

  function checkReceived(before, names) {
    for (const name of names) assert.ok(receivedTotal(receiver.points, name) >= before.recorded[name], `${name} lost`);
  }

  async function flush() {
    const before = service.state();
    if (await registry.flush()) checkReceived(before, counts);
  }

  async function scrape(seconds) {
    const before = service.state();
    const headers = { 'x-prometheus-scrape-timeout-seconds': String(seconds) };
    const text = String(await new Promise((end) => handler({ headers }, { writeHead() {}, end })));
    if (isEnding) return text;
    const after = service.state();
    const valuesOf = (name) => [...samplesIn(text, name).values()];

    for (const name of [...counts, ...OBSERVED].filter((name) => before.resets[name] === after.resets[name])) {
      const total = sum(valuesOf(name));
      const least = OBSERVED.includes(name) ? 0 : before.sinceReset[name];
      // A library's series runs on if it is removed and recorded to again between two reads.
      const most = library === undefined ? after.sinceReset[name] : after.recorded[name];
      assert.ok(least <= total && total <= most, `${name} is ${total} in a scrape`);
      if (lastScrape?.resets[name] !== after.resets[name]) continue;
      const earlier = samplesIn(lastScrape.text, name);
      for (const [labels, value] of samplesIn(text, name)) assert.ok(!(value < earlier.get(labels)), `${name} fell`);
    }
    const [generation, ...others] = valuesOf('es.queue.current');
    assert.deepEqual(others, Array(GAUGE_SERIES - 1).fill(generation));
    assert.ok(before.generation <= generation && generation <= after.generation);
    assert.equal(sum(valuesOf('es.level.current')), 0);
    assert.ok([0, 15].includes(sum(valuesOf('es.open.current'))));
    if (seconds > 1) assert.deepEqual(valuesOf('es.steady.current'), [7]);
    lastScrape = { text, resets: before.resets };
    return text;
  }

  /** With nothing in the way, every total is exact. */
  async function settle() {
    service.callbacks = 'sound';
    service.silent.clear();
    receiver.respond = succeed;
    await Promise.all([...reads, sleep(40)]);
    assert.equal(await registry.flush(), true);
    const text = await scrape(100);
    for (const name of [...counts, ...OBSERVED]) {
      assert.equal(receivedTotal(receiver.points, name), service.recorded[name], name);
    }
    assert.equal(receivedTotal(receiver.points, MIRRORED_BEFORE), service.recorded[MIRRORED], 'the old name');
    assert.equal(sum([...samplesIn(text, 'es.open.current').values()]), 15);
    if (library !== undefined) return;
    for (const name of counts) assert.equal(sum([...samplesIn(text, name).values()]), service.sinceReset[name], name);
  }

  const outage = ({ reply }) => reply(503);
  const start = (read) => void (reads.push(read), read.catch(() => {}));
  const steps = [
    [14, () => service.record(pick([...counts, ...OBSERVED]))],
    [2, () => service.refreshGauge()],
    [2, () => service.moveLevel()],
    [2, () => start(flush())],
    [4, () => start(scrape(pick([0.004, 100])))],
    [8, nextTurn],
    [3, () => sleep(random(8))],
    [1, (name = pick(counts)) => (service.instruments[name].clear(), service.reset(name))],
    [1, () => service.register(pick(counts))],
    [2, (at = random(6)) => service.silent.delete(at) || service.silent.add(at)],
    [2, () => (service.callbacks = pick(['sound', 'slow', 'slow', 'throwing', 'rejecting']))],
    [2, () => (receiver.respond = pick([succeed, outage]))],
    [1, () => settle().then(() => random(2) === 0 && service.register(ASYNC_COUNTER))],
  ].flatMap(([weight, step]) => Array(weight).fill(step));
  for (let left = random(STEPS) + STEPS / 2; left > 0; left--) await pick(steps)();

  // The shutdown meets whatever is under way.
  isEnding = true;
  receiver.respond = endsInOutage ? outage : pick([succeed, outage]);
  if (!endsInOutage) setTimeout(() => (receiver.respond = succeed), 20);
  service.record('es.events.total');
  assert.equal(await registry.shutdown(), !endsInOutage);
  await Promise.all(reads);
  if (!endsInOutage) checkReceived(service.state(), counts);
  for (const name of [...counts, ...OBSERVED]) {
    assert.ok(receivedTotal(receiver.points, name) <= service.recorded[name], `${name} counted twice`);
  }

  const exportsOf = (name) => {
    const byTime = new Map();
    for (const { time, value } of withoutDuplicates(receiver.points.filter((point) => point.name === name))) {
      byTime.set(time, [...(byTime.get(time) ?? []), value]);
    }
    return [...byTime.values()];
  };
  for (const values of exportsOf('es.queue.current')) assert.deepEqual(values, Array(GAUGE_SERIES).fill(values[0]));
  for (const values of exportsOf('es.level.current')) assert.equal(sum(values), 0);
  for (const values of exportsOf('es.open.current')) assert.equal(sum(values), 15);
}

for (let seed = 1; seed <= SEEDS; seed++) {
  t.test(`every reader gets the numbers of the reference, with seed ${seed}`, (t) => t.resolves(runModel(t, seed)));
}
