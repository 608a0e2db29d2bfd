import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readBaseline } from '../../cli/check/baseline';
import { formatPlan, readPlan } from '../../codemods';
import { readConfigFile } from '../../core/files/config-file';
import { tempProject } from '../support/project';

/**
 * The first release took `before/`, wrote `catalog.json` and `plan.json` for it, and made `after/` by following that
 * plan. Users have such files, so these are never written again.
 */
const stored = (name) => join(__dirname, 'fixtures', name);
const read = (name) => readFileSync(stored(name), 'utf8');

function projectAsBefore(t) {
  const project = tempProject(t);
  cpSync(stored('before'), project.dir, { recursive: true });
  return project;
}

t.test('a configuration opens whole', async (t) => {
  const written = JSON.parse(read('before/es-metrics.json'));
  delete written.$schema;
  t.hasStrict(readConfigFile(stored('before/es-metrics.json')), written);
});

t.test('a plan opens whole', async (t) => {
  t.equal(formatPlan(readPlan(stored('plan.json'))), read('plan.json'));
});

t.test('a catalog opens whole, and the code that it was made from still matches it', async (t) => {
  const { metrics } = JSON.parse(read('catalog.json'));
  const names = metrics.flatMap(({ name, legacy }) => (legacy ? [name, legacy.name] : name));
  t.strictSame(
    readBaseline(stored('catalog.json'), __dirname).map(({ name }) => name),
    names,
  );

  const { cli } = projectAsBefore(t);
  t.hasStrict(JSON.parse(cli('catalog', 'src', '--format', 'json').stdout).metrics, metrics);
  const findings = (...flags) => JSON.parse(cli('check', 'src', '--format', 'json', ...flags).stdout).findings;
  t.strictSame(findings('--baseline', stored('catalog.json')), findings());
});

t.test('a plan gives the result that it gave then, with the root behind a run-time prefix', async (t) => {
  const project = projectAsBefore(t);
  const run = project.cli('migrate', 'src', '--dashboards', 'ops', '--plan', stored('plan.json'), '--write');
  t.equal(run.status, 0, run.stderr);

  const files = readdirSync(stored('after'), { recursive: true, encoding: 'utf8' }).filter((name) =>
    /\.\w+$/.test(name),
  );
  t.equal(files.length, 4);
  for (const file of files) t.equal(project.read(file), read(join('after', file)), file);
  t.match(project.read('ops/rules.yml'), 'library_es_books_lent_total');
});
