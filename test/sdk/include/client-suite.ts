import { createScraper } from '../../../sdk/prometheus';
import { connected } from '../../support/otlp-receiver';
import { samplesOf } from '../../support/scraped';

/** A registry that includes a new registry of the client. `make` adds a metric to that. */
export async function including(t, client, options = {}, includeOptions?) {
  const service = await connected(t, options);
  const register = new client.Registry();
  const inclusion = service.registry.include(register, includeOptions);
  const scraper = createScraper(service.registry);
  const make = (type, name, more = {}) => new client[type]({ name, help: 'Help', registers: [register], ...more });
  const scraped = async () => samplesOf(await scraper.scrape()).filter((line) => !line.includes('_meter_registry_'));
  /** Flushes, and gives all that has been pushed under a name since the start. */
  const total = async (name) => {
    await service.registry.flush();
    const points = service.receiver.points.filter((point) => point.name === name);
    return points.reduce((sum, { value }) => sum + (value.count ?? value), 0);
  };
  return { ...service, register, inclusion, scraper, make, scraped, total };
}

/** What holds for every version of a Prometheus client. */
export function clientSuite(t, client) {
  t.test('a scrape has the samples and types that the client serves, also after reset() and remove()', async (t) => {
    const { register, make, scraped, scraper, log } = await including(t, client);
    register.setDefaultLabels({ app: 'a "shop"\n', code: 'none' });
    const labelNames = ['code', 'path'];
    const all = [
      [make('Counter', 'calls', { labelNames }), 'inc'],
      [make('Gauge', 'ns:depth', { labelNames }), 'set'],
      [make('Histogram', 'wait_seconds', { labelNames, buckets: [-1, 0.25, 1e21] }), 'observe'],
      [make('Summary', 'size_bytes', { labelNames }), 'observe'],
    ];
    make('Counter', 'untouched_total');
    make('Histogram', 'empty_seconds', { labelNames });
    for (const [at, value] of [NaN, Infinity, -Infinity].entries()) make('Gauge', `odd_${at}`).set(value);
    const record = (labels, value) => all.forEach(([metric, method]) => metric[method](labels, value));
    const agree = async (when) => t.strictSame(await scraped(), samplesOf(await register.metrics()), when);

    await agree('before any value');
    for (const value of [0.1, 0.2, 7]) record({ code: 200, path: 'C:\\é"' }, value);
    record({ path: '' }, 3);
    await agree('with values');
    record({ code: '200', path: 'C:\\é"' }, 0.3);
    await agree('with more');
    const types = (text) => text.match(/^# TYPE (?!target_info|empty).*/gm).sort();
    t.strictSame(types(await scraper.scrape()), types(await register.metrics()));
    for (const [metric] of all) metric.remove('200', 'C:\\é"');
    await agree('after remove()');
    register.resetMetrics();
    record({ path: '' }, 1);
    await agree('after reset()');
    register.clear();
    t.strictSame(await scraped(), []);
    t.strictSame(log, []);
  });

  t.test('the default metrics are scraped and pushed under their names', async (t) => {
    const { register, scraped, exported, log } = await including(t, client);
    client.collectDefaultMetrics({ register });
    const names = (samples) =>
      new Set(samples.map((line) => /^\w+/.exec(line)[0]).filter((name) => !/_gc_|active/.test(name)));
    t.strictSame(names(await scraped()), names(samplesOf(await register.metrics())));
    const pushed = await exported();
    t.ok(pushed.find(({ name }) => name === 'nodejs_heap_size_used_bytes').value > 1e6);
    t.has(
      pushed.find(({ name }) => name === 'process_cpu_seconds_total'),
      { temporality: 'delta', isMonotonic: true },
    );
    t.strictSame(log, []);
  });

  t.test("a counter's pushed deltas add up to its increments through reset() and remove()", async (t) => {
    const { make, total } = await including(t, client);
    const calls = make('Counter', 'calls_total', { labelNames: ['code'] });
    calls.inc({ code: 1 }, 5);
    t.equal(await total('calls_total'), 5);
    calls.inc({ code: 1 }, 1);
    t.equal(await total('calls_total'), 6);
    calls.inc({ code: 1 }, 2);
    calls.reset();
    calls.inc({ code: 1 }, 20);
    t.equal(await total('calls_total'), 28, 'the new total is higher than the old');
    calls.inc({ code: 1 }, 3);
    calls.remove('1');
    t.equal(await total('calls_total'), 31);
    calls.inc({ code: 1 }, 40);
    t.equal(await total('calls_total'), 71);
    t.equal(await total('calls_total'), 71);
  });

  t.test('a histogram is pushed as deltas of its buckets, and a summary as quantiles, a sum and a count', async (t) => {
    const { make, exported } = await including(t, client);
    const both = [make('Histogram', 'wait', { buckets: [1, 10] }), make('Summary', 'size', { percentiles: [0.5] })];
    const after = async (...values) => {
      for (const value of values) for (const metric of both) metric.observe(value);
      return (await exported()).map(({ name, temporality, attributes, value }) => [
        name,
        temporality,
        attributes,
        value.counts ? [value.sum, value.counts] : value,
      ]);
    };
    const expected = (sum, counts, median) => [
      ['wait', 'delta', {}, [sum, counts]],
      ['size', undefined, { quantile: '0.5' }, median],
      ['size_sum', 'delta', {}, sum],
      ['size_count', 'delta', {}, counts[0] + counts[1] + counts[2]],
    ];
    t.strictSame(await after(1, 5, 50), expected(56, [1, 1, 1], 5));
    t.strictSame(await after(2, 6), expected(8, [0, 2, 0], 5));
    for (const metric of both) metric.reset();
    t.strictSame(await after(3), expected(3, [0, 1, 0], 3));
  });

  t.test('a collect that throws or hangs costs only its own metric, and no counts', async (t) => {
    const { registry, make, scraped, total, log } = await including(t, client, { exportTimeoutMs: 2000 });
    let fault;
    const outside = { total: 4 };
    make('Counter', 'mirrored_total', {
      collect() {
        this.reset();
        if (fault) return fault();
        this.inc(outside.total);
      },
    });
    make('Gauge', 'steady').set(1);
    registry.registerLongCounter('es.own.events.total', '', '').increment();
    t.equal(await total('mirrored_total'), 4);
    for (fault of [() => Promise.reject(new Error('down')), () => JSON.parse('{')]) {
      t.strictSame(await scraped(), ['es_own_events_total 1', 'steady 1']);
    }
    let answer;
    fault = () => new Promise((resolve) => (answer = resolve));
    t.strictSame(await scraped(), ['es_own_events_total 1', 'steady 1']);
    t.match(log, { length: 1, 0: '"mirrored_total": The callback failed: "down"' });
    t.equal(registry.health().failedCallbacks, 3);

    fault = undefined;
    outside.total = 6;
    await scraped();
    await new Promise((resolve) => setTimeout(resolve, 1000));
    t.equal(await total('mirrored_total'), 6);
    answer();
    t.equal(await total('mirrored_total'), 6);
  });
}
