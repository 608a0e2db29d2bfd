import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mock } from 'node:test';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { Counter, Gauge, Histogram, Registry, Summary } from 'prom-client';
import t from 'tap';
import { LIBRARIES } from '../../core/libraries/table';
import { acceptOldKeys } from '../../sdk/adapt';
import { createTestRegistry } from '../../sdk/testing';
import { installInto, typeErrors } from '../support/installed';
import { mustRun, tempProject } from '../support/project';

const KEYS = { lane: 'es_pool_lane', heat: 'es_pool_heat' };
const frozen = Object.freeze;

/** The page of a registry after `use`, with what depends on the clock left out. */
async function scraped(make, labelNames, use, options = {}) {
  const registry = new Registry();
  registry.setContentType(Registry.OPENMETRICS_CONTENT_TYPE);
  const config = { name: 'es_laps', help: 'Laps', labelNames, registers: [registry], ...options };
  use(make(config));
  const page = await registry.metrics();
  return page.replace(/(_sum\{.*\}|quantile.*\}|"kept"\}) \S+/g, '$1').replace(/ \d{10}(\.\d+)?$/gm, '');
}

/** Each is given an instrument, and a function that spells the labels under the keys to try. */
const USES = {
  'inc and labels': [
    Counter,
    (c, l) => (c.inc(l('a', 1), 2), c.inc(3), c.labels(l('b')).inc(), c.labels('c', 2).inc()),
  ],
  remove: [Counter, (c, l) => (c.inc(l('a', 1)), c.inc(l('b', 1)), c.remove(l('a', 1)))],
  'set and dec': [Gauge, (g, l) => (g.set(l('a', 1), 5), g.dec(l('a', 1), 2), g.inc(l('b')), g.set(7))],
  setToCurrentTime: [Gauge, (g, l) => g.setToCurrentTime(l('a', 1))],
  'observe and zero': [Histogram, (h, l) => (h.observe(l('a', 1), 2), h.zero(l('b', 2)), h.observe(1))],
  'both ends of a timer': [Summary, (s, l) => (s.startTimer(l('a'))(l(undefined, 1)), s.startTimer()(l('b')))],
  'the end of a timer overrides its start': [Summary, (s, l) => s.startTimer(l('a', 1))(l('b'))],
  "a child's timer": [Summary, (s, l) => s.labels(l('a')).startTimer()(l(undefined, 2))],
  'labels that are written while a timer runs': [
    Summary,
    (s, l) => {
      const labels = { ...l('a') };
      const stop = s.startTimer(labels);
      Object.assign(labels, l('b', 2));
      stop();
    },
  ],
  collect: [
    Gauge,
    (g, l) =>
      (g.collect = function () {
        this.set(l('a', 1), 4);
      }),
  ],
  'exemplars of a counter': [
    Counter,
    (c, l) => (c.inc({ labels: l('a', 1), value: 2, exemplarLabels: { lane: 'kept' } }), c.inc()),
    { enableExemplars: true },
  ],
  'exemplars of a timer': [
    Histogram,
    (h, l) => h.startTimer(l('a'), { lane: 'kept' })(l(undefined, 1)),
    { enableExemplars: true, buckets: [] },
  ],
};

const spelledAs = (first, second) => (lane, heat) =>
  frozen({ ...(lane !== undefined && { [first]: lane }), ...(heat !== undefined && { [second]: heat }) });

for (const [title, [Kind, use, options]] of Object.entries(USES) as [string, [never, never, object?]][]) {
  t.test(`prom-client sends the same page under either key: ${title}`, async (t) => {
    const [oldKeys, newKeys] = [Object.keys(KEYS), Object.values(KEYS)];
    const run = (make, list, keys) => scraped(make, frozen(list), (made) => use(made, spelledAs(...keys)), options);
    const wanted = await run((config) => new Kind(config), newKeys, newKeys);
    t.match(wanted, 'es_pool_lane="');
    const adapted = (config) => acceptOldKeys(new Kind(config), KEYS);
    t.equal(await run(adapted, newKeys, oldKeys), wanted, 'old keys');
    t.equal(await run(adapted, newKeys, newKeys), wanted, 'new keys');
    t.equal(await run(adapted, newKeys, ['lane', 'es_pool_heat']), wanted, 'one of each');
    t.equal(await run(adapted, oldKeys, oldKeys), wanted, 'old keys in the list too');
  });
}

