import { context, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import t from 'tap';
import { createLibraryRegistry, registerHttpServerMetrics } from '../../sdk';
import { createScraper } from '../../sdk/prometheus';
import { codeBlocks } from '../support/docs';
import { listening } from '../support/listening';
import { connected, startReceiver, until } from '../support/otlp-receiver';
import { linkedProject, runNode } from '../support/run-script';

context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());

const idsOf = (number) => ({ traceId: String(number).padStart(32, 'a'), spanId: String(number).padStart(16, 'b') });
const contextOf = (number, more) =>
  trace.setSpanContext(context.active(), { ...idsOf(number), traceFlags: 1, ...more });
const inSpan = (number, work, more) => context.with(contextOf(number, more), work);
const exemplar = (number, value) => ({ value, ...idsOf(number) });
const exemplarsOf = (points) =>
  points.map(({ exemplars = [] }) => exemplars.map(({ value, traceId, spanId }) => ({ value, traceId, spanId })));

for (const protocol of ['http/protobuf', 'http/json']) {
  for (const temporality of ['delta', 'cumulative']) {
    t.test(`each bucket's exemplar is pushed once in ${protocol} with ${temporality} points`, async (t) => {
      const { registry, exported } = await connected(t, { exemplars: true, protocol, temporality });
      const counter = registry.registerLongCounter('es.events.total', '', '');
      const library = registry.asMeterProvider().getMeter('library').createCounter('calls');
      const explicit = registry.registerDoubleHistogram('es.work.time', '', 's', { buckets: [1] });
      const exponential = registry.registerDoubleHistogram('es.wait.time', '', 's', { buckets: 'exponential' });
      const scraper = createScraper(registry);
      const start = Date.now();
      [40, 0.3, 0.4].forEach((value, at) =>
        inSpan(at, () => [explicit, exponential.bind()].forEach((histogram) => histogram.record(value))),
      );
      inSpan(7, () => counter.bind().incrementBy(3));
      library.add(2, {}, contextOf(8));
      await scraper.scrape();

      const points = await exported();
      const ofHistogram = [exemplar(2, 0.4), exemplar(0, 40)];
      t.strictSame(exemplarsOf(points), [[exemplar(7, 3)], ofHistogram, ofHistogram, [exemplar(8, 2)]]);
      t.ok(points.every(({ exemplars }) => exemplars.every(({ time }) => start <= time && time <= Date.now())));
      counter.increment();
      t.strictSame(exemplarsOf(await exported()).flat(), []);
    });
  }
}

t.test('a busy series keeps one exemplar for each bucket, and a new one after each export', async (t) => {
  const { registry, exported } = await connected(t, { exemplars: true });
  const histogram = registry.registerDoubleHistogram('es.work.time', '', 's', { buckets: [1] });
  for (const number of [1, 2]) {
    for (let at = 0; at < 1000; at++) inSpan(number, () => histogram.record(0.5));
    inSpan(9, () => histogram.record(5));
    t.strictSame(exemplarsOf(await exported()), [[exemplar(number, 0.5), exemplar(9, 5)]]);
  }
});

t.test('there is no exemplar without the option, or without a valid and sampled span', async (t) => {
  for (const [options, span] of [
    [{}, {}],
    [{ exemplars: true }, { traceFlags: 0 }],
    [{ exemplars: true }, { traceId: '0'.repeat(32) }],
    [{ exemplars: true }, { spanId: 'not "hex"' }],
  ]) {
    const { registry, exported } = await connected(t, options);
    inSpan(1, () => registry.registerLongCounter('es.events.total', '', '').increment(), span);
    t.strictSame(exemplarsOf(await exported()), [[]]);
  }
});

t.test("an HTTP request's time links to the span that answered it, on a connection that is kept", async (t) => {
  const { registry, receiver } = await connected(t, { exemplars: true });
  registerHttpServerMetrics(registry, { route: ({ url }) => url });
  const { url } = await listening(t, ({ url }, response) =>
    inSpan(url.slice(1), () => setTimeout(() => response.end(Buffer.alloc(url === '/2' ? 8e6 : 1)), 5)),
  );
  for (const number of [1, 2, 3]) await (await fetch(`${url}/${number}`)).arrayBuffer();
  const timed = () => receiver.points.filter(({ attributes }) => /^\/\d$/.test(attributes.es_http_route));
  await until(async () => (await registry.flush()) && timed().length === 3);
  t.has(
    timed(),
    [1, 2, 3].map((number) => ({ attributes: { es_http_route: `/${number}` }, exemplars: [idsOf(number)] })),
  );
});

const TRACING = `
  const { context, trace } = require('@opentelemetry/api');
  const { AsyncLocalStorageContextManager } = require('@opentelemetry/context-async-hooks');
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  // Without an SDK, a new span takes the ids of its parent.
  const parent = trace.setSpanContext(context.active(), ${JSON.stringify({ ...idsOf(1), traceFlags: 1 })});
  context.with(parent, () => import('./recipe.mjs'));`;

async function runRecipe(t, name, { edit = (code) => code, env = {} } = {}) {
  const receiver = await startReceiver(t);
  const code = edit(codeBlocks(`docs/recipes/${name}.md`)[0].code);
  const patient = code.replace('createMeterRegistry({', '$& shutdownTimeoutMs: 30_000,');
  const { dir } = linkedProject(t, { 'main.js': TRACING, 'recipe.mjs': patient });
  const result = await runNode(['main.js'], dir, { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url, ...env });
  t.strictSame(result, { status: 0, stdout: '', stderr: '' });
  return receiver.points;
}

t.test('the recipe for exemplars sends one, by its option or by the variable', async (t) => {
  t.strictSame(exemplarsOf(await runRecipe(t, 'exemplars')), [[exemplar(1, 2.5)]]);
  const edit = (code) => code.replace(', exemplars: true', '');
  const env = { OTEL_METRICS_EXEMPLAR_FILTER: 'trace_based' };
  t.strictSame(exemplarsOf(await runRecipe(t, 'exemplars', { edit, env })), [[exemplar(1, 2.5)]]);
});

t.test('the recipe for an objective counts three of four values within its boundary', async (t) => {
  t.has(await runRecipe(t, 'slo-buckets'), [{ value: { boundaries: [0.1, 0.3, 1, 3], counts: [1, 2, 0, 1, 0] } }]);
});

t.test("a library's histogram has exemplars once a registry with the option includes it", async (t) => {
  const library = createLibraryRegistry({ name: 'cache' });
  const reads = library.registerDoubleHistogram('es.read.time', '', 's', { buckets: [1] });
  const { registry, exported } = await connected(t, { exemplars: true });
  const { handler } = createScraper(registry);
  registry.include(library);
  inSpan(1, () => reads.record(5));
  const headers = { accept: 'application/openmetrics-text' };
  const scraped = async () => String(await new Promise((end) => handler({ headers }, { writeHead() {}, end })));
  t.match(await scraped(), `le="+Inf"} 1 # {trace_id="${idsOf(1).traceId}"`);
  t.strictSame(exemplarsOf(await exported()), [[exemplar(1, 5)]]);
  inSpan(2, () => reads.record(0.5));
  t.strictSame(exemplarsOf(await exported()), [[exemplar(2, 0.5)]]);
  t.equal((await scraped()).match(/trace_id/g).length, 2);
});
