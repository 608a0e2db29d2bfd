import t from 'tap';
import { dashboardUses, readDashboards } from '../../../codemods/dashboards';
import { dotted, renamed, RENAMES, rewrite } from '../../support/dashboards';
import { tempProject } from '../../support/project';

const json = (value) => JSON.stringify(value, null, 2);
const panelWith = (more, expr = 'http_requests_total') => json({ panels: [{ targets: [{ expr }], ...more }] });
const ALERT = '- alert: Busy\n  expr: sum by (method) (http_requests_total) > 1\n';

/** Checks that exactly the lines that end in `<-`, or else spell `marker`, are listed as breaking for an old label. */
function checkListed(t, name, text, { beside = {}, renames = RENAMES, marker = /<-$/ } = {}) {
  const { skipped } = rewrite(t, { ...beside, [name]: text }, renames);
  t.same(
    skipped.map(({ file, line, effect }) => [file, line, effect]),
    text.split('\n').flatMap((line, index) => (marker.test(line) ? [[name, index + 1, 'breaks']] : [])),
    text,
  );
  return skipped.map(({ reason }) => reason);
}

t.test('an old label is listed in any option of a panel, whether or not a reader knows that option', async (t) => {
  for (const options of [
    { groupBy: 'method' },
    { series: [{ label: 'method' }] },
    { hiddenColumns: { method: true } },
    { script: 'return frame.fields[1].labels.method;' },
    { content: '<b>{{ method }}</b>' },
    { sql: 'SELECT method, SUM(value) FROM A' },
    { reduceOptions: { fields: '/\\bmethod.*/' } },
    { state: JSON.stringify({ x: 'method' }) },
  ]) {
    const [reason] = checkListed(t, 'd.json', panelWith({ options }), { marker: /method/ });
    t.equal(
      reason,
      'The old label "method" is still named here. If it means the label of "http_requests_total", change it to "es_http_method".',
    );
  }
});

t.test('prose, variables, settings and the labels of other series are not listed', async (t) => {
  for (const more of [
    { title: 'method', description: 'The requests by method and code' },
    { repeat: 'method', options: { filter: '$method ${code} ${code:csv} [[method]]' } },
    { links: [{ url: '/d/a?var-method=GET&code=1' }] },
    { options: { editorMode: 'code', code: 'return 1', name: 'Requests by method' } },
    { fieldConfig: { overrides: [{ properties: [{ id: 'displayName', value: 'method' }] }] } },
    { options: { field: 'request.method', other: 'methods' } },
  ]) {
    checkListed(t, 'd.json', panelWith(more));
  }
  const options = { groupBy: 'method' };
  checkListed(t, 'd.json', panelWith({ options }, 'nginx_requests_total'));
  checkListed(t, 'd.json', panelWith({ options }, 'sum by (job) (http_requests_total)'));
  checkListed(
    t,
    'd.json',
    json({ panels: [{ targets: [{ expr: 'rpc_calls' }] }, { targets: [{ expr: 'up' }], options }] }),
  );
});

t.test("a dashboard's own parts are searched for the labels of all its queries", async (t) => {
  const list = [
    { name: 'method', label: 'method', type: 'query', query: 'label_values(up, job)', current: { value: 'method' } },
    { name: 'by', type: 'groupby', defaultValue: ['code'] },
    { name: 'c', type: 'query', query: 'query_result(http_requests_total)', regex: '/code.:(.*)/' },
  ];
  const panels = [{ targets: [{ expr: 'sum(http_requests_total)' }] }];
  checkListed(t, 'd.json', json({ templating: { list }, panels }), { marker: /code/ });
});

t.test('an old label is listed in the rest of a rule', async (t) => {
  checkListed(
    t,
    'r.yml',
    `${ALERT}  labels: { method: any }
  annotations:
    a: The method is busy
    b: '{{ with $labels }}{{ .method }}{{ end }}' # <-
    c: '{{ $externalLabels.method }} {{ .Values.method }}'
- title: In Grafana
  data: [{ refId: A, model: { expr: rpc_calls } }]
  notification_settings:
    group_by: [alertname, method] # <-
`,
  );
});

const ROUTING = `route:
  receiver: method
  group_by: [alertname, method] # <-
  routes:
    - matchers: ['method = "GET"'] # <-
    - match_re: { method: GET } # <-
    - matchers: [{ name: method, value: GET }] # <-
    - matchers: ['severity = "page"']
inhibit_rules:
  - equal: [method] # <-
receivers:
  - slack_configs:
      - title: Mind the method
        text: '{{ .CommonLabels.method }}' # <-
`;

t.test("Alertmanager's files are searched for the labels that the alerts lose", async (t) => {
  const beside = { 'alerts.yml': ALERT };
  checkListed(t, 'alertmanager.yml', `${ROUTING}  - matchers: ['code = "500"']\n`, { beside });
  checkListed(t, 'a.tmpl', 'The method\n{{ range .Alerts }}{{ .Labels.method }}{{ end }} <-\n', { beside });
  const policies = `policies:\n  - receiver: a\n    routes:\n      - object_matchers: [[method, '=', GET]] # <-\n`;
  checkListed(t, 'policies.yml', policies, { beside });

  const setsItself = { 'alerts.yml': `${ALERT}  labels: { method: '{{ $labels.method }}' }\n` };
  checkListed(t, 'alertmanager.yml', ROUTING.replaceAll(' # <-', ''), { beside: setsItself });
});

