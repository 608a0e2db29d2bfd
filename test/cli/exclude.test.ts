import { resolve } from 'node:path';
import t from 'tap';
import { globTest } from '../../core/files/globs';
import { tempProject } from '../support/project';

const declaring = (name) =>
  `import { Counter } from 'prom-client';\nexport const it = new Counter({ name: '${name}', help: 'A', labelNames: ['kind'] });\n`;

t.test('a pattern is read as in .gitignore, with alternatives and relative paths', async (t) => {
  const cases = [
    ['*.gen.ts', 'src/deep/a.gen.ts', 'src/a.ts'],
    ['vendor', 'src/vendor/a.ts', 'src/vendors/a.ts'],
    ['src/*.ts', 'src/a.ts', 'lib/src/a.ts'],
    ['src/**', 'src/a/b.ts', 'lib/a.ts'],
    ['./old/', 'old/a.ts', 'src/old/a.ts'],
    ['../other/**', '../other/a.ts', 'other/a.ts'],
    ['**/*.{gen,mock}.{ts,js}', 'a/b.mock.js', 'a/b.js'],
    [resolve('/home/[me]/old'), 'old/a.ts', 'a.ts'],
  ];
  const home = resolve('/home/[me]');
  for (const [glob, ...paths] of cases) {
    t.same(
      paths.map((path) => globTest([glob], home)(resolve(home, path))),
      [true, false],
      glob,
    );
  }
  t.notOk(globTest(['*.ts', '!keep.ts'], home)(resolve(home, 'keep.ts')));
});

t.test('every command leaves out what --exclude and the nearest es-metrics.config.json name', async (t) => {
  const project = tempProject(t, {
    'es-metrics.config.json': '{ "exclude": ["/vendor"] }',
    'src/a.js': declaring('es_kept_total'),
    'src/a.gen.js': declaring('left_out_total'),
    'vendor/b.js': declaring('left_out_too_total'),
    'shop/es-metrics.config.json': '{ "exclude": ["old/*.js"] }',
    'shop/old/c.js': declaring('left_out_as_well_total'),
  });
  for (const command of [['catalog'], ['check'], ['migrate'], ['template', '--dataset', 'a']]) {
    const { stdout, stderr } = project.cli(...command, '--exclude', '*.gen.js');
    t.match(stdout + stderr, 'kept', command[0]);
    t.notMatch(stdout + stderr, 'left_out', command[0]);
  }
  t.match(project.cli('check', 'vendor'), { status: 2, stderr: /is excluded/ });
});

t.test('an excluded file that records a label is not edited, and holds the label back', async (t) => {
  const user = "import { it } from './a.js';\nit.inc({ kind: 'a' });\n";
  const project = tempProject(t, { 'package.json': '{}', 'a.js': declaring('jobs_total'), 'b.js': user });
  t.match(project.cli('migrate', '--exclude', 'b.js', '--write').stdout, /b\.js:2 .*"kind" of "jobs_total" stays/);
  t.same([project.read('a.js'), project.read('b.js')], [declaring('es_jobs_total'), user]);
});
