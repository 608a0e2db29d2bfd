import t from 'tap';
import { apply, InputError, plan, scan } from '../../../codemods';
import { tempProject } from '../../support/project';

const METER = "import { metrics } from '@opentelemetry/api';\nconst meter = metrics.getMeter('app');\n";

function scanned(t, files, paths: string[] = []) {
  return scan(paths, { cwd: tempProject(t, files).dir });
}

const names = ({ metrics }) => metrics.map(({ name }) => name);

t.test('a declaration is described as the code spells it', async (t) => {
  const { metrics, files } = scanned(t, {
    'src/app.ts': `${METER}import { ValueType } from '@opentelemetry/api';
      const sent = meter.createCounter('mail.sent', { description: 'Mails ' + 'sent', unit: '{mail}', valueType: ValueType.INT });
      sent.add(1, { template: 'a' });
      export const send = (extra: object) => sent.add(1, { region: 'eu', ...extra });`,
  });
  t.strictSame(files, ['src/app.ts']);
  t.match(metrics, [
    {
      name: 'mail.sent',
      kind: 'counter',
      valueType: 'long',
      unit: '{mail}',
      description: 'Mails sent',
      attributes: [
        { key: 'template', file: 'src/app.ts', line: 5 },
        { key: 'region', file: 'src/app.ts', line: 6 },
      ],
      openAttributes: true,
      library: '@opentelemetry/api',
      file: 'src/app.ts',
      line: 4,
    },
  ]);
});

t.test('a library is found however it is imported', async (t) => {
  const declare = (name) => `({ name: '${name}', help: 'Help' })`;
  const found = scanned(t, {
    'a.ts': `import * as prom from 'prom-client'; const Made = prom.Counter; new Made${declare('namespace')};`,
    'b.mjs': `import client from '@prometheus-io/client'; new client.Summary${declare('default')};`,
    'c.cjs': `const { Gauge: Level } = require('prom-client'); new Level${declare('required')};`,
    'd.cts': `import prom = require('prom-client'); new prom.Histogram${declare('equals')};`,
    'e.js': `const p = __importStar(require('prom-client')); const { Counter: C } = p; new C${declare('compiled')};`,
    'f.MTS': `const { Gauge: G } = await import('prom-client'); new G${declare('dynamic')};`,
  });
  t.strictSame(
    found.metrics.map(({ name, kind }) => `${name} ${kind}`),
    ['namespace counter', 'default summary', 'required gauge', 'equals histogram', 'compiled counter', 'dynamic gauge'],
  );
});

t.test('a name is resolved in its own scope', async (t) => {
  const found = scanned(t, {
    'app.js': `${METER}const NAME = 'outer';
      { const NAME = 'inner'; meter.createCounter(NAME); }
      export function make(NAME) { meter.createCounter(NAME); }
      let changing = 'first'; changing += process.pid; meter.createCounter(changing);
      meter.createCounter(process.env.NAME ?? NAME);
      const a = b + 'x', b = a + 'y'; meter.createCounter(a);`,
  });
  t.strictSame(names(found), ['inner', 'outer']);
  t.strictSame(
    found.unresolved.map(({ line }) => line),
    [5, 6, 7, 8],
  );
});

t.test('each call of a helper keeps its own attributes', async (t) => {
  const { metrics } = scanned(t, {
    'app.js': `${METER}const counter = (name) => meter.createCounter(name);
      const count = (instrument, attributes) => instrument.add(1, attributes);
      count(counter('a'), { left: 1 });
      count(counter('b'), { right: 1 });`,
  });
  t.strictSame(
    metrics.map(({ name, attributes }) => [name, attributes.map(({ key }) => key)]),
    [
      ['a', ['left']],
      ['b', ['right']],
    ],
  );
});