t.test('rules are rewritten in a file that routes them too, and routes that do not parse are reported', async (t) => {
  const both = `policies:\n  - receiver: a\n    group_by: [method] # <-\nrules:\n${ALERT}`;
  checkListed(t, 'all.yml', both);
  t.match(rewrite(t, { 'all.yml': both }).texts['all.yml'], 'sum by (es_http_method)');

  const { dir } = tempProject(t, { 'am.yml': 'route:\n  receiver: a\n  group_by: [method\n' });
  t.match(readDashboards(['.'], dir).unreadable, [{ file: 'am.yml', reason: /not valid YAML/ }]);
});

t.test('where no alert is given, they are searched for the labels of all metrics', async (t) => {
  checkListed(t, 'alertmanager.yml', `${ROUTING}  - matchers: ['code = "500"'] # <-\n`);
});

t.test('a query on ALERTS is listed if it names a label that an alert loses', async (t) => {
  const rules = `${ALERT}- alert: ManyBusy
  expr: count(ALERTS{alertname="Busy", method="GET"}) > 3 # <-
- alert: Others
  expr: count by (code) (ALERTS) > 3
`;
  t.match(checkListed(t, 'r.yml', rules), [/alert "Busy" gets the label "es_http_method" in the place of "method"/]);
});

t.test("an old attribute is listed in the rest of Kibana's rules and panels, each for its own metrics", async (t) => {
  const renames = [renamed(dotted('queue.depth', 'gauge', ['state']), 'es.queue.size', { state: 'es_queue_state' })];
  const marker = /(?<!resource\.)attributes\.state/;
  const rule = {
    rule_type_id: 'observability.rules.custom_threshold',
    params: { criteria: [{ field: 'queue.depth' }], script: "doc['attributes.state'].value" },
    actions: [{ params: { message: 'The state is {{context.grouping.attributes.state}}' } }],
    other: 'resource.attributes.state',
  };
  checkListed(t, 'rule.json', json(rule), { renames, marker });

  const panels = [
    { field: 'queue.depth', colorBy: 'attributes.state' },
    { field: 'other.x', colorBy: 'labels.state' },
  ];
  checkListed(t, 'd.json', json({ type: 'dashboard', attributes: { panels } }), { renames, marker });
});

t.test('a label that only this search finds counts as used', async (t) => {
  const { dir } = tempProject(t, { 'd.json': panelWith({ options: { groupBy: 'code' } }) });
  const { used } = dashboardUses(readDashboards(['.'], dir), [RENAMES[0].before]);
  t.same([...used.get(RENAMES[0].before).keys], ['code']);
});

t.test('a pattern is listed if it matches an old label and not the new one', async (t) => {
  const renames = [
    renamed(dotted('es.queue.size', 'gauge', ['es_state']), 'es.queue.size', { es_state: 'es_queue_state' }),
  ];
  const targets = ['KEEP attributes.es_st*', 'WHERE KQL("attributes.es_st*: a")', 'KEEP attributes.es_*'].map(
    (command) => ({
      queryType: 'esql',
      query: `FROM m | ${command} | STATS MAX(es.queue.size)`,
    }),
  );
  checkListed(t, 'd.json', json({ panels: [{ targets }] }), { renames, marker: /es_st/ });
  checkListed(t, 'd.json', panelWith({ options: { show: 'meth.*', sql: 'SELECT m*2' } }), { marker: /meth/ });
});

t.test('in a format that no reader knows, the lines around a name are searched', async (t) => {
  const renames = [renamed(dotted('es.queue.size', 'gauge', ['state']), 'es.queue.size', { state: 'es_queue_state' })];
  const terraform = `legend = "{{state}}" <-
expr = <<END
  max by (
    state <-
  ) (es_queue_size)
END
${'\n'.repeat(10)}state = "far away"
# The state of es_queue_size is only mentioned here.
`;
  checkListed(t, 'main.tf', terraform, { renames });
  const watch = { terms: { field: 'attributes.state' }, max: { field: 'es.queue.size' } };
  checkListed(t, 'watch.json', JSON.stringify(watch), { renames, marker: /state/ });
});

t.test('an archive that cannot be searched is listed, and so is a broken export', async (t) => {
  const { skipped, project } = rewrite(t, {
    'boards.zip': 'PK',
    '.yarn/cache/a.zip': 'PK',
    'export.ndjson': '{"attributes":{"esql":"FROM m",}}',
  });
  t.match(skipped, [{ file: 'boards.zip', reason: /was not searched/ }]);
  t.equal(skipped.length, 1);
  t.match(readDashboards(['.'], project.dir).unreadable, [{ file: 'export.ndjson', reason: /not valid JSON/ }]);
});
