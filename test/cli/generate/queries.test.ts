import { parser } from '@prometheus-io/lezer-promql';
import t from 'tap';
import { mapFields } from '../../../cli/generate/index-template/fields';
import { listQueries } from '../../../cli/generate/queries';
import { tempProject } from '../../support/project';
import { source } from '../../support/source';
import { BUILT_IN, DEFAULTS, scanned } from './service';

const SERVICE = scanned(t);

/** Each query by its metric and title. */
function queries(language, options = {}, scan = SERVICE) {
  const { list, leftOut } = listQueries(scan, language, { ...DEFAULTS, ...options });
  const entries = list.metrics.flatMap(({ name, queries }) =>
    queries.map((one) => [`${name}: ${one.title}`, one.query]),
  );
  return { all: Object.fromEntries(entries), reasons: leftOut.map(({ reason }) => reason) };
}

t.test('each instrument is asked what makes sense for it', async (t) => {
  const { list } = listQueries(SERVICE, 'promql', DEFAULTS);
  const asked = list.metrics.map(({ name, queries }) => [
    name,
    queries.map(({ measure, by }) => [measure, ...by].join(' ')),
  ]);
  t.strictSame(Object.fromEntries(asked), {
    'es.carts.open.current': ['sum', 'max'],
    'es.heap.usage': ['sum', 'max', 'sum es_heap_space'],
    'es.heap.utilization': ['average es_heap_space', 'max es_heap_space'],
    'es.network.link.status': ['average', 'max'],
    'es.network.sent.total': ['rate', 'count'],
    'es.orders.checkout.time': ['p95', 'p50', 'p99', 'mean', 'throughput', 'p95 es_order_channel'],
    'es.orders.placed.total': ['rate', 'count', 'rate es_order_channel', 'rate es_order_region'],
  });
});

t.test("PromQL follows each library's way to Prometheus", async (t) => {
  const code = source(
    "new prom.Gauge({ name: 'lag_seconds', help: 'A' });",
    "new prom.Gauge({ name: 'workers', help: 'A' });",
    "new prom.Summary({ name: 'wait', help: 'A' });",
    "meter.createCounter('net.sent', { unit: 'By' }).add(1, { 'net.peer': 'a' });",
    "new prom.Counter({ name: (process.env.PREFIX ?? 'shop_') + 'jobs_total', help: 'A' });",
  );
  t.has(queries('promql', {}, scanned(t, code)).all, {
    'lag_seconds: average over instances': 'avg(lag_seconds)',
    'workers: sum over instances': 'sum(workers)',
    'wait: quantiles of the worst instance': 'max by (quantile) (wait)',
    'net.sent: per second, by net.peer':
      'sum by (net_peer) (rate({__name__=~"net_sent|net_sent_total|net_sent_bytes_total"}[5m]))',
    'shop_jobs_total: per second': 'sum(rate(shop_jobs_total[5m]))',
  });
});

t.test('ES|QL reads a field as the template for the same cluster maps it', async (t) => {
  const stats = (options, title) => {
    const lines = queries('esql', options).all[title].split('\n| ');
    return `${lines[0].split(' ')[0]} ${/= (.*?)(?: BY |$)/.exec(lines[2])[1].replace(/`.*`/, 'f')}`;
  };
  const [count, p95] = ['es.orders.placed.total: in the last hour', 'es.orders.checkout.time: 95th percentile'];
  t.equal(stats({}, count), 'FROM SUM(f::long)');
  t.equal(stats({ elasticsearch: [9, 4] }, count), 'FROM SUM(f)');
  t.equal(stats({ mappedBy: 'collector' }, count), 'FROM SUM(f)');
  t.equal(stats({ temporality: 'cumulative' }, count), 'TS SUM(INCREASE(f))');
  t.equal(stats({}, p95), 'TS PERCENTILE(f::exponential_histogram, 95)');
  t.equal(stats({ mappedBy: 'collector' }, p95), 'TS PERCENTILE(f::tdigest, 95)');
  t.equal(stats({}, 'es.heap.usage: sum over instances'), 'TS SUM(AVG_OVER_TIME(f))');
});

