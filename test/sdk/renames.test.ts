import client from 'prom-client';
import t from 'tap';
import { createLibraryRegistry, createMeterRegistry, OptionError } from '../../sdk';
import { createScraper } from '../../sdk/prometheus';
import { connected } from '../support/otlp-receiver';
import { samplesOf } from '../support/scraped';
import { including } from './include/client-suite';

const planOf = (...renames) => ({ version: 1, renames });
const ORDERS = { from: 'orders.count', to: 'es.orders.total', attributes: { channel: 'es_order_channel' } };
const shown = (points) => points.map(({ name, attributes, value }) => [name, attributes, value.count ?? value]);

let libraries = 0;

/** Each way to declare a counter. They give a function that counts one. */
const DECLARATIONS = {
  'our own': (registry, name, key) => {
    const counter = registry.registerLongCounter(name, '', '', { attributes: [key] });
    return (attributes) => counter.increment(attributes);
  },
  'the meter': (registry, name) => (attributes) => registry.asMeter().createCounter(name).add(1, attributes),
  'the provider': (registry, name) => (attributes) =>
    registry.asMeterProvider().getMeter('vendor').createCounter(name).add(1, attributes),
  'a library': (registry, name) => {
    const library = createLibraryRegistry({
      name: 'shared',
      convention: { $schema: `${libraries++}`, allowMetrics: ['*'] },
    });
    registry.include(library);
    return (attributes) => library.registerLongCounter(name, '', '').increment(attributes);
  },
  'prom-client': (registry, name, key) => {
    const register = new client.Registry();
    registry.include(register);
    const counter = new client.Counter({ name, help: 'Orders', labelNames: [key], registers: [register] });
    return (labels) => counter.inc(labels);
  },
};

for (const [kind, declare] of Object.entries(DECLARATIONS)) {
  t.test(`${kind}: the export depends on the plan, and not on how far the code has been edited`, async (t) => {
    const spell = (name) => (kind === 'prom-client' ? name.replaceAll('.', '_') : name);
    const [from, to] = [spell(ORDERS.from), spell(ORDERS.to)];
    const states = [from, to].flatMap((name) => ['channel', 'es_order_channel'].map((key) => [name, key]));
    for (const oldNames of [undefined, false]) {
      const scrapes = new Set();
      // In the last case, each of four modules has been edited to a different degree.
      for (const modules of [...states.map((state) => [state, state, state, state]), states]) {
        const { registry, exported, log } = await connected(t, { renames: planOf({ ...ORDERS, from, to }), oldNames });
        const scraper = createScraper(registry);
        for (const [name, key] of modules) declare(registry, name, key)({ [key]: 'web' });
        const expected = [
          [to, { es_order_channel: 'web' }, 4],
          ...((oldNames ?? true) ? [[from, { channel: 'web' }, 4]] : []),
        ];
        t.strictSame(shown(await exported()), expected);
        t.strictSame(log, []);
        scrapes.add(samplesOf(await scraper.scrape()).join('\n'));
      }
      t.equal(scrapes.size, 1);
    }
  });
}

t.test('where only keys change, there is one series with both keys', async (t) => {
  const renames = planOf({ from: 'es_jobs_total', to: 'es_jobs_total', attributes: { queue: 'es_queue_name' } });
  for (const key of ['queue', 'es_queue_name']) {
    for (const oldNames of [true, false]) {
      const { make, scraped } = await including(t, client, { renames, oldNames });
      make('Counter', 'es_jobs_total', { labelNames: [key] }).inc({ [key]: 'mail' });
      t.strictSame(await scraped(), [`es_jobs_total{es_queue_name="mail"${oldNames ? ',queue="mail"' : ''}} 1`]);
    }
  }
});

