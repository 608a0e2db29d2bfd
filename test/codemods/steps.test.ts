import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { parser } from '@prometheus-io/lezer-promql';
import t from 'tap';
import { apply, plan, scan } from '../../codemods';
import { mustRun, ROOT, tempProject } from '../support/project';

const SERVICE = `const { createMeterRegistry } = require('es-metrics');
const client = require('prom-client');

const registry = createMeterRegistry({ convention: require('./es-metrics.config.json'), logLevel: 'off' });
const orders = registry.registerLongCounter('orders.placed', 'Orders', '{order}', {
  attributes: ['channel', 'currency'], // the currency is not on any dashboard
});
const refunds = registry.registerLongCounter('orders.refunded', 'Refunds', '{order}');
registry.registerLongGauge('orders.waiting', 'Waiting', '{order}', () => 2);
const visits = registry.asMeter().createCounter('shop.visits');
const mails = new client.Counter({ name: 'mails_sent_total', help: 'Mails', labelNames: ['template'] });

const page = 'home';
orders.increment({ channel: 'web', currency: 'EUR' });
refunds.increment();
visits.add(1, { page });
mails.inc({ template: 'receipt' });
module.exports = { registry };
`;

const CONFIG = `{
  "skip": {
    "metrics": ["orders.placed", "orders.refunded", "orders.waiting", "shop.visits", "vendor.*"],
    "attributes": { "orders.placed": ["channel", "currency"], "shop.visits": ["page"] }
  }
}
`;

const QUERIES = [
  'sum by (channel) (rate(orders_placed_total{channel="web"}[5m]))',
  'orders_waiting',
  'sum by (page) (shop_visits_total)',
  'mails_sent_total{template="receipt"}',
];

/** Runs the service, and prints each series that it sends as Prometheus would name it. */
const EMIT = `const series = [];
const receiver = require('node:http').createServer(async (request, response) => {
  const { resourceMetrics } = await require('node:stream/consumers').json(request);
  for (const { name, sum, gauge } of resourceMetrics[0].scopeMetrics.flatMap(({ metrics }) => metrics)) {
    const spelled = name.replaceAll('.', '_') + (sum?.isMonotonic && !name.endsWith('.total') ? '_total' : '');
    for (const { attributes } of (sum ?? gauge).dataPoints) series.push([spelled, ...attributes.map(({ key }) => key).sort()]);
  }
  response.end('{}');
}).listen(0, '127.0.0.1', async () => {
  process.env.OTEL_EXPORTER_OTLP_ENDPOINT = 'http://127.0.0.1:' + receiver.address().port;
  process.env.OTEL_EXPORTER_OTLP_PROTOCOL = 'http/json';
  await require('./service.js').registry.flush();
  for (const { name, values } of await require('prom-client').register.getMetricsAsJSON()) {
    for (const { labels } of values) series.push([name, ...Object.keys(labels)]);
  }
  console.log(JSON.stringify(series.filter(([name]) => !name.includes('meter_registry'))));
  process.exit();
});`;

function namesIn(query) {
  const found = { Identifier: [], LabelName: [] };
  parser.parse(query).iterate({ enter: ({ name, from, to }) => void found[name]?.push(query.slice(from, to)) });
  return { metric: found.Identifier[0], labels: found.LabelName };
}

function shop(t, files = {}) {
  const dashboard = JSON.stringify({ panels: [{ targets: QUERIES.map((expr) => ({ expr })) }] });
  const project = tempProject(t, {
    'service.js': SERVICE,
    'es-metrics.config.json': CONFIG,
    'ops/shop.json': dashboard,
    ...files,
  });
  mkdirSync(join(project.dir, 'node_modules'));
  symlinkSync(ROOT, join(project.dir, 'node_modules/es-metrics'), 'junction');
  symlinkSync(join(ROOT, 'node_modules/prom-client'), join(project.dir, 'node_modules/prom-client'), 'junction');
  const saved = plan(scan('.', { cwd: project.dir }), { dashboards: ['ops'] });
  return {
    ...project,
    step: (step?) => apply(scan('.', { cwd: project.dir }), saved, { dashboards: ['ops'], step, write: true }),
    queries: () => JSON.parse(project.read('ops/shop.json')).panels[0].targets.map(({ expr }) => expr),
    emitted: () => JSON.parse(mustRun(process.execPath, ['-e', EMIT], project.dir)),
  };
}

