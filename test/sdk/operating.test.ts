import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { createMeterRegistry, LongGaugeMetric, OptionError, registerRuntimeMetrics } from '../../sdk';
import { resolveSettings } from '../../sdk/settings/settings';
import { createTestRegistry } from '../../sdk/testing';
import { anotherCopy } from '../support/another-copy';
import { connected, memoryLogger, startReceiver, succeed, until } from '../support/otlp-receiver';
import { ROOT } from '../support/project';

function setVariables(t, variables) {
  Object.assign(process.env, variables);
  t.teardown(() => Object.keys(variables).forEach((name) => delete process.env[name]));
}

/** The one request of a registry that counts one event. */
async function requestOf(receiver, options) {
  const registry = createMeterRegistry({ shutdownTimeoutMs: 30_000, ...options });
  registry.registerLongCounter('es.events.total', '', '').increment();
  await registry.shutdown();
  return receiver.requests.pop();
}

t.test(
  'by default: uncompressed protobuf deltas to /v1/metrics, which is added only where it is missing',
  async (t) => {
    const receiver = await startReceiver(t);
    const paths = {
      '': '/v1/metrics',
      '/': '/v1/metrics',
      '/_otlp': '/_otlp/v1/metrics',
      '/v1/metrics/': '/v1/metrics',
      '/a?b=c': '/a/v1/metrics?b=c',
    };
    for (const [given, path] of Object.entries(paths)) {
      const { url, headers, points } = await requestOf(receiver, { endpoint: receiver.url + given });
      t.strictSame(
        [url, headers['content-type'], headers['content-encoding'], points[0].temporality],
        [path, 'application/x-protobuf', undefined, 'delta'],
      );
    }
  },
);

t.test('gzip is on except to loopback', async (t) => {
  const isZipped = (host) => resolveSettings({ endpoint: `http://${host}` }, {}, '').settings.connection.gzip;
  t.strictSame(['localhost', '127.0.0.1', '127.8.9.1', '[::1]'].filter(isZipped), []);
  t.ok(['example.com', '192.0.2.1', '127.0.0.1.example.com', 'notlocalhost'].every(isZipped));
});

t.test('credentials go in the Authorization header', async (t) => {
  const receiver = await startReceiver(t);
  const cases = [
    [{ apiKey: 'abc==' }, 'ApiKey abc=='],
    [{ secretToken: 'xyz' }, 'Bearer xyz'],
    [{ apiKey: 'abc', secretToken: 'xyz', headers: { Authorization: 'other' } }, 'ApiKey abc'],
    [{ headers: { Authorization: 'other', 'Content-Length': '1' } }, 'other'],
    [{ endpoint: receiver.url.replace('//', '//me:p%40ss@') }, `Basic ${btoa('me:p@ss')}`],
  ];
  for (const [options, expected] of cases) {
    t.equal((await requestOf(receiver, { endpoint: receiver.url, ...options })).headers.authorization, expected);
  }
});