t.test('the old name has just the samples that the client serves, for a histogram and a summary too', async (t) => {
  const entry = (from, to) => ({ from, to, unit: 's', attributes: { code: 'es_http_status' } });
  const renames = planOf(entry('wait_seconds', 'es_wait_time'), entry('run_seconds', 'es_run_time'));
  const { register, make, scraped, exported } = await including(t, client, { renames });
  make('Histogram', 'wait_seconds', { labelNames: ['code'] }).observe({ code: 200 }, 1);
  make('Summary', 'run_seconds', { labelNames: ['code'] }).observe({ code: 200 }, 1);
  const old = await register.metrics();
  const renamed = old.replace(/^(\w+)_seconds/gm, 'es_$1_time').replaceAll('code=', 'es_http_status=');
  t.strictSame(await scraped(), samplesOf(old + renamed));
  t.has(Object.fromEntries((await exported()).map(({ name, unit }) => [name, unit])), {
    es_wait_time: 's',
    wait_seconds: '',
    es_run_time: 's',
    es_run_time_sum: 's',
    es_run_time_count: '',
  });
});

t.test('a name behind a run-time prefix is found in its old form and its new', async (t) => {
  for (const [from, to, old, renamed] of [
    ['jobs_done', 'es_${prefix}jobs_done_total', 'shop_jobs_done', 'es_shop_jobs_done_total'],
    ['jobs_done', 'es_${prefix}jobs_done_total', 'jobs_done', 'es_jobs_done_total'],
    ['_jobs_done', 'es_${prefix}_jobs_done_total', 'shop_jobs_done', 'es_shop_jobs_done_total'],
    ['jobs_total', 'es_${prefix}jobs_total', 'shop_jobs_total', 'es_shop_jobs_total'],
    ['es_jobs_total', 'es_${prefix}jobs_total', 'shop_es_jobs_total', 'es_shop_jobs_total'],
    ['jobs_done', 'jobs_done_total', 'es_jobs_done', 'es_jobs_done_total'],
  ]) {
    for (const name of [old, renamed]) {
      const { make, scraped } = await including(t, client, { renames: planOf({ from, to }) });
      make('Counter', name).inc();
      t.strictSame(await scraped(), [`${old} 1`, `${renamed} 1`].sort(), name);
    }
  }
});

t.test('look-ups and disableMetrics take either name, and filters see the new names', async (t) => {
  const seen = [];
  const filters = [(attributes, metric) => (seen.push([metric, { ...attributes }]), attributes)];
  const { registry, exported } = await connected(t, { renames: planOf(ORDERS), filters });
  const orders = registry.registerLongCounter(ORDERS.from, '', '');
  orders.increment({ channel: 'web' });
  t.strictSame(seen, [[ORDERS.to, { es_order_channel: 'web' }]]);
  t.equal((await exported()).length, 2);
  for (const name of [ORDERS.from, ORDERS.to]) {
    t.equal(registry.getLongCounter(name), orders);
    registry.configure({ disableMetrics: [name] });
    orders.increment();
    t.strictSame(await exported(), []);
  }
});

t.test('the plan takes the place of a legacy option for the same names', async (t) => {
  const legacy = { name: ORDERS.from, attributes: { es_order_channel: 'channel' } };
  for (const oldNames of [true, false]) {
    const { registry, exported } = await connected(t, { renames: planOf(ORDERS), oldNames });
    registry.registerLongCounter(ORDERS.to, '', '', { legacy }).increment({ es_order_channel: 'web' });
    const expected = [
      [ORDERS.to, { es_order_channel: 'web' }, 1],
      [ORDERS.from, { channel: 'web' }, 1],
    ];
    t.strictSame(shown(await exported()), expected.slice(0, oldNames ? 2 : 1));
  }
});

t.test("a dependency's histogram keeps its buckets and its scope under either name", async (t) => {
  const renames = planOf({ from: 'db.wait', to: 'es.db.wait.time' });
  const scrapeOf = async (name, options) => {
    const registry = createMeterRegistry({ push: false, ...options });
    registry.asMeterProvider().getMeter('vendor').createHistogram(name).record(7);
    return samplesOf(await createScraper(registry).scrape()).filter((line) => line.startsWith('db_'));
  };
  const before = await scrapeOf('db.wait');
  t.ok(before.length > 3);
  for (const name of ['db.wait', 'es.db.wait.time']) t.strictSame(await scrapeOf(name, { renames }), before);
});

