import t from 'tap';
import { checkFile, CODE, dotted, METHOD, renamed, REQUESTS, rewrite, rewriteGrafana } from '../../support/dashboards';

const target = {
  expr: `sum by (${METHOD}) (${REQUESTS})`,
  legendFormat: `{{${METHOD}}} {{ ${METHOD} }} method {{job}}`,
};
const panel = { targets: [target] };

function check(t, dashboard, renames?) {
  return checkFile(t, 'd.json', JSON.stringify(dashboard, null, 2), renames);
}

function checkQuietly(t, dashboard, renames?) {
  const result = check(t, dashboard, renames);
  t.same(result.reasons, []);
  return result;
}

t.test('queries and legends are found in every layout', async (t) => {
  const query = { kind: 'PanelQuery', spec: { query: { kind: 'DataQuery', group: 'prometheus', spec: target } } };
  const layouts = [
    { panels: [panel] },
    { panels: [{ type: 'row', collapsed: true, targets: [{ refId: 'A' }], panels: [panel] }] },
    { rows: [{ panels: [{ targets: [{ ...target, metric: REQUESTS }] }] }] },
    { dashboard: { panels: [panel] }, meta: { slug: 'a' } },
    { panels: [{ libraryPanel: { uid: 'a' } }], __elements: { a: { kind: 1, model: panel } } },
    { result: { uid: 'a', kind: 1, model: panel } },
    [{ panels: [panel] }],
    {
      spec: {
        layout: { kind: 'GridLayout' },
        elements: { a: { kind: 'Panel', spec: { data: { spec: { queries: [query] } } } } },
      },
    },
  ];
  for (const layout of layouts) t.equal(checkQuietly(t, layout).rewritten, 1);
});

t.test('formatting, escapes and line ends stay as they are', async (t) => {
  const expr = `sum by (${METHOD}) (\\n\\t«http\\u005frequests_total→es_http_requests_total»{path=~\\"\\/é\\ud83d\\ude00\\\\\\\\d\\",${CODE}\\u003d\\"1\\"})`;
  checkFile(t, 'd.json', `{\r\n\t"id" : 1.50,"panels":[ {"targets":[{"expr":"${expr}"}]} ]\r\n}`);
});

t.test('a dashboard inside a ConfigMap is rewritten in place', async (t) => {
  const json = JSON.stringify({ panels: [{ targets: [{ expr: `${REQUESTS}{${CODE}="it's"}` }] }] }, null, 2);
  const data = [
    `a.json: |-\n${json.replace(/^/gm, '    ')}`,
    `b.json: '${json.replaceAll("'", "''").replaceAll('\n', '')}'`,
    `c.json: ${JSON.stringify(json)}`,
  ];
  t.equal(checkFile(t, 'map.yaml', `kind: ConfigMap\ndata:\n  ${data.join('\n  ')}\n`).rewritten, 3);
});

t.test('queries of other data sources are never changed', async (t) => {
  const expr = 'http_requests_total{method="GET"}';
  const { changes, reasons } = rewriteGrafana(t, {
    __inputs: [{ name: 'DS_A', pluginId: 'graphite' }],
    templating: {
      list: [
        { name: 'logs', type: 'datasource', query: 'loki' },
        { name: 'verb', type: 'query', datasource: '$logs', query: 'label_values(method)' },
      ],
    },
    panels: [
      { datasource: { type: 'loki', uid: 'a' }, targets: [{ expr }] },
      { datasource: { type: 'datasource', uid: '-- Mixed --' }, targets: [{ datasource: { type: 'loki' }, expr }] },
      { datasource: { uid: '${logs}' }, targets: [{ expr }] },
      { datasource: '${DS_A}', targets: [{ expr }] },
      { datasource: 'Loki EU', targets: [{ expr }] },
      { targets: [{ expr: 'sum by (method) (rate({app="a"} |= "x" | json [5m]))', legendFormat: '{{method}}' }] },
    ],
  });
  t.same(changes, []);
  t.match(reasons, Array(5).fill(/old name "http_requests_total" is still mentioned/));
});

