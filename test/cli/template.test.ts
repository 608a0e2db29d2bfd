import t from 'tap';
import { checkDataset } from '../../cli/generate/elastic/dataset';
import { parseLifecycle } from '../../cli/generate/index-template/lifecycle';
import { tempProject } from '../support/project';
import { source } from '../support/source';

const SERVICE = source(
  "registry.registerLongCounter('es.orders.total', 'A', '{order}', { attributes: ['es_order_channel'], legacy: { name: 'orders', attributes: { es_order_channel: 'channel' } } });",
  "registry.registerDoubleAsyncCounter('es.cpu.time', 'A', 's', () => 1);",
  "registry.registerLongUpDownCounter('es.carts.current', 'A', '');",
  "registry.registerDoubleGauge('es.heap.utilization', 'A', '1', () => 1);",
  "registry.registerLongHistogram('es.request.time', 'A', 'ms');",
  "meter.createCounter('es.plain.total');",
  "new prom.Counter({ name: 'es_scraped_total', help: 'A' });",
  "new prom.Summary({ name: 'es_scraped_time', help: 'A' });",
);

function template(t, code, ...args) {
  const { status, stdout, stderr } = tempProject(t, { 'a.ts': code }).cli('template', '--dataset', 'shop', ...args);
  t.equal(status, 0, stderr);
  const body = JSON.parse(stdout);
  const { metrics, attributes } = body.template.mappings.properties;
  return { body, stderr, metrics: metrics.properties, attributes: attributes.properties };
}

t.test("the template takes over the dataset's streams and maps each metric and attribute", async (t) => {
  const rounds = ['--downsample', '1d:5m', '--downsample', '30d:1h'];
  const { body, metrics, attributes, stderr } = template(t, SERVICE, '--retention', '365d', ...rounds);
  t.equal(stderr, '');
  t.same(body.index_patterns, ['metrics-shop.otel-*']);
  t.ok(body.priority > 120, "above Elasticsearch's own");
  t.same(body.data_stream, {});
  t.same(body.template.settings, {
    index: { mode: 'time_series' },
    'index.lifecycle.prefer_ilm': false,
    'index.time_series.temporality_field': 'temporality',
  });
  t.same(body.template.lifecycle, {
    data_retention: '365d',
    downsampling: [
      { after: '1d', fixed_interval: '5m' },
      { after: '30d', fixed_interval: '1h' },
    ],
  });

  const orders = { type: 'long', time_series_metric: 'counter', meta: { unit: '{order}' } };
  t.strictSame(metrics, {
    'es.carts.current': { type: 'long', time_series_metric: 'gauge' },
    'es.cpu.time': { type: 'double', time_series_metric: 'counter', meta: { unit: 's' } },
    'es.heap.utilization': { type: 'double', time_series_metric: 'gauge', meta: { unit: '1' } },
    'es.orders.total': orders,
    'es.plain.total': { type: 'double', time_series_metric: 'counter' },
    'es.request.time': { type: 'exponential_histogram', time_series_metric: 'histogram', meta: { unit: 'ms' } },
    es_scraped_time: {
      type: 'aggregate_metric_double',
      metrics: ['sum', 'value_count'],
      default_metric: 'value_count',
    },
    es_scraped_total: { type: 'double', time_series_metric: 'counter' },
    orders,
  });
  const dimension = { type: 'keyword', ignore_above: 1024, time_series_dimension: true };
  t.strictSame(attributes, { channel: dimension, es_order_channel: dimension });
});

t.test('an older cluster gets the mapping that it would make itself', async (t) => {
  const roles = (...args) => {
    const { body, metrics } = template(t, SERVICE, ...args);
    t.notOk(body.template.settings['index.time_series.temporality_field']);
    t.same(body.template.lifecycle, { data_retention: '90d' });
    const counters = [metrics['es.orders.total'], metrics.es_scraped_total];
    return [...counters.map((field) => field.time_series_metric), metrics['es.request.time'].type];
  };
  t.same(roles('--elasticsearch', '9.2'), ['gauge', 'counter', 'histogram']);
  t.same(roles('--elasticsearch', '9.4.1', '--temporality', 'cumulative'), [
    'counter',
    'counter',
    'exponential_histogram',
  ]);
});