t.test('the OTEL_* variables are read, and an option beats its variable', async (t) => {
  const receiver = await startReceiver(t);
  setVariables(t, {
    OTEL_EXPORTER_OTLP_ENDPOINT: `${receiver.url}/general`,
    OTEL_EXPORTER_OTLP_METRICS_ENDPOINT: `${receiver.url}/exact`,
    OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
    OTEL_EXPORTER_OTLP_HEADERS: 'x-a=general,x-tracing-key=general',
    OTEL_EXPORTER_OTLP_METRICS_HEADERS: 'Authorization=ApiKey%20a==, X-A=metrics,x-b=metrics',
    OTEL_EXPORTER_OTLP_COMPRESSION: 'gzip',
    OTEL_EXPORTER_OTLP_METRICS_TEMPORALITY_PREFERENCE: 'Cumulative',
    OTEL_RESOURCE_ATTRIBUTES: 'service.name=loser,team=a%2Cb,zone=1',
    OTEL_SERVICE_NAME: 'from-variable',
    OTEL_SDK_DISABLED: 'false',
  });
  t.has(await requestOf(receiver, {}), {
    url: '/exact',
    headers: {
      authorization: 'ApiKey a==',
      'x-a': 'metrics',
      'x-b': 'metrics',
      'content-type': 'application/json',
      'content-encoding': 'gzip',
    },
    points: [{ temporality: 'cumulative', resource: { 'service.name': 'from-variable', team: 'a,b' } }],
  });
  t.notOk('x-tracing-key' in (await requestOf(receiver, {})).headers);
  const options = {
    endpoint: receiver.url,
    protocol: 'http/protobuf',
    headers: { 'x-a': 'option' },
    secretToken: 't',
    temporality: 'delta',
    serviceName: 'checkout',
    serviceVersion: '2',
    environment: 'test',
    resource: { zone: 2 },
  };
  t.has(await requestOf(receiver, options), {
    url: '/v1/metrics',
    headers: { authorization: 'Bearer t', 'x-a': 'option', 'x-b': 'metrics', 'content-type': 'application/x-protobuf' },
    points: [
      {
        temporality: 'delta',
        resource: {
          'service.name': 'checkout',
          'service.version': '2',
          'deployment.environment.name': 'test',
          team: 'a,b',
          zone: 2,
        },
      },
    ],
  });
  const { points } = await requestOf(receiver, { resource: { 'service.name': 'in-code' } });
  t.equal(points[0].resource['service.name'], 'in-code');
});

t.test('the interval and the timeout come from variables too', async (t) => {
  setVariables(t, { OTEL_METRIC_EXPORT_INTERVAL: '10', OTEL_EXPORTER_OTLP_TIMEOUT: '30' });
  const { registry, receiver, log } = await connected(t, { shutdownTimeoutMs: 50 });
  receiver.respond = () => {};
  registry.registerLongCounter('es.events.total', '', '').increment();
  await until(() => log.length > 0);
  t.match(log[0], 'no reply within 30 ms');
});

t.test('a timeout variable of 0 means no limit', async (t) => {
  const { settings, warnings } = resolveSettings({}, { OTEL_EXPORTER_OTLP_TIMEOUT: '0' }, '');
  t.strictSame([settings.exportTimeoutMs, warnings], [2 ** 31 - 1, []]);
});

t.test('OTEL_METRICS_EXPORTER=none stops the push, unless the option asks for it', async (t) => {
  for (const [exporter, options, requests] of [
    ['None', {}, 0],
    ['none', { push: true }, 1],
    ['otlp,console', {}, 1],
  ]) {
    await t.test(exporter, async (t) => {
      setVariables(t, { OTEL_METRICS_EXPORTER: exporter });
      const { registry, receiver, log } = await connected(t, options);
      registry.registerLongCounter('es.events.total', '', '').increment();
      t.strictSame([await registry.shutdown(), receiver.requests.length, log], [true, requests, []]);
    });
  }
});

t.test('OTEL_SDK_DISABLED stops all traffic, and names are still checked', async (t) => {
  setVariables(t, { OTEL_SDK_DISABLED: 'TRUE' });
  const { registry, receiver } = await connected(t, { centralConfig: true, exportIntervalMs: 5 });
  registry.registerLongCounter('es.events.total', '', '').incrementBy(1, { bad: 1 });
  registry.registerLongGauge('es.load.current', '', '', () => t.fail('called'));
  t.throws(() => registry.registerLongCounter('bad', '', ''));
  await sleep(100);
  t.strictSame([await registry.shutdown(), receiver.requests], [true, []]);
});

