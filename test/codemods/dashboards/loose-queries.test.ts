import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { dashboardUses, readDashboards, rewriteDashboards } from '../../../codemods/dashboards';
import { checkFile, CODE, dotted, METHOD, renamed, RENAMES, REQUESTS, rewrite } from '../../support/dashboards';
import { tempProject } from '../../support/project';

t.test('a query is found by its key or by its form, whichever product reads it', async (t) => {
  const resources = `kind: ScaledObject
spec:
  triggers:
    - metadata:
        query: sum(rate(${REQUESTS}{${CODE}="200"}[2m]))
    - metadata: { query: «workers→es_workers_current» }
---
slos:
  - sli:
      events:
        error_query: sum(rate(${REQUESTS}{${CODE}=~"5.."}[{{.window}}]))
---
kind: AnalysisTemplate
spec:
  metrics:
    - provider:
        prometheus:
          query: |
            sum(irate(${REQUESTS}{service="{{args.service}}"}[5m]))
---
unheard_of:
  signals: ['max by (${METHOD}) (${REQUESTS})']
---
values:
  Busy:
    expr: ${REQUESTS} > 9
    annotations: { summary: '{{ $labels.${METHOD} }}' }
`;
  t.match(checkFile(t, 'all.yaml', resources), { rewritten: 6, reasons: { length: 0 } });
});

t.test('what may read the labels of such a query is listed', async (t) => {
  const panel = `query: sum by (${METHOD}) (${REQUESTS})\nseriesNameFormat: '{{method}} on {{pod}}'\n`;
  t.match(checkFile(t, 'p.yaml', panel).skipped, [{ line: 2, reason: /old label "method".*"es_http_method"/ }]);
});

const OTHER_READERS = {
  'adapter.yaml': 'rules:\n  - seriesQuery: rpc_calls{method="a"}\n',
  'alerts.jsonnet': "{ alert: 'A', expr: 'rate(rpc_calls[%(w)s])' % $._config }\n",
  'hpa.yaml': 'metric:\n  name: rpc_calls\n',
  'link.html': '<a href="/graph?g0.expr=rate%28rpc_calls%5B5m%5D%29">',
  'main.tf': 'locals { expr = "rate(rpc_calls[5m])" }\n',
  'monitor.json': '{"query": "sum(last_5m):sum:rpc_calls{*} < 1"}',
  probe: "#!/bin/sh\ncurl -s localhost/metrics | grep '\\brpc_calls'\n",
};

t.test('any other mention in any text file is listed, and counts as a use', async (t) => {
  const { skipped, changes } = rewrite(t, OTHER_READERS);
  t.same(changes, []);
  t.same(
    skipped.map(({ file }) => file),
    Object.keys(OTHER_READERS),
  );
  for (const { reason } of skipped) t.match(reason, /"rpc_calls" is still mentioned.*"es_rpc_calls_total"/);
  t.match(skipped[0].reason, 'and its label "method" to "es_rpc_method".');

  for (const [name, text] of Object.entries(OTHER_READERS)) {
    const { used } = dashboardUses(readDashboards([name], tempProject(t, { [name]: text }).dir), [RENAMES[2].before]);
    t.same(
      [...used.values()].map(({ shown }) => [...shown]),
      [['method']],
      name,
    );
  }
});

t.test('an old name in a comment of a query is only a mention', async (t) => {
  const query = JSON.stringify({ query: '# The rate of rpc_calls\nrate(rpc_calls[5m])' });
  t.match(rewrite(t, { 'a.json': query }), { rewritten: 1, skipped: { length: 1, 0: { effect: 'mention' } } });
  t.match(rewrite(t, { 'a.tf': 'expr = "# A rate\\nrate(rpc_calls[5m])"' }).skipped, [{ effect: 'breaks' }]);
});

t.test('a name of one word is a mention only where it stands as in a query', async (t) => {
  const text = 'workers = 3\nname = "workers"\na = "sum(workers)"\nb = "workers{pool=\\"a\\"}"\nexpr = "workers > 1"\n';
  t.same(
    rewrite(t, { 'main.tf': text }).skipped.map(({ line }) => line),
    [3, 4, 5],
  );
});

