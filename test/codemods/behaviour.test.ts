import assert from 'node:assert/strict';
import fc from 'fast-check';
import client from 'prom-client';
import t from 'tap';
import ts from 'typescript';
import { apply, plan, scan } from '../../codemods';
import { acceptOldKeys } from '../../sdk/adapt';
import { installInto, typeErrors } from '../support/installed';
import { tempProject } from '../support/project';

// Programs are put together from the pieces below. `out` gets whatever is not a metric, and must not change.

const NAMES = [
  "'job_runs'",
  'NAME',
  'NAMES.runs',
  '`job_${WORD}`',
  "'job_' + WORD",
  'nameOf()',
  'pass(NAME)',
  'LIST[0]',
];
const LISTS = [
  "['queue']",
  '[KEY]',
  'KEYS',
  '[...KEYS]',
  'Object.keys(base)',
  "[].concat('queue')",
  'KEYS.slice()',
  '[...Object.keys(base)]',
  'pass(KEYS)',
];
const MAKERS = [
  (name, list) => `new Gauge({ name: ${name}, help: 'Runs', labelNames: ${list} })`,
  (name, list) => `counter(${name}, ${list})`,
  (name, list) => `configured({ name: ${name}, help: 'Runs', labelNames: ${list} })`,
  (name, list) =>
    `(() => { const config = { name: ${name}, help: 'Runs', labelNames: ${list} }; shown = config; return new Gauge(config); })()`,
];
const RECEIVERS = [
  'runs',
  'holder.runs',
  "holder['ru' + 'ns']",
  'pass(runs)',
  "new Map([['a', runs]]).get('a')",
  '[runs][0]',
  'Object.values(holder)[0]',
  '({ ...holder }).runs',
  'new Box(runs).value',
  'register.getSingleMetric(NAME)',
  "find('job_runs')",
  "register.getSingleMetric('job_runs')",
  'register.getMetricsAsArray()[0]',
  '[runs].reduce((a) => a)',
  "Reflect.get(holder, 'runs')",
  'Reflect.get([runs], 0)',
];
const LABELS = [
  "{ queue: 'a' }",
  '{ queue }',
  "{ [KEY]: 'a' }",
  "{ [KEYS[0]]: 'a' }",
  'base',
  '{ ...base }',
  'pass(base)',
  '{ ...wider }',
  'wider',
  'Object.assign({}, base)',
  'labelsOf(queue)',
  'new Box(base).value',
  'structuredClone(base)',
  "Object.fromEntries([['queue', 'a']])",
  "Object.fromEntries(KEYS.map((key) => [key, 'a']))",
  "(() => { const made = {}; made.queue = 'a'; return made; })()",
  "(() => { const made = {}; for (const key of KEYS) made[key] = 'a'; return made; })()",
  "(({ extra, ...rest }) => rest)({ queue: 'a', extra: 1 })",
  'new (class { queue = queue })()',
];
const RECORDINGS = [
  (receiver, labels) => `${receiver}.inc(${labels});`,
  (receiver, labels) => `${receiver}?.inc(${labels}, 2);`,
  (receiver, labels) => `${receiver}.labels(${labels}).inc();`,
  (receiver, labels) => `${receiver}.inc(...[${labels}, 3]);`,
  (receiver, labels) => `count(${receiver}, ${labels});`,
  (receiver, labels) => `[${labels}].forEach((labels) => ${receiver}.inc(labels));`,
  (receiver, labels) => `count.call(null, ${receiver}, ${labels});`,
  (receiver) => `${receiver}.labels('b').inc();`,
  (receiver, labels) => `${receiver}.startTimer()(${labels});`,
  (receiver, labels) => `${receiver}.labels({ queue: 'b' }).startTimer()(${labels});`,
];
/** Ways to record that the library table does not know. `kit` is a dependency, and spells the old key itself. */
const UNKNOWN_FORMS = [
  'kit.bump(runs);',
  'kit.bumpAll(holder);',
  'kit.bumpAll([runs]);',
  'kit.bumpWith(runs.inc.bind(runs));',
  'kit.bumpWith(runs.startTimer());',
  "kit.bumpWith(runs.labels('b').startTimer());",
  'kit.bumpResultOf(() => runs);',
  'kit.bumpResultOfGetter({ get: () => runs });',
  '[runs].forEach(kit.bump);',
  "runs['in' + 'c'](JSON.parse(kit.labels));",
  'Reflect.apply(runs.set, runs, [JSON.parse(kit.labels), 4]);',
  '(({ inc }) => inc.call(runs, JSON.parse(kit.labels)))(runs);',
  '(function () { kit.bump(arguments[0]); })(runs);',
  'for (const each of (function* () { yield runs; })()) kit.bump(each);',
  'kit.bump(new Proxy(runs, {}));',
  "for (const [, each] of new Map([['a', runs]]).entries()) kit.bump(each);",
  'kit.shelf[kit.labels] = runs; kit.bumpAll(kit.shelf);',
];
const OTHER_USES = [
  'NAME',
  'NAMES',
  'Object.values(NAMES)',
  'LIST.join()',
  'WORD',
  'nameOf()',
  'KEY',
  'KEYS',
  'KEYS.includes(`queue`)',
  'base',
  'base.queue',
  'KEYS.map((key) => base[key])',
  'wider.queue',
  'wider',
  'base[KEY]',
  'Object.keys(base)',
  '{ ...base }',
  '(({ queue }) => queue)(base)',
  "'queue' in base",
  'labelsOf(1)',
  '({ job_runs: 1, queue: 2 })[NAME]',
  'shown?.name',
  'shown?.labelNames',
];

