import fs, { chmodSync, existsSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { apply, plan, scan } from '../../codemods';
import { mustRun, tempProject } from '../support/project';

const source = (name, key) => `// Größe – ünïcode
import { Counter } from 'prom-client';
const jobs = new Counter({ name: '${name}', help: 'Jobs', labelNames: ['${key}'] });
jobs.inc({ ${key}: 'mail' });
`;
const OLD = source('jobs_done', 'queueName');
const NEW = source('es_jobs_done_total', 'es_queue_name');
const dashboard = (expr) => JSON.stringify({ panels: [{ targets: [{ expr }] }] });

t.test('without --write it prints a diff that git can apply, and changes nothing', async (t) => {
  const project = tempProject(t, { 'app.js': OLD });
  const { status, stdout, stderr } = project.cli('migrate');
  t.equal(status, 0);
  t.equal(project.read('app.js'), OLD);
  t.match(stdout, /jobs_done +→ +es_jobs_done_total\n +queueName +→ +es_queue_name\n/);
  t.match(stdout, /Would change 1 metric in 1 file\. Add --write to apply\.\n$/);
  t.match(stderr, 'No dashboard was looked at');

  project.write('change.diff', stdout);
  mustRun('git', ['apply', 'change.diff'], project.dir);
  t.equal(project.read('app.js'), NEW);
});

t.test('--write changes code and dashboards together, and a second run changes nothing', async (t) => {
  const project = tempProject(t, { 'src/app.js': OLD, 'ops/d.json': dashboard('sum by (queueName) (jobs_done)') });
  const migrate = () =>
    JSON.parse(project.cli('migrate', 'src', '--dashboards', 'ops', '--write', '--format', 'json').stdout);
  t.strictSame(migrate(), {
    renames: [{ from: 'jobs_done', to: 'es_jobs_done_total', attributes: { queueName: 'es_queue_name' } }],
    skipped: [],
  });
  t.equal(project.read('src/app.js'), NEW);
  t.equal(project.read('ops/d.json'), dashboard('sum by (es_queue_name) (es_jobs_done_total)'));
  t.strictSame(migrate(), { renames: [], skipped: [] });
});

t.test('a label that is used outside the given paths stays, in the code and in the dashboards', async (t) => {
  const project = tempProject(t, {
    'package.json': '{}',
    'src/app.js': `${OLD}export { jobs };\n`,
    'test/app.test.js': "import { jobs } from '../src/app.js';\njobs.inc({ queueName: 'test' });\n",
    'test/scrape.test.js': 'assert.match(page, /^jobs_done\\{/);\n',
    'd.json': dashboard('jobs_done{queueName="mail"}'),
  });
  const { skipped } = JSON.parse(
    project.cli('migrate', 'src', '--dashboards', 'd.json', '--write', '--format', 'json').stdout,
  );
  t.match(project.read('src/app.js'), source('es_jobs_done_total', 'queueName'));
  t.equal(project.read('d.json'), dashboard('es_jobs_done_total{queueName="mail"}'));
  t.match(skipped, [
    { file: 'test/scrape.test.js', line: 1, reason: /The old name "jobs_done" is still here/ },
    { file: 'test/app.test.js', line: 2, reason: /"queueName" of "jobs_done" stays: .*outside the given paths/ },
  ]);
});

t.test('a file keeps its encoding, byte-order mark, line ends and mode', async (t) => {
  const savings = {
    bom: (text) => Buffer.from(`\ufeff${text}`),
    crlf: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
    utf16le: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    utf16be: (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
    windows1252: (text) => Buffer.from(text.replace('–', '\x96'), 'latin1'),
  };
  const project = tempProject(
    t,
    Object.fromEntries(Object.entries(savings).map(([name, save]) => [`${name}.js`, save(OLD)])),
  );
  chmodSync(join(project.dir, 'bom.js'), 0o751);
  symlinkSync('crlf.js', join(project.dir, 'link.js'));

  t.equal(project.cli('migrate', '.', 'link.js', '--write').status, 0);
  for (const [name, save] of Object.entries(savings))
    t.strictSame(readFileSync(join(project.dir, `${name}.js`)), save(NEW), name);
  t.equal(statSync(join(project.dir, 'bom.js')).mode & 0o777, 0o751);
  t.ok(fs.lstatSync(join(project.dir, 'link.js')).isSymbolicLink());
});

t.test('a failure midway puts the other files back, and leaves nothing behind', async (t) => {
  const project = tempProject(t, { 'a.js': OLD, 'b.js': OLD, 'c.js': OLD });
  const found = scan('.', { cwd: project.dir });
  const { renameSync } = fs;
  t.capture(fs, 'renameSync', (from, to) => {
    if (to.endsWith('c.js')) throw Object.assign(new Error('full'), { code: 'ENOSPC' });
    renameSync(from, to);
  });

  t.throws(() => apply(found, plan(found), { write: true }), /c\.js: the disk is full\..* No file was changed\./);
  t.strictSame(readdirSync(project.dir).map(project.read), [OLD, OLD, OLD]);
});

t.test('an edited plan is followed, and is never overwritten', async (t) => {
  const project = tempProject(t, { 'app.js': OLD });
  t.equal(project.cli('migrate', '--save-plan', 'plan.json').status, 0);
  t.equal(project.read('app.js'), OLD);
  const edited = project.read('plan.json').replace('es_jobs_done_total', 'es_work_total');
  project.write('plan.json', edited);

  t.match(project.cli('migrate', '--save-plan', 'plan.json'), {
    status: 2,
    stderr: /entry for "jobs_done" would be lost/,
  });
  t.match(project.cli('migrate', '--save-plan', 'app.js'), { status: 2, stderr: /exists and is not a plan/ });
  t.equal(project.read('plan.json'), edited);
  t.equal(project.cli('migrate', '--plan', 'plan.json', '--write').status, 0);
  t.equal(project.read('app.js'), source('es_work_total', 'es_queue_name'));
});

t.test('a wrong call exits with 2, says why and writes nothing', async (t) => {
  const invalid = JSON.stringify({ version: 1, renames: [{ from: 'jobs_done', to: 'es_jobs' }] });
  const project = tempProject(t, { 'app.js': OLD, 'plan.json': invalid });
  const calls = [
    [['--plan', 'plan.json'], /plan\.json.*"es_jobs"/s],
    [['--step', 'switch'], /--step switch needs a saved plan/],
    [['--dashboards', 'grafna'], /grafna: there is no such file/],
    [['--save-plan', 'missing/plan.json'], /missing\/plan\.json: .*No file was changed/],
  ] as const;
  for (const [args, stderr] of calls)
    t.match(project.cli('migrate', '--write', ...args), { status: 2, stdout: /^$/, stderr });
  t.equal(project.read('app.js'), OLD);
  t.notOk(existsSync(join(project.dir, 'missing')));
});

t.test('control characters in the code do not reach the terminal', async (t) => {
  const project = tempProject(t, { 'app.js': `/* \x1b[2J */ ${source('jobs\\x1b[31m_done', 'queueName')}` });
  const { stdout } = project.cli('migrate');
  t.match(stdout, '\\u001b[2J');
  t.notOk(stdout.includes('\x1b'));
});
