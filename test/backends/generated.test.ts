import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { createMeterRegistry, registerHttpServerMetrics, registerRuntimeMetrics } from '../../sdk';
import { createScraper } from '../../sdk/prometheus';
import { BUILT_IN } from '../cli/generate/service';
import { listening } from '../support/listening';
import { connected, memoryLogger, until } from '../support/otlp-receiver';
import { tempProject } from '../support/project';
import { documentsOf, installTemplate } from './support/data-stream';
import { startElasticsearch } from './support/elasticsearch';
import { startPrometheus } from './support/prometheus';
import { freePort } from './support/server';

// Two instances run this service, and one of them restarts. Each of the three lives records once, in the middle.
const SERVICE = `
  const channel = { attributes: ['es_order_channel'] };
  const [web, shop] = [{ es_order_channel: 'web' }, { es_order_channel: 'shop' }];
  const placed = registry.registerLongCounter('es.orders.placed.total', 'A', '{order}', channel);
  const failed = registry.registerLongCounter('es.orders.failed.total', 'A', '{order}');
  const waits = registry.registerDoubleHistogram('es.orders.wait.time', 'A', 'ms', { ...channel, buckets: [100, 200] });
  const carts = registry.registerLongUpDownCounter('es.carts.open.current', 'A', '{cart}', channel);
  let sent = 0;
  registry.registerDoubleAsyncCounter('es.network.sent.total', 'A', 'By', () => sent);
  registry.registerLongGauge('es.heap.usage', 'A', 'By', () => size * 1000);
  registry.registerDoubleGauge('es.heap.utilization', 'A', '1', () => size / 10);
  for (const attributes of [web, shop]) [placed, waits].forEach((instrument) => instrument.zero(attributes));
  carts.add(size, web);
  carts.add(1, shop);
  const record = () => {
    placed.incrementBy(size * 100, web);
    placed.incrementBy(size * 10, shop);
    if (size < 5) failed.increment();
    for (let count = 0; count < 10; count++) waits.record(50, web), waits.record(150, shop);
    sent = size * 500;
  };
`;
const [STEADY, BEFORE, AFTER] = [1, 6, 3];
const run = new Function('registry', 'size', `${SERVICE}; return record;`);

const HEAD = "import { createMeterRegistry } from 'es-metrics'; const registry = createMeterRegistry(), size = 1;";
const { cli } = tempProject(t, { 'all/a.js': HEAD + SERVICE, 'built-in/a.ts': BUILT_IN });
const printed = (...args) => JSON.parse(cli(...args).stdout);
const listed = (...args) =>
  printed('queries', 'all', '--format', 'json', ...args).metrics.flatMap(({ name, queries }) =>
    queries.map(({ measure, by, query }) => ({ name, measure, query, title: [name, measure, ...by].join(' ') })),
  );

/** A value, or one for each channel. A rate is given as the count in five minutes, and a level as it is at the end. */
const KNOWN = {
  'es.carts.open.current sum': 6,
  'es.carts.open.current max': 3,
  'es.carts.open.current sum es_order_channel': { web: 4, shop: 2 },
  'es.heap.usage sum': 4000,
  'es.heap.usage max': 3000,
  'es.heap.utilization average': 0.2,
  'es.heap.utilization max': 0.3,
  'es.network.sent.total rate': 5000,
  'es.network.sent.total count': 5000,
  'es.orders.failed.total rate': 2,
  'es.orders.failed.total count': 2,
  'es.orders.placed.total rate': 1100,
  'es.orders.placed.total count': 1100,
  'es.orders.placed.total rate es_order_channel': { web: 1000, shop: 100 },
  'es.orders.wait.time p95': 190,
  'es.orders.wait.time p50': 100,
  'es.orders.wait.time p99': 198,
  'es.orders.wait.time mean': 100,
  'es.orders.wait.time throughput': 60,
  'es.orders.wait.time p95 es_order_channel': { web: 95, shop: 195 },
};
const isPerSecond = (measure) => measure === 'rate' || measure === 'throughput';

