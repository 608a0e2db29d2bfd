import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import t from 'tap';
import { translate } from '../../../codemods/search/spellings';
import { createMeterRegistry, DoubleGaugeMetric } from '../../../sdk';
import { createScraper } from '../../../sdk/prometheus';
import { listening } from '../../support/listening';
import { connected, memoryLogger, startReceiver } from '../../support/otlp-receiver';

const samplesOf = (text) => text.split('\n').filter((line) => !/^(#|target_info|es_meter_registry|$)/.test(line));

function scraped(options = {}) {
  const logger = memoryLogger();
  const registry = createMeterRegistry({ push: false, logger, ...options });
  const scraper = createScraper(registry);
  return { registry, ...scraper, log: logger.lines, samples: () => scraper.scrape().then(samplesOf) };
}

t.test('each kind of instrument has its type, its help and its samples', async (t) => {
  const { registry, scrape } = scraped({ serviceName: 'a "shop"' });
  registry
    .registerLongCounter('es.orders.total', 'Orders\nin C:\\', '{order}')
    .incrementBy(3, { es_order_tags: ['a'] });
  registry.registerLongUpDownCounter('es.carts.current', '', '').add(-2);
  registry.registerDoubleAsyncCounter('es.cpu.time', 'CPU', 's', async () => 1.5);
  registry.registerDoubleHistogram('es.work.time', 'Work', 's', { buckets: [0.5, 1] }).record(1, { es_work_ok: true });
  registry.registerLongCounter('es.unused.total', '', '');
  const [, , target, ...rest] = (await scrape()).split('\n');
  t.match(target, /^target_info\{.*service_instance_id="[\w-]+",service_name="a \\"shop\\"",.*\} 1$/);
  t.strictSame(rest, [
    '# HELP es_orders_total Orders\\nin C:\\\\',
    '# TYPE es_orders_total counter',
    'es_orders_total{es_order_tags="[\\"a\\"]"} 3',
    '# HELP es_carts_current es_carts_current',
    '# TYPE es_carts_current gauge',
    'es_carts_current -2',
    '# HELP es_cpu_time CPU',
    '# TYPE es_cpu_time counter',
    'es_cpu_time 1.5',
    '# HELP es_work_time Work',
    '# TYPE es_work_time histogram',
    'es_work_time_bucket{es_work_ok="true",le="0.5"} 0',
    'es_work_time_bucket{es_work_ok="true",le="1"} 1',
    'es_work_time_bucket{es_work_ok="true",le="+Inf"} 1',
    'es_work_time_sum{es_work_ok="true"} 1',
    'es_work_time_count{es_work_ok="true"} 1',
    '',
  ]);
});

t.test("the samples are prom-client's, for any values and in any key order", async (t) => {
  const label = fc.constantFrom(200, '200', true, 'true', '', undefined, 'a"b\\c\n', 'é😀', '",es_b_b="200');
  const recording = fc.tuple(label, label, fc.boolean(), fc.nat(20));
  const labelNames = ['es_a_a', 'es_b_b'];
  const canonical = (lines) => lines.map((line) => line.replace(/\{(le="[^"]*"),(.*)\}/, '{$2,$1}')).sort();
  const property = fc.asyncProperty(fc.array(recording, { minLength: 1 }), async (recordings) => {
    const { registry, samples } = scraped();
    const theirs = new Registry();
    const shared = { help: 'x', labelNames, registers: [theirs] };
    const counters = [
      registry.registerLongCounter('es.a.total', '', ''),
      new Counter({ name: 'es_a_total', ...shared }),
    ];
    const levels = [
      registry.registerLongUpDownCounter('es.a.current', '', ''),
      new Gauge({ name: 'es_a_current', ...shared }),
    ];
    const histograms = [
      registry.registerLongHistogram('es.a.time', '', 's', { buckets: [1, 10] }),
      new Histogram({ name: 'es_a_time', buckets: [1, 10], ...shared }),
    ];
    // prom-client shows an instrument with labels only once it has a value, as we do.
    for (const [es_a_a, es_b_b, isReversed, value] of recordings) {
      const attributes = isReversed ? { es_b_b, es_a_a } : { es_a_a, es_b_b };
      const present = Object.entries({ es_a_a, es_b_b }).filter(([, given]) => given);
      const labels = Object.fromEntries(present.map(([key, given]) => [key, String(given)]));
      counters[0].incrementBy(value, attributes);
      counters[1].inc(labels, value);
      levels[0].add(-value, attributes);
      levels[1].dec(labels, value);
      histograms[0].record(value, attributes);
      histograms[1].observe(labels, value);
    }
    assert.deepEqual(canonical(await samples()), canonical(samplesOf(await theirs.metrics())));
  });
  await t.resolves(fc.assert(property, { seed: 14, numRuns: 150 }));
});

t.test('look-alikes make one line however far apart they are, and of two gauges the newer wins', async (t) => {
  const { registry, samples } = scraped();
  const jobs = registry.registerLongCounter('es.jobs.total', '', '');
  for (let es_job_code = 0; es_job_code < 1000; es_job_code++) jobs.increment({ es_job_code });
  t.equal((await samples()).length, 1000);
  jobs.incrementBy(4, { es_job_code: '0' });
  const load = DoubleGaugeMetric.create(registry, 'es.load.ratio', '', '');
  load.set(1, { es_cpu_id: 0 });
  load.set(2, { es_cpu_id: '0' });
  t.has(await samples(), {
    length: 1001,
    0: 'es_jobs_total{es_job_code="0"} 5',
    1000: 'es_load_ratio{es_cpu_id="0"} 2',
  });
});

t.test('beside a delta push it serves totals, and takes nothing from the push', async (t) => {
  const { registry, exported } = await connected(t);
  const { scrape } = createScraper(registry);
  const orders = registry.registerLongCounter('es.orders.total', '', '');
  let reads = 0;
  registry.registerLongAsyncCounter('es.reads.total', '', '', () => reads);
  let pushed = [];
  for (const [step, total] of [2, 0, 0, 5].map((step, at) => [step, [2, 2, 2, 7][at]])) {
    if (step > 0) orders.incrementBy(step);
    reads += step;
    const expected = [`es_orders_total ${total}`, `es_reads_total ${total}`];
    t.strictSame(samplesOf(await scrape()), expected);
    const [points, meanwhile] = await Promise.all([exported(), scrape()]);
    t.strictSame(samplesOf(meanwhile), expected);
    pushed = [...pushed, ...points];
  }
  for (const name of ['es.orders.total', 'es.reads.total']) {
    const values = pushed.filter((point) => point.name === name && point.value > 0).map(({ value }) => value);
    t.strictSame(values, [2, 5], name);
  }
  t.match(await scrape(), `service_instance_id="${pushed[0].resource['service.instance.id']}"`);
});

t.test('with push: false nothing is sent, and what is removed, closed or off is not served', async (t) => {
  const receiver = await startReceiver(t);
  const { registry, samples } = scraped({ endpoint: receiver.url, exportIntervalMs: 1 });
  const [a, b, c] = ['a', 'b', 'c'].map((name) =>
    registry.registerLongCounter(`es.${name}.total`, '', '', { cardinalityLimit: 1 }),
  );
  for (let es_a_id = 0; es_a_id < 5; es_a_id++) {
    a.clear();
    a.increment({ es_a_id });
  }
  a.increment({ es_a_id: 5 });
  b.increment();
  c.increment();
  b.close();
  registry.configure({ disableMetrics: ['es.c.*'] });
  t.strictSame(await samples(), ['es_a_total{es_a_id="4"} 1', 'es_a_total{otel_metric_overflow="true"} 1']);
  t.strictSame([await registry.flush(), await registry.shutdown(), receiver.requests], [true, true, []]);
});

t.test('legacy names are served under the old keys, unless they are spelled like the new', async (t) => {
  const { registry, samples, log } = scraped();
  const attributes = { es_order_channel: 'channel' };
  for (const [name, old] of [
    ['es.orders.total', 'orders:placed'],
    ['es.carts.total', 'es_carts_total'],
  ]) {
    registry
      .registerLongCounter(name, '', '', { legacy: { name: old, attributes } })
      .increment({ es_order_channel: 'a' });
  }
  t.strictSame(await samples(), [
    'es_orders_total{channel="a",es_order_channel="a"} 1',
    'orders:placed{channel="a"} 1',
    'es_carts_total{channel="a",es_order_channel="a"} 1',
  ]);
  t.strictSame(log, []);
});

t.test("libraries' names and keys are made legal, and one name has one heading", async (t) => {
  const { registry, scrape, samples } = scraped();
  const [first, second] = [['one', '1.0'], ['two']].map((scope) => registry.asMeterProvider().getMeter(...scope));
  first.createCounter('2xx/calls').add(1, { 'a.b': 'x', a_b: 'y', __name__: 'n', '9': 9, otel_scope_name: 's' });
  first.createHistogram('wait', { advice: { explicitBucketBoundaries: [] } }).record(1, { le: 'x' });
  second.createCounter('2xx/calls').add(2, { 'a.b': 'x' });
  second.createCounter('2xx/calls').add(3, { a_b: 'x' });
  const one = 'otel_scope_name="one",otel_scope_version="1.0"';
  t.strictSame(await samples(), [
    `_2xx_calls_total{a_b="x;y",key_9="9",key___name__="n",key_otel_scope_name="s",${one}} 1`,
    '_2xx_calls_total{a_b="x",otel_scope_name="two"} 5',
    `wait_bucket{key_le="x",${one},le="+Inf"} 1`,
    `wait_sum{key_le="x",${one}} 1`,
    `wait_count{key_le="x",${one}} 1`,
  ]);
  t.equal((await scrape()).match(/TYPE _2xx_calls/g).length, 1);
  t.equal(translate({ name: '2xx/calls', kind: 'counter' }, 'escaped'), '_2xx_calls', 'the codemods know the name');
});

t.test('of two metrics with one spelling the later is left out, with one warning', async (t) => {
  const { registry, samples, log } = scraped();
  const meter = registry.asMeterProvider().getMeter('library');
  registry.registerLongCounter('es.a_b.total', '', '').incrementBy(1);
  registry.registerLongCounter('es.a.b.total', '', '').incrementBy(2);
  registry.registerLongHistogram('es.a.time', '', 's', { buckets: [] }).record(3);
  for (const name of ['es_a_time_count', 'es_a_b_total', 'target.info']) meter.createGauge(name).record(4);
  await samples();
  t.strictSame(await samples(), [
    'es_a_b_total 1',
    'es_a_time_bucket{le="+Inf"} 1',
    'es_a_time_sum 3',
    'es_a_time_count 1',
  ]);
  t.match(log, { length: 4, 0: /"es.a.b.total" is left out of scrapes: .* clashes with "es.a_b.total"/ });
});

t.test('an exponential histogram has the same bounds in all series, each with the values below it', async (t) => {
  const value = fc.oneof(fc.constantFrom(0, 1, 2, 4), fc.double({ min: 1e-6, max: 1e9, noNaN: true }));
  const property = fc.asyncProperty(fc.array(fc.array(value, { minLength: 1 }), { minLength: 1 }), async (all) => {
    const { registry, samples } = scraped();
    const sizes = registry.registerDoubleHistogram('es.a.histogram', '', '', { buckets: 'exponential' });
    all.forEach((values, es_a_id) => values.forEach((one) => sizes.record(one, { es_a_id })));
    const bounds = all.map(() => []);
    for (const [, id, le, count] of (await samples()).join('\n').matchAll(/id="(\d+)",le="(.*)"\} (\d+)/g)) {
      bounds[id].push(le);
      const atMost = (limit) => all[id].filter((one) => one <= limit).length;
      const bound = le === '+Inf' ? Infinity : Number(le);
      assert.ok(atMost(bound * (1 - 1e-9)) <= count && count <= atMost(bound * (1 + 1e-9)), `${le}: ${count}`);
    }
    for (const own of bounds) assert.deepEqual([own.at(-1), own], ['+Inf', bounds[0]]);
  });
  await t.resolves(fc.assert(property, { seed: 14, numRuns: 100 }));
});

t.test('the handler answers in time for Prometheus while a callback hangs', async (t) => {
  const { registry, handler, contentType } = scraped({ exportTimeoutMs: 3_600_000 });
  registry.registerLongGauge('es.slow.current', '', '', () => new Promise(() => {}));
  registry.registerLongGauge('es.quick.current', '', '', () => ({ value: 1, attributes: { es_city_name: 'Zürich' } }));
  const { url } = await listening(t, handler);
  const response = await fetch(url, { headers: { 'X-Prometheus-Scrape-Timeout-Seconds': '0.1' } });
  t.strictSame([response.status, response.headers.get('content-type')], [200, contentType]);
  t.strictSame(samplesOf(await response.text()), ['es_quick_current{es_city_name="Zürich"} 1']);
});

t.test('a large scrape lets the event loop run, and those that come meanwhile share the next', async (t) => {
  const { registry, scrape, samples } = scraped();
  let rounds = 0;
  registry.registerLongGauge('es.rounds.current', '', '', () => ++rounds);
  const events = registry.registerLongCounter('es.events.total', '', '', { cardinalityLimit: 10_000 });
  for (let es_event_id = 0; es_event_id < 10_000; es_event_id++) events.increment({ es_event_id });

  let first;
  const later = [];
  void samples().then((lines) => (first = lines));
  while (first === undefined) {
    await new Promise(setImmediate);
    if (first === undefined) later.push(scrape());
  }
  t.equal(first.length, 10_001);
  t.ok(later.length >= 20, `${later.length} turns`);
  await Promise.all(later);
  t.equal(rounds, 2);
});