const PRELUDE = `const { Gauge, register } = require('prom-client');
const kit = require('kit');
const NAME = 'job_runs', WORD = 'runs', KEY = 'queue', queue = 'a';
const NAMES = { runs: NAME };
const LIST = ['job_runs'];
const KEYS = [KEY];
const base = { queue: 'a' };
const wider = { ...base };
let shown;
class Box { constructor(value) { this.value = value; } }
function pass(value) { return value; }
function find(name) { return register.getSingleMetric(name); }
function nameOf() { return 'job_runs'; }
function labelsOf(queue) { return { queue }; }
function count(instrument, labels) { instrument.inc(labels); }
function counter(name, labelNames) { return new Gauge({ name, help: 'Runs', labelNames }); }
function configured(config) { return new Gauge({ ...config }); }
`;

const pick = <T>(choices: T[]) => fc.constantFrom(...choices);
const programs = fc
  .tuple(
    fc.tuple(pick(MAKERS), pick(NAMES), pick(LISTS)),
    fc.array(fc.tuple(pick(RECORDINGS), pick(RECEIVERS), pick(LABELS)), { minLength: 1, maxLength: 2 }),
    fc.array(pick(OTHER_USES), { maxLength: 2 }),
    fc.oneof({ arbitrary: fc.constant(''), weight: 4 }, pick(UNKNOWN_FORMS)),
  )
  .map(([[make, name, list], recordings, uses, unknown]) => {
    const recorded = recordings.map(([record, receiver, labels]) => record(receiver, labels));
    const lines = [`const runs = ${make(name, list)};`, 'const holder = { runs };', ...recorded, unknown];
    return PRELUDE + [...lines, ...uses.map((use) => `out(${use});`)].join('\n');
  });

/** Each unknown form in a program that has nothing else to hold its label back. */
const unknownForms = UNKNOWN_FORMS.map(
  (form) => `${PRELUDE}const runs = new Gauge({ name: 'job_runs', help: 'Runs', labelNames: ['queue'] });
const holder = { runs };
runs.inc({ queue: 'a' });
${form}`,
);