/** `found` has pairs of a channel, or none, and a value. */
function near(t, found, expected, tolerance, title) {
  const pairs = typeof expected === 'number' ? [[undefined, expected]] : Object.entries(expected);
  const isNear = ([key, value]) => Math.abs(new Map(found).get(key) - value) <= value * tolerance;
  t.ok(found.length === pairs.length && pairs.every(isNear), title, { found, expected });
}

/** Each life sends or serves its values `SAMPLES` times before it records, and as often after. */
const SAMPLES = 12;

async function scraped(t) {
  const instances = [];
  for (const port of [await freePort(), await freePort()]) {
    const instance = { address: `127.0.0.1:${port}`, scrapes: 0, handler: (_, response) => response.end() };
    const server = createServer((...args) => (instance.scrapes++, instance.handler(...args)));
    t.teardown(() => server.close().closeAllConnections());
    server.listen(port, '127.0.0.1');
    instances.push(instance);
  }
  const targets = instances.map(({ address }) => address);
  const job = { job_name: 'shop', scrape_interval: '500ms', static_configs: [{ targets }] };
  const prometheus = await startPrometheus(t, { config: { scrape_configs: [job] } });
  const start = (at) => {
    const registry = createMeterRegistry({ push: false, logger: memoryLogger() });
    instances[at].handler = createScraper(registry).handler;
    const sample = (seen = instances[at].scrapes) => until(() => instances[at].scrapes > seen);
    return { registry, sample };
  };
  /** A moment at which no scrape had just failed, as one may on a busy machine. */
  const settledMs = async () => {
    let timeMs;
    await until(async () => (await prometheus.value('sum(up)', (timeMs = Date.now() - 2000))) === 2);
    return timeMs;
  };
  return { prometheus, start, settledMs };
}

async function pushed(t) {
  const prometheus = await startPrometheus(t);
  const start = () => {
    const registry = createMeterRegistry({ ...prometheus.options, serviceName: 'shop', logger: memoryLogger() });
    const sample = async () => {
      const due = performance.now() + 200;
      await until(async () => performance.now() > due && registry.flush());
    };
    return { registry, sample };
  };
  // The first moment at which the process that stopped no longer counts.
  return { prometheus, start, settledMs: (stoppedMs) => stoppedMs + 90_500 };
}