t.test('it gives the same instrument, adds up its tables, and leaves others of the class alone', async (t) => {
  const make = (name) =>
    new Counter({ name, help: 'Laps', labelNames: ['es_pool_lane', 'es_pool_heat'], registers: [] });
  const [laps, other] = [make('es_laps'), make('es_other')];
  t.equal(acceptOldKeys(laps, { lane: 'es_pool_lane' }), laps);
  const { inc } = laps;
  acceptOldKeys(laps, { heat: 'es_pool_heat' }).inc({ lane: 'a', heat: 1 });
  t.equal(laps.inc, inc, 'a method is wrapped once');
  t.strictSame((await laps.get()).values, [{ value: 1, labels: { es_pool_lane: 'a', es_pool_heat: 1 } }]);
  t.throws(() => other.inc({ lane: 'a' }), /not included/);
  t.throws(() => laps.inc({ constructor: 'a' }), /"constructor" is not included/);
  t.equal(acceptOldKeys(undefined, KEYS), undefined);
});

t.test('a method that a test has mocked can still be asked for its calls', async (t) => {
  const laps = acceptOldKeys({ inc: mock.fn() }, KEYS);
  laps.inc({ lane: 'a' });
  t.strictSame(laps.inc.mock.calls[0].arguments, [{ es_pool_lane: 'a' }]);
});

t.test('a table by name gives each instrument of a helper or a provider its own keys', async (t) => {
  const table = { es_laps: { lane: 'es_lap_lane' }, '*dives': { lane: 'es_dive_lane' }, '*high_dives': KEYS };
  const make = (name) => new Counter({ name, help: 'Help', labelNames: ['lane'], registers: [] });
  const listOf = (name) => acceptOldKeys(make(name), table).labelNames.join();
  t.strictSame(['es_laps', 'es_eu_dives', 'es_eu_high_dives', 'es_other'].map(listOf), [
    'es_lap_lane',
    'es_dive_lane',
    'es_pool_lane',
    'lane',
  ]);
  const provider = acceptOldKeys({ provide: 'LAPS', useFactory: make }, KEYS);
  t.strictSame(provider.useFactory('es_laps').labelNames, ['es_pool_lane']);
});

function openTelemetry() {
  const reader = new (class extends MetricReader {
    async onShutdown() {}
    async onForceFlush() {}
  })();
  const collect = async () =>
    (await reader.collect()).resourceMetrics.scopeMetrics
      .flatMap(({ metrics }) => metrics)
      .flatMap(({ descriptor, dataPoints }) => dataPoints.map(({ attributes }) => [descriptor.name, attributes]));
  return { meter: new MeterProvider({ readers: [reader] }).getMeter('pool'), collect };
}

t.test("OpenTelemetry's instruments and their callbacks take old keys", async (t) => {
  const { meter, collect } = openTelemetry();
  const old = frozen({ lane: 'a', es_pool: 'b' });
  acceptOldKeys(meter.createCounter('laps'), KEYS).add(1, old);
  acceptOldKeys(meter.createHistogram('times'), KEYS).record(1, old);
  const swimmers = acceptOldKeys(meter.createObservableGauge('swimmers'), KEYS);
  const removed = (result) => result.observe(1, { lane: 'removed' });
  swimmers.addCallback(async (result) => result.observe(await Promise.resolve(1), old));
  swimmers.addCallback(removed);
  swimmers.removeCallback(removed);
  const sent = { es_pool_lane: 'a', es_pool: 'b' };
  t.strictSame(await collect(), [
    ['laps', sent],
    ['times', sent],
    ['swimmers', sent],
  ]);
});

t.test('a meter adapts the instruments that its table names, in batch callbacks too', async (t) => {
  const { meter, collect } = openTelemetry();
  const swimmers = acceptOldKeys(meter, { swimmers: KEYS }).createObservableGauge('swimmers');
  const divers = meter.createObservableGauge('divers');
  const observe = (lane) => (result) => [swimmers, divers].forEach((gauge) => result.observe(gauge, 1, { lane }));
  const removed = observe('removed');
  meter.addBatchObservableCallback(observe('a'), [swimmers, divers]);
  meter.addBatchObservableCallback(removed, [swimmers, divers]);
  meter.removeBatchObservableCallback(removed, [swimmers, divers]);
  t.strictSame(await collect(), [
    ['swimmers', { es_pool_lane: 'a' }],
    ['divers', { lane: 'a' }],
  ]);
});

t.test("this registry's instruments take old keys", async (t) => {
  const registry = createTestRegistry();
  const laps = acceptOldKeys(registry.registerLongCounter('es.laps.total', 'Laps', '{lap}'), KEYS);
  laps.increment({ lane: 'a' });
  laps.incrementBy(2, { es_pool_lane: 'a' });
  laps.bind({ lane: 'a' }).increment();
  const times = acceptOldKeys(registry.registerDoubleHistogram('es.lap.time', 'Lap times', 's'), KEYS);
  times.record(1, { lane: 'a', heat: 1 });
  times.startTimer({ lane: 'a' })({ heat: 1 });
  times.bind({ lane: 'a' }).startTimer()({ heat: 1 });
  times.time(() => 1, { lane: 'a', heat: 1 });
  const { scopeMetrics } = (await registry.asMetricProducer().collect()).resourceMetrics;
  const points = scopeMetrics.flatMap(({ metrics }) => metrics).flatMap(({ dataPoints }) => dataPoints);
  t.strictSame(
    points.map(({ attributes, value }) => [{ ...attributes }, value.count ?? value]),
    [
      [{ es_pool_lane: 'a' }, 4],
      [{ es_pool_lane: 'a', es_pool_heat: 1 }, 4],
    ],
  );
});

