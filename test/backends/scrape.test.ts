import { once } from 'node:events';
import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { context, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import t from 'tap';
import { createMeterRegistry, registerHttpServerMetrics } from '../../sdk';
import { createScraper } from '../../sdk/prometheus';
import { filesOf } from '../support/docs';
import { listening } from '../support/listening';
import { until } from '../support/otlp-receiver';
import { linkedProject } from '../support/run-script';
import { startPrometheus } from './support/prometheus';
import { freePort, startServer } from './support/server';

const WITH_EXEMPLARS = ['--enable-feature=exemplar-storage'];
const TRACES = { '/quick': 'a1'.repeat(16), '/slow': 'b2'.repeat(16) };

context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());

/** Serves a quick and a slow request, each in a sampled span that starts where OpenTelemetry's instrumentation starts it. */
async function serveRequests(t, registry) {
  const metrics = registerHttpServerMetrics(registry);
  const { server, url } = await listening(t, ({ url }, response) =>
    sleep(url === '/slow' ? 1100 : 0).then(() => response.end()),
  );
  const emit = server.emit.bind(server);
  server.emit = (event, ...rest) => {
    if (event !== 'request') return emit(event, ...rest);
    const span = { traceId: TRACES[rest[0].url], spanId: 'c3'.repeat(8), traceFlags: 1 };
    const traced = trace.setSpanContext(context.active(), span);
    return context.with(traced, () => emit(event, ...rest));
  };
  for (const path of Object.keys(TRACES)) await (await fetch(url + path)).text();
  t.teardown(metrics.close);
}

async function slowTraces(prometheus) {
  const series = await prometheus.api('query_exemplars', {
    query: '{__name__=~"es_http_server_request_time.*_bucket"}',
  });
  return series.flatMap(({ exemplars }) =>
    exemplars.filter(({ value }) => value > 1).map(({ labels }) => labels.trace_id),
  );
}

t.test('Prometheus returns the trace id of a slow request, by scrape and by OTLP', async (t) => {
  const port = await freePort();
  const scraping = await startPrometheus(t, { scrape: [`127.0.0.1:${port}`], flags: WITH_EXEMPLARS });
  const receiving = await startPrometheus(t, { flags: WITH_EXEMPLARS });
  const registry = createMeterRegistry({ ...receiving.options, exemplars: true, exportTimeoutMs: 120_000 });
  const { server } = await listening(t, createScraper(registry).handler);
  await serveRequests(t, registry);
  server.close().listen(port, '127.0.0.1');

  t.equal(await registry.flush(), true);
  t.strictSame(await slowTraces(receiving), [TRACES['/slow']], 'by OTLP');
  await until(async () => (await slowTraces(scraping)).length > 0);
  t.strictSame(await slowTraces(scraping), [TRACES['/slow']], 'by scrape');
  await registry.shutdown();
});

t.test("turning exemplars on changes no series' name, labels or value", async (t) => {
  const addresses = [];
  for (const exemplars of [false, true]) {
    const registry = createMeterRegistry({ push: false, exemplars, resource: { 'service.instance.id': 'one' } });
    context.with(
      trace.setSpanContext(context.active(), { traceId: TRACES['/slow'], spanId: 'c3'.repeat(8), traceFlags: 1 }),
      () => {
        registry
          .registerLongCounter('es.jobs.total', 'A "job" in C:\\\n', '', { legacy: { name: 'jobs' } })
          .increment({ es_job_name: 'a\n"b" # c' });
        registry.registerDoubleCounter('es.cpu.time', '', 's').incrementBy(1e21);
        registry.registerDoubleHistogram('es.work.time', '', 's', { buckets: [-1, 1e-7, 1, 1e6] }).record(-2);
        registry.registerDoubleHistogram('es.wait.time', '', 's', { buckets: 'exponential' }).record(2);
        const library = registry.asMeterProvider().getMeter('library');
        library.createCounter('letters.total').add(1);
        library.createUpDownCounter('letters').add(-1);
      },
    );
    addresses.push((await listening(t, createScraper(registry).handler)).address);
  }
  const prometheus = await startPrometheus(t, { scrape: addresses, flags: WITH_EXEMPLARS });
  await until(async () => (await prometheus.value('sum(up)')) === 2);
  const [without, withExemplars] = await Promise.all(
    addresses.map(async (address) => {
      const series = await prometheus.query(`{instance="${address}",__name__!~"scrape_.*"}`);
      return series.map(({ labels, value }) => JSON.stringify([{ ...labels, instance: '' }, value])).sort();
    }),
  );
  t.strictSame(withExemplars, without);
  t.equal(without.length, 20);
  const stored = await prometheus.api('query_exemplars', { query: 'es_jobs_total' });
  t.strictSame(
    stored.map(({ seriesLabels }) => seriesLabels.instance),
    [addresses[1]],
  );
});

t.test('Prometheus has the exact total of four workers, of which one was killed after a scrape', async (t) => {
  const { dir } = linkedProject(t, filesOf('docs/recipes/cluster.md'));
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  await startServer(t, [process.execPath, 'server.js'], `${url}/metrics`, {
    cwd: dir,
    env: { PORT: port, HOST: '127.0.0.1' },
  });
  const prometheus = await startPrometheus(t, { scrape: [`127.0.0.1:${port}`] });

  let orders = 0;
  /** Each order has a connection of its own, so that the workers take turns. Gives the process that served it. */
  const order = async () => {
    const [response] = await once(get(url, { agent: false }), 'response');
    orders++;
    return Number(/\d+/.exec(await text(response)));
  };
  const workers = new Set();
  await until(async () => workers.add(await order()).size === 4);
  await until(async () => (await prometheus.value('es_orders_placed_total')) === orders);

  process.kill([...workers][0], 'SIGKILL');
  await sleep(1000);
  for (let count = 0; count < 100; count++) await order();
  await until(async () => (await prometheus.value('es_orders_placed_total')) >= orders);
  await sleep(2500);
  t.equal(await prometheus.value('es_orders_placed_total'), orders);
  t.equal(await prometheus.value('resets(es_orders_placed_total[1h])'), 0);
});
