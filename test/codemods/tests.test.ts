import t from 'tap';
import { apply, plan, scan } from '../../codemods';
import { installInto } from '../support/installed';
import { run, tempProject } from '../support/project';

const PROMETHEUS = `const { Counter, Gauge, Histogram, register } = require('prom-client');
const baked = new Counter({ name: 'loaves_baked', help: 'Loaves', labelNames: ['status'] });
const sold = new Counter({ name: 'cakes_sold', help: 'Cakes', labelNames: ['status'] });
const rise = new Histogram({ name: 'dough_rise_seconds', help: 'Time to rise', labelNames: ['name'], buckets: [1] });
const open = new Gauge({ name: 'open', help: 'Whether the shop is open' });
const labelsOf = (status) => ({ status });
class Till {
  constructor(counter = sold) {
    this.counter = counter;
    this.receipt = { status: 'new' };
  }
  sell(status) {
    this.counter.inc({ status });
  }
}
module.exports = {
  Till,
  labelsOf,
  bakeWithBuilder: (status) => {
    const labels = labelsOf(status);
    baked.inc(labels);
  },
  isSent: async ({ name, labels }) => (await register.metrics()).includes(\`\${name}{\${Object.keys(labels)}=\`),
  bake: (status) => baked.inc({ status }),
  prove: (name) => rise.observe({ name }, 2),
  unlock: () => (open.set(1), 'open'),
  order: (name, status) => ({ name, status, labels: { fragile: 'yes' } }),
};`;

const OPENTELEMETRY = `const { metrics } = require('@opentelemetry/api');
exports.redeliver = (line) => metrics.getMeter('shop').createCounter('bread.returned').add(1, { van: 1, ...JSON.parse(line) });
exports.refuel = (van) => metrics.getMeter('shop').createCounter('fuel.stops').add(1, { van });
exports.deliver = (van, log) => {
  metrics.getMeter('shop').createCounter('bread.delivered').add(1, { van });
  log('bread.delivered', { van });
};`;

const HEAD = `const assert = require('node:assert');
const { mock } = require('node:test');
const { register } = require('prom-client');
const { metrics } = require('@opentelemetry/api');
const { bake, isSent, labelsOf, order, prove, Till, unlock } = require('../src/shop');
const { deliver, redeliver } = require('../src/vans');
`;

/** Each passes before the migration, and must pass after it without a person's help. */
const TESTS = {
  'scrape text': `bake('ok'); prove('rye'); unlock();
    const page = await register.metrics();
    assert.ok(page.includes('loaves_baked{status="ok"} 1'));
    assert.match(page, /^dough_rise_seconds_bucket\\{le="\\+Inf",name="rye"\\} 1$/m);
    assert.ok(page.includes(\`# HELP dough_rise_seconds Time to rise
# TYPE dough_rise_seconds histogram\`));
    assert.match(page, /loaves_baked\\{[^}]*\\bstatus="ok"/);
    assert.match(page, /loaves_baked.*status=.ok/);
    assert.match(page, /\\bloaves_baked\\{status\\s*=/);
    assert.match(page, /^open 1$/m);`,
  'labels apart from their name': `bake('ok');
    const line = (await register.metrics()).split('\\n').find((one) => one.startsWith('loaves_baked'));
    assert.ok(line.includes('status="ok"'));`,
  'a helper that takes a name and labels': `bake('ok'); new Till().sell('ok');
    const has = async ({ name, labels }) => {
      const { values } = (await register.getMetricsAsJSON()).find((metric) => metric.name === name);
      assert.deepEqual(values[0].labels, labels);
    };
    await has({ name: 'loaves_baked', labels: { status: 'ok' } });
    for (const row of [{ name: 'cakes_sold', labels: { status: 'ok' } }]) await has(row);`,
  'a series that is looked up': `new Till().sell('ok');
    const found = (await register.getMetricsAsJSON()).find(({ name }) => name === 'cakes_sold');
    const wanted = { status: 'ok' };
    assert.deepEqual(found.values[0].labels, wanted);
    assert.ok(found.values.some((series) => series.labels.status === 'ok'));`,
  'a table of names and their lists of labels': `for (const [name, keys] of [['cakes_sold', ['status']]])
      assert.deepEqual(register.getSingleMetric(name).labelNames, keys);`,
  'a helper for tests that stands among the sources': `bake('ok');
    assert.ok(await isSent({ name: 'loaves_baked', labels: { status: 'ok' } }));`,
  'what a builder of labels returns, of which the metric gets a copy': `const metricLabels = labelsOf('ok');
    assert.deepEqual(metricLabels, { status: 'ok' });`,
  'a fake instrument': `const fake = { inc: mock.fn() };
    new Till(fake).sell('ok');
    assert.deepEqual(fake.inc.mock.calls[0].arguments, [{ status: 'ok' }]);`,
  'a fake meter, beside a log event with the same name': `const [added, log] = [mock.fn(), mock.fn()];
    const createCounter = mock.fn(() => ({ add: added }));
    mock.method(metrics, 'getMeter', () => ({ createCounter }));
    deliver('blue', log);
    assert.deepEqual(added.mock.calls[0].arguments, [1, { van: 'blue' }]);
    assert.equal(createCounter.mock.calls[0].arguments[0], 'bread.delivered');
    assert.equal(log.mock.calls[0].arguments[0], 'bread.delivered');
    assert.deepEqual(log.mock.calls[0].arguments[1], { van: 'blue' });`,
  'a fake meter whose instrument needs an adapter': `const add = mock.fn();
    mock.method(metrics, 'getMeter', () => ({ createCounter: () => ({ add }) }));
    redeliver('{ "van": "red" }');
    assert.deepEqual(add.mock.calls[0].arguments, [1, { van: 'red' }]);`,
  'words that are only spelled like a metric or a label': `assert.equal(unlock(), 'open');
    assert.deepEqual(order('rye', 'new'), { name: 'rye', status: 'new', labels: { fragile: 'yes' } });
    const till = new Till({ inc: () => 'a fake counter' });
    assert.deepEqual(structuredClone(till.receipt), { status: 'new' });
    assert.match('@loaves_x:example.org', new RegExp('@loaves_.+:example.org'));
    assert.ok('<input name="rye">'.includes('name="rye"'));`,
};