t.test('a StatsD client translates tags in each of their forms, for the metrics that its table names', async (t) => {
  const sent: unknown[] = [];
  const send = (...given) => sent.push(given.filter((argument) => typeof argument !== 'function'));
  const client = { prefix: 'es.', increment: send, gauge: send, set: send, timer: send };
  acceptOldKeys(client, { 'es.laps': KEYS });
  client.increment('laps', frozen({ lane: 'a' }));
  client.increment('laps', 1, 0.5, frozen(['lane:a:b', 'heat', 'pool:lane']));
  client.gauge('laps', 1, frozen({ tags: { lane: 'a' }, sampleRate: 1 }));
  client.set('laps', 'lane:a', 'lane:a');
  client.timer(() => 1, 'laps', { heat: 1 });
  client.increment('dives', { lane: 'a' });
  t.strictSame(sent, [
    ['laps', { es_pool_lane: 'a' }],
    ['laps', 1, 0.5, ['es_pool_lane:a:b', 'heat', 'pool:lane']],
    ['laps', 1, { tags: { es_pool_lane: 'a' }, sampleRate: 1 }],
    ['laps', 'lane:a', 'es_pool_lane:a'],
    ['laps', { es_pool_heat: 1 }],
    ['dives', { lane: 'a' }],
  ]);
});

t.test('the entry point loads one file, by require and by import', async (t) => {
  const project = tempProject(t);
  installInto(project.dir);
  const count = "require('es-metrics/adapt'); console.log(Object.keys(require.cache).length)";
  t.equal(mustRun(process.execPath, ['-e', count], project.dir), '1\n');
  writeFileSync(
    join(project.dir, 'main.mjs'),
    "import { acceptOldKeys } from 'es-metrics/adapt'; console.log(typeof acceptOldKeys);",
  );
  t.equal(mustRun(process.execPath, ['main.mjs'], project.dir), 'function\n');
});

t.test('either key compiles, and a misspelt one does not', async (t) => {
  const project = tempProject(t, {
    'main.ts': `import { metrics } from '@opentelemetry/api';
import { acceptOldKeys } from 'es-metrics/adapt';
import { Counter, Histogram, type Metric, register } from 'prom-client';
interface Old { lane: string }
declare const old: Old;
export const laps = acceptOldKeys(new Counter({ name: 'a', help: 'a', labelNames: ['es_pool_lane'] }), { lane: 'es_pool_lane' });
laps.inc(old);
laps.inc({ es_pool_lane: 'a' }, 2);
laps.inc(2);
laps.labels({ lane: 'a' }).inc();
laps.inc({ labels: { lane: 'a' }, value: 2 });
register.registerMetric(laps);
export const loose: Counter<string> = laps;
export const any: Metric = laps;
export const values = laps.get().then(({ values }) => values[0]?.labels.es_pool_lane);
const times = acceptOldKeys(new Histogram({ name: 'b', help: 'b', labelNames: ['lane'] }), { lane: 'es_pool_lane' });
export const seconds: number = times.startTimer({ es_pool_lane: 'a' })({ lane: 'b' });
export const typed: Histogram<'lane'> = times;
export const make = <T extends string>(labelNames: T[]): Counter<T> =>
  acceptOldKeys(new Counter({ name: 'c', help: 'c', labelNames }), { c: { lane: 'es_pool_lane' } });
acceptOldKeys(metrics.getMeter('m').createCounter<{ es_pool_lane: string }>('d'), { lane: 'es_pool_lane' }).add(1, old);
laps.inc({ lnae: 'a' });
`,
  });
  installInto(project.dir);
  t.strictSame(
    typeErrors(project.dir, ['main.ts']).map(({ line }) => line),
    [22],
  );
});

t.test('each method that the table of libraries knows to take attributes is translated', async (t) => {
  for (const [id, { adapter, recordings, declarations }] of Object.entries(LIBRARIES)) {
    if (adapter === undefined) continue;
    const isClient = adapter.wraps === 'client';
    const places = isClient
      ? declarations.map(({ call, attributes }) => [call, attributes.argument])
      : recordings.map(({ method, attributes }) => [method, attributes]);
    const echoing = Object.fromEntries(places.map(([method, at]) => [method, (...given) => given[at]]));
    const target = acceptOldKeys(echoing, { old: 'new' });
    const untranslated = places.filter(
      ([method, at]) => !('new' in target[method](...Array(at).fill('a'), { old: 1 })),
    );
    t.strictSame(untranslated, [], id);
  }
});