function checkQueries(t, project) {
  const series = project.emitted();
  for (const query of project.queries()) {
    const { metric, labels } = namesIn(query);
    t.ok(
      series.some(([name, ...keys]) => name === metric && labels.every((label) => keys.includes(label))),
      query,
      { series },
    );
  }
  return series.map((parts) => parts.join(' ')).sort();
}

t.test('at each step, every query matches a series that the service emits', async (t) => {
  const project = shop(t);
  checkQueries(t, project);

  const { skipped } = project.step('duplicate');
  t.strictSame(project.queries(), QUERIES);
  t.strictSame(checkQueries(t, project), [
    'es_orders_placed_total channel es_order_channel es_order_currency',
    'es_orders_refunded_total',
    'es_orders_waiting_current',
    'mails_sent_total template',
    'orders_placed_total channel es_order_currency',
    'orders_waiting',
    'shop_visits_total es_shop_visit_page page',
  ]);
  t.match(skipped, [
    { line: 11, reason: /"shop\.visits" stays: .*Code and queries change together at "--step switch"/ },
    { line: 12, reason: /"mails_sent_total" stays/ },
    { line: 12, reason: /"template" of "mails_sent_total" stays/ },
  ]);
  t.strictSame(JSON.parse(project.read('es-metrics.config.json')).skip, {
    metrics: ['orders.placed', 'orders.waiting', 'shop.visits', 'vendor.*', 'mails_sent_total'],
    attributes: {
      'orders.placed': ['channel'],
      'shop.visits': ['page'],
      mails_sent_total: ['template'],
      'es.orders.placed.total': ['channel'],
    },
  });
  t.strictSame(project.step('duplicate').files, [], 'a step can be repeated');

  project.step('switch');
  t.ok(project.queries().every((query) => namesIn(query).metric.startsWith('es_')));
  t.ok(checkQueries(t, project).includes('orders_waiting'), 'the old names are still sent');
  t.match(project.step('switch'), { files: { length: 0 }, renames: { length: 0 } });

  project.step('remove');
  t.strictSame(checkQueries(t, project), [
    'es_mails_sent_total es_mail_template',
    'es_orders_placed_total es_order_channel es_order_currency',
    'es_orders_refunded_total',
    'es_orders_waiting_current',
    'es_shop_visits_total es_shop_visit_page',
  ]);
  t.strictSame(JSON.parse(project.read('es-metrics.config.json')).skip, { metrics: ['vendor.*'], attributes: {} });

  const atOnce = shop(t);
  atOnce.step();
  for (const file of ['service.js', 'ops/shop.json'])
    t.equal(project.read(file), atOnce.read(file), `${file} ends as without steps`);
});

t.test('"remove" keeps an old name that a dashboard still uses', async (t) => {
  const project = shop(t);
  project.step('duplicate');
  const { files, skipped } = project.step('remove');
  t.strictSame(files, []);
  t.match(skipped, [{ reason: /stays: a dashboard still uses the old spelling\. Run "--step switch" first/ }]);
  checkQueries(t, project);
});

t.test('"duplicate" without dashboards takes every name to be in use, and creates the skip list', async (t) => {
  const project = tempProject(t, {
    'package.json': '{}',
    'src/a.js': "registry.registerLongCounter('jobs', 'Jobs', '');\n",
  });
  const found = scan('src', { cwd: project.dir });
  apply(found, plan(found), { step: 'duplicate', write: true });
  t.equal(
    project.read('src/a.js'),
    "registry.registerLongCounter('es.jobs.total', 'Jobs', '', { legacy: { name: 'jobs' } });\n",
  );
  t.strictSame(JSON.parse(project.read('es-metrics.config.json')), { skip: { metrics: ['jobs'] } });
});

t.test('a key that is only named like the new one is not taken for a copy', async (t) => {
  const source = "meter.createCounter('es.jobs.total').add(1, { queue: 'a', es_job_queue: 'b' });\n";
  const { dir } = tempProject(t, { 'a.js': source });
  const renames = [
    {
      from: 'es.jobs.total',
      to: 'es.jobs.total',
      spelling: 'dotted',
      kind: 'counter',
      attributes: { queue: 'es_job_queue' },
      review: [],
    },
  ];
  const { files, skipped } = apply(scan('.', { cwd: dir }), { version: 1, renames });
  t.strictSame(files, []);
  t.match(skipped, [{ reason: /the two would merge/ }]);
});