t.test('the legend of a query that is left stays with it', async (t) => {
  const left = { expr: 'http_requests_total / nginx_requests_total', legendFormat: '{{method}}' };
  const foreign = { expr: 'nginx_requests_total', legendFormat: '{{method}}' };
  const { skipped, rewritten } = check(t, { panels: [{ targets: [left, foreign, target] }] });
  t.same([skipped.length, rewritten], [1, 1]);
});

t.test('a legend whose label has two names is listed', async (t) => {
  const expr = `${REQUESTS} or on() nginx_requests_total`;
  const { skipped } = check(t, { panels: [{ targets: [{ expr, legendFormat: '{{method}}' }] }] });
  t.match(skipped, [{ line: 7, reason: /This use of a label was left/ }]);
});

t.test('variable queries are rewritten with their definition and their regex', async (t) => {
  const values = `label_values(${REQUESTS}{${CODE}=~"$code", job="a,b"}, ${METHOD})`;
  const list = [
    { name: 'method', type: 'query', query: values, definition: values },
    { name: 'b', type: 'query', query: { query: `label_values(${REQUESTS},instance)`, qryType: 1 } },
    { name: 'c', type: 'query', query: `query_result(topk(5, ${REQUESTS}))`, regex: `/.*\\b${CODE}="(.*)",opcode=.*/` },
    { name: 'd', type: 'query', query: `label_names(${REQUESTS})` },
    { name: 'e', type: 'query', query: `${REQUESTS}{${CODE}="200"}` },
    { name: 'f', type: 'query', query: 'label_values(nginx_requests_total, method)' },
    { name: 'g', type: 'query', query: 'label_names()' },
    { name: 'code', type: 'query', query: `label_values(${CODE})` },
  ];
  const panels = [{ targets: [{ expr: `${REQUESTS}{${CODE}="$code"}` }, { expr: 'up' }] }];
  t.equal(checkQuietly(t, { templating: { list }, panels }).rewritten, 7);
});

t.test('a variable that stands for an old name or label is listed', async (t) => {
  const list = [
    { name: 'metric', type: 'custom', query: 'workers,up', current: { value: 'workers' } },
    { name: 'names', type: 'query', query: 'metrics(^rpc_)' },
    { name: 'group', type: 'custom', query: 'job,method' },
    { name: 'place', type: 'custom', query: 'job,instance' },
  ];
  const targets = [{ expr: `sum by ($group) (${REQUESTS})` }, { expr: `sum by ($place) (${REQUESTS})` }];
  const { reasons } = check(t, { templating: { list }, panels: [{ targets }] });
  t.equal(reasons.length, 3);
  t.match(reasons, [
    /"metric" has the value "workers"/,
    /can stand for "rpc_calls"/,
    /"group" can stand for the label "method"/,
  ]);
});

t.test('an ad hoc filter is renamed if every query of the dashboard agrees', async (t) => {
  const filtered = (key, ...panels) => ({
    templating: { list: [{ name: 'f', type: 'adhoc', filters: [{ key, value: 'method' }, { key: 'job' }] }] },
    panels,
  });
  checkQuietly(t, filtered(METHOD, panel));
  t.match(check(t, filtered('method', panel, { targets: [{ expr: 'up' }] })).reasons, [/keeps its name on "up"/]);
});

t.test('annotations are rewritten with their templates and tags', async (t) => {
  const templates = { titleFormat: `{{${METHOD}}}`, textFormat: `{{${CODE}}}`, tagKeys: `job, ${CODE}` };
  const list = [
    { expr: REQUESTS, ...templates },
    { target: { expr: REQUESTS }, ...templates },
    { expr: REQUESTS, target: { expr: REQUESTS } },
  ];
  checkQuietly(t, { annotations: { list }, panels: [] });
});

