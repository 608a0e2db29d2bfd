import { join } from 'node:path';
import t from 'tap';
import { apply, plan, scan } from '../../codemods';
import { casesIn } from '../support/cases';
import { installInto, typeErrors } from '../support/installed';
import { mustRun, tempProject } from '../support/project';

const COMPILE = `require.extensions['.ts'] = (module, path) => module._compile(
  require(${JSON.stringify(require.resolve('esbuild'))}).transformSync(fs.readFileSync(path, 'utf8'), { loader: 'ts', format: 'cjs' }).code, path);`;

/** The labels and the value of each series that a case's main file records. */
function recorded({ dir }) {
  const script = `${COMPILE} require('./main');
    require('prom-client').register.getMetricsAsJSON().then((metrics) => console.log(JSON.stringify(
      metrics.map(({ values }) => values.map(({ labels, value }) => [labels, value])))))`;
  return JSON.parse(mustRun(process.execPath, ['-e', script], dir));
}

const withoutKeys = (metrics) =>
  metrics.map((series) => series.map(([labels, value]) => [Object.values(labels).sort(), value]));

function migrate({ dir }, adapt) {
  const scanned = scan([], { cwd: dir });
  return apply(scanned, plan(scanned), { write: true, adapt });
}

for (const folder of ['migrate', 'adapt']) {
  for (const { title, before, after, left } of casesIn(join(__dirname, 'fixtures', folder))) {
    t.test(title, async (t) => {
      const project = tempProject(t, before);
      const runs = 'main.js' in before || 'main.ts' in before;
      if (runs) installInto(project.dir);
      const values = runs && withoutKeys(recorded(project));

      const { files, skipped, renames } = migrate(project, folder === 'adapt');

      t.strictSame(files, Object.keys(after));
      for (const [path, text] of Object.entries({ ...before, ...after })) t.equal(project.read(path), text, path);
      t.strictSame(
        skipped.map(({ file, line, reason }) => `${file}:${line} ${reason}`),
        left,
      );
      if (runs) {
        const metrics = recorded(project);
        t.strictSame(withoutKeys(metrics), values, 'prom-client records the same values');
        const sent = metrics.flat().flatMap(([labels]) => Object.keys(labels));
        const stale = renames.flatMap(({ attributes }) => Object.keys(attributes).filter((old) => sent.includes(old)));
        if (folder === 'adapt') t.strictSame(stale, [], 'and sends no old key');
      }
      if ('main.ts' in before) t.strictSame(typeErrors(project.dir, ['main.ts']), []);
      t.strictSame(migrate(project, folder === 'adapt').files, [], 'a second run changes nothing');
    });
  }
}