t.test('a wrong variable warns and falls back', async (t) => {
  const receiver = await startReceiver(t);
  const wrong = {
    OTEL_EXPORTER_OTLP_METRICS_ENDPOINT: 'me:hunter2@host',
    OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc',
    OTEL_EXPORTER_OTLP_HEADERS: 'a=hunter2%0D%0AInjected: 1',
    OTEL_EXPORTER_OTLP_METRICS_HEADERS: 'hunter2',
    OTEL_EXPORTER_OTLP_TIMEOUT: '-1',
    OTEL_EXPORTER_OTLP_COMPRESSION: 'zstd',
    OTEL_EXPORTER_OTLP_CERTIFICATE: 'missing.pem',
    OTEL_EXPORTER_OTLP_CLIENT_KEY: join(ROOT, 'package.json'),
    OTEL_METRIC_EXPORT_INTERVAL: '10s',
    OTEL_EXPORTER_OTLP_METRICS_TEMPORALITY_PREFERENCE: 'both',
    OTEL_RESOURCE_ATTRIBUTES: 'a=%',
    OTEL_SDK_DISABLED: 'yes',
    OTEL_LOG_LEVEL: 'loud',
  };
  setVariables(t, { ...wrong, OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url, OTEL_SERVICE_NAME: '' });
  const logger = memoryLogger();
  t.equal((await requestOf(receiver, { logger })).headers['content-type'], 'application/x-protobuf');
  t.strictSame(logger.lines.map((line) => /^warn: (\w+) must be /.exec(line)?.[1]).sort(), Object.keys(wrong).sort());
  t.notMatch(logger.lines.join(), 'hunter2');
});

t.test('a wrong option throws at creation, names itself, and repeats no secret', async (t) => {
  const wrong = {
    endpoint: ['localhost:4318', 'ftp://me:hunter2@host', 'http://', 5],
    protocol: ['grpc'],
    agent: ['http://me:hunter2@proxy', { dispatch() {}, destroy() {} }],
    apiKey: ['hunter2\r\nX: 1', '', 'hunter2€'],
    secretToken: ['hunter2\n'],
    headers: ['a: hunter2', { 'a b': 'c' }, { a: 'hunter2\r\nX: 1' }, { a: 1 }, new Map()],
    exportIntervalMs: [0, NaN, '5', 2 ** 31],
    exportTimeoutMs: [-1, Infinity],
    shutdownTimeoutMs: [null],
    temporality: ['both'],
    resource: [{ a: {} }, []],
    convention: [{ root: 'Bad' }, { roots: 'es' }, 'es'],
    logLevel: ['loud'],
    logger: [() => {}, null],
    disableMetrics: ['es.*', [1]],
    serviceName: [''],
    strict: ['true'],
    recording: [1],
    centralConfig: [{}],
    endpiont: ['http://localhost'],
  };
  for (const [name, values] of Object.entries(wrong)) {
    for (const value of values) {
      const error = t.throws(() => createMeterRegistry({ [name]: value }), new RegExp(`option "${name}"`));
      t.ok(error instanceof OptionError && !error.message.includes('hunter2'));
    }
  }
});

t.test('the start-up block gives each setting and its source, and no secret reaches the log', async (t) => {
  setVariables(t, { OTEL_METRIC_EXPORT_INTERVAL: '90000', OTEL_EXPORTER_OTLP_HEADERS: 'x-key=secret-4' });
  const receiver = await startReceiver(t);
  receiver.respond = ({ headers, url, reply }) =>
    reply(401, `\x1b[2J secret-1 ${url} ${JSON.stringify([headers.authorization, headers['x-key']])}`);
  const logger = memoryLogger();
  const endpoint = `${receiver.url.replace('//', '//me:secret-1@')}?token=secret-2`;
  await requestOf(receiver, { endpoint, apiKey: 'secret-3', serviceName: 'checkout', logLevel: 'TRACE', logger });
  t.match(logger.lines.slice(0, 5), [
    /^info: es-metrics \d+\.\d+\.\d+ on Node\.js v.*, host "/,
    `info: endpoint: "${receiver.url}/v1/metrics" (option)`,
    'info: serviceName: "checkout" (option)',
    'info: serviceVersion: "" (default)',
    'info: logLevel: "trace" (option)',
  ]);
  const text = logger.lines.join('\n');
  for (const part of [
    'exportIntervalMs: "90000" (OTEL_METRIC_EXPORT_INTERVAL)',
    'apiKey: [hidden] (option)',
    '\\u001b[2J [hidden]',
  ])
    t.match(text, part);
  t.notMatch(text, /secret-\d|exportTimeoutMs/);
});

