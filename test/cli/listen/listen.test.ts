import { join } from 'node:path';
import t from 'tap';
import { LiveCheck } from '../../../cli/listen/check';
import { TrafficTally } from '../../../cli/listen/tally';
import { DEFAULT_CONVENTION } from '../../../core/convention/config';
import { createMeterRegistry, registerRuntimeMetrics } from '../../../sdk';
import { records, startListen } from '../../support/listen';
import { tempProject } from '../../support/project';
import { ENCODINGS, gauge, post, request, sendWithStockSdk } from './traffic';

const brief = ({ rule, severity, metric, attribute }) => [severity, rule, metric, attribute].filter(Boolean).join(' ');

t.test('what arrives is printed as a table, and Ctrl+C gives a summary', async (t) => {
  const { url, stop } = await startListen(t, [], tempProject(t).dir);
  await sendWithStockSdk(url, 'protobuf', (meter) => {
    const orders = meter.createCounter('orders', { unit: '{order}' });
    orders.add(1200, { channel: 'web' });
    orders.add(3, { channel: 'app store', paid: true });
    const latency = meter.createHistogram('latency', { unit: 'ms' });
    latency.record(1);
    latency.record(1.5);
    meter.createGauge('load').record(0.123456);
  });
  const { status, stdout, stderr } = await stop('SIGINT');
  t.equal(status, 0, 'without --check, names do not matter');
  t.match(stderr, /^Listening on http:\/\/127\.0\.0\.1:\d+ /);
  t.equal(
    stdout.replace(/^\d\d:\d\d:\d\d/, '12:00:00'),
    `12:00:00  checkout  3 metrics, 4 points
  METRIC   INSTRUMENT      VALUE  UNIT     ATTRIBUTES
  orders   counter        +1,200  {order}  channel=web
                              +3  {order}  channel="app store" paid=true
  latency  histogram   +2 × 1.25  ms
  load     gauge          0.1235

Summary  3 metrics, 4 points
  METRIC   INSTRUMENT  SERIES  ATTRIBUTES (VALUES)
  latency  histogram        1
  load     gauge            1
  orders   counter          2  channel (2), paid (1)
`,
  );
});

for (const encoding of ENCODINGS) {
  t.test(`--check flags the names that the stock SDK sends as ${encoding}, each once`, async (t) => {
    const { url, stop } = await startListen(t, ['--check', '--format', 'json'], tempProject(t).dir);
    const record = (meter) => {
      meter.createCounter('es.orders.placed.total').add(1, { es_order_channel: 'web', error_type: 'none' });
      meter.createHistogram('http.server.duration').record(1, { 'http.route': '/' });
      meter.createCounter('es.orders.count').add(1, { index: 'a' });
      meter.createGauge('es.heap.bytes.total').record(1);
      meter.createGauge('es.disk.usage').record(1);
      meter.createGauge('es.disk.usage.status').record(1);
    };
    await sendWithStockSdk(url, encoding, record);
    await sendWithStockSdk(url, encoding, record);

    const { status, stdout } = await stop();
    const expected = [
      'error metric-root http.server.duration',
      'error attribute-root http.server.duration http.route',
      'error metric-suffix es.orders.count',
      'error attribute-denied es.orders.count index',
      'advice suffix-matches-instrument es.heap.bytes.total',
      'advice no-unit-in-name es.heap.bytes.total',
      'error metric-under-metric es.disk.usage.status',
    ];
    const lines = records(stdout);
    t.equal(status, 1);
    t.same(lines.filter(({ type }) => type === 'finding').map(brief), expected);
    t.same(lines.at(-1).findings.map(brief), expected);
    t.match(lines.at(-1).findings[2].message, 'Use "es.orders.total".');
  });
}

t.test('--check follows the nearest configuration, and passes advice, overflow and resource attributes', async (t) => {
  const config = { root: 'acme', skip: { metrics: ['old.*'], attributes: { 'old.*': ['type'] } } };
  const { dir } = tempProject(t, { 'es-metrics.config.json': JSON.stringify(config), 'deep/down/file': '' });
  const { url, stop } = await startListen(t, ['--check'], join(dir, 'deep/down'));
  const metrics = [gauge('acme.queue.total', { 'otel.metric.overflow': 'true' }), gauge('old.name', { type: 'a' })];
  await post(url, request(metrics, { 'host.name': 'a' }));
  const { status, stdout } = await stop();
  t.equal(status, 0);
  t.match(stdout, /✔ No errors, 1 piece of advice \(2 metrics\)\n$/);
});

