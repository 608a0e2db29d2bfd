import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { apply, plan, scan } from '../../codemods';
import { tempProject } from '../support/project';

const METRICS = `import { Counter } from 'prom-client';
export const sent = new Counter({ name: 'parcels_sent', help: 'Parcels', labelNames: ['depot'] });
export const send = (depot) => sent.inc({ depot });
`;
const RULES = '- alert: A\n  expr: parcels_sent > 1\n- alert: B\n  expr: parcels_sent < 1\n';

function migrate(t, files, options = {}) {
  const { dir } = tempProject(t, { 'package.json': '{}', 'src/metrics.js': METRICS, ...files });
  const found = scan('src', { cwd: dir, ...options });
  const { skipped } = apply(found, plan(found, options), options);
  return { skipped, places: skipped.map(({ file, line, effect }) => `${effect} ${file}:${line}`) };
}

t.test('every text file of the project is searched, and what will break comes first', async (t) => {
  const { places, skipped } = migrate(t, {
    'README.md': '# Post\n\n`parcels_sent_total` counts them.\n',
    'docs/utf16.txt': Buffer.from('\ufeffa\r\nparcels_sent\r\n', 'utf16le'),
    'scripts/probe.sh': '# Reads parcels_sent\ncurl -s localhost/metrics | grep ^parcels_sent\n',
    'src/Page.vue': '<script setup>\nconst query = "rate(parcels_sent[5m])";\n</script>\n',
    'test/page.test.js': 'it("counts parcels_sent too", () =>\n  match(page, /parcels_sent\\{depot="a"\\} 1/));\n',
    'tools/report.js': 'const a = 1; // from parcels_sent\n',
  });
  t.same(places, [
    'breaks scripts/probe.sh:2',
    'breaks src/Page.vue:2',
    'breaks test/page.test.js:2',
    'mention README.md:3',
    'mention docs/utf16.txt:2',
    'mention scripts/probe.sh:1',
    'mention test/page.test.js:1',
    'mention tools/report.js:1',
  ]);
  t.match(skipped[2].reason, /to "es_parcels_sent_total"\. To have all 2 old names/);
});

t.test('what only looks like the name is not listed, nor is what nobody keeps up to date', async (t) => {
  const files = {
    '.gitignore': 'dist',
    'CHANGELOG.md': 'parcels_sent',
    'dist/metrics.js': METRICS,
    'docs/old/a.md': 'parcels_sent',
    'lib/metrics.js': `${METRICS}//# sourceMappingURL=metrics.js.map\n`,
    'logo.png': Buffer.from('\x89PNG\0\0 parcels_sent', 'latin1'),
    'other.txt': 'parcels_sent_late job:parcels_sent:rate5m all_parcels_sent parcels_sent()',
    'schema.sql': 'create table if not exists parcels_sent (id int);\nselect * from public.parcels_sent;',
    'src/db.js': `import './parcels_sent';
const parcels_sent = db.parcels_sent;
db.query(\`SELECT \${a}, parcels_sent FROM depots\`);
db.query('CREATE TABLE parcels_sent (id int)', 'SELECT id FROM "parcels_sent"');`,
  };
  t.same(migrate(t, files, { exclude: ['docs/old'] }).places, []);
});

t.test('a dotted name is found as each backend spells it', async (t) => {
  const { skipped } = migrate(t, {
    'src/metrics.js':
      "require('@opentelemetry/api').metrics.getMeter('a').createHistogram('queue.wait', { unit: 's' });",
    'a.txt': 'queue_wait_seconds_bucket\nmetrics.queue.wait\n/queue\\.wait/\n',
  });
  t.match(skipped, [
    { line: 1, reason: '"es_queue_wait_time_seconds_bucket"' },
    { line: 2, reason: '"es.queue.wait.time"' },
    { line: 3, reason: '"es.queue.wait.time"' },
  ]);
});

t.test('so is a pattern that no longer matches, and a name that SQL takes as a value', async (t) => {
  const { skipped } = migrate(t, {
    'a.sql': "SELECT * FROM samples WHERE metric = 'parcels_sent';",
    'prometheus.yml': "- regex: 'parcels_.*'\n- regex: parcels_(sent|lost)\n- regex: '.*parcels_.*|letters_.*'\n",
  });
  t.same(
    skipped.map(({ file, line }) => `${file}:${line}`),
    ['a.sql:1', 'prometheus.yml:1', 'prometheus.yml:2'],
  );
  t.match(skipped[1].reason, 'The pattern "parcels_.*" can stand for "parcels_sent", which becomes');
});