t.test('a logger that throws or rejects breaks nothing', async (t) => {
  const logger = {
    info: () => Promise.reject(new Error('a')),
    warn: () => {
      throw new Error('b');
    },
    error: () => {},
  };
  const { registry, values } = await connected(t, { logger, logLevel: 'debug' });
  registry.registerLongCounter('es.events.total', '', '').increment({ bad: 1 });
  t.strictSame(await values(), [[{}, 1]]);
});

t.test('configure switches recording, metrics and the log level, and handles stay valid', async (t) => {
  const { registry, values, log } = await connected(t);
  const counter = registry.registerLongCounter('es.events.total', '', '');
  const bound = counter.bind();
  const level = registry.registerLongUpDownCounter('es.level.current', '', '');
  const record = () => [bound.increment(), counter.increment(), level.add(1)];
  const after = async (options) => {
    registry.configure(options);
    record();
    return (await values()).map(([, value]) => value);
  };
  record();
  t.strictSame(await after({ recording: false }), [2]);
  t.strictSame(await after({ logLevel: 'off' }), []);
  t.strictSame(await after({ recording: true }), [2, 4]);
  t.strictSame(await after({ disableMetrics: ['ES.EVENTS.*', 'level'] }), [5]);
  registry.registerLongGauge('es.events.open.current', '', '', () => 9);
  t.strictSame(await after({}), [6]);
  t.strictSame(await after({ disableMetrics: ['(?-i)ES.*', '(?-i)*.level.*'] }), [2, 9]);
  t.throws(() => registry.configure({ recording: false, logLevel: 'loud' }), OptionError);
  t.throws(() => registry.configure({ endpoint: 'http://localhost' }), OptionError);
  t.strictSame(await after({}), [2, 9]);
  counter.incrementBy(NaN);
  t.strictSame(log, []);
});

t.test('central configuration beats local values, reverts, and is polled as the server asks', async (t) => {
  // Holds back the timer for the next poll, so that the test can read its delay and fire it.
  const polls = [];
  const { setTimeout: realSetTimeout } = globalThis;
  const timers = t.capture(process.getBuiltinModule('node:timers'), 'setTimeout', (action, ms, ...rest) => {
    if (![5000, 30_000, 300_000].includes(ms)) return realSetTimeout(action, ms, ...rest);
    polls.push({ action, ms });
    return realSetTimeout(() => {}, 0);
  });
  const copy = anotherCopy();
  timers.restore();
  const options = {
    centralConfig: true,
    serviceName: '@shop/check out.api-2',
    environment: 'test',
    secretToken: 'token',
    logLevel: 'warning',
  };
  const { registry, receiver, log, values } = await connected(t, options, copy.createMeterRegistry);
  const counter = registry.registerLongCounter('es.events.total', '', '');
  const poll = async (...answer) => {
    let request;
    receiver.respond = (given) => (given.method === 'GET' ? (request = given).reply(...answer) : succeed(given));
    log.length = 0;
    polls.pop()?.action();
    await until(() => polls.length > 0);
    const lines = log.slice();
    counter.increment();
    return { request, lines, next: polls[0].ms, isRecording: (await values()).length > 0 };
  };

  const first = await poll(200, '{"recording":"false","log_level":"loud","other":"hunter2"}', {
    etag: '"1"',
    'cache-control': 'max-age=30, must-revalidate',
  });
  t.equal(first.request.url, '/config/v1/agents?service.name=_shop_check+out_api-2&service.environment=test');
  t.has(first, { next: 30_000, isRecording: false, request: { headers: { authorization: 'Bearer token' } } });
  t.match(first.lines, [/^warn: .*"log_level" cannot be "loud"/, /^warn: .*"other" is neither/]);
  registry.configure({ recording: true });
  t.has(await poll(304, '', { 'cache-control': 'max-age=1' }), {
    next: 5000,
    isRecording: false,
    request: { headers: { 'if-none-match': '"1"' } },
  });
  t.match(await poll(503), { next: 300_000, isRecording: false, lines: [/^error: .*503/] });
  t.strictSame((await poll(200, 'garbage')).lines, []);
  t.match(await poll(200, '{"log_level":"DEBUG"}'), { isRecording: true, lines: [/^info: /, /can be read again/] });
  t.match((await poll(404)).lines, [/^debug: .*404/]);
  await poll(200, '{}');
  t.strictSame((await poll(403)).lines, []);
});

