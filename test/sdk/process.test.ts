import t from 'tap';
import { filesOf } from '../support/docs';
import { startReceiver } from '../support/otlp-receiver';
import { linkedProject, runNode } from '../support/run-script';

const START = (options = '') => `
  const registry = require('es-metrics').createMeterRegistry({ shutdownTimeoutMs: 30_000, ${options} });
  const counter = registry.registerLongCounter('es.events.total', '', '');
  counter.increment();
`;

async function runScript(t, script, { respond = undefined, env = {} } = {}) {
  const receiver = await startReceiver(t);
  receiver.respond = respond;
  const { dir } = linkedProject(t, { 'main.js': script });
  const result = await runNode(['main.js'], dir, { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url, ...env });
  const counted = receiver.points.filter(({ name }) => name === 'es.events.total');
  return { ...result, receiver, counted, total: counted.reduce((sum, { value }) => sum + value, 0) };
}

t.test(
  'a script that simply ends delivers once, quietly, with runtime metrics and central configuration on',
  async (t) => {
    const script = `${START('centralConfig: true')}
    require('es-metrics').registerRuntimeMetrics(registry);
    registry.registerLongGauge('es.load.current', '', '', async () => 1);
    process.exitCode = 3;
    process.on('exit', () => console.log(process.eventNames().filter((name) => /^SIG(TERM|INT)/.test(String(name))).length));`;
    const respond = ({ method, accept, reply }) => accept() ?? reply(method === 'GET' ? 304 : 200);
    const { status, stdout, stderr, total } = await runScript(t, script, { respond });
    t.strictSame({ status, stdout, stderr, total }, { status: 3, stdout: '0\n', stderr: '', total: 1 });
  },
);

t.test("a script ends although its own 'beforeExit' listener, a callback and the logger keep recording", async (t) => {
  const script = `process.on('beforeExit', () => counter.increment());
    const count = () => setImmediate(() => counter.increment());
    ${START("logLevel: 'debug', logger: { debug: () => counter.increment(), warn: count, error: count }")}
    registry.registerLongGauge('es.load.current', '', '', () => counter.increment() ?? 1);`;
  const { status, total } = await runScript(t, script);
  t.equal(status, 0);
  t.ok(total >= 3);
});

for (const [fault, respond] of [
  ['hangs', () => {}],
  ['keeps answering 503', ({ reply }) => reply(503)],
]) {
  for (const [ending, code, expected] of [
    ['a natural exit', '', ''],
    ['a natural exit in the middle of an export', 'setTimeout(() => {}, 1500)', ''],
    ['shutdown()', 'registry.shutdown().then(console.log)', 'false\n'],
  ]) {
    t.test(`${ending} ends when the receiver ${fault}, long before a request would time out`, async (t) => {
      const options = 'shutdownTimeoutMs: 500, exportTimeoutMs: 600_000, exportIntervalMs: 50';
      const { status, stdout, stderr } = await runScript(t, START(options) + code, { respond });
      t.strictSame([status, stdout], [0, expected]);
      t.match(stderr, /^es-metrics error: The last metrics could not be delivered/m);
    });
  }
}

t.test('an awaited flush keeps the process alive for longer than a natural exit would', async (t) => {
  const respond = ({ accept, reply }) => accept() ?? setTimeout(reply, 600, 200);
  const { stdout } = await runScript(t, `${START('shutdownTimeoutMs: 100')} registry.flush().then(console.log)`, {
    respond,
  });
  t.equal(stdout, 'true\n');
});

for (const [given, env] of [
  ['no id is', {}],
  ['an id is', { OTEL_RESOURCE_ATTRIBUTES: 'service.instance.id=pod-1' }],
]) {
  t.test(
    `cluster workers and worker threads each deliver under their own instance id, where ${given} given`,
    async (t) => {
      const script = `${START()}
      const cluster = require('node:cluster');
      const { isMainThread, Worker } = require('node:worker_threads');
      if (cluster.isWorker) cluster.worker.disconnect();
      else if (isMainThread) for (const _ of [1, 2]) cluster.fork(), new Worker(__filename);`;
      const { counted } = await runScript(t, script, { env });
      const ids = new Set(counted.map(({ resource }) => resource['service.instance.id']));
      t.strictSame([counted.length, ids.size, ids.has('pod-1')], [5, 5, given === 'an id is']);
    },
  );
}

t.test('a forked child adds to an instance id that it inherits, and keeps one that its code gives', async (t) => {
  const script = `const [role] = process.argv.slice(2);
    ${START("resource: role === 'own' ? { 'service.instance.id': 'own' } : {}")}
    if (!role) for (const other of ['inherits', 'own']) require('node:child_process').fork(__filename, [other]);`;
  const { counted } = await runScript(t, script, { env: { OTEL_RESOURCE_ATTRIBUTES: 'service.instance.id=pod-1' } });
  t.match(counted.map(({ resource }) => resource['service.instance.id']).sort(), [/^own$/, /^pod-1$/, /^pod-1-\d+-0$/]);
});

t.test('importing, registering and recording load no other package, and no HTTP or compression', async (t) => {
  const script = `${START()}
    console.log(JSON.stringify([...Object.keys(require.cache), ...process.moduleLoadList]));
    process.exit();`;
  const loaded = JSON.parse((await runScript(t, script)).stdout).map((name) => name.replaceAll('\\', '/'));
  t.ok(loaded.some((name) => name.endsWith('dist/sdk/index.js')));
  const heavy = /node_modules|convention\/(files|libraries|suggest)|^NativeModule (https?|zlib|crypto|tls)$/;
  t.strictSame(
    loaded.filter((name) => heavy.test(name)),
    [],
  );
});

t.test('fake timers hold up no shutdown, and running all of them starts no export', async (t) => {
  const { status, stdout, total, counted } = await runScript(
    t,
    `require('es-metrics');
     const { timers } = require('node:test').mock;
     timers.enable({ apis: ['setTimeout', 'setInterval', 'setImmediate'] });
     ${START()}
     timers.tick(600_000);
     Promise.resolve().then(() => counter.increment()).then(registry.shutdown).then(console.log);`,
  );
  t.strictSame([status, stdout, total, counted.length], [0, 'true\n', 2, 1]);
});

t.test("the recipe's worker thread has delivered its counts when it is terminated", async (t) => {
  const receiver = await startReceiver(t);
  const { dir } = linkedProject(t, filesOf('docs/recipes/worker-threads.md'));
  t.has(await runNode(['jobs.mjs'], dir, { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url }), { status: 0, stderr: '' });
  t.has(receiver.points, [{ name: 'es.jobs.done.total', value: 1 }]);
});
