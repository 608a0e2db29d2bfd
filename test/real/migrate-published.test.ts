import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ESLint } from 'eslint';
import t from 'tap';
import ts from 'typescript';
import { checkAttributeName } from '../../core/convention/attribute-name';
import { DEFAULT_CONVENTION } from '../../core/convention/config';
import { checkMetricName } from '../../core/convention/metric-name';
import { PREFIX, withoutPrefix } from '../../core/convention/prefix';
import plugin from '../../eslint-plugin';
import { mustRun, ROOT } from '../support/project';
import { nodeBinary, PUBLISHED, unpack } from '../support/published';

const json = (project, ...args) => JSON.parse(project.cli(...args, '--format', 'json').stdout);

function link(project, name, target = join(ROOT, 'node_modules', name)) {
  mkdirSync(dirname(join(project.dir, 'node_modules', name)), { recursive: true });
  symlinkSync(target, join(project.dir, 'node_modules', name), 'junction');
}

/** What a pattern finds in the sources: a count of names that owes nothing to the scan. */
function grep({ dir }, folder, pattern) {
  const files = readdirSync(join(dir, folder), { recursive: true, encoding: 'utf8' }).filter((file) =>
    /\.m?[jt]s$/.test(file),
  );
  const texts = files.map((file) => readFileSync(join(dir, folder, file), 'utf8').replace(/^\s*\/\/.*$/gm, ''));
  return new Set(texts.flatMap((text) => Array.from(text.matchAll(pattern), (match) => match[1])));
}

/** Checks the catalog against `expected`, migrates, and checks what that left. Each count is `[migrated, all]`. */
function migrate(t, project, folder, expected, { counts, isAlsoMetric = () => false, flags = [] }) {
  const before = json(project, 'catalog', folder).metrics;
  const found = new Set(before.map(({ name }) => name));
  t.strictSame(
    [...expected].filter((name) => !found.has(name)),
    [],
    'the catalog has each name',
  );
  t.strictSame(
    [...found].filter((name) => !expected.has(name) && !isAlsoMetric(name)),
    [],
    'and nothing else',
  );

  const { renames, skipped, standard = [] } = json(project, 'migrate', folder, '--write', ...flags);
  const all = json(project, 'catalog', folder).metrics;
  const after = all.filter(({ name }) => !standard.includes(name));
  const spelling = ({ library }) => (library === 'prom-client' ? 'underscored' : 'dotted');
  const oldNames = after.filter(
    (metric) => checkMetricName(withoutPrefix(metric), DEFAULT_CONVENTION, spelling(metric)).status !== 'valid',
  );
  const keys = after.flatMap(({ attributes }) => attributes);
  const oldKeys = keys.filter((key) => checkAttributeName(key, DEFAULT_CONVENTION).status !== 'valid');

  t.equal(new Set(all.map(({ name }) => name)).size, found.size, 'no two metrics merge');
  t.strictSame(
    { names: [after.length - oldNames.length, after.length], labels: [keys.length - oldKeys.length, keys.length] },
    counts,
  );
  const unlisted = [...oldNames.map(({ name }) => name), ...oldKeys].filter(
    (text) => !skipped.some(({ reason }) => reason.includes(`"${text}"`)),
  );
  t.strictSame(unlisted, [], 'the rest are listed');
  t.strictSame(json(project, 'migrate', folder, ...flags).renames, [], 'a second run changes nothing');
  return renames;
}

/** Adapts the labels that a plain run has left. */
function adapt(t, project, folder, count) {
  json(project, 'migrate', folder, '--adapt', '--write');
  const keys = json(project, 'catalog', folder).metrics.flatMap(({ attributes }) => attributes);
  const oldKeys = keys.filter((key) => checkAttributeName(key, DEFAULT_CONVENTION).status !== 'valid');
  t.strictSame([keys.length - oldKeys.length, keys.length], count, 'the labels that --adapt has migrated');
  t.match(project.cli('migrate', folder, '--adapt').stdout, 'Nothing to change');
}

/** Says that no other repository imports a package, so that what it exports may be edited. */
function makePrivate(project) {
  project.write('package.json', JSON.stringify({ ...JSON.parse(project.read('package.json')), private: true }));
}

