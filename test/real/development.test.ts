import { spawn } from 'node:child_process';
import { once } from 'node:events';
import t from 'tap';
import { freePort } from '../backends/support/server';
import { filesOf } from '../support/docs';
import { startReceiver, until } from '../support/otlp-receiver';
import { plainEnv } from '../support/project';
import { installed } from '../support/published';
import { runNode } from '../support/run-script';

const NEXT = ['next@16.5.2', 'react@19.3.1', 'react-dom@19.3.1'];
/** Jest 29 has the older jsdom, which lacks more. package.test.ts runs Jest 30. */
const RUNNERS = ['jest@29.7.0', 'jest-environment-jsdom@29.7.0', 'vitest@4.1.12'];

const app = installed(t, ['--prefer-offline', ...NEXT, ...RUNNERS], filesOf('docs/recipes/nextjs.md'));

const totalOf = ({ points }, name) =>
  points.filter((point) => point.name === name).reduce((sum, { value }) => sum + value, 0);

t.test('a Next.js app records from a route through a hot reload', async (t) => {
  const receiver = await startReceiver(t);
  const port = await freePort();
  // With this and the first two variables, Next.js asks nothing of the network.
  app.write('next.config.js', 'module.exports = { experimental: { agentUpgrade: false } };');
  const env = {
    NEXT_TELEMETRY_DISABLED: 1,
    NEXT_IGNORE_INCORRECT_LOCKFILE: 1,
    OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url,
    OTEL_METRIC_EXPORT_INTERVAL: 300,
  };
  const command = ['node_modules/next/dist/bin/next', 'dev', '--hostname', '127.0.0.1', '--port', String(port)];
  const options = { cwd: app.dir, env: plainEnv(env), detached: true };
  const next = spawn(process.execPath, command, options);
  const closed = once(next, 'close');
  // The server is a child of the command, so the whole group is ended.
  t.teardown(() => (process.kill(-next.pid, 'SIGKILL'), closed));
  let log = '';
  for (const stream of [next.stdout, next.stderr]) stream.on('data', (text) => (log += text));
  await until(() => log.includes('Ready'));

  let orders = 0;
  const order = async () => {
    const response = await fetch(`http://127.0.0.1:${port}/orders`, { method: 'POST' });
    if (!response.ok) throw new Error(log);
    orders++;
    return (await response.json()).room;
  };
  const scrape = () => fetch(`http://127.0.0.1:${port}/metrics`).then((response) => response.text());
  t.strictSame([await order(), await order()], [100, 100]);
  await until(() => totalOf(receiver, 'es.orders.placed.total') === 2);
  t.match(await scrape(), /^es_orders_placed_total 2$.*^es_orders_queue_size 100$/ms);

  app.write('lib/metrics.js', `${app.read('lib/metrics.js')}// edited\n`);
  app.write('app/orders/route.js', app.read('app/orders/route.js').replaceAll('100', '250'));
  await until(async () => (await order()) === 250);

  const text = await scrape();
  t.strictSame(text.match(/^es_orders.*/gm), [`es_orders_placed_total ${orders}`, 'es_orders_queue_size 250']);
  // The first request had begun when it loaded the registry.
  t.match(text, `_count{es_http_method="POST",es_http_route="/orders",es_http_status="200"} ${orders - 1}\n`);
  await until(() => totalOf(receiver, 'es.orders.placed.total') === orders);
  t.equal(new Set(receiver.points.map(({ resource }) => resource['service.instance.id'])).size, 1);
  t.notMatch(log, /es-metrics|Error/);
});

const START = `const start = (options) => {
  const registry = esMetrics.createMeterRegistry({ shutdownTimeoutMs: 20000, ...options });
  esMetrics.registerRuntimeMetrics(registry);
  esMetrics.registerHttpServerMetrics(registry);
  registry.registerLongCounter('es.jobs.done.total', 'Jobs done', '{job}').increment();
  return registry;
};`;

const sending = (timers = '') => `
  for (const protocol of ['http/protobuf', 'http/json']) test(protocol, async () => {
    ${timers && `${timers}.useFakeTimers();`}
    const registry = start({ protocol });
    ${timers && `${timers}.runAllTimers();`}
    expect(await createScraper(registry).scrape()).toContain('es_jobs_done_total 1');
    expect(await registry.shutdown()).toBe(true);
  }, 30000);`;

/** The endpoint `/refused` answers 503, so that the shutdown outlives the test and logs its failure. */
const UNAWAITED = `const registries = [];
  afterAll(() => registries.forEach((registry) => void registry.shutdown()));
  test('starts', () => {
    const endpoint = process.env.OTEL_EXPORTER_OTLP_ENDPOINT + '/refused';
    for (const protocol of ['http/protobuf', 'http/json']) registries.push(start({ protocol, endpoint, shutdownTimeoutMs: 700 }));
  });`;

for (const [runner, timers, command, imports] of [
  [
    'jest',
    'jest',
    ['node_modules/jest/bin/jest.js', '--runInBand'],
    "const esMetrics = require('es-metrics'); const { createScraper } = require('es-metrics/prometheus');",
  ],
  [
    'vitest',
    'vi',
    ['node_modules/vitest/vitest.mjs', 'run', '--globals'],
    "import * as esMetrics from 'es-metrics'; import { createScraper } from 'es-metrics/prometheus';",
  ],
]) {
  t.test(`fake timers, jsdom and a shutdown that nobody awaits break no run of ${runner}`, async (t) => {
    const receiver = await startReceiver(t);
    receiver.respond = ({ url, accept, reply }) => (url.startsWith('/refused') ? reply(503) : (accept(), reply(200)));
    const head = `${imports}\n${START}`;
    app.write(`with-${runner}/timers.test.js`, head + sending(timers));
    app.write(`with-${runner}/jsdom.test.js`, `/** @${runner}-environment jsdom */\n${head}${sending()}`);
    app.write(`with-${runner}/unawaited.test.js`, head + UNAWAITED);
    const env = { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url, NO_COLOR: 1 };
    const { status, stdout, stderr } = await runNode([...command, `with-${runner}/`], app.dir, env);
    t.equal(status, 0, stdout + stderr);
    t.match(stdout + stderr, /Tests:? +5 passed/);
    t.notMatch(stdout + stderr, /ReferenceError|Cannot log|Unhandled/);
    t.equal(totalOf(receiver, 'es.jobs.done.total'), 4);
  });
}