t.test('downsampling merges histograms where the cluster can, and warns where it would delete them', async (t) => {
  const downsampled = (version) => template(t, SERVICE, '--downsample', '1d:1h', '--elasticsearch', version);
  const [merging, deleting, failing] = ['9.3', '9.2', '9.1'].map(downsampled);
  t.has(merging.metrics['es.request.time'], { type: 'histogram', time_series_metric: 'histogram' });
  t.equal(merging.stderr, '');
  t.match(deleting.stderr, /^warning: .*deletes the others.*"es\.request\.time".*leave out --downsample.*\n$/);
  t.match(failing.stderr, /deletes the others.*\nwarning: Before 9\.2, downsampling fails/);
  t.equal(template(t, SERVICE, '--elasticsearch', '9.1').stderr, '');
});

t.test("the Collector's exporter gets its own mapping on a current cluster", async (t) => {
  const { body, metrics } = template(t, SERVICE, '--mapped-by', 'collector');
  t.notOk(body.template.settings['index.time_series.temporality_field']);
  t.equal(metrics['es.orders.total'].time_series_metric, 'gauge');
  t.has(metrics['es.request.time'], { type: 'histogram', time_series_metric: 'histogram' });
});

t.test('what the code does not settle is named, and left to dynamic mapping', async (t) => {
  const code = source(
    "meter.createCounter('es.twice.time');",
    "meter.createHistogram('es.twice.time');",
    "new prom.Counter({ name: process.env.PREFIX + 'jobs_total', help: 'A' });",
    "statsd.timing('es.job.time', 1);",
    'meter.createCounter(process.argv[2]);',
    `meter.createGauge('es.long.size', { unit: '{${'x'.repeat(50)}}' });`,
  );
  const { metrics, stderr } = template(t, code);
  t.same(metrics, { 'es.long.size': { type: 'double', time_series_metric: 'gauge' } });
  t.same(stderr.match(/^a\.ts:\d(?=: left to dynamic mapping)/gm), ['a.ts:2', 'a.ts:4', 'a.ts:5', 'a.ts:6']);
});

t.test('a lifecycle that Elasticsearch would refuse, or that could not work, is refused with the reason', async (t) => {
  const doubling = (count) => Array.from({ length: count }, (_, index) => `${index}d:${5 * 2 ** index}m`);
  const cases = [
    ['90d', ['1d'], /AFTER:INTERVAL/],
    ['90d', ['1d:1h:1m'], /AFTER:INTERVAL/],
    ['90d', ['1w:1h'], /"1w" is not a duration/],
    ['90d', ['1d:1.5h'], /"1.5h" is not a duration/],
    ['90d', ['1d:299s'], /at least 5m/],
    ['90d', ['1d:10m', '2d:25m'], /"2d:25m".*multiple of the one before, which is 10m/],
    ['90d', ['1d:1h', '2d:60m'], /larger multiple/],
    ['90d', ['1d:5m', '24h:1h'], /start later/],
    ['30d', ['30d:1h'], /never run/],
    ['90d', doubling(11), /at most 10 rounds/],
    ['90', [], /--retention "90"/],
    ['0d', [], /keeps no data/],
    [`${'9'.repeat(20)}d`, [], /shorter/],
  ];
  for (const [retention, rounds, message] of cases) {
    t.throws(() => parseLifecycle(retention, rounds), { name: 'InputError', message }, `${retention} ${rounds}`);
  }
  t.equal(parseLifecycle('90d', doubling(10)).downsampling.length, 10);
  t.same(parseLifecycle('90d', ['0d:300s', '1d:1h']).downsampling[0], { after: '0d', fixed_interval: '300s' });
});

t.test('a dataset that Elasticsearch would route under another name is refused', async (t) => {
  t.throws(() => checkDataset('My-Shop'), /Use "my_shop"/);
  t.throws(() => checkDataset('*'), /Use "_"/);
  t.throws(() => checkDataset('a'.repeat(96)), /at most 95/);
  t.throws(() => checkDataset('shop.otel'), /Leave it off/);
  t.throws(() => checkDataset(''), /is empty/);
  t.doesNotThrow(() => checkDataset('shop.check_out2'));
});