t.test('health is readable in process, and is sent under the root once there is something to tell', async (t) => {
  const { registry, receiver } = await connected(t, { convention: { root: 'acme' } });
  const gauge = LongGaugeMetric.create(registry, 'acme.load.current', '', '', { cardinalityLimit: 1 });
  gauge.set(NaN);
  gauge.set(1, { bad: 1 });
  gauge.set(1, { acme_a_id: 1 });
  receiver.respond = ({ reply }) => reply(503);
  await registry.flush();
  const health = registry.health();
  t.has(health, { failedExports: 1, droppedValues: 1, droppedAttributes: 1, overflowedValues: 1, rejectedPoints: 0 });
  t.equal(health.queueBytes, receiver.requests[0].body.length);
  receiver.respond = undefined;
  await registry.flush();
  const sent = {};
  for (const { name, value } of receiver.points) sent[name] = (sent[name] ?? 0) + value;
  t.strictSame(sent, {
    'acme.load.current': 4,
    'acme.meter_registry.exports.failed.total': 1,
    'acme.meter_registry.queue.usage': health.queueBytes,
    'acme.meter_registry.values.dropped.total': 1,
    'acme.meter_registry.attributes.dropped.total': 1,
    'acme.meter_registry.values.overflowed.total': 1,
  });
  t.equal(registry.list().length, 1);
  t.throws(() => registry.registerLongCounter('acme.meter_registry.mine.total', '', ''), /the registry's own/);
});

t.test('runtime metrics follow the convention under any root, and measure what the process does', async (t) => {
  const registry = createTestRegistry({ convention: { root: 'acme' } });
  const runtime = registerRuntimeMetrics(registry);
  t.equal(registerRuntimeMetrics(registry), runtime);
  await sleep(50);
  for (const end = performance.now() + 200; performance.now() < end;) Array.from({ length: 10_000 }, () => ({}));
  await sleep(50);
  await until(() => registry.points('acme.nodejs.gc.time').length > 0);
  await registry.collect();

  const value = (name, attributes?) => registry.value(`acme.nodejs.${name}`, attributes);
  t.strictSame(
    registry.list().filter(({ name }) => registry.points(name).length === 0),
    [],
  );
  t.ok(Math.abs(value('cpu.time', { acme_cpu_mode: 'user' }) / (process.cpuUsage().user / 1e6) - 1) < 0.5);
  t.ok(
    value('heap.usage') > 1e6 &&
      value('heap.usage') <= value('heap.size') &&
      value('heap.size') < value('heap.limit.size'),
  );
  t.ok(value('event_loop.delay.time', { acme_delay_statistic: 'max' }) > 0.15);
  t.ok(value('event_loop.utilization') > 0 && value('event_loop.utilization') <= 1);
  runtime.close();
  t.strictSame(registry.list(), []);

  registry.registerLongGauge('acme.nodejs.heap.size', '', '', () => 1);
  t.throws(() => registerRuntimeMetrics(registry), /already registered/);
  t.equal(registry.list().length, 1);
});
