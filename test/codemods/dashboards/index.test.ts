import t from 'tap';
import {
  dashboardUses,
  readDashboards,
  rewriteDashboards,
  undeclaredMetrics,
  withoutOwnCode,
} from '../../../codemods/dashboards';
import { encodeText } from '../../../core/files/encoding';
import { dotted, metric, RENAMES, REQUESTS, sides } from '../../support/dashboards';
import { tempProject } from '../../support/project';

const panelOf = (...targets) => ({ targets: targets.map((expr) => (typeof expr === 'string' ? { expr } : expr)) });
const dashboardOf = (...targets) => JSON.stringify({ panels: [panelOf(...targets)] }, null, 2);
const read = (t, files, paths = ['.']) => readDashboards(paths, tempProject(t, files).dir);

const OTHER_FILES = {
  'package.json': '{ "name": "a", "targets": ["node"] }',
  'tsconfig.json': '{ /* not JSON */ }',
  'prometheus.yml': 'scrape_configs:\n- static_configs:\n  - targets: [a]\n',
  'chart.yaml': 'annotations: {{- toYaml . }}\n  b: [',
  'empty.json': '',
};

t.test('other files in a folder are passed over, and broken dashboards are listed', async (t) => {
  const dashboards = read(t, {
    ...OTHER_FILES,
    'a/broken.json': '{\n"panels": [,]}',
    'a/broken.ndjson': '{"type":"lens","attributes":{}}\n{"attributes":{"visState":\n',
    'a/broken.yml': 'groups:\n- name: a\n  rules:\n  - expr: "up\n',
    'a/deep.json': `{"panels":${'['.repeat(100_000)}`,
    'a/good.json': dashboardOf('workers'),
  });
  t.equal(dashboards.unreadable.length, 4);
  t.match(dashboards.unreadable, [
    { file: 'a/broken.json', line: 2, reason: /not valid JSON/ },
    { file: 'a/broken.ndjson', line: 3 },
    { file: 'a/broken.yml', reason: /not valid YAML/ },
    { file: 'a/deep.json', reason: /nested too deeply/ },
  ]);
  t.match(rewriteDashboards(dashboards, RENAMES, []), { rewritten: 1, skipped: { length: 0 } });
});

t.test('a wrong path, a broken named file and a path without dashboards are errors', async (t) => {
  const files = { ...OTHER_FILES, 'src/a.ts': '', 'good.json': dashboardOf('up'), 'broken.json': '{\n "panels": ]}' };
  const cases = [
    ['missing', /no such file or folder/],
    ['broken.json', /^broken\.json:2:12: .*not valid JSON/],
    ['package.json', /^package\.json: there is no Grafana dashboard/],
    ['src', /^src: there is no Grafana dashboard/],
  ];
  for (const [path, message] of cases)
    t.throws(() => withoutOwnCode(read(t, files, ['good.json', path]), []), { name: 'InputError', message });
});

t.test('a named file is read whatever its extension, and once', async (t) => {
  const files = {
    'd.txt': dashboardOf('workers'),
    alerts: '- { alert: A, expr: workers }',
    'e.json': dashboardOf('workers'),
    'none.yml': 'groups: []',
  };
  const dashboards = read(t, files, ['d.txt', 'alerts', '.', 'e.json', 'none.yml']);
  t.equal(rewriteDashboards(dashboards, RENAMES, []).changes.length, 3);
});

t.test('a BOM, CRLF and UTF-16 give the same result, and are kept', async (t) => {
  const { before, after } = sides(dashboardOf(`${REQUESTS}{city="Zürich"}`).replaceAll('\n', '\r\n'));
  for (const [encoding, bom] of [
    ['utf-8', true],
    ['utf-16le', true],
    ['utf-16be', false],
    ['windows-1252', false],
  ]) {
    const dashboards = read(t, { 'd.json': encodeText({ text: before, encoding, bom }, '') });
    const [{ original, text }] = rewriteDashboards(dashboards, RENAMES, []).changes;
    t.same([text, original.encoding, original.bom], [after, encoding, bom]);
  }
});