t.test('history, plans and binary files are passed over', async (t) => {
  const { skipped, changes } = rewrite(t, {
    'CHANGELOG.md': '- Added `rpc_calls`\n',
    'sorted.json': '{ "renames": [{ "from": "rpc_calls" }], "version": 1 }',
    'plan.json': '{ "version": 1, "renames": [{ "from": "rpc_calls" }] }',
    'chart.tgz': Buffer.from('\x1f\x8b\x08\0\0 rpc_calls', 'latin1'),
    'r.yml': 'groups: []',
  });
  t.same([skipped, changes], [[], []]);
});

t.test('linked and ignored files count as uses, and are rewritten only if they are named', async (t) => {
  const rules = '- alert: A\n  expr: rpc_calls > 1\n';
  const { dir } = tempProject(t, {
    '.gitignore': 'pulled/',
    'ops/own.yml': rules,
    'ops/pulled/a.yml': rules,
    'ops/pulled/bundle.js': '"rpc_calls"',
    'shared/b.yml': rules,
    'shared/more/c.yml': rules,
    'unrelated.yml': rules,
  });
  const links = { 'b.yml': '../shared/b.yml', more: '../shared/more', 'same.yml': 'own.yml', up: '..', dead: 'gone' };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(dir, 'ops', name));
  const run = (...paths) => rewriteDashboards(readDashboards(paths, dir), RENAMES, []);

  t.match(run('ops'), { changes: { length: 1 }, skipped: { length: 3 } });
  t.match(run('ops').skipped, [
    { file: 'ops/b.yml', line: 2, reason: /through a link/ },
    { file: 'ops/more/c.yml', line: 2, reason: /through a link/ },
    { file: 'ops/pulled/a.yml', line: 2, reason: /git ignores it/ },
  ]);
  t.match(run('ops', 'shared', 'ops/pulled/a.yml'), { changes: { length: 4 }, skipped: { length: 0 } });
  const { used } = dashboardUses(readDashboards(['ops'], dir), [RENAMES[2].before]);
  t.equal(used.get(RENAMES[2].before).places.length, 4);
});

t.test("statsd_exporter's spelling has an underscore for each character, or each run of dashes", async (t) => {
  const renames = [renamed(dotted('web.-.hits--all', 'counter', [], { library: 'hot-shots' }), 'es.web.hits.total')];
  checkFile(t, 'r.yml', '- { alert: A, expr: «web___hits_all→es_web_hits_total» }', renames);
});

t.test('a compressed or encoded dashboard is listed if it reads a renamed metric, and counts as a use', async (t) => {
  const dashboard = (expr) => JSON.stringify({ title: 'Calls', panels: [{ targets: [{ expr }] }] });
  const [ours, foreign] = [dashboard('sum by (method) (rpc_calls)'), dashboard('up')];
  const packed = (text) => gzipSync(text).toString('base64');
  const files = {
    'a.json.gz': gzipSync(ours),
    'b.yaml': `spec:\n  gzipJson: ${packed(ours)}\n  other: ${packed(foreign)}\n`,
    'c.yaml': `binaryData:\n  a.gz: |\n    ${packed(ours).replace(/.{40}/g, '$&\n    ')}\nkind: ConfigMap\n`,
    'd.yaml': `kind: Secret\ndata: { a.json: ${Buffer.from(ours).toString('base64')} }\n`,
  };
  const { skipped, changes, project } = rewrite(t, files);
  t.same(changes, []);
  t.same(
    skipped.map(({ file, line, reason, effect }) => [file, line, effect, /data reads "rpc_calls"/.test(reason)]),
    [
      ['a.json.gz', 1, 'breaks', true],
      ['b.yaml', 2, 'breaks', true],
      ['c.yaml', 3, 'breaks', true],
      ['d.yaml', 2, 'breaks', true],
    ],
  );
  const { used } = dashboardUses(readDashboards(['a.json.gz'], project.dir), [RENAMES[2].before]);
  t.same([...used.get(RENAMES[2].before).keys], ['method']);
});

t.test('data that unpacks to over 64 MiB is listed as not searched', async (t) => {
  const { reasons } = rewrite(t, { 'big.gz': gzipSync(Buffer.alloc(65 * 1024 * 1024), { level: 1 }) });
  t.match(reasons, [/not searched.*over 64 MiB/]);
});
