import { once } from 'node:events';
import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { context, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import t from 'tap';
import { createMeterRegistry } from '../../../sdk';
import { createScraper } from '../../../sdk/prometheus';
import { listening } from '../../support/listening';

const OPEN_METRICS = 'application/openmetrics-text';
const SPAN = { traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8), traceFlags: 1 };

context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
const inSpan = (record) => context.with(trace.setSpanContext(context.active(), SPAN), record);

async function served(t, options = {}, scraperOptions = {}) {
  const registry = createMeterRegistry({ push: false, ...options });
  t.teardown(registry.shutdown);
  const { url } = await listening(t, createScraper(registry, scraperOptions).handler);
  const request = async (headers = {}) => {
    const [response] = await once(get(url, { headers }), 'response');
    return { headers: response.headers, body: await buffer(response) };
  };
  return { registry, request };
}

t.test('a scrape is compressed if the client takes gzip, and holds the same text', async (t) => {
  const { registry, request } = await served(t);
  const time = registry.registerDoubleHistogram('es.jobs.run.time', '', 's');
  for (let job = 0; job < 50; job++) time.record(job, { es_job_name: `job${job}` });
  const plain = await request();
  for (const encodings of ['gzip', 'br, GZIP;q=0.1']) {
    const { headers, body } = await request({ 'accept-encoding': encodings });
    t.has(headers, { 'content-encoding': 'gzip', vary: 'Accept, Accept-Encoding' });
    t.ok(gunzipSync(body).equals(plain.body) && body.length < plain.body.length / 10);
  }
  for (const encodings of ['identity', 'gzip; q=0, br', 'gzip;q=x', '']) {
    t.ok((await request({ 'accept-encoding': encodings })).body.equals(plain.body), encodings);
  }
});

t.test('OpenMetrics is served with exemplars on, to a client that prefers it', async (t) => {
  for (const [exemplars, accept, type] of [
    [true, `${OPEN_METRICS};version=1.0.0;q=0.5,text/plain;version=0.0.4;q=0.3,*/*;q=0.2`, OPEN_METRICS],
    [true, `${OPEN_METRICS};q=0.2, text/plain`, 'text/plain'],
    [true, '*/*', 'text/plain'],
    [false, OPEN_METRICS, 'text/plain'],
  ]) {
    const { headers, body } = await (await served(t, { exemplars })).request({ accept });
    t.strictSame(
      [headers['content-type'].split(';')[0], String(body).endsWith('\n# EOF\n')],
      [type, type === OPEN_METRICS],
    );
  }
});

for (const cluster of [false, true]) {
  t.test(`OpenMetrics has the series of the text format, and their exemplars, with cluster: ${cluster}`, async (t) => {
    const { registry, request } = await served(t, { exemplars: true }, { cluster });
    const library = registry.asMeterProvider().getMeter('library');
    const time = registry.registerDoubleHistogram('es.work.time', 'A "job"', 's', { buckets: [1, 5] });
    const wait = registry.registerDoubleHistogram('es.wait.time', '', 's', { buckets: 'exponential' });
    time.record(0.5);
    library.createUpDownCounter('letters').add(1);
    inSpan(() => {
      registry.registerLongCounter('es.jobs.total', '', '').incrementBy(2);
      registry.registerDoubleCounter('es.cpu.time', '', 's').increment();
      library.createCounter('letters.total').add(3);
      for (const seconds of [5, 7]) time.record(seconds);
      wait.record(2);
    });
    const [text, open] = [String((await request()).body), String((await request({ accept: OPEN_METRICS })).body)];

    const samples = (scrape) => scrape.match(/^[^#\n]+/gm).map((line) => line.trim());
    t.strictSame(samples(open), samples(text));
    t.notMatch(text, 'trace_id');
    const exemplar = new RegExp(
      `^(.*) # \\{trace_id="${SPAN.traceId}",span_id="${SPAN.spanId}"\\} (\\S+) (\\S+)$`,
      'gm',
    );
    const found = [...open.matchAll(exemplar)];
    t.strictSame(found.map(([, sample, value]) => `${sample} ← ${value}`).sort(), [
      'es_jobs_total 2 ← 2',
      'es_wait_time_bucket{le="2"} 1 ← 2',
      'es_work_time_bucket{le="+Inf"} 3 ← 7',
      'es_work_time_bucket{le="5"} 2 ← 5',
      'letters_total{otel_scope_name="library"} 3 ← 3',
    ]);
    t.ok(found.every(([, , , seconds]) => Math.abs(seconds - Date.now() / 1000) < 60));
    for (const heading of [
      'TYPE es_jobs counter',
      'TYPE es_cpu_time unknown',
      'TYPE letters_total unknown',
      'HELP es_work_time A \\"job\\"',
    ]) {
      t.match(open, `\n# ${heading}\n`);
    }
  });
}