t.test('an old label is listed beside a name that stays', async (t) => {
  const { skipped } = migrate(t, {
    'src/metrics.js': METRICS.replace('parcels_sent', 'es_parcels_total'),
    'a.sh': 'echo es_parcels_total, for each depot\ngrep \'es_parcels_total{depot="a"}\'\n',
  });
  t.equal(skipped.length, 1);
  t.match(skipped, [{ line: 2, reason: /means the metric "es_parcels_total", change its label "depot" to/ }]);
});

t.test('code that goes on spelling what follows a run-time prefix is right', async (t) => {
  const { places } = migrate(t, {
    'src/metrics.js': `import { Counter } from 'prom-client';
const prefix = process.env.PREFIX ?? 'post';
new Counter({ name: \`\${prefix}_parcels_total\`, help: 'Parcels' });
new Counter({ name: \`\${process.env.PREFIX}letters_lost_total\`, help: 'Letters' });`,
    'a.sh': 'grep post_parcels_total\ngrep other_parcels_total\ngrep my_letters_lost_total\n',
  });
  t.same(places, ['breaks a.sh:1', 'breaks a.sh:3']);
});

t.test('so is a string of which a helper makes the new name', async (t) => {
  const code = `const meter = require('@opentelemetry/api').metrics.getMeter('a');
const timed = (name) => meter.createHistogram(name);
timed('query.postgres');
timed('query.redis');`;
  t.same(migrate(t, { 'src/metrics.js': code }).places, []);
});

t.test('a file that a command can bring up to date gets one entry, as does a name on many lines', async (t) => {
  const { skipped } = migrate(t, {
    'metrics.json': '{ "version": 1, "metrics": [\n{ "name": "parcels_sent" }] }',
    'ops/rules.yml': RULES,
    'test/scraped.prom': 'parcels_sent 1\n'.repeat(30),
  });
  t.equal(skipped.length, 3);
  t.match(skipped, [
    { file: 'metrics.json', line: 2, reason: /Save it again/ },
    { file: 'ops/rules.yml', line: 2, reason: /with --dashboards/ },
    { line: 1, reason: /The same goes for lines 2, 3, .*, 21 and 9 more\.$/ },
  ]);
});

t.test('the whole project can be given as dashboards, and its code is then no use of a name', async (t) => {
  const duplicate = (files, dashboards) => migrate(t, files, { dashboards, step: 'duplicate' }).skipped;
  const generator = { 'ops/board.js': "panel('rate(parcels_sent[5m])');" };
  t.same(duplicate({ 'ops/rules.yml': 'groups: []' }, ['.']), []);
  t.match(duplicate(generator, ['ops']), [{ reason: /The name "parcels_sent" stays/ }, { reason: /"depot"/ }]);
  t.same(migrate(t, { 'ops/rules.yml': RULES }, { dashboards: ['.'] }).places, []);
});

t.test('a mention holds an old key back at "remove" only while its file spells the key', async (t) => {
  const code = "registry.registerLongCounter('jobs.done', 'Jobs', '', { attributes: ['queue'] });\n";
  const project = tempProject(t, { 'src/a.js': code, 'ops/main.tf': 'q = "jobs.done by queue"' });
  const options = { dashboards: ['ops'], write: true };
  const planned = plan(scan('src', { cwd: project.dir }));
  const take = (step) => apply(scan('src', { cwd: project.dir }), planned, { ...options, step });
  take('duplicate');
  project.write('ops/main.tf', 'q = "es.jobs.done.total by queue"');
  take('remove');
  t.match(project.read('src/a.js'), /legacy: \{ attributes: .*'queue'/);
  project.write('ops/main.tf', 'q = "es.jobs.done.total by es_queue_name"');
  t.same(take('remove').skipped, []);
  t.notMatch(project.read('src/a.js'), 'legacy');
});

t.test('the repository is searched from the working directory down, if the package is inside that', async (t) => {
  const { dir } = tempProject(t, { 'api/package.json': '{}', 'api/a.js': METRICS, 'docs/a.md': 'parcels_sent' });
  mkdirSync(join(dir, '.git'));
  const found = scan('api', { cwd: dir });
  t.match(apply(found, plan(found)).skipped, [{ file: 'docs/a.md' }]);
});

t.test("prom-client's default metrics are said to keep their prefix", async (t) => {
  const code = "import client from 'prom-client';\nclient.collectDefaultMetrics({ prefix: 'post_' });\n";
  t.match(migrate(t, { 'src/a.js': code }).skipped, [{ line: 2, reason: /default metrics keep the prefix "post_"/ }]);
  t.same(migrate(t, { 'src/a.js': code.replace("prefix: 'post_'", '') }).places, []);
});