// Typed programs are put together from these, and must also still compile.
const INSTRUMENTS = [
  "= new Gauge({ name: 'job_runs', help: 'Runs', labelNames: ['queue'] })",
  "= new Gauge({ name: 'job_runs', help: 'Runs', labelNames: KEYS })",
  "= new Gauge<'queue'>({ name: 'job_runs', help: 'Runs', labelNames: ['queue'] })",
  "= new Gauge<keyof Labels>({ name: 'job_runs', help: 'Runs', labelNames: ['queue'] })",
  ": Gauge<string> = new Gauge({ name: 'job_runs', help: 'Runs', labelNames: ['queue'] })",
];
const TYPES = [
  '{ queue: string }',
  'Labels',
  'Partial<Labels>',
  "Pick<{ queue: string; size: number }, 'queue'>",
  "LabelValues<'queue'>",
  'LabelValues<string>',
  'Record<string, string>',
  'Record<(typeof KEYS)[number], string>',
  "(typeof FORMS)['job']",
];
const ROUTES = [
  (type) => `const labels: ${type} = { queue: 'a' }; runs.inc(labels);`,
  (type) => `runs.inc({ queue: 'a' } as ${type});`,
  (type) => `function note(labels: ${type}) { runs.inc(labels); } note({ queue: 'a' });`,
  (type) => `function note(labels?: ${type}) { runs.inc({ ...labels }); } note({ queue: 'a' });`,
  (type) => `function note(labels: ${type}) { runs.inc({ ...labels }); out(labels.queue); } note({ queue: 'a' });`,
  (type) => `function note({ labels }: { labels: ${type} }) { runs.inc(labels); } note({ labels: { queue: 'a' } });`,
  (type) => `const note: (labels: ${type}) => void = (labels) => runs.inc(labels); note({ queue: 'a' });`,
  (type) => `const labelsOf = (queue: string): ${type} => ({ queue }); runs.inc(labelsOf('a'));`,
  (type) => `const all: (${type})[] = [{ queue: 'a' }]; for (const labels of all) runs.labels(labels).inc();`,
  (type) => `new (class { labels: ${type} = { queue: 'a' }; note() { runs.inc(this.labels); } })().note();`,
];
const TYPED_PRELUDE = `import { Gauge, type LabelValues } from 'prom-client';
declare const out: (value: unknown) => void;
type Labels = { queue: string };
const KEYS = ['queue'] as const;
const FORMS = { job: {} as { queue: string } };
`;
const typedPrograms = fc
  .tuple(pick(INSTRUMENTS), pick(TYPES), pick(ROUTES))
  .map(([instrument, type, route]) => `${TYPED_PRELUDE}const runs ${instrument};\n${route(type)}\n`);

function newKit() {
  const bump = (instrument) => instrument.inc({ queue: 'k' });
  return {
    bump,
    bumpAll: (instruments) => Object.values(instruments).forEach(bump),
    bumpWith: (record) => record({ queue: 'k' }),
    bumpResultOf: (give) => bump(give()),
    bumpResultOfGetter: ({ get }) => bump(get()),
    labels: '{"queue":"k"}',
    shelf: {},
  };
}

async function behaviourOf(code, file) {
  client.register.clear();
  const output: string[] = [];
  const modules = { 'es-metrics/adapt': { acceptOldKeys }, 'prom-client': client, kit: newKit() };
  const script = file.endsWith('.ts')
    ? ts.transpile(code, { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 })
    : code;
  new Function('require', 'exports', 'out', script)(
    (module) => modules[module],
    {},
    (value) => output.push(JSON.stringify(value)),
  );
  const [{ name, values }] = await client.register.getMetricsAsJSON();
  // A timer sets the gauge to a fraction of a second.
  const series = values.map(({ labels, value }) => [Object.values(labels), Math.floor(value)]);
  return { kept: { output, series }, name, keys: [...new Set(values.flatMap(({ labels }) => Object.keys(labels)))] };
}

/**
 * Migrates a program, and checks that it behaves as before, that it sends what the result says, that whatever stays is
 * listed, and that a second run changes nothing. Tells whether its key was `edited`, `adapted` or `left`.
 */