t.test('transformations, overrides and links follow the columns of a table', async (t) => {
  checkQuietly(t, {
    panels: [
      {
        targets: [{ expr: REQUESTS, format: 'table' }],
        transformations: [
          { id: 'joinByField', options: { byField: METHOD } },
          { id: 'filterFieldsByName', options: { include: { names: [METHOD, `${CODE} 1`, 'Value'] } } },
          { id: 'groupBy', options: { fields: { [METHOD]: { operation: 'groupby' } } } },
          { id: 'sortBy', options: { sort: [{ field: CODE }] } },
          { id: 'organize', options: { indexByName: { [CODE]: 0 }, renameByName: { [CODE]: 'Status' } } },
        ],
        fieldConfig: {
          defaults: { links: [{ title: 'method', url: `/d/a?var-method=\${__data.fields.${METHOD}}` }] },
          overrides: [
            { matcher: { id: 'byName', options: METHOD }, properties: [{ id: 'displayName', value: 'method' }] },
          ],
        },
        options: { sortBy: [{ displayName: METHOD }] },
      },
      {
        targets: [{ expr: REQUESTS }],
        transformations: [{ id: 'labelsToFields', options: { keepLabels: [METHOD], valueLabel: CODE } }],
        fieldConfig: { defaults: { displayName: `\${__field.labels.${METHOD}} \${__field.labels["${CODE}"]}` } },
      },
    ],
  });
});

t.test('an override follows the name that Grafana gives a series, but not a legend or a label value', async (t) => {
  const names = [
    `${REQUESTS}{«error_type="", job="a", method="GET"→error_type="", es_http_method="GET", job="a"»}`,
    `sum(${REQUESTS})`,
    REQUESTS,
    'method',
    'workers',
  ];
  const targets = [
    { expr: REQUESTS },
    { expr: `sum(${REQUESTS})` },
    { expr: '«workers→es_workers_current»', legendFormat: 'workers' },
  ];
  const overrides = names.map((options) => ({ matcher: { id: 'byName', options } }));
  checkQuietly(t, { panels: [{ targets, fieldConfig: { overrides } }] });
});

t.test('a pattern over series names follows a label, unless the legend writes that text', async (t) => {
  const panelWith = (label, legendFormat) => ({
    targets: [{ expr: REQUESTS, legendFormat }],
    transformations: [{ id: 'renameByRegex', options: { regex: `.*${label}="(.*)".*` } }],
    fieldConfig: { overrides: [{ matcher: { id: 'byRegexp', options: `/${label}="GET"/` } }] },
  });
  checkQuietly(t, { panels: [panelWith(METHOD, '__auto'), panelWith('method', `method="{{${METHOD}}}"`)] });
});

t.test('a panel that shows the results of another follows its labels', async (t) => {
  const transformations = [{ id: 'labelsToFields', options: { valueLabel: METHOD } }];
  checkQuietly(t, {
    panels: [
      { id: 1, targets: [{ panelId: 2, refId: 'A' }], transformations },
      { id: 2, ...panel },
    ],
  });
});

t.test('targets and variables of the Elasticsearch data source are rewritten', async (t) => {
  const renames = [renamed(dotted('queue.depth', 'gauge', ['queue']), 'es.queue.size', { queue: 'es_queue_name' })];
  const [depth, queue] = ['«queue.depth→es.queue.size»', 'labels.«queue→es_queue_name»'];
  const datasource = { type: 'elasticsearch', uid: 'a' };
  const search = {
    query: `_exists_:${depth} AND ${queue}:$queue`,
    alias: `{{term ${queue}}}`,
    metrics: [
      { id: '1', type: 'avg', field: depth },
      { id: '3', type: 'derivative', field: '1' },
    ],
    bucketAggs: [
      { type: 'terms', field: `${queue}.keyword` },
      { type: 'date_histogram', field: '@timestamp' },
    ],
  };
  const list = [
    { name: 'queue', type: 'query', datasource, query: JSON.stringify({ find: 'terms', field: queue }) },
    { name: 'f', type: 'adhoc', datasource, filters: [{ key: queue }] },
  ];
  const transformations = [{ id: 'organize', options: { renameByName: { [queue]: 'Queue' } } }];
  checkQuietly(t, { templating: { list }, panels: [{ datasource, targets: [search], transformations }] }, renames);
});

t.test('an ES|QL target or variable is rewritten as ES|QL, around its variables', async (t) => {
  const renames = [renamed(dotted('jobs', 'counter', ['queue']), 'es.jobs.total', { queue: 'es_queue_name' })];
  const [jobs, queue] = ['metrics.«jobs→es.jobs.total»', 'attributes.«queue→es_queue_name»'];
  const datasource = { type: 'elasticsearch', uid: 'a' };
  const query = `FROM $__index | WHERE ${queue} == "$queue" | STATS n = SUM(${jobs}::long) BY ${queue} | LIMIT $jobs`;
  const list = [
    { name: 'queue', type: 'query', datasource, query: { queryType: 'esql', query: `FROM m | STATS BY ${queue}` } },
  ];
  const targets = [{ refId: 'A', queryType: 'esql', query }];
  checkQuietly(t, { templating: { list }, panels: [{ datasource, targets }, { targets }] }, renames);
});