t.test('a helper with hundreds of callers gives them all, and all are renamed', async (t) => {
  const calls = Array.from({ length: 300 }, (_, index) => `counter('jobs.q${index}').add(1, { queue: 'a' });`);
  const found = scanned(t, {
    'app.js': `${METER}const counter = (name) => meter.createCounter(name);\n${calls.join('\n')}`,
  });
  const { renames, skipped } = apply(found, plan(found));
  t.equal(renames.filter(({ from, to, attributes }) => from !== to && 'queue' in attributes).length, 300);
  t.strictSame(skipped, []);
});

t.test("a StatsD client's prefix is part of the name", async (t) => {
  const { metrics } = scanned(t, {
    'client.js': "const StatsD = require('hot-shots');\nmodule.exports = new StatsD({ prefix: 'app.' });",
    'app.js': "require('./client').increment('jobs.done');",
  });
  t.match(metrics, [{ name: 'app.jobs.done', prefixed: false }]);
});

t.test('a call is recognised under an alias, by a quoted name and behind a positional prefix', async (t) => {
  const wrapper = { call: 'telemetry.tally', library: '@opentelemetry/api', kind: 'counter', name: { argument: 0 } };
  const found = scanned(t, {
    'es-metrics.config.json': JSON.stringify({ wrappers: [wrapper] }),
    'app.js': `${METER}import { telemetry as tel } from '@shop/telemetry';
      import StatsD from 'hot-shots';
      tel.tally('aliased');
      meter['createCounter']('quoted');
      new StatsD('localhost', 8125, 'es.').increment('jobs.total');`,
  });
  t.strictSame(names(found), ['aliased', 'quoted', 'es.jobs.total']);
});

t.test('a call that names a metric in an unknown library is a suspect', async (t) => {
  const { metrics, suspects, unresolved } = scanned(t, {
    'app.js': `import company from '@company/observe';
      const make = (name) => company.createHistogram(name, 'Time');
      make('order_wait');
      export const signUp = (context) => context.metrics.increment('signups_done');
      export const logIn = (user, chart) => [user.increment('login_count'), chart.histogram('ages.csv')];`,
    'app.test.js': "import company from '@company/observe';\ncompany.createCounter('sample_calls');",
  });
  t.strictSame(metrics, []);
  t.strictSame(unresolved, suspects);
  t.strictSame(
    suspects.map(({ line, reason }) => [line, /metric "(\w+)"/.exec(reason)?.[1]]),
    [
      [2, 'order_wait'],
      [4, 'signups_done'],
    ],
  );
});

t.test("a function that looks at each configuration does not give one caller's kind to another", async (t) => {
  const { metrics } = scanned(t, {
    'app.js': `import { Counter, Histogram } from 'prom-client';
      import { check } from 'checks';
      const sized = (options) => (check(options), new Histogram(options));
      const counted = (options) => (check(options), new Counter(options));
      const gauge = (options) => check(options);
      sized({ name: 'sizes', help: 'Sizes', buckets: [1] });
      counted({ name: 'calls', help: 'Calls', labelNames: [] });
      for (const make of [gauge]) make({ name: 'waits', help: 'Waits', buckets: [1] });
      gauge({ name: 'level', help: 'Level' });`,
  });
  t.strictSame(
    metrics.map(({ name, kind }) => `${name} ${kind}`),
    ['sizes histogram', 'calls counter', 'waits histogram', 'level gauge'],
  );
});

t.test('a schema of a configuration declares nothing, and is listed', async (t) => {
  const found = scanned(t, {
    'app.js': `import { z } from 'zod';
      z.object({ name: z.string().min(1), help: z.string(), labelNames: z.array() });
      new Schema({ name: { type: String }, help: { type: String }, buckets: [Number] });`,
  });
  t.strictSame([found.metrics, found.unresolved.map(({ line }) => line)], [[], [2, 3]]);
});

t.test('what is not read is listed with its cause', async (t) => {
  const { unresolved } = scanned(t, {
    'app.js': `${METER}const id = \`disk.\${process.env.DISK}.reads\`;\nmeter.createCounter(id);`,
    'typed.js': '/* @flow */\ntype Exact = {| +size: ?number |};',
  });
  t.match(unresolved, [
    { file: 'app.js', reason: 'The metric name "disk.${process.env.DISK}.reads" is not known' },
    { file: 'typed.js', reason: 'Flow types' },
  ]);
});