function migrate(t, files, options = {}) {
  const project = tempProject(t, {
    'package.json': '{}',
    'src/shop.js': PROMETHEUS,
    'src/vans.js': OPENTELEMETRY,
    ...files,
  });
  const finish = () => {
    const found = scan([], { cwd: project.dir });
    const { skipped } = apply(found, plan(found), { write: true, ...options });
    return skipped.filter(({ effect, file }) => effect === 'breaks' && file !== 'package.json');
  };
  return { ...project, finish };
}

for (const adapt of [false, true]) {
  t.test(`tests that pass before a migration pass after it, ${adapt ? 'with' : 'without'} adapters`, async (t) => {
    const paths = Object.keys(TESTS).map((title) => `test/${title.replace(/\W+/g, '-')}.js`);
    const sources = Object.values(TESTS).map((code) => `${HEAD}module.exports = async () => {\n${code}\n};\n`);
    const { dir, finish } = migrate(t, Object.fromEntries(paths.map((path, n) => [path, sources[n]])), { adapt });
    installInto(dir);
    const script = `(async () => {
      for (const path of ${JSON.stringify(paths)}) {
        require('prom-client').register.resetMetrics();
        await require('./' + path)().catch((error) => console.log(path, error.message));
      }
    })()`;
    const passed = { status: 0, stdout: '', stderr: '' };
    t.strictSame(run(process.execPath, ['-e', script], dir), passed);
    t.strictSame(finish(), []);
    t.strictSame(run(process.execPath, ['-e', script], dir), passed);
  });
}

t.test('tests that one run of a plan was not given are brought up to date by the next', async (t) => {
  const titles = ['scrape text', 'a helper that takes a name and labels', 'a series that is looked up'];
  const code = `${HEAD}async function check() {\n${titles.map((title) => `{ ${TESTS[title]} }`).join('\n')}\n}`;
  const [once, twice] = [migrate(t, { 'test/a.js': code }), migrate(t, { 'test/a.js': code })];
  once.finish();
  const planned = plan(scan('src', { cwd: twice.dir }));
  for (const paths of [['src'], ['src', 'test'], ['src', 'test']]) {
    apply(scan(paths, { cwd: twice.dir }), planned, { write: true });
  }
  // The description is no part of a plan, so only the run that changes it can follow it.
  t.equal(twice.read('test/a.js'), once.read('test/a.js').replace(' (seconds)', ''));
});

