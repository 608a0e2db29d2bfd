import t from 'tap';
import { parse } from 'yaml';
import { tempProject } from '../support/project';

const HELD_BACK = 'watch(jobs);\n';
const CODE = `import { Counter } from 'prom-client';
import { watch } from 'watcher';
const jobs = new Counter({ name: 'jobs_done', help: 'Jobs', labelNames: ['queueName'] });
jobs.inc({ queueName: 'mail' });
${HELD_BACK}`;
const RULES = `- alert: A
  expr: sum by (queueName) (rate(jobs_done{queueName!="test"}[5m]))
  annotations:
    summary: '{{ $labels.queueName }}'
`;
const MIGRATED = RULES.replace('jobs_done', 'es_jobs_done_total').replaceAll('queueName', 'es_queue_name');

/** A project whose first run has moved the name, and had to leave the label. */
function halfMigrated(t, ...flags) {
  const project = tempProject(t, { 'src/app.js': CODE, 'ops/rules.yml': RULES });
  project.cli('migrate', 'src', '--save-plan', 'plan.json');
  const migrate = (...more) => project.cli('migrate', 'src', '--plan', 'plan.json', '--write', ...more);
  migrate('--dashboards', 'ops', ...flags);
  t.match(project.read('ops/rules.yml'), 'es_jobs_done_total{queueName!="test"}');
  const freeLabel = () => project.write('src/app.js', project.read('src/app.js').replace(HELD_BACK, ''));
  return { ...project, migrate, freeLabel };
}

t.test('a label that moves in a later run moves in the queries that have the new name', async (t) => {
  const { migrate, freeLabel, read } = halfMigrated(t);
  freeLabel();
  migrate('--dashboards', 'ops');
  t.equal(read('ops/rules.yml'), MIGRATED);
  t.match(migrate('--dashboards', 'ops').stdout, /^Nothing to change/);
});

t.test('the queries catch up with a run that was not given them', async (t) => {
  const { migrate, freeLabel, read } = halfMigrated(t);
  freeLabel();
  migrate();
  migrate('--dashboards', 'ops');
  t.equal(read('ops/rules.yml'), MIGRATED);
});

t.test('--only queries finishes the queries of a half-migrated metric', async (t) => {
  const { migrate, read } = halfMigrated(t);
  migrate('--dashboards', 'ops', '--only', 'queries');
  t.equal(read('ops/rules.yml'), MIGRATED);
});

t.test('a label that moves later is bridged, and the bridge is removed', async (t) => {
  const { migrate, freeLabel, read } = halfMigrated(t);
  freeLabel();
  migrate('--dashboards', 'ops', '--bridge');
  t.match(parse(read('ops/rules.yml'))[0].expr, /es_queue_name!="test".* or .*queueName!="test"/);
  t.match(migrate('--dashboards', 'ops', '--bridge').stdout, /^Nothing to change/);
  migrate('--dashboards', 'ops', '--step', 'remove');
  t.equal(read('ops/rules.yml'), MIGRATED);
});

t.test('a label that moves while its query is bridged is listed, and follows once the bridge is out', async (t) => {
  const { migrate, freeLabel, read } = halfMigrated(t, '--bridge');
  freeLabel();
  const listed = /Breaks unless you act\n +ops\/rules\.yml:2 .* bridged before "queueName" was renamed/;
  t.match(migrate('--dashboards', 'ops', '--bridge').stdout, listed);
  t.match(migrate('--dashboards', 'ops', '--step', 'remove').stdout, listed);
  migrate('--dashboards', 'ops');
  t.equal(read('ops/rules.yml'), MIGRATED);
});
