import t from 'tap';
import { buildDashboard } from '../../../cli/generate/grafana';
import { tempProject } from '../../support/project';
import { source } from '../../support/source';
import { BUILT_IN, DEFAULTS, EVERY_INSTRUMENT, scanned } from './service';

const build = (t, code) => buildDashboard(scanned(t, code), { ...DEFAULTS, datasource: 'prometheus', title: 'Shop' });
const panelsOf = (t, code) => build(t, code).dashboard.panels;

t.test('each branch gets a row, and each metric a panel with its unit and help', async (t) => {
  const panels = panelsOf(t, EVERY_INSTRUMENT);
  t.strictSame(
    panels.map(({ type, title, fieldConfig }) => [type, title, fieldConfig?.defaults.unit].filter(Boolean).join(' | ')),
    [
      'row | Carts',
      'timeseries | Carts open, sum over instances | short',
      'row | Heap',
      'timeseries | Heap usage, sum over instances | bytes',
      'timeseries | Heap utilization, average over instances | percentunit',
      'row | Network',
      'state-timeline | Network link status, average over instances | short',
      'timeseries | Network sent, per second | binBps',
      'row | Orders',
      'timeseries | Orders checkout time, percentiles | ms',
      'timeseries | Orders placed, per second | cps',
    ],
  );
  t.has(panels.at(-1), {
    description: 'Orders placed',
    datasource: { uid: '${datasource}' },
    targets: [
      {
        expr: 'sum by (es_order_channel) (rate(es_orders_placed_total{job=~"$service"}[$__rate_interval]))',
        legendFormat: '{{es_order_channel}}',
      },
    ],
  });
  const cells = panels.flatMap(({ gridPos: { x, y, w, h } }) =>
    Array.from({ length: w * h }, (_, at) => `${x + (at % w)},${y + Math.floor(at / w)}`),
  );
  t.equal(new Set(cells).size, cells.length, 'no two overlap');
});

t.test("rows start below a trunk that all share, and a Prometheus client's unit is read from its words", async (t) => {
  const code = source(
    "new prom.Histogram({ name: 'shop_db_query_seconds', help: 'A' });",
    "new prom.Gauge({ name: 'es_shop_cache_usage', help: 'In use (bytes)' });",
  );
  t.strictSame(
    panelsOf(t, code).map(({ title, fieldConfig }) => fieldConfig?.defaults.unit ?? title),
    ['Shop cache', 'bytes', 'Shop db', 's'],
  );
});

t.test('the order of the code changes nothing, and a new metric changes no id', async (t) => {
  const [head, ...lines] = EVERY_INSTRUMENT.split('\n');
  const panels = panelsOf(t, EVERY_INSTRUMENT);
  t.equal(JSON.stringify(panelsOf(t, [head, ...lines.reverse()].join('\n'))), JSON.stringify(panels));
  const grown = panelsOf(t, `${EVERY_INSTRUMENT}meter.createCounter('es.a.b.total');`);
  const ids = (list) => Object.fromEntries(list.map(({ title, id }) => [title, id]));
  t.has(ids(grown), ids(panels));
  t.equal(new Set(grown.map(({ id }) => id)).size, panels.length + 2);
});

t.test('neither Markdown nor a variable is read into text', async (t) => {
  const code = source(
    "meter.createCounter('es.a.total', { description: '# <b>$service</b> [[x]] *y* a_b' });",
    "statsd.increment('cost.$service');",
  );
  const { dashboard, leftOut } = build(t, code);
  t.equal(
    dashboard.panels[1].description,
    '&#35; &#60;b&#62;&#36;service&#60;/b&#62; &#91;&#91;x&#93;&#93; &#42;y&#42; a_b',
  );
  t.match(leftOut, [{ line: 3, reason: /would take for a variable/ }]);
});

const LEGACY = source(
  "meter.createCounter('orders.count', { description: 'Orders placed' }).add(1, { channel: 'web' });",
  "meter.createHistogram('checkout.duration', { unit: 'ms' }).record(1, { channel: 'web' });",
  "meter.createGauge('heap.used', { unit: 'By' }).record(1, { space: 'old' });",
  "meter.createGauge('cache.hit.ratio', { unit: '1' }).record(1, { cache: 'users' });",
  "new prom.Gauge({ name: 'queue_length', help: 'Jobs waiting', labelNames: ['queue'] }).set({ queue: 'a' }, 1);",
);