t.test('--check passes what our registry sends by design: overflow, health, runtime and legacy names', async (t) => {
  const convention = { root: 'acme', skip: { metrics: ['orders'], attributes: { '*orders*': ['id'] } } };
  const { dir } = tempProject(t, { 'es-metrics.config.json': JSON.stringify(convention) });
  const { url, stop } = await startListen(t, ['--check', '--format', 'json'], dir);
  const registry = createMeterRegistry({ serviceName: 'shop', endpoint: url, convention, logLevel: 'off' });
  registerRuntimeMetrics(registry);
  const orders = registry.registerLongCounter('acme.orders.total', 'Orders', '{order}', {
    cardinalityLimit: 2,
    legacy: { name: 'orders', attributes: { acme_order_id: 'id' } },
  });
  for (const id of [1, 2, 3, 4]) orders.increment({ acme_order_id: id });
  await registry.shutdown();

  const { status, stdout } = await stop();
  t.same([status, records(stdout).at(-1).findings], [0, []]);
  for (const sent of ['otel.metric.overflow', 'acme.meter_registry.', 'acme.nodejs.', '"name":"orders"'])
    t.match(stdout, sent);
});

t.test("--check lets a library's scope keep its names, unless they are under the root", async (t) => {
  const { url, stop } = await startListen(t, ['--check', '--format', 'json'], tempProject(t).dir);
  const registry = createMeterRegistry({ serviceName: 'shop', endpoint: url, logLevel: 'off' });
  const meter = registry.asMeterProvider().getMeter('some-pool', '1.0.0');
  meter.createHistogram('db.client.wait.duration', { unit: 's' }).record(0.1, { 'pool.name': 'a' });
  meter.createCounter('es.pool.opened').add(1);
  await registry.shutdown();

  // Of another SDK's scopes, only OpenTelemetry's own are known to be libraries.
  const scopeMetrics = ['@opentelemetry/instrumentation-http', 'io.opentelemetry.jdbc', 'shop'].map((name, at) => ({
    scope: { name },
    metrics: [gauge(`sent.by${at}`, { 'a.b': 'c' })],
  }));
  await post(url, JSON.stringify({ resourceMetrics: [{ scopeMetrics }] }));

  const { stdout } = await stop();
  t.match(stdout, '"name":"db.client.wait.duration"');
  t.same(records(stdout).at(-1).findings.map(brief), [
    'error metric-suffix es.pool.opened',
    'error metric-root sent.by2',
    'error attribute-root sent.by2 a.b',
  ]);
});

t.test('--enforce runs opt-in rules on traffic, and of an allowed metric only a denied key is reported', async (t) => {
  const { dir } = tempProject(t, { 'es-metrics.config.json': '{ "allowMetrics": ["http.*"] }' });
  const flags = ['valid-unit', 'no-high-cardinality-attribute'].flatMap((rule) => ['--enforce', rule]);
  const { url, stop } = await startListen(t, [...flags, '--format', 'json'], dir);
  const allowed = { ...gauge('http.bytes.total', { 'user.id': 'a', index: 'b' }), unit: 'bytes' };
  const own = { ...gauge('es.heap.used_old.size', { es_user_id: 'a' }), unit: 'bytes' };
  await post(url, request([allowed, own, gauge('es.heap.used.old.size')]));
  const { status, stdout } = await stop();
  t.equal(status, 1);
  t.same(records(stdout).at(-1).findings.map(brief), [
    'error attribute-denied http.bytes.total index',
    'error valid-unit es.heap.used_old.size',
    'error no-high-cardinality-attribute es.heap.used_old.size es_user_id',
    'advice same-prometheus-name es.heap.used.old.size',
  ]);
});

t.test('a new name under the skip-listed name that it replaces is only advice', async (t) => {
  const { dir } = tempProject(t, { 'es-metrics.config.json': '{ "skip": { "metrics": ["es.queue"] } }' });
  const { url, stop } = await startListen(t, ['--check', '--format', 'json'], dir);
  await post(url, request([gauge('es.queue.current'), gauge('es.queue')]));
  const { status, stdout } = await stop();
  t.same([status, records(stdout).at(-1).findings.map(brief)], [0, ['advice metric-under-metric es.queue']]);
});

t.test('--check sees a name that changes its instrument, unit or type of number', async (t) => {
  const { url, stop } = await startListen(t, ['--check'], tempProject(t).dir);
  const name = 'es.queue.current';
  await post(url, request([{ name, unit: 's', gauge: {} }]));
  await post(url, request([{ ...gauge(name), unit: 's' }]));
  await post(url, request([{ ...gauge(name), unit: 'ms' }]));
  await post(url, request([{ name, sum: { dataPoints: [{ asDouble: 1 }] } }]));
  await post(url, request([{ name, gauge: { dataPoints: [{ asInt: 1 }] } }]));
  const { status, stdout } = await stop();
  t.equal(status, 1);
  t.match(stdout, 'has the unit "ms" now, but the unit "s" earlier');
  t.match(stdout, 'is an up-down counter now, but a gauge earlier');
  t.match(stdout, 'has long values now, but double values earlier');
});