t.test('a wrong plan throws at creation, with its place', async (t) => {
  const withKeys = (attributes) => planOf({ ...ORDERS, attributes });
  for (const [renames, message] of [
    ['plan.json', 'must be an object'],
    [{ version: 2, renames: [] }, 'version is 2'],
    [planOf(ORDERS, { from: 'a' }), 'renames[1].to is missing'],
    [planOf({ ...ORDERS, from: '' }), 'renames[0].from must be the name of a metric'],
    [planOf(ORDERS, { ...ORDERS, to: 'es.b.total' }), 'renames[1].from is "orders.count", a name that renames[0] has'],
    [planOf(ORDERS, { ...ORDERS, from: 'b.c' }), 'renames[1].to is "es.orders.total", a name that renames[0] has'],
    [planOf(ORDERS, { from: ORDERS.to, to: 'es.b.total' }), 'renames[1].from is "es.orders.total"'],
    [planOf({ ...ORDERS, to: 'es.orders.count' }), 'renames[0].to is not a valid name: "es.orders.count" ends in'],
    [planOf({ ...ORDERS, to: 'Orders.total' }), 'renames[0].to is not a valid name, even with the root before it'],
    [withKeys({ a: 'es_a_b', b: 'es_a_b' }), 'renames[0].attributes.b is "es_a_b", and so would merge with "a"'],
    [withKeys({ a: 'es_a_b', es_a_b: 'es_c_d' }), 'renames[0].attributes.a is "es_a_b", which is itself renamed'],
    [withKeys({ a: 'channel' }), 'renames[0].attributes.a is not a valid key'],
  ]) {
    t.throws(() => createMeterRegistry({ renames }), { name: OptionError.name, message }, message);
  }
  t.throws(() => createMeterRegistry({ oldNames: 'no' }), { message: 'the option "oldNames" must be' });
  const otherRoot = planOf({ from: 'a.b', to: 'platform.a.total', attributes: { c: 'platform_a_c' } });
  t.doesNotThrow(() => createMeterRegistry({ renames: otherRoot, push: false }));
});

t.test('a counter of a registry in the OpenMetrics format has both names with _total', async (t) => {
  for (const name of ['calls', 'calls_total', 'es_calls_total']) {
    const renames = planOf({ from: 'calls', to: 'es_calls_total' });
    const { register, make, scraped } = await including(t, client, { renames });
    register.setContentType(client.Registry.OPENMETRICS_CONTENT_TYPE);
    make('Counter', name).inc();
    t.strictSame(await scraped(), ['calls_total 1', 'es_calls_total 1'], name);
  }
});

t.test('two names that a scrape spells alike are one series with both keys', async (t) => {
  const renames = planOf({ from: 'es.calls', to: 'es.calls.total', unit: 'By', attributes: { kind: 'es_call_kind' } });
  const { registry, log } = await connected(t, { renames });
  registry.asMeterProvider().getMeter('shop').createCounter('es.calls').add(1, { kind: 'a' });
  const expected = ['es_calls_total{es_call_kind="a",kind="a",otel_scope_name="shop"} 1'];
  t.strictSame([samplesOf(await createScraper(registry).scrape()), log], [expected, []]);
});

t.test("an entry with a run-time prefix leaves prom-client's default metrics alone, unless it names one", async (t) => {
  const renames = planOf(
    { from: 'requests_total', to: 'es_${prefix}requests_total' },
    { from: 'nodejs_heap_size_used_bytes', to: 'es_${prefix}heap_size' },
  );
  const { register, scraped } = await including(t, client, { renames, oldNames: false });
  client.collectDefaultMetrics({ register, prefix: 'shop_' });
  const names = (await scraped()).map((line) => /^\w+/.exec(line)[0]);
  t.strictSame(
    names.filter((name) => /^es_|requests_total/.test(name)),
    ['es_shop_heap_size', 'shop_nodejs_active_requests_total'],
  );
});

t.test('values under the old key, the new key and both count in the same series', async (t) => {
  const { registry, values } = await connected(t, { renames: planOf(ORDERS), oldNames: false });
  const orders = registry.registerLongCounter(ORDERS.from, '', '');
  const forms = [
    { channel: 'a' },
    { es_order_channel: 'a' },
    { channel: 'b', es_order_channel: 'a' },
    { channel: 'b' },
  ];
  for (const attributes of [...forms, ...forms]) orders.increment(attributes);
  t.strictSame(await values(), [
    [{ es_order_channel: 'a' }, 6],
    [{ es_order_channel: 'b' }, 2],
  ]);
});
