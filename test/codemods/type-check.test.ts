import t from 'tap';
import { apply, plan, scan } from '../../codemods';
import { installInto, typeErrors } from '../support/installed';
import { tempProject } from '../support/project';

const STRICT = { strict: true, module: 'node16', lib: ['es2022'], declaration: true };
const tsconfig = (more = {}) => JSON.stringify({ compilerOptions: STRICT, ...more });

const METRICS = `import { Counter } from 'prom-client';
export const sold = new Counter({ name: 'es_tickets_total', help: 'Tickets', labelNames: ['hall', 'seat'] });
export const sell = (hall: string, seat: string) => sold.inc({ hall, seat });
`;
/** It ties a word to the instrument's labels through types alone, which no flow of values shows. */
const user = (from) => `import type { Counter } from 'prom-client';
import type { sold } from '${from}';
type LabelOf<Instrument> = Instrument extends Counter<infer Label> ? Label : never;
export const groupBy: LabelOf<typeof sold> = 'hall';
`;
const SERVICE = { 'package.json': '{}', 'src/metrics.ts': METRICS, 'src/report.ts': user('./metrics') };

function migrate(t, files, options = {}) {
  const project = tempProject(t, files);
  const found = scan([], { cwd: project.dir });
  const result = apply(found, plan(found), { write: true, ...options });
  const moved = result.renames.flatMap(({ attributes }) => Object.keys(attributes));
  return { ...project, ...result, moved };
}

t.test('a rename that would not compile is withdrawn and listed, and the others are made', async (t) => {
  const { dir, moved, skipped } = migrate(t, { ...SERVICE, 'tsconfig.json': tsconfig() });
  t.strictSame(moved, ['seat']);
  t.equal(skipped.length, 1);
  t.match(skipped[0], {
    file: 'src/report.ts',
    line: 4,
    effect: 'stays',
    reason: /"hall" of "es_tickets_total" stays: the change would not compile here \(TS2322: .*or add --adapt/,
  });
  installInto(dir);
  t.strictSame(typeErrors(dir, ['src/report.ts']), []);
});

t.test('with --adapt it gets an adapter, although es-metrics is not installed, and keeps it', async (t) => {
  const { dir, moved, read } = migrate(t, { ...SERVICE, 'tsconfig.json': tsconfig() }, { adapt: true });
  t.strictSame(moved, ['hall', 'seat']);
  t.match(read('src/metrics.ts'), /acceptOldKeys\(.*\{ hall: 'es_\w+' \}\)/);
  installInto(dir);
  t.strictSame(typeErrors(dir, ['src/report.ts']), []);
  const again = scan([], { cwd: dir });
  t.strictSame(apply(again, plan(again)).files, []);
});

t.test('--no-type-check makes the edit, and so does a project without a tsconfig.json', async (t) => {
  const project = tempProject(t, { ...SERVICE, 'tsconfig.json': tsconfig() });
  const { renames } = JSON.parse(project.cli('migrate', '--no-type-check', '--format', 'json').stdout);
  t.strictSame(Object.keys(renames[0].attributes), ['hall', 'seat']);
  t.strictSame(migrate(t, SERVICE).moved, ['hall', 'seat']);
});

t.test('what one run withdraws does not hold back another run on the same scan', async (t) => {
  const found = scan([], { cwd: tempProject(t, { ...SERVICE, 'tsconfig.json': tsconfig() }).dir });
  const counts = [];
  t.equal(apply(found, plan(found), { onTypeCheck: (...count) => counts.push(count) }).skipped.length, 1);
  t.strictSame(counts.at(-1), [2, 2]);
  t.strictSame(apply(found, plan(found), { typeCheck: false }).skipped, []);
});

t.test('errors that were there before hold nothing back, even on an edited line', async (t) => {
  const broken = METRICS.replace('sold.inc({ hall, seat })', 'sold.inc({ hall, seat: [seat] }, missing)');
  const files = { 'tsconfig.json': tsconfig(), 'src/metrics.ts': `import 'absent';\n${broken}` };
  t.strictSame(migrate(t, files).moved, ['hall', 'seat']);
});

t.test('an error that names no key is traced to its rename', async (t) => {
  const report = `${user('./metrics').replace(/export const.*\n/, '')}
export const hasHall: Extract<LabelOf<typeof sold>, \`ha\${string}\`> extends never ? 0 : 1 = 1;`;
  t.strictSame(migrate(t, { ...SERVICE, 'src/report.ts': report, 'tsconfig.json': tsconfig() }).moved, ['seat']);
});

const LAYOUTS = {
  'a base that is not installed': { ...SERVICE, 'tsconfig.json': '{ "extends": "@acme/tsconfig/node.json" }' },
  'comments, a byte-order mark and CRLF': { ...SERVICE, 'tsconfig.json': `\ufeff// Ours\r\n${tsconfig()}\r\n` },
  'a test that the tsconfig.json leaves out': {
    'tsconfig.json': tsconfig({ include: ['src'] }),
    'src/metrics.ts': METRICS,
    'test/report.ts': user('../src/metrics'),
  },
  'tests under a configuration of their own': {
    'tsconfig.json': JSON.stringify({ files: [], references: [{ path: 'tsconfig.app.json' }] }),
    'tsconfig.app.json': tsconfig({ include: ['src'] }),
    'tsconfig.spec.json': JSON.stringify({ compilerOptions: { ...STRICT, checkJs: true }, include: ['test'] }),
    'src/metrics.ts': METRICS,
    'test/report.js': `import { sold } from '../src/metrics';
/** @type {typeof sold extends import('prom-client').Counter<infer Label> ? Label : never} */
export const groupBy = 'hall';`,
  },
  'a monorepo whose built declarations are stale': {
    'package.json': '{ "workspaces": ["packages/*"] }',
    'packages/box/package.json': '{ "name": "box", "main": "dist/index.js" }',
    'packages/box/tsconfig.json': JSON.stringify({ compilerOptions: { ...STRICT, composite: true, outDir: 'dist' } }),
    'packages/box/src/index.ts': METRICS,
    'packages/box/dist/index.d.ts': "export declare const sold: import('prom-client').Counter<'hall' | 'seat'>;",
    '.gitignore': 'dist',
    'packages/app/package.json': '{ "name": "app" }',
    'packages/app/tsconfig.json': tsconfig({ references: [{ path: '../box' }] }),
    'packages/app/report.ts': user('box'),
  },
};

for (const [layout, files] of Object.entries(LAYOUTS)) {
  t.test(`the check works with ${layout}`, async (t) => t.strictSame(migrate(t, files).moved, ['seat']));
}