t.test('YAML aliases that multiply are read once each', async (t) => {
  const levels = Array.from({ length: 40 }, (_, n) => `l${n + 1}: &l${n + 1} [*l${n}, *l${n}, { a: *l${n} }]`);
  const dashboards = read(t, { 'r.yml': `l0: &l0 [{ alert: A, expr: workers }]\n${levels.join('\n')}` });
  t.equal(rewriteDashboards(dashboards, RENAMES, []).rewritten, 1);
});

function usesOf(t, files, metrics) {
  const { used, together } = dashboardUses(read(t, files), metrics);
  return {
    together,
    used: Object.fromEntries(
      [...used].map(([{ name }, { keys, places }]) => [name, { keys: [...keys].sort(), places }]),
    ),
  };
}

t.test('a metric is used with the keys that something depends on', async (t) => {
  const metrics = [
    metric('a_one', 'gauge', ['x', 'y', 'z']),
    dotted('b.two', 'counter', ['k.x', 'y']),
    metric('c_three', 'gauge', ['x']),
  ];
  const dashboard = dashboardOf(
    { expr: 'a_one{x="1"}', legendFormat: '{{y}}' },
    'sum by (k_x) (b_two_total)',
    'up{z="1"}',
  );
  t.strictSame(usesOf(t, { 'd.json': dashboard }, metrics).used, {
    a_one: { keys: ['x', 'y'], places: [{ file: 'd.json', line: 6 }] },
    'b.two': { keys: ['k.x'], places: [{ file: 'd.json', line: 10 }] },
  });
});

t.test('in doubt, a metric counts as used', async (t) => {
  const names = ['unparsed', 'by_pattern', 'in_alert', 'in_broken_file', 'chosen', 'not_used'];
  const { used } = usesOf(
    t,
    {
      'a.json': dashboardOf('sum(unparsed', '{__name__=~"by_.*", x="1"}'),
      'b.yml': '- { alert: A, expr: \'in_alert{x="1"} > 1\' }',
      'c.json': '{"panels": [{"expr": "in_broken_file{x=',
      'd.json': JSON.stringify({ templating: { list: [{ name: 'm', type: 'custom', query: 'chosen,up' }] } }),
    },
    names.map((name) => metric(name, 'gauge', ['x'])),
  );
  t.same(Object.keys(used).sort(), names.slice(0, -1).sort());
  for (const [name, { keys }] of Object.entries(used)) t.same(keys, ['x'], name);
});

t.test('metrics belong together if they meet in a query, through a rule, or in the label of a variable', async (t) => {
  const list = [
    { name: 'x', type: 'query', query: 'label_values(e, x)' },
    { name: 'job', type: 'query', query: 'label_values(a, job)' },
  ];
  const panels = ['a / b', 'recorded / d', 'f{x="$x"}', 'g{job="$job"}'].map((query) => panelOf(query));
  const files = {
    'd.json': JSON.stringify({ templating: { list }, panels }),
    'r.yml': '- { record: recorded, expr: c }',
  };
  const { together } = usesOf(
    t,
    files,
    [...'abcdefg'].map((name) => metric(name, 'gauge', ['x'])),
  );
  t.same(together, [
    ['a', 'b'],
    ['c', 'd'],
    ['e', 'f'],
  ]);
});

t.test('a name under the root is undeclared unless code declares it or a rule records it', async (t) => {
  const columns = ['metrics.es.lost.size', 'es.wait.time', 'labels.es_job_kind', 'es_job_kind'].map((sourceField) => ({
    sourceField,
  }));
  const dashboards = read(t, {
    'd.json': dashboardOf(
      'es_gone_total{es_job_kind="es_x"}',
      'es_wait_time_seconds_bucket + es_recorded + es_a:b:c + esx_y + es_${name}',
    ),
    'k.ndjson': JSON.stringify({ type: 'lens', attributes: { columns } }),
    'r.yml': '- { record: es_recorded, expr: up }',
  });
  t.strictSame(undeclaredMetrics(dashboards, [dotted('es.wait.time', 'histogram', [], { unit: 's' })], 'es'), [
    { file: 'd.json', line: 6, name: 'es_gone_total' },
    { file: 'k.ndjson', line: 1, name: 'es.lost.size' },
  ]);
});