t.test('the summary counts a series once, whatever its key order, and once for each sender', async (t) => {
  const { url, stop } = await startListen(t, ['--format', 'json'], tempProject(t).dir);
  await post(url, request([gauge('m', { a: '1', b: '1' }, { a: '1', b: '2' })], { id: 'one' }));
  await post(url, request([gauge('m', { b: '1', a: '1' })], { id: 'one' }));
  await post(url, request([gauge('m', { b: '1', a: '1' })], { id: 'two' }));
  await post(url, '{');
  await post(url, '{');
  const { stdout, stderr } = await stop();
  const attributes = [
    { key: 'b', values: 2 },
    { key: 'a', values: 1 },
  ];
  const metrics = [{ name: 'm', kind: 'gauge', unit: '', points: 4, series: 3, attributes, exact: true }];
  t.strictSame(records(stdout).at(-1), { type: 'summary', points: 4, metrics, complete: true, refused: 2 });
  t.equal(stderr.match(/Refused a request with 400/g).length, 1, 'a reason is given once');
});

for (const format of ['text', 'json']) {
  t.test(`nothing that is sent can act on the terminal, as ${format}`, async (t) => {
    const { url, stop } = await startListen(t, ['--check', '--format', format], tempProject(t).dir);
    const text = 'a\x1b[2J\x9b\x07\x7f\r\nforged\u202e';
    const metric = { ...gauge(text, { [text]: text }), unit: text, description: text };
    await post(url, request([metric], { 'service.name': text }));
    await post(url, text);
    const { stdout, stderr } = await stop();
    t.notMatch(stdout + stderr, /(?!\n)[\p{Cc}\u202e]|^forged/mu);
    t.match(stdout, String.raw`a\u001b[2J\u009b`);
    if (format === 'json') t.equal(records(stdout)[0].metrics[0].name, text);
  });
}

t.test('a long table is cut, and says so', async (t) => {
  const { url, stop } = await startListen(t, [], tempProject(t).dir);
  const series = Array.from({ length: 1500 }, (_, index) => ({ id: `${index}`.padEnd(5000, 'x') }));
  await post(url, request([gauge('m', ...series)]));
  const { stdout } = await stop();
  t.match(stdout, '… and 1,480 more');
  t.match(stdout, /m +gauge +1,500 {2}id \(1,500\)/);
  t.ok(stdout.length < 5000);
});

t.test('it ends by itself when nobody reads its output', async (t) => {
  const { url, child, ended } = await startListen(t, [], tempProject(t).dir);
  child.stdout.destroy();
  // The answer may be lost to the shutdown.
  await post(url, request([gauge('m')])).catch(() => undefined);
  const { status, stderr } = await ended;
  t.equal(status, 0);
  t.notMatch(stderr, /EPIPE/);
});

t.test('a taken port, a wrong port and a broken configuration exit 2 with the remedy', async (t) => {
  const { dir, cli } = tempProject(t, { 'es-metrics.config.json': '{ "root": 5 }' });
  const { url, stop } = await startListen(t, [], dir);
  t.match(cli('listen', '--port', new URL(url).port), { status: 2, stderr: /in use\. Choose another with --port/ });
  t.match(cli('listen', '--port', '65536'), { status: 2, stderr: /from 0 to 65535/ });
  t.match(cli('listen', '--port', '0', '--host', ''), { status: 2, stderr: /Give an address/ });
  t.match(cli('listen', '--port', '0', '--check'), {
    status: 2,
    stderr: /es-metrics\.config\.json: root must be a string/,
  });
  t.match(await stop(), { status: 0, stdout: /^No metrics arrived\.\n$/ });
});

const received = (name, points = [{ attributes: {} }]) => ({ name, kind: 'gauge', unit: '', description: '', points });

t.test('past its limits the tally keeps no more, and says that its counts are partial', async (t) => {
  const tally = new TrafficTally();
  const exploding = Array.from({ length: 100_001 }, (_, id) => ({ attributes: { id } }));
  const many = Array.from({ length: 10_000 }, (_, index) => received(`m${index}`));
  tally.add({ resource: {}, metrics: [received('a', exploding), received('b'.repeat(1e6)), ...many] });
  const { metrics, complete, points } = tally.summary();
  t.same([metrics.length, complete, points], [10_000, false, 110_002]);
  t.has(metrics[0], { series: 100_000, exact: false });
  t.has(metrics[1], { series: 1, exact: true });
  t.ok(metrics[1].name.length < 1000);
});

t.test('an error still fails the check when advice has filled the list of findings', async (t) => {
  const check = new LiveCheck(DEFAULT_CONVENTION);
  check.add({ resource: {}, metrics: Array.from({ length: 10_001 }, (_, index) => received(`es.m${index}.total`)) });
  t.same([check.findings.length, check.isComplete, check.failed], [10_000, false, false]);
  check.add({ resource: {}, metrics: [received('wrong')] });
  t.same([check.findings.length, check.failed], [10_000, true]);
});