async function migrated(project, file, program, adapt) {
  project.write(file, program);
  const migrate = () => {
    const found = scan(file, { cwd: project.dir });
    return apply(found, plan(found), { write: true, adapt });
  };
  const { renames, skipped } = migrate();
  const code = project.read(file);
  const [before, after] = [await behaviourOf(program, file), await behaviourOf(code, file)];
  assert.deepEqual(after.kept, before.kept);

  const [{ to = 'job_runs', attributes: { queue: key = 'queue' } = {} } = {}] = renames;
  assert.deepEqual([after.name, after.keys], [to, [key]]);
  const isListed = (pattern) => skipped.some(({ reason }) => pattern.test(reason));
  if (to === 'job_runs') assert.ok(isListed(/^The name "job_runs" stays|^The metric name .*is not known/));
  if (key === 'queue')
    assert.ok(isListed(/^The attribute "queue" .*stays|^The metric name .*is not known|^Some keys of the attributes/));
  assert.equal(migrate().diff, '');
  return { code, outcome: key === 'queue' ? 'left' : code.includes('acceptOldKeys') ? 'adapted' : 'edited' };
}

/** Migrates each program. Gives the new code, and how often each outcome occurs. */
async function migrateAll(t, file, all, adapt) {
  const project = tempProject(t);
  const outcomes = { edited: 0, adapted: 0, left: 0 };
  const codes: string[] = [];
  for (const program of all) {
    const { code, outcome } = await migrated(project, file, program, adapt).catch((error) => {
      throw new Error(`${error.message}\nin:\n${program.replace(PRELUDE, '')}`, { cause: error });
    });
    outcomes[outcome]++;
    codes.push(code);
  }
  return { outcomes, codes };
}

// The counts show that the programs do not pass because nothing changes.

t.test('a migrated program records the same values, and all else in it behaves as before', async (t) => {
  const { outcomes } = await migrateAll(t, 'app.js', fc.sample(programs, { seed: 1, numRuns: 400 }), false);
  t.strictSame(outcomes, { edited: 70, adapted: 0, left: 330 });
});

t.test('so does one that is migrated with --adapt', async (t) => {
  const { outcomes } = await migrateAll(t, 'app.js', fc.sample(programs, { seed: 2, numRuns: 300 }), true);
  t.strictSame(outcomes, { edited: 61, adapted: 239, left: 0 });
});

t.test('each form that the table does not know keeps the label, or gets it an adapter', async (t) => {
  const { length } = unknownForms;
  t.strictSame((await migrateAll(t, 'app.js', unknownForms, false)).outcomes, { edited: 0, adapted: 0, left: length });
  t.strictSame((await migrateAll(t, 'app.js', unknownForms, true)).outcomes, { edited: 0, adapted: length, left: 0 });
});

t.test('a typed program also still compiles, although no type check guides the edits', async (t) => {
  const all = fc.sample(typedPrograms, { seed: 3, numRuns: 120 });
  const [plain, adapted] = [await migrateAll(t, 'app.ts', all, false), await migrateAll(t, 'app.ts', all, true)];
  t.strictSame(plain.outcomes, { edited: 37, adapted: 0, left: 83 });
  t.strictSame(adapted.outcomes, { edited: 37, adapted: 83, left: 0 });

  // Each exports what it declares, so that nothing is unused.
  const codes = [...new Set([...all, ...plain.codes, ...adapted.codes])];
  const files = Object.fromEntries(
    codes.map((code, at) => [
      `app${at}.ts`,
      `${code}export type All = [Labels, LabelValues<never>, typeof KEYS, typeof FORMS, typeof out];`,
    ]),
  );
  const { dir } = tempProject(t, files);
  installInto(dir);
  t.strictSame(
    typeErrors(dir, Object.keys(files)).map(({ file, message }) => `${message} in:\n${files[file]}`),
    [],
  );
});