for (const datasource of ['prometheus', 'elasticsearch']) {
  t.test(`a dashboard for ${datasource} passes check, and migrate leaves nothing over in it`, async (t) => {
    const project = tempProject(t, { 'src/a.ts': LEGACY, 'new/a.ts': EVERY_INSTRUMENT });
    const generated = (folder) =>
      project.cli('dashboard', folder, '--datasource', datasource, '--dataset', 'shop').stdout;
    const checked = (...args) => JSON.parse(project.cli('check', ...args, '--format', 'json').stdout).findings;
    project.write('new-ops/shop.json', generated('new'));
    t.strictSame(checked('new', '--dashboards', 'new-ops'), checked('new'));

    project.write('ops/shop.json', generated('src'));
    const result = JSON.parse(
      project.cli('migrate', 'src', '--dashboards', 'ops', '--write', '--format', 'json').stdout,
    );
    t.equal(result.renames.length, 5);
    t.strictSame(result.skipped, []);
    t.strictSame(checked('src', '--dashboards', 'ops'), checked('src'));

    const namesIn = (text) => {
      const targets = JSON.stringify(JSON.parse(text).panels.map(({ targets }) => targets));
      return [...new Set(targets.match(/[a-z]+(?:[._][a-z]+)+/g))].sort();
    };
    t.strictSame(namesIn(project.read('ops/shop.json')), namesIn(generated('src')), 'it reads what a new one would');
  });
}

t.test(
  "the built-in metrics open the dashboard with an overview under the project's root, and pass check",
  async (t) => {
    const project = tempProject(t, { 'src/a.ts': BUILT_IN, 'es-metrics.config.json': '{ "root": "shop" }' });
    const { stdout } = project.cli('dashboard', 'src');
    const { panels } = JSON.parse(stdout);
    t.strictSame(
      panels.slice(0, 7).map(({ title, fieldConfig }) => [title, fieldConfig?.defaults.unit]),
      [
        ['Overview', undefined],
        ['Requests per second, by route', 'reqps'],
        ['Error share (5xx), by route', 'percentunit'],
        ['Latency, 95th percentile by route', 's'],
        ['Heap in use, highest of any instance', 'bytes'],
        ['CPU cores in use, sum over instances', 'short'],
        ['Event loop delay, highest of any instance', 's'],
      ],
    );
    t.match(panels[2].targets, [
      { expr: /by \(shop_http_route\).*shop_http_status=~"5\.\."/, legendFormat: '{{shop_http_route}}' },
    ]);
    t.equal(
      panels.slice(7).filter(({ type }) => type !== 'row').length,
      11,
      'each metric still has a panel of its own',
    );
    t.equal(new Set(panels.map(({ id }) => id)).size, panels.length);

    project.write('ops/prometheus.json', stdout);
    project.write('ops/elasticsearch.json', project.cli('dashboard', 'src', '--datasource', 'elasticsearch').stdout);
    t.match(project.cli('check', 'src', '--dashboards', 'ops').stdout, /^✔ No errors[^\n]*\n$/);
  },
);

const elasticPanels = (t, code) =>
  JSON.parse(
    JSON.stringify(buildDashboard(scanned(t, code), { ...DEFAULTS, datasource: 'elasticsearch' }).dashboard),
  ).panels.filter(({ targets }) => targets);

t.test("in Elasticsearch, a rate's buckets are as long as its divisor says", async (t) => {
  const targets = [EVERY_INSTRUMENT, BUILT_IN]
    .flatMap((code) => elasticPanels(t, code))
    .flatMap(({ targets }) => targets);
  const rates = targets.filter(({ metrics }) => metrics.at(-1).type === 'bucket_script');
  t.equal(rates.length, 11);
  for (const { metrics, bucketAggs } of rates) {
    t.match(metrics.at(-1).settings.script, / \* 1000 \/ \$__interval_ms$/);
    t.equal(bucketAggs.at(-1).settings.interval, '${__interval_ms}ms');
    const ids = [...metrics, ...bucketAggs].map(({ id }) => id);
    t.equal(new Set(ids).size, ids.length);
  }
});

t.test('in Elasticsearch, points that lack an attribute get a target of their own, and no made-up value', async (t) => {
  const panels = elasticPanels(t, EVERY_INSTRUMENT);
  const groupsOf = (title) => {
    const { targets, maxDataPoints } = panels.find((panel) => panel.title.startsWith(title));
    t.equal(maxDataPoints, 100, 'a split panel has few enough buckets');
    return targets.map(({ query, bucketAggs }) => [
      /NOT .*/.exec(query)?.[0],
      ...bucketAggs.slice(0, -1).map(({ field, settings }) => [field, settings.missing].join(' ').trim()),
    ]);
  };
  t.strictSame(groupsOf('Orders placed'), [
    [undefined, 'attributes.es_order_channel'],
    ['NOT (_exists_:attributes.es_order_channel)'],
  ]);
  t.strictSame(groupsOf('Heap usage'), [
    [undefined, 'resource.attributes.service.instance.id unknown', 'attributes.es_heap_space'],
    ['NOT (_exists_:attributes.es_heap_space)', '_tsid'],
  ]);
});