for (const [route, connect] of Object.entries({ scrape: scraped, OTLP: pushed })) {
  t.test(`by ${route}, Prometheus answers each generated query with the known value`, async (t) => {
    const { prometheus, start, settledMs } = await connect(t);
    const live = async (at, size, lengths) => {
      const { registry, sample } = start(at);
      const record = run(registry, size);
      for (let count = 1; count <= 2 * SAMPLES * lengths; count++) {
        await sample();
        if (count === SAMPLES) record();
      }
      t.teardown(() => registry.shutdown());
      return registry;
    };
    let stoppedMs;
    const restarting = async () => {
      await (await live(1, BEFORE, 1)).shutdown();
      stoppedMs = Date.now();
      await live(1, AFTER, 1);
    };
    await Promise.all([live(0, STEADY, 2), restarting()]);

    const timeMs = await settledMs(stoppedMs);
    const ask = async (promql, measure) =>
      (await prometheus.query(promql, timeMs)).map(({ labels, value }) => [
        labels.es_order_channel,
        isPerSecond(measure) ? value * 300 : value,
      ]);
    // `rate` does not see the value that a series is born with, as the docs say. The count does.
    const known = { ...KNOWN, 'es.orders.failed.total rate': 0 };
    const queries = listed('--language', 'promql');
    t.same(
      queries.map(({ title }) => title),
      Object.keys(known),
    );
    for (const { title, measure, query } of queries) {
      // Prometheus extends a series by up to half an interval at each end.
      const isExtrapolated = isPerSecond(measure) || (measure === 'count' && !title.includes('failed'));
      near(t, await ask(query, measure), known[title], isExtrapolated ? 0.15 : 1e-9, title);
    }

    const targets = printed('dashboard', 'all').panels.flatMap(({ targets = [] }) => targets);
    t.equal(targets.length, 9);
    for (const { expr } of targets) {
      const filled = (service) => expr.replaceAll('$__rate_interval', '5m').replaceAll('$service', service);
      const twin = queries.find(({ query }) => query === filled('').replace(/\{job=~""\}|, job=~""/g, ''));
      near(t, await ask(filled('shop'), twin.measure), known[twin.title], 0.15, `the panel of ${twin.title}`);
      t.same(await ask(filled('other')), []);
    }
  });

  t.test(`by ${route}, Prometheus answers the overview's panels with the known values of real requests`, async (t) => {
    const { prometheus, start } = await connect(t);
    const { registry, sample } = start(0);
    t.teardown(() => registry.shutdown());
    registerRuntimeMetrics(registry);
    registerHttpServerMetrics(registry, { route: ({ url }) => /^\/(?:orders|slow)/.exec(url)?.[0] });
    const { url } = await listening(t, async (request, response) => {
      if (request.url.startsWith('/slow')) await sleep(1100);
      response.writeHead(Number(request.url.split('/')[2])).end();
    });
    const send = (counts) =>
      Promise.all(Object.entries(counts).flatMap(([path, length]) => Array.from({ length }, () => fetch(url + path))));
    const samples = async () => {
      for (let count = 0; count < SAMPLES; count++) await sample();
    };

    // `rate` does not see the request with which a series is born.
    await send({ '/orders/200': 1, '/orders/404': 1, '/orders/503': 1, '/slow/200': 1 });
    const cpuAtStart = process.cpuUsage();
    await samples();
    await send({ '/orders/200': 20, '/orders/404': 10, '/orders/503': 10, '/slow/200': 8 });
    // This keeps the event loop busy until the process has used another second of CPU.
    for (const from = process.cpuUsage(); process.cpuUsage(from).user < 1e6;);
    // Scrapes time out meanwhile, and on a busy machine at any moment.
    const isUp = async (timeMs) => (await prometheus.value('count(es_http_server_requests_current)', timeMs)) > 0;
    await sleep(1000);
    await until(() => isUp(Date.now()));
    await samples();
    const cpuSeconds = process.cpuUsage(cpuAtStart).user / 1e6;

    let timeMs;
    await until(() => isUp((timeMs = Date.now() - 600)));
    const [rate, errors, latency, heap, cpu, delay] = await Promise.all(
      printed('dashboard', 'built-in')
        .panels.slice(1, 7)
        .map(async ({ targets: [{ expr, legendFormat }] }) => {
          const series = await prometheus.query(
            expr.replaceAll('$__rate_interval', '5m').replaceAll('$service', 'shop'),
            timeMs,
          );
          return new Map(series.map(({ labels, value }) => [labels[legendFormat.slice(2, -2)], value]));
        }),
    );
    // The requests without a route are Prometheus's own scrapes.
    const routes = (values, factor = 1) => [...values].flatMap(([key, value]) => (key ? [[key, value * factor]] : []));
    near(t, routes(rate, 300), { '/orders': 40, '/slow': 8 }, 0.15, 'requests');
    near(t, routes(errors), { '/orders': 0.25, '/slow': 0 }, 0.05, 'the share of 5xx');
    near(t, [[undefined, latency.get('/slow')]], 1 + 0.95 * (2.5 - 1), 1e-9, 'the 95th percentile of one bucket');
    near(t, [[undefined, cpu.get('user') * 300]], cpuSeconds, 0.25, 'CPU');
    t.equal(heap.get(undefined), await prometheus.value('{__name__=~"es_nodejs_heap_usage(_bytes)?"}', timeMs));
    t.ok(heap.get(undefined) > 1e6, 'the heap is in bytes');
    t.ok(delay.get('max') > 0.5 && delay.get('p50') < 0.5, 'the one long delay is the highest', { delay });
  });
}