/** The compiler's complaints, without their positions and texts, which a rename changes. */
function typeErrors({ dir }, folder) {
  const options = {
    strict: true,
    noUnusedLocals: true,
    skipLibCheck: true,
    noEmit: true,
    types: [],
    module: ts.ModuleKind.Preserve,
    target: ts.ScriptTarget.ESNext,
  };
  const program = ts.createProgram(ts.sys.readDirectory(join(dir, folder), ['.ts']), options);
  return ts
    .getPreEmitDiagnostics(program)
    .map(({ file, code }) => `${file?.fileName} TS${code}`)
    .sort();
}

function checkTypes(t, project, folder, migration, [file, label]) {
  const errors = typeErrors(project, folder);
  migration();
  t.strictSame(typeErrors(project, folder), errors, 'there is no new compiler error');
  project.write(file, project.read(file).replace(label, '({ left_behind'));
  t.ok(typeErrors(project, folder).length > errors.length, 'a label that was left behind would be one');
}

/** The series that `before` had, under the names that the renames give them. */
function translated(before, renames) {
  return before.map(([name, keys, value]) => {
    const { to = name, attributes = {} } = renames.find(({ from }) => from === name) ?? {};
    return [to, keys.map((key) => attributes[key] ?? key), value];
  });
}

const NAME_AND_HELP = /name:\s*["'`](\w+)["'`],\s*(?:labelNames.*\s*)?help/g;

t.test('@opentelemetry/instrumentation-runtime-node passes the rules, runs and emits the same', async (t) => {
  const { spec, folder } = PUBLISHED.runtimeNode;
  const project = unpack(t, spec);
  const { dependencies } = JSON.parse(project.read('package.json'));
  project.write('package.json', JSON.stringify({ dependencies }));
  // It is built on OpenTelemetry 3, which needs Node.js 22.
  mustRun('npm', ['install', '@opentelemetry/api@1.10', '@opentelemetry/sdk-metrics@3'], project.dir);
  const node = nodeBinary(24);
  const emitted = (entry) => {
    const script = `import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
      import { RuntimeNodeInstrumentation } from './dist/${entry}';
      const reader = new (class extends MetricReader { async onShutdown() {} async onForceFlush() {} })();
      new RuntimeNodeInstrumentation({ monitoringPrecision: 1 }).setMeterProvider(new MeterProvider({ readers: [reader] }));
      for (let round = 0; round < 50; round++) { gc(); await new Promise((resolve) => setTimeout(resolve, 5)); }
      const [{ metrics }] = (await reader.collect()).resourceMetrics.scopeMetrics;
      console.log(JSON.stringify(metrics.map(({ descriptor, dataPoints }) => [descriptor.name, Object.keys(dataPoints[0].attributes), descriptor.unit])));
      process.exit();`;
    return JSON.parse(mustRun(node, ['--expose-gc', '--input-type=module', '-e', script], project.dir));
  };
  const findings = async () => {
    const rules = { 'es-metrics/metric-name': 2, 'es-metrics/attribute-name': 2 } as const;
    const overrideConfig = [{ plugins: { 'es-metrics': plugin }, rules }];
    const results = await new ESLint({ cwd: project.dir, overrideConfigFile: true, overrideConfig }).lintFiles(folder);
    return results.flatMap(({ messages }) => messages.map(({ message }) => message));
  };

  const before = emitted('index.cjs');
  t.equal(before.length, 15);
  const renames = migrate(t, project, folder, new Set(before.map(([name]) => name)), {
    counts: { names: [15, 15], labels: [7, 7] },
    flags: ['--rename-standard'],
  });
  for (const entry of ['index.cjs', 'index.mjs']) t.strictSame(emitted(entry), translated(before, renames), entry);
  t.strictSame(await findings(), []);
  t.equal(project.cli('check', folder).status, 0, 'the names that only other files spell out are valid too');
});

t.test("prom-client's default metrics give the same values", async (t) => {
  const { spec, folder } = PUBLISHED.promClient;
  const project = unpack(t, spec);
  for (const name of ['tdigest', '@opentelemetry/api']) link(project, name);
  const emitted = () => {
    // Readings of the process differ from run to run; the version does not.
    const script = `const client = require('./index.js');
      client.collectDefaultMetrics({ labels: { host: 'a' } });
      gc();
      setTimeout(async () => console.log(JSON.stringify((await client.register.getMetricsAsJSON()).map(({ name, values: [first] }) =>
        [name, Object.keys(first?.labels ?? {}), name.includes('version') ? Object.values(first.labels) : typeof first?.value]))), 200);`;
    return JSON.parse(mustRun(process.execPath, ['--expose-gc', '-e', script], project.dir));
  };
  const before = emitted();
  // Each file lists its names for a test of prom-client's own, which nothing here shows.
  for (const file of readdirSync(join(project.dir, folder)).filter((name) => name.endsWith('.js'))) {
    const path = join(folder, file);
    project.write(
      path,
      project.read(path).replace(/^module\.exports\.metricNames/m, '// es-metrics: safe to rename\n$&'),
    );
  }
  const renames = migrate(t, project, folder, new Set(before.map(([name]) => name)), {
    counts: { names: [27, 31], labels: [4, 11] },
  });
  const unprefixed = renames.map((rename) => ({ ...rename, to: rename.to.replace(PREFIX, '') }));
  t.strictSame(emitted(), translated(before, unprefixed));
});

t.test('@chainsafe/libp2p-gossipsub', async (t) => {
  const { spec, folder } = PUBLISHED.gossipsub;
  const project = unpack(t, spec);
  makePrivate(project);
  // Its user gives it the registry, which may add a prefix unless the configuration says otherwise.
  const places = { name: { argument: 0, property: 'name' }, attributeKeys: { argument: 0, property: 'labelNames' } };
  const wrappers = ['gauge', 'histogram'].map((kind) => ({
    call: `register.${kind}`,
    library: 'prom-client',
    kind,
    ...places,
  }));
  project.write('es-metrics.config.json', JSON.stringify({ wrappers }));
  const counts = { names: [97, 100], labels: [51, 54] };
  const migration = () => migrate(t, project, folder, grep(project, folder, NAME_AND_HELP), { counts });
  checkTypes(t, project, folder, migration, ['src/index.ts', /(?<=peersPerProtocol\.inc)\(\{ \w+/]);
});

t.test('@lodestar/beacon-node', async (t) => {
  const { spec, folder } = PUBLISHED.lodestar;
  const project = unpack(t, spec);
  link(project, 'prom-client');
  // Only the packages that its metrics get their types from.
  project.write('node_modules/@lodestar/fork-choice/index.d.ts', 'export type ForkChoiceMetrics = {};');
  for (const name of ['@lodestar/utils', '@lodestar/state-transition']) {
    const { dir } = unpack(t, `${name}@1.48.0`);
    mustRun('cp', ['-r', dir, join(project.dir, 'node_modules', name)], project.dir);
  }
  link(project, 'es-metrics', ROOT);
  makePrivate(project);
  const migration = () => {
    const renames = migrate(t, project, folder, grep(project, folder, NAME_AND_HELP), {
      counts: { names: [586, 591], labels: [45, 243] },
    });
    adapt(t, project, folder, [243, 243]);
    return renames;
  };
  checkTypes(t, project, folder, migration, ['src/api/rest/base.ts', /(?<=requests\.inc)\(\{\w+/]);
});

t.test("dd-trace's runtime metrics", async (t) => {
  const { spec, folder } = PUBLISHED.ddTrace;
  const project = unpack(t, spec);
  const expected = grep(project, folder, /(?:client\.\w+|create\w+)\(\s*'((?:runtime|v8js|nodejs)\.[\w.]+)'/g);
  const isOfHelper = (name) => /^runtime\.node\.(?:event_loop\.delay|gc\.pause(?:\.by\.type)?)\.\w+$/.test(name);
  migrate(t, project, folder, expected, { counts: { names: [48, 48], labels: [13, 13] }, isAlsoMetric: isOfHelper });
});
