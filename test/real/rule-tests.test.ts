import t from 'tap';
import { run, tempProject } from '../support/project';

const FILES = {
  'src/post.js': `import { Counter, Gauge } from 'prom-client';
const sent = new Counter({ name: 'parcels_sent', help: 'Parcels sent', labelNames: ['depot', 'size'] });
const waiting = new Gauge({ name: 'parcels_waiting', help: 'Parcels waiting', labelNames: ['depot'] });
export const send = (depot, size) => sent.inc({ depot, size });
export const wait = (depot, count) => waiting.set({ depot }, count);
`,
  'ops/rules.yml': `groups:
  - name: post
    rules:
      - record: depot:parcels:rate5m
        expr: sum by (depot) (rate(parcels_sent[5m]))
      - alert: Busy
        expr: depot:parcels:rate5m > 0.5
        labels: { depot: '{{ $labels.depot }}' }
        annotations:
          summary: '{{ range query "parcels_waiting" }}{{ .Labels.depot }} has {{ .Value }}{{ end }}'
      - alert: Backlog
        expr: parcels_waiting > 3
        annotations: { all: '{{ $labels }}' }
      - alert: NoLargeParcels
        expr: absent(parcels_sent{size="large"})
`,
  'ops/rules.test': `rule_files: [rules.yml]
tests:
  - interval: 1m
    input_series:
      - { series: 'parcels_sent{depot="north", size="small", job="post"}', values: 0+60x10 }
      - { series: 'parcels_waiting{depot="north", env="test"}', values: 5x10 }
    alert_rule_test:
      - alertname: Busy
        eval_time: 9m
        exp_alerts:
          - exp_labels:
              depot: north
            exp_annotations: { summary: north has 5 }
      - alertname: Backlog
        eval_time: 9m
        exp_alerts:
          - exp_labels: { depot: north, env: test }
            exp_annotations: { all: 'map[__name__:parcels_waiting depot:north env:test]' }
      - alertname: NoLargeParcels
        eval_time: 9m
        exp_alerts: [{ exp_labels: { size: large } }]
    promql_expr_test:
      - expr: depot:parcels:rate5m
        eval_time: 9m
        exp_samples: [{ labels: 'depot:parcels:rate5m{depot="north"}', value: 1 }]
      - expr: parcels_waiting{depot="north"}
        eval_time: 9m
        exp_samples: [{ labels: 'parcels_waiting{depot="north", env="test"}', value: 5 }]
`,
};

const testRules = (project) => run('promtool', ['test', 'rules', 'ops/rules.test'], project.dir);
const PASSES = { status: 0, stdout: /SUCCESS/, stderr: /^$/ };

function migrate(t, project, ...options) {
  const { stdout } = project.cli('migrate', 'src', '--dashboards', 'ops', '--write', '--format', 'json', ...options);
  t.same(JSON.parse(stdout).skipped, []);
}

t.test("a project's own rule tests pass after a migration, and only with the rewritten rules", async (t) => {
  const project = tempProject(t, FILES);
  t.match(testRules(project), PASSES);
  migrate(t, project);
  t.match(testRules(project), PASSES);
  project.write('ops/rules.yml', FILES['ops/rules.yml']);
  t.match(testRules(project), { status: 1 });
});

t.test('they pass with bridges too, and once those are removed', async (t) => {
  const [project, plain] = [tempProject(t, FILES), tempProject(t, FILES)];
  migrate(t, project, '--bridge', '--save-plan', 'plan.json');
  t.match(project.read('ops/rules.yml'), /\(parcels_sent\[5m\]/);
  t.match(testRules(project), PASSES);

  migrate(t, project, '--plan', 'plan.json', '--step', 'remove');
  migrate(t, plain);
  for (const file of ['ops/rules.yml', 'ops/rules.test']) t.equal(project.read(file), plain.read(file));
});
