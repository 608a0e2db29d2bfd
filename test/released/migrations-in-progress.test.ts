import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { tempProject } from '../support/project';

/**
 * Commit 164b757 wrote `bridged/` with `migrate --bridge`, its `plain-ops/` with a plain `migrate`, and `adapted/` with
 * `migrate --adapt`. Users have such files, so these are never written again.
 */
const stored = (...names) => join(__dirname, 'fixtures', ...names);

function projectOf(t, fixture) {
  const project = tempProject(t, { 'package.json': '{ "type": "module", "dependencies": { "es-metrics": "*" } }' });
  cpSync(stored(fixture), project.dir, { recursive: true });
  return project;
}

t.test('check accepts every stored bridge', async (t) => {
  const run = projectOf(t, 'bridged').cli('check', 'src', '--dashboards', 'ops', '--format', 'json');
  t.strictSame([run.status, JSON.parse(run.stdout).findings], [0, []]);
});

t.test('"--step remove" takes every stored bridge out, which leaves the plain rename', async (t) => {
  const project = projectOf(t, 'bridged');
  const run = project.cli(
    'migrate',
    'src',
    '--dashboards',
    'ops',
    '--plan',
    'plan.json',
    '--step',
    'remove',
    '--write',
  );
  t.equal(run.stdout.trim(), 'Changed 15 queries in 3 files.');

  const files = readdirSync(stored('bridged/plain-ops'));
  t.equal(files.length, 3);
  for (const file of files)
    t.equal(project.read(`ops/${file}`), readFileSync(stored('bridged/plain-ops', file), 'utf8'));
});

t.test('check and catalog see the instruments inside stored acceptOldKeys calls under their new keys', async (t) => {
  const { cli } = projectOf(t, 'adapted');
  t.equal(cli('check', 'src').status, 0);
  t.strictSame(
    JSON.parse(cli('catalog', 'src', '--format', 'json').stdout).metrics.map(({ name, attributes }) => [
      name,
      attributes,
    ]),
    [
      ['es.books.moved.total', ['es_book_floor']],
      ['es_books_lent_total', ['es_book_lent_branch']],
    ],
  );
});

t.test('"--step remove" keeps a stored acceptOldKeys call while it is needed, and then takes it out', async (t) => {
  const project = projectOf(t, 'adapted');
  const remove = () => project.cli('migrate', 'src', '--plan', 'plan.json', '--step', 'remove', '--write').status;
  const adapted = project.read('src/loans.js');
  t.strictSame([remove(), project.read('src/loans.js')], [0, adapted]);

  project.write('src/loans.js', adapted.replace(/^.*JSON\.parse.*\n/gm, ''));
  t.equal(remove(), 0);
  t.notMatch(project.read('src/loans.js'), /acceptOldKeys|es-metrics\/adapt/);
  t.match(project.read('src/loans.js'), /const lent = new Counter\(\{.*\['es_book_lent_branch'\] \}\);/);
  t.match(project.read('src/loans.js'), /const moved = metrics.*'Books moved' \}\);/);
});
