import t from 'tap';
import { tempProject } from '../support/project';

const CODE = `import { Counter } from 'prom-client';
import { watch } from 'watcher';
const jobs = new Counter({ name: 'jobs_done', help: 'Jobs', labelNames: ['queueName'] });
jobs.inc({ queueName: 'mail' });
watch(new Counter({ name: 'files_seen', help: 'Files', labelNames: ['folderName'] }));
`;
const rules = (...queries) => queries.map((query) => `- alert: A\n  expr: ${query}\n`).join('');
const OLD = rules(
  'sum by (queueName) (jobs_done)',
  'files_seen{folderName="a"}',
  'rate(pool_wait_count{pool="a"}[5m])',
);
const NEW = rules(
  'sum by (es_queue_name) (es_jobs_done_total)',
  'es_files_seen_total{es_folder_name="a"}',
  'rate(es_pool_wait_time_count{es_pool_name="a"}[5m])',
);
const PLAN = JSON.stringify({
  version: 1,
  renames: [
    { from: 'jobs_done', to: 'es_jobs_done_total', attributes: { queueName: 'es_queue_name' } },
    { from: 'files_seen', to: 'es_files_seen_total', attributes: { folderName: 'es_folder_name' } },
    { from: 'pool_wait', to: 'es_pool_wait_time', kind: 'histogram', attributes: { pool: 'es_pool_name' } },
  ],
});

function service(t, files = {}) {
  const project = tempProject(t, { 'src/app.js': CODE, 'ops/rules.yml': OLD, 'plan.json': PLAN, ...files });
  const only = (part) =>
    project.cli('migrate', 'src', '--dashboards', 'ops', '--plan', 'plan.json', '--only', part, '--write');
  return { ...project, only };
}

t.test('code and queries are migrated apart, in either order, with the same result', async (t) => {
  const queriesFirst = service(t);
  t.match(queriesFirst.only('queries'), { status: 0, stdout: /does not declare this metric.*\n +pool_wait\n/ });
  t.equal(queriesFirst.read('ops/rules.yml'), NEW);
  t.equal(queriesFirst.read('src/app.js'), CODE);
  t.equal(queriesFirst.only('code').status, 0);

  const codeFirst = service(t);
  t.match(codeFirst.only('code'), { status: 0, stderr: /No query was changed/ });
  t.match(codeFirst.read('src/app.js'), "jobs.inc({ es_queue_name: 'mail' })");
  t.match(codeFirst.read('src/app.js'), "labelNames: ['folderName']", 'a label that edits cannot move stays');
  t.equal(codeFirst.read('ops/rules.yml'), OLD);
  codeFirst.only('queries');

  for (const file of ['src/app.js', 'ops/rules.yml']) t.equal(codeFirst.read(file), queriesFirst.read(file));
  t.match(codeFirst.only('queries').stdout, /^Nothing to change/);
});

t.test('check accepts both spellings at every stage, once the registry has the plan', async (t) => {
  const { cli, only, write } = service(t);
  const errors = () => {
    const { findings } = JSON.parse(cli('check', 'src', '--dashboards', 'ops', '--format', 'json').stdout);
    return findings.filter(({ severity }) => severity === 'error').map(({ rule }) => rule);
  };
  only('queries');
  t.ok(errors().includes('undeclared-metric'), 'without the registry, nothing sends the new names');

  write('src/main.js', "createMeterRegistry({ renames: require('../plan.json') });");
  t.strictSame(errors(), []);
  only('code');
  write('ops/old.yml', OLD);
  t.strictSame(errors(), []);
  write('ops/typo.yml', rules('es_job_done_total'));
  t.strictSame(errors(), ['undeclared-metric']);
});

t.test('check fails on a query for an old name once the registry no longer sends it', async (t) => {
  const registry = (more) => `createMeterRegistry({ renames: require('../plan.json'), ${more} });`;
  const { cli, only, write } = service(t, { 'src/main.js': registry('/* oldNames: false */') });
  write('metrics.json', cli('catalog', 'src', '--format', 'json').stdout);
  const errors = () => {
    const { stdout } = cli('check', 'src', '--dashboards', 'ops', '--baseline', 'metrics.json', '--format', 'json');
    const { findings } = JSON.parse(stdout);
    return findings.flatMap(({ severity, rule, metric }) => (severity === 'error' ? `${rule} ${metric}` : []));
  };
  t.strictSame(errors(), []);
  write('src/main.js', registry('oldNames: false'));
  t.strictSame(errors(), [
    'undeclared-metric jobs_done',
    'undeclared-metric files_seen',
    'undeclared-metric pool_wait_count',
  ]);
  only('queries');
  t.strictSame(errors(), []);
});

t.test('the report offers "renames" for what edits cannot move, unless the registry cannot reach it', async (t) => {
  t.match(service(t).cli('migrate', 'src').stdout, /1 metric could not be fully renamed .*\n.* as "renames"/);
  t.notMatch(service(t).only('code').stdout, '"renames"');
  t.match(service(t).only('queries').stdout, /Changed 3 queries in 1 file/);
  const statsd = "export const hit = (tags) => new (require('hot-shots'))().increment('hits', { side: 1, ...tags });";
  t.notMatch(service(t, { 'src/app.js': statsd }).cli('migrate', 'src').stdout, '"renames"');
});

t.test('--only refuses what makes no sense with it', async (t) => {
  const { cli } = service(t);
  const calls = [
    [['--only', 'code'], /--only code needs a saved plan/],
    [['--only', 'queries', '--plan', 'plan.json'], /Add --dashboards PATH/],
    [['--only', 'code', '--plan', 'plan.json', '--step', 'switch'], /Give one of them/],
    [['--only', 'code', '--plan', 'plan.json', '--bridge'], /--bridge changes queries/],
  ] as const;
  for (const [args, stderr] of calls) t.match(cli('migrate', 'src', ...args), { status: 2, stderr });
});