t.test('Elasticsearch answers each search and datafeed that its node can run with the known value', async (t) => {
  const elasticsearch = await startElasticsearch(t);
  const target = ['--dataset', 'shop', '--elasticsearch', '9.4'];
  // The node has no field for histograms.
  const template = printed('template', 'all', ...target);
  delete template.template.mappings.properties.metrics.properties['es.orders.wait.time'];
  await installTemplate(elasticsearch, 'shop', template);

  // The exports are laid out a minute apart, over two whole buckets. The restart is between them.
  const firstMs = (Math.floor(Date.now() / 300_000) - 3) * 300_000;
  for (const [size, from, to] of [
    [STEADY, 0, 10],
    [BEFORE, 0, 5],
    [AFTER, 5, 10],
  ]) {
    const { registry, exported } = await connected(t);
    const record = run(registry, size);
    for (let minute = from; minute < to; minute++) {
      if (minute === from + 2) record();
      const points = await exported();
      const shift = firstMs + (minute + 0.5) * 60_000 - points[0].time;
      const documents = documentsOf(points.map((point) => ({ ...point, time: point.time + shift })));
      const results = await elasticsearch.create('metrics-shop.otel-default', documents);
      t.same(
        results.filter(({ status }) => status !== 201),
        [],
      );
    }
  }
  const search = async (body) => (await elasticsearch.must('POST', '/metrics-shop.otel-*/_search', body)).aggregations;
  const total = (values) => values.reduce((sum, value) => sum + value, 0);

  const queries = listed('--language', 'dsl', ...target).filter(({ name }) => name !== 'es.orders.wait.time');
  t.equal(queries.length, 14);
  for (const { title, measure, query } of queries) {
    // The node runs no scripts, so the one division is done here.
    let script;
    const body = JSON.parse(JSON.stringify(query), (_, value) =>
      value?.bucket_script ? void (script = new Function('params', `return ${value.bucket_script.script}`)) : value,
    );
    const valueOf = ({ time, count }) => {
      if (measure === 'count') return count.value;
      if (measure !== 'rate') return time.buckets.at(-1)[measure].value;
      return total(time.buckets.map(({ count }) => script({ count: count.value }) * 300));
    };
    const result = await search(body);
    const found = (result.by?.buckets ?? [result]).map((group) => [group.key?.es_order_channel, valueOf(group)]);
    near(t, found, KNOWN[title], 1e-9, title);
  }

  // Grafana would send these aggregations for the two targets of a sum. The node holds no point without the attribute.
  const { panels } = printed('dashboard', 'all', '--datasource', 'elasticsearch', ...target);
  const seriesOf = async ({ query, bucketAggs: [{ field }] }) => {
    const filter = { query_string: { query } };
    return (await search({ size: 0, query: filter, aggs: { by: { terms: { field } } } })).by.buckets.length;
  };
  const [split, rest] = panels
    .find(({ title }) => title.startsWith('Carts open'))
    .targets.map((one) => ({ ...one, query: one.query.replace(/^.*\$service AND /, '') }));
  const ofAbsentKey = { ...rest, query: rest.query.replace('es_order_channel', 'es_order_region') };
  t.same([await seriesOf(split), await seriesOf(rest), await seriesOf(ofAbsentKey)], [3, 0, 6]);

  const fed = async (metric, ...by) => {
    const { datafeed_config } = printed('anomaly', 'all', ...target, '--metric', metric, ...by);
    const { query, aggregations } = datafeed_config;
    const buckets = (await search({ size: 0, query, aggregations })).buckets.buckets.filter((one) => one.doc_count > 0);
    t.ok(buckets.every((bucket) => bucket['@timestamp'].value >= firstMs));
    return buckets.map((bucket) => [bucket.key['attributes.es_order_channel'], bucket[`metrics.${metric}`].value]);
  };
  t.equal(total((await fed('es.orders.placed.total')).map(([, value]) => value)), 1100);
  const byChannel = await fed('es.orders.placed.total', '--by', 'es_order_channel');
  t.equal(total(byChannel.map(([channel, value]) => (channel === 'shop' ? value : 0))), 100);
  t.equal((await fed('es.heap.usage')).at(-1)[1], 2000);
});
