import assert from 'node:assert/strict';
import fc from 'fast-check';
import client from 'prom-client';
import t from 'tap';
import { apply, plan, scan } from '../../codemods';
import { acceptOldKeys } from '../../sdk/adapt';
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
  (name, list) => `new Counter({ name: ${name}, help: 'Runs', labelNames: ${list} })`,
  (name, list) => `counter(${name}, ${list})`,
  (name, list) => `configured({ name: ${name}, help: 'Runs', labelNames: ${list} })`,
  (name, list) =>
    `(() => { const config = { name: ${name}, help: 'Runs', labelNames: ${list} }; shown = config; return new Counter(config); })()`,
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

const PRELUDE = `const { Counter, register } = require('prom-client');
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
function counter(name, labelNames) { return new Counter({ name, help: 'Runs', labelNames }); }
function configured(config) { return new Counter({ ...config }); }
`;

const pick = <T>(choices: T[]) => fc.constantFrom(...choices);
const programs = fc
  .tuple(
    fc.tuple(pick(MAKERS), pick(NAMES), pick(LISTS)),
    fc.array(fc.tuple(pick(RECORDINGS), pick(RECEIVERS), pick(LABELS)), { minLength: 1, maxLength: 2 }),
    fc.array(pick(OTHER_USES), { maxLength: 2 }),
  )
  .map(([[make, name, list], recordings, uses]) => {
    const recorded = recordings.map(([record, receiver, labels]) => record(receiver, labels));
    const lines = [`const runs = ${make(name, list)};`, 'const holder = { runs };', ...recorded];
    return [...lines, ...uses.map((use) => `out(${use});`)].join('\n');
  });

async function behaviourOf(code) {
  client.register.clear();
  const output: string[] = [];
  new Function('require', 'out', code)(
    (module) => (module === 'es-metrics/adapt' ? { acceptOldKeys } : client),
    (value) => output.push(JSON.stringify(value)),
  );
  const [{ values }] = await client.register.getMetricsAsJSON();
  return {
    kept: { output, series: values.map(({ labels, value }) => [Object.values(labels), value]) },
    keys: values.flatMap(({ labels }) => Object.keys(labels)),
  };
}

/** Migrates a program, and checks that it behaves as before. Gives the renames and the keys that it now sends. */
async function migrated(project, program, adapt) {
  project.write('app.js', PRELUDE + program);
  const migrate = () => {
    const found = scan('.', { cwd: project.dir });
    const isSeen = found.metrics.some(({ attributes }) => attributes.length > 0);
    return { isSeen, ...apply(found, plan(found), { write: true, adapt }) };
  };
  const { renames, isSeen } = migrate();
  const [before, after] = [await behaviourOf(PRELUDE + program), await behaviourOf(project.read('app.js'))];
  assert.deepEqual(after.kept, before.kept);
  return { renames, isSeen, keys: after.keys, migrate };
}

t.test('a migrated program records the same values, and all else in it behaves as before', async (t) => {
  const project = tempProject(t);
  const changed = { names: 0, keys: 0 };
  const keepsBehaviour = async (program) => {
    const { renames } = await migrated(project, program, false);
    changed.names += renames.filter(({ from, to }) => from !== to).length;
    changed.keys += renames.filter(({ attributes }) => 'queue' in attributes).length;
  };
  await fc.assert(fc.asyncProperty(programs, keepsBehaviour), { seed: 1, numRuns: 600 });
  t.ok(changed.names > 300 && changed.keys > 20, 'and it is not because nothing changes', changed);
});

t.test('with --adapt it also sends no old key, and a second run changes nothing', async (t) => {
  const project = tempProject(t);
  let [adapted, unseen] = [0, 0];
  const sendsNoOldKey = async (program) => {
    const { isSeen, keys, migrate } = await migrated(project, program, true);
    // A few pieces hide the name or the key from the scan altogether.
    if (isSeen) assert.match(keys.join(), /^(?:es_\w+,?)+$/);
    else unseen++;
    assert.equal(migrate().diff, '');
    if (project.read('app.js').includes('acceptOldKeys')) adapted++;
  };
  await fc.assert(fc.asyncProperty(programs, sendsNoOldKey), { seed: 2, numRuns: 400 });
  t.ok(unseen < 40, 'few are not seen', { unseen });
  t.ok(adapted > 100 && adapted + unseen < 400, 'some need an adapter, and some do not', { adapted });
});