t.test("a pattern over a table's columns follows the labels that it lists", async (t) => {
  const table = (more) => ({ targets: [{ expr: REQUESTS, format: 'table' }], ...more });
  checkQuietly(t, {
    panels: [
      table({ options: { reduceOptions: { fields: `/^${METHOD}$/` } } }),
      table({
        transformations: [
          { id: 'filterFieldsByName', options: { include: { pattern: `^(${METHOD}|Value|${CODE})$` } } },
        ],
      }),
      table({ fieldConfig: { overrides: [{ matcher: { id: 'byRegexp', options: `/${CODE}|methods/` } }] } }),
    ],
  });
});

t.test('a math expression is listed if its queries would spell a label in two ways', async (t) => {
  const alertOn = (other) => {
    const models = {
      A: { expr: `sum by (${METHOD}) (${REQUESTS})` },
      B: { expr: other },
      'Last A': { type: 'reduce', expression: 'A' },
      C: { type: 'math', expression: '${Last A} > $B' },
    };
    return { data: Object.entries(models).map(([refId, model]) => ({ refId, model })) };
  };
  t.match(check(t, alertOn('sum by (method) (nginx_requests_total)')).reasons, {
    length: 1,
    0: /pairs series by their labels.*keeps its name on "nginx_requests_total"/,
  });
  checkQuietly(t, alertOn('sum(nginx_requests_total)'));
  checkQuietly(t, alertOn(`max by (${METHOD}) (${REQUESTS})`));

  const targets = [
    { refId: 'A', expr: REQUESTS },
    { refId: 'B', expr: 'nginx_requests_total' },
    { refId: 'C', datasource: { type: '__expr__' }, expression: '$A / $B' },
  ];
  t.match(check(t, { panels: [{ targets }] }).reasons, [/pairs series by their labels/]);
});

t.test('a Graphite path with a wildcard is listed if it stops matching a metric', async (t) => {
  const statsd = (name, to) => renamed(dotted(name, 'gauge', [], { library: 'hot-shots' }), to);
  const renames = [statsd('shop.cart.items', 'shop.cart.items.current'), statsd('shop.till.old', 'shop.till.new')];
  const listed = (target) => {
    const panels = [{ datasource: { type: 'graphite' }, targets: [{ refId: 'A', target }] }];
    return check(t, { panels }, renames).reasons.filter((reason) => reason.includes('can stand for')).length;
  };
  const broken = ['sumSeries(stats.gauges.shop.cart.*)', 'stats.timers.shop.*.items.mean', 'shop.{cart,bag}.$what'];
  t.same(broken.map(listed), [1, 1, 1]);
  t.same(['stats.gauges.shop.till.*', 'stats.gauges.mail.*.*'].map(listed), [0, 0]);
});

t.test('an old name in prose is listed at its line and left', async (t) => {
  const { changes, skipped } = rewrite(t, {
    'd.json': '{"panels": [\n{"title": "workers",\n"description": "See:\\nrpc_calls."}]}',
  });
  t.same(changes, []);
  t.equal(skipped.length, 1);
  t.match(skipped, [{ file: 'd.json', line: 3, reason: /"rpc_calls" is still mentioned.*"es_rpc_calls_total"/ }]);
});

t.test('an override follows a series whose name stands among its labels', async (t) => {
  const panelWith = (name) => ({
    targets: [{ expr: 'rpc_calls' }],
    fieldConfig: { overrides: [{ matcher: { id: 'byNames', options: { names: [name] } } }] },
  });
  const { dashboard, reasons } = rewriteGrafana(t, {
    panels: [panelWith('{__name__="rpc_calls", job="a", method="b"}')],
  });
  const expected = panelWith('{__name__="es_rpc_calls_total", es_rpc_method="b", job="a"}');
  t.same([dashboard.panels[0].fieldConfig, reasons], [expected.fieldConfig, []]);
});