t.test('scrape text is edited in snapshots and fixtures, and titles stay, since they key the snapshots', async (t) => {
  const { read, finish } = migrate(t, {
    'test/__snapshots__/a.test.js.snap':
      'exports[`has loaves_baked 1`] = `\n"loaves_baked{status=\\\\"ok\\\\"} 1"\n`;\n',
    'test/page.txt': '# TYPE open gauge\r\nopen 1\r\ncakes_sold{status="open"} 2\r\n',
  });
  t.strictSame(finish(), []);
  t.match(read('test/__snapshots__/a.test.js.snap'), /`has loaves_baked 1`.*"es_\w+_total\{es_\w+=\\\\"ok/s);
  t.match(read('test/page.txt'), /^# TYPE (es_\w+) gauge\r\n\1 1\r\nes_cakes_sold_total\{es_\w+="open"\} 2\r\n$/);
});

t.test('with adapters, a spy gets the new keys only where the adapter runs before it', async (t) => {
  const expectation = (spy, more = '') => `expect(${spy}).toHaveBeenCalledWith(${more}1, { crate: 'a' });\n`;
  const files = {
    'src/crates.js': `exports.packed = require('@opentelemetry/api').metrics.getMeter('a').createCounter('es.packed.total');
      exports.statsd = new (require('hot-shots').StatsD)();`,
    'src/pack.js': `const { packed, statsd } = require('./crates');
      exports.pack = (line) => {
        const tags = { crate: 'a', ...JSON.parse(line) };
        console.log(tags);
        packed.add(1, tags);
        statsd.gauge('es.shipped.current', 1, tags);
      };`,
    'test/module.test.js': `jest.mock('@opentelemetry/api');\njest.mock('../src/crates');
      const { packed } = require('../src/crates');\nrequire('../src/pack').pack('{}');\n${expectation('packed.add')}`,
    'test/client.test.js': `jest.mock('hot-shots');\nconst { statsd } = require('../src/crates');
      require('../src/pack').pack('{}');\n${expectation('statsd.gauge', "'es.shipped.current', ")}`,
  };
  const { read, finish } = migrate(t, files, { adapt: true });
  t.strictSame(finish(), []);
  t.equal(read('test/module.test.js'), files['test/module.test.js']);
  t.match(read('test/client.test.js'), /\{ es_\w+: 'a' \}/);
});

const OVEN = `const meter = require('@opentelemetry/api').metrics.getMeter('oven');
meter.createHistogram('oven.wait.ms', { description: 'Wait' });`;

const DOUBTS = {
  'a label of either of two metrics gets the new key of each': [
    'expect((await firstMetric()).labels).toEqual({ status: 1 });',
    /change it to "es_\w+" for "loaves_baked" or "es_\w+" for "cakes_sold"/,
  ],
  'a snapshot of objects, whose keys are sorted': [
    'expect(metrics).toMatchInlineSnapshot(`{\n  "labels": {\n    "status": "ok",\n  },\n}`);',
    /Update it with your test runner/,
  ],
  'the exact options of a declaration that gains a unit': [
    "require('../src/oven');\nexpect(meter.createHistogram).toHaveBeenCalledWith('oven.wait.ms', { description: 'Wait' });",
    /now have unit: 'ms'/,
  ],
  'a sorted list of keys': [
    "expect(Object.keys(seriesOf('cakes_sold').labels).sort()).toEqual(['status']);",
    /The old label "status"/,
  ],
  'the key under which prom-client keeps a series': [
    "expect(register.getSingleMetric('cakes_sold').hashMap['status:ok,'].value).toBe(1);",
    /The old label "status"/,
  ],
  'a part of a name': [
    "expect(metrics.every(({ name }) => name.startsWith('loaves_'))).toBe(true);",
    /is part of the old name/,
  ],
  'an object that is both given to the code and expected': [
    "const labels = { status: 1 };\norder(labels);\nexpect(valueOf('cakes_sold', labels)).toBe(1);",
    /The old label "status"/,
  ],
};

for (const [title, [code, reason]] of Object.entries(DOUBTS)) {
  t.test(`what is in doubt is listed: ${title}`, async (t) => {
    const { read, finish } = migrate(t, { 'src/oven.js': OVEN, 'test/a.test.js': HEAD + code });
    const listed = finish();
    t.equal(listed.length, 1);
    t.match(listed, [{ file: 'test/a.test.js', reason }]);
    t.notMatch(read('test/a.test.js'), /es_\w+_status/);
  });
}