t.test('ES|QL filters on no field without a cast, and asks for as many rows as a cluster gives', async (t) => {
  const clusters = [{}, { elasticsearch: [9, 4] }, { mappedBy: 'collector' }, { temporality: 'cumulative' }];
  const all = clusters.flatMap((options) => Object.values(queries('esql', options).all));
  t.equal(all.length, 84);
  t.same(
    all.filter((query) => /^\| WHERE .*`metrics\.[^`]*`(?!::)/m.test(query)),
    [],
  );
  t.same(
    all.filter((query) => query.includes(' BY ') && !query.endsWith('| SORT bucket\n| LIMIT 10000')),
    [],
  );
  t.match(
    queries('esql').all['es.orders.placed.total: per second'],
    'AND `metrics.es.orders.placed.total`::long IS NOT NULL',
  );
  t.match(
    queries('esql', { elasticsearch: [9, 4] }).all['es.orders.placed.total: per second'],
    '| WHERE rate IS NOT NULL',
  );
});

t.test('each language asks the built-in request time for its share of errors, and no other histogram', async (t) => {
  const scan = scanned(t, `${BUILT_IN}meter.createHistogram('es.calls.time').record(1, { es_http_status: 500 });`);
  for (const language of ['promql', 'esql', 'dsl']) {
    const shares = Object.entries(queries(language, {}, scan).all).filter(([title]) => title.includes('5xx'));
    t.same(
      shares.map(([title, query]) => [title, JSON.stringify(query).includes('es_http_status')]),
      [
        ['es.http.server.request.time: share of 5xx responses', true],
        ['es.http.server.request.time: share of 5xx responses, by es_http_route', true],
      ],
    );
  }
});

t.test("the fields in Elasticsearch's languages are those of the template", async (t) => {
  const { metrics, attributes } = mapFields(SERVICE.metrics, DEFAULTS);
  const mapped = Object.entries({ metrics, attributes }).flatMap(([top, fields]) =>
    Object.keys(fields).map((name) => `${top}.${name}`),
  );
  for (const language of ['esql', 'dsl']) {
    const used = JSON.stringify(queries(language).all).match(/(?<=["`])(?:metrics|attributes)\.[\w.]+/g);
    t.same(new Set(used.sort()), new Set(mapped.sort()), language);
  }
});

t.test('what a language cannot answer is left out, with the reason', async (t) => {
  t.match(queries('dsl', { temporality: 'cumulative' }).reasons, [/placed.*running totals/, /checkout/, /sent/]);
  t.match(queries('esql', { elasticsearch: [9, 3] }).reasons, [/checkout.*from 9\.4/]);
  t.match(queries('esql', { elasticsearch: [9, 4], temporality: 'cumulative' }).reasons, [/cumulative histogram/]);
});

t.test('the command lists unresolved metrics on stderr, and keeps text as text', async (t) => {
  const code = source(
    "meter.createCounter('a`b\"} or c', { description: 'One\\nup\\u001b[2J' }).add(1, { 'k`\") (x': 1 });",
    'meter.createCounter(process.argv[2]);',
    "meter.createCounter('es.twice.time');",
    "meter.createHistogram('es.twice.time');",
  );
  const { cli } = tempProject(t, { 'a.ts': code });
  const { status, stdout, stderr } = cli('queries', '--language', 'promql');
  t.equal(status, 0);
  t.same(stderr.match(/^a\.ts:\d(?=: left out)/gm), ['a.ts:3', 'a.ts:4']);
  t.match(stdout, 'One\\u000aup\\u001b[2J');
  const lines = stdout.split('\n').filter((line) => /^[^#]/.test(line));
  t.equal(lines.length, 3);
  for (const line of lines) t.doesNotThrow(() => parser.configure({ strict: true }).parse(line), line);

  const { metrics } = JSON.parse(cli('queries', '--language', 'esql', '--format', 'json', '--dataset', 'a(b)').stdout);
  t.match(metrics[0].queries[2].query, 'FROM "metrics-a(b).otel-*"\n');
  t.match(metrics[0].queries[2].query, 'SUM(`metrics.a``b"} or c`::double)');
  t.match(metrics[0].queries[2].query, ', `attributes.k``") (x`\n');
});
