import { spawn } from 'node:child_process';
import { once } from 'node:events';
import t from 'tap';
import { freePort } from '../backends/support/server';
import { codeBlocks, filesOf } from '../support/docs';
import { startReceiver, until } from '../support/otlp-receiver';
import { mustRun, plainEnv, run } from '../support/project';
import { installed } from '../support/published';
import { runNode } from '../support/run-script';
import { startPrometheus } from '../support/system-prometheus';

const PAGE = 'docs/service.md';
const [setUp, checks] = codeBlocks(PAGE).flatMap(({ language, code }) => (language === 'sh' ? [code] : []));
const onPage = [...setUp.matchAll(/^npm install (?:--save-dev|git\S+) (.*)/gm)].flatMap(([, names]) =>
  names.split(' '),
);

const others = ['fastify@5', '@opentelemetry/instrumentation-http@0.223'];

const app = installed(t, ['--prefer-offline', ...onPage, ...others], filesOf(PAGE));
mustRun('sh', ['-ec', setUp.replace(/^npm install .*/gm, '')], app.dir);

/** Runs one of the page's servers, which pushes often to a receiver of its own. */
async function startService(t, file) {
  const receiver = await startReceiver(t);
  const port = await freePort();
  const env = { PORT: port, OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url, OTEL_METRIC_EXPORT_INTERVAL: 300 };
  const child = spawn(process.execPath, ['--import', 'tsx', file], { cwd: app.dir, env: plainEnv(env) });
  t.teardown(() => child.kill('SIGKILL'));
  const closed = once(child, 'close');
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  const url = `http://127.0.0.1:${port}`;
  const scrape = () => fetch(`${url}/metrics`).then((response) => response.text());
  await until(() => child.exitCode !== null || scrape().catch(() => false));
  const stop = () => (child.kill('SIGTERM'), closed.then(([status]) => ({ status, log })));
  return { receiver, url, address: `127.0.0.1:${port}`, scrape, stop };
}

t.test("the page's services push and are scraped at once, and both sides agree with the requests made", async (t) => {
  const services = { express: await startService(t, 'server.ts'), fastify: await startService(t, 'fastify-server.ts') };
  const query = await startPrometheus(t, { express: services.express.address, fastify: services.fastify.address });
  const shown = codeBlocks(PAGE).find(({ language }) => language === 'text')!.code;

  for (const [job, { receiver, url, scrape, stop }] of Object.entries(services)) {
    const order = (item) => fetch(`${url}/orders/${item}`, { method: 'POST' }).then((response) => response.json());
    const pushed = (name, attributes = {}) =>
      receiver.points
        .filter((point) => point.name === name && point.temporality === 'delta')
        .filter((point) => Object.entries(attributes).every(([key, value]) => point.attributes[key] === value))
        .reduce((sum, { value }) => sum + (value.count ?? value), 0);

    t.strictSame(await order('book'), { available: true });
    const first = await scrape();
    for (const line of shown.trim().split('\n')) t.match(first, `\n${line}\n`);
    // Both sides take their turn between the batches.
    for (const total of [21, 41]) {
      await Promise.all(Array.from({ length: 20 }, (_, item) => order(total + item)));
      await (await fetch(`${url}/no/such/${total}`)).text();
      await until(() => pushed('shop.orders.placed.total') === total);
      await until(async () => (await query(`shop_orders_placed_total{job="${job}"}`)) === total);
    }

    const requests = 'shop.http.server.request.time';
    const expected = [
      ['shop.orders.placed.total', { shop_order_channel: 'web' }, 41],
      [requests, { shop_http_method: 'POST', shop_http_route: '/orders/:item', shop_http_status: 201 }, 41],
      [requests, { shop_http_route: '/stock', shop_http_status: 200 }, 41],
      [requests, { shop_http_route: undefined, shop_http_status: 404 }, 2],
      ['http.client.request.duration', { 'http.request.method': 'GET', 'http.response.status_code': 200 }, 41],
    ];
    for (const [name, attributes, count] of expected) {
      const labels = Object.entries({ job, ...attributes }).map(([key, value = '']) => `${key}="${value}"`);
      const promql = `sum(${name}${name.endsWith('total') ? '' : '_count'}{${labels}})`.replaceAll('.', '_');
      t.equal(await query(promql), count, promql);
    }
    t.equal(await query(`shop_http_server_requests_current{job="${job}",shop_http_method="POST"}`), 0);
    t.equal(await query(`target_info{job="${job}",service_name="shop"}`), 1);
    t.ok((await query(`shop_nodejs_heap_usage{job="${job}"}`)) > 1e6);

    app.write('scrape.txt', await scrape());
    // Status 3 is advice on names, such as a counter that does not end in "_total"; 1 is text that does not parse.
    const { status, stderr } = run('sh', ['-c', 'promtool check metrics < scrape.txt'], app.dir);
    t.ok([0, 3].includes(status), stderr);

    await order('last');
    t.strictSame(await stop(), { status: 0, log: '' }, `${job} ends on SIGTERM`);
    for (const [name, attributes, count] of expected) {
      t.equal(pushed(name, attributes), count === 41 ? 42 : count, `${job} pushed ${name}`);
    }
  }
});

t.test("the page's test passes, and the compiler, the linter, check and catalog are content", async (t) => {
  const outputs = checks
    .trim()
    .split('\n')
    .map((line) => mustRun('sh', ['-c', line], app.dir));
  t.match(outputs, [/pass 1/, /^$/, /^✔ No errors \(12 metrics/]);
  const sources = Object.keys(filesOf(PAGE)).filter((file) => file.endsWith('.ts'));
  const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--types', 'node'];
  t.match(run('npx', ['tsc', ...flags, ...sources], app.dir), { status: 0, stdout: /^$/ });
  const { metrics } = JSON.parse(app.cli('catalog', '--format', 'json').stdout);
  t.match(
    metrics.filter(({ builtIn }) => !builtIn),
    {
      length: 1,
      0: { name: 'shop.orders.placed.total', kind: 'counter' },
    },
  );
});

t.test('check knows every name that the service is scraped under, and no other', async (t) => {
  const names = new Set(app.read('scrape.txt').match(/^\w+/gm));
  const check = (queried) => {
    const rules = queried.map((expr, at) => ({ record: `rule:${at}`, expr }));
    app.write('rules/shop.yml', JSON.stringify({ groups: [{ name: 'shop', rules }] }));
    return app.cli('check', '--dashboards', 'rules');
  };
  t.ok(names.size > 15);
  t.match(check([...names]), { status: 0, stdout: /^✔ No errors/ });
  t.match(check(['shop_orders_paid_total']).stdout, 'shop_orders_paid_total');
});

t.test('the stock HTTP instrumentation records through the global provider', async (t) => {
  app.write(
    'global.cjs',
    `const registry = require('es-metrics/testing').createTestRegistry();
    require('@opentelemetry/api').metrics.setGlobalMeterProvider(registry.asMeterProvider());
    new (require('@opentelemetry/instrumentation-http').HttpInstrumentation)();
    const server = require('http').createServer((request, response) => response.end()).listen(0, '127.0.0.1', async () => {
      await fetch('http://127.0.0.1:' + server.address().port);
      server.close(() => console.log(JSON.stringify(registry.points('http.server.request.duration'))));
    });`,
  );
  const { stdout, stderr } = await runNode(['global.cjs'], app.dir);
  t.equal(stderr, '');
  t.has(JSON.parse(stdout), [
    { attributes: { 'http.request.method': 'GET', 'http.response.status_code': 200 }, value: { count: 1 } },
  ]);
});