t.test('layers of helpers that multiply the ways to a value still give its keys', async (t) => {
  const layers = Array.from({ length: 12 }, (_, layer) => {
    const calls = Array.from({ length: 12 }, (_, way) => `step${layer + 1}(${way})`);
    return `function step${layer}(seed) { const all = [${calls.join(', ')}]; return all[seed]; }`;
  });
  const { metrics } = scanned(t, {
    'app.js': `${METER}${layers.join('\n')}
      function step12(seed) { return { shard: seed }; }
      meter.createCounter('jobs').add(1, step0(0));`,
  });
  t.match(metrics, [{ name: 'jobs', attributes: [{ key: 'shard' }], openAttributes: false }]);
});

t.test('.gitignore is honoured below a path, but a given path is always read', async (t) => {
  const declare = (name) => `${METER}meter.createCounter('${name}');`;
  const files = {
    '.gitignore': '\ufeffdist/\r\n*.gen.js\r\n',
    'src/.gitignore': '!kept.gen.js\n',
    'src/app.js': declare('app'),
    'src/api.gen.js': declare('generated'),
    'src/kept.gen.js': declare('kept'),
    'dist/app.js': declare('built'),
    'node_modules/x/index.js': declare('dependency'),
  };
  t.strictSame(names(scanned(t, files)), ['app', 'kept']);
  t.strictSame(names(scanned(t, files, ['src'])), ['app', 'kept']);
  t.strictSame(names(scanned(t, files, ['dist', 'src/api.gen.js'])), ['built', 'generated']);
});

t.test('a file that cannot be read is listed, and the others are scanned', async (t) => {
  const found = scanned(t, {
    'app.js': `${METER}meter.createCounter('app');`,
    'deep.js': `x = ${'['.repeat(100_000)}`,
    'huge.js': Buffer.alloc(4 * 1024 * 1024 + 1, ' '),
    'video.ts': Buffer.from([0x47, 0x40, 0xff, 0x10, 0, 0, 0xb0, 0x0d]),
  });
  t.strictSame(names(found), ['app']);
  t.match(found.unresolved, [
    { file: 'deep.js', reason: /nested too deeply/ },
    { file: 'huge.js', reason: /over the limit of 4 MiB/ },
    { file: 'video.ts', reason: /binary/ },
  ]);
});

t.test('input that gives nothing to scan is refused', async (t) => {
  const refusals = [
    [{ 'a.js': '' }, ['scr'], /scr: there is no such file/],
    [{ 'docs/a.md': '' }, ['docs'], /^docs: no JavaScript or TypeScript file is here/],
    [{ 'a.json': '{}' }, ['a.json'], /^a\.json: this is not a JavaScript or TypeScript file/],
    [{ 'a.js': 'let = = 1' }, [], /No source file can be read\.\n {2}a\.js:1: .*syntax error/],
    [{ 'a.js': '', 'es-metrics.config.json': '{ "root": "A" }' }, [], /es-metrics\.config\.json: root is "A"/],
  ] as const;
  for (const [files, paths, message] of refusals) {
    const error = t.throws(() => scanned(t, files, [...paths]), message);
    t.type(error, InputError);
  }
});

t.test('apply changes nothing without `write`, and refuses files that changed since the scan', async (t) => {
  const source = `${METER}meter.createCounter('jobs');\n`;
  const project = tempProject(t, { 'a.js': source, 'b.js': source });
  const found = scan('.', { cwd: project.dir });

  t.match(apply(found, plan(found)).diff, "+meter.createCounter('es.jobs.total');\n");
  project.write('b.js', `${source}// edited\n`);
  t.throws(() => apply(found, plan(found), { write: true }), /b\.js: the file has changed since it was read/);
  t.equal(project.read('a.js'), source);
  t.throws(() => plan({ ...found }), /the very object that scan\(\) returned/);
});
