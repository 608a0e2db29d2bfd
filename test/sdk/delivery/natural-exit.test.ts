import { once } from 'node:events';
import { connect } from 'node:net';
import { Worker } from 'node:worker_threads';
import t from 'tap';
import { startReceiver } from '../../support/otlp-receiver';
import { linkedProject, runNode } from '../../support/run-script';

const NEVER_ACCEPTS = `
  const server = require('node:net').createServer().listen({ host: '127.0.0.1', port: 0, backlog: 1 }, () => {
    require('node:worker_threads').parentPort.postMessage(server.address().port);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 120_000);
  });`;

/** A port whose backlog is full, so that a connection to it is neither made nor refused. */
async function fullPort(t) {
  const worker = new Worker(NEVER_ACCEPTS, { eval: true, execArgv: [], env: {} });
  const [port] = await once(worker, 'message');
  const sockets = [1, 2].map(() => connect(port, '127.0.0.1'));
  await Promise.all(sockets.map((socket) => once(socket, 'connect')));
  t.teardown(() => (sockets.forEach((socket) => socket.destroy()), worker.terminate()));
  return port;
}

/** A script that is still there after a minute is ended, and then has no status. */
async function runWhileConnecting(t, work, options = {}) {
  const endpoint = `http://127.0.0.1:${await fullPort(t)}`;
  const all = { endpoint, exportIntervalMs: 20, exportTimeoutMs: 600_000, shutdownTimeoutMs: 200, ...options };
  const script = `
    const registry = require('es-metrics').createMeterRegistry(${JSON.stringify(all)});
    registry.registerLongCounter('es.events.total', '', '').increment();
    const connecting = () => process.getActiveResourcesInfo().filter((kind) => kind === 'ConnectWrap').length;
    ${work}`;
  return runNode(['main.js'], linkedProject(t, { 'main.js': script }).dir);
}

const onLinux = { skip: process.platform !== 'linux' && 'other systems treat a full backlog differently' };

t.test('a natural exit does not wait for an export and a poll that are still connecting', onLinux, async (t) => {
  const work = 'const alive = setInterval(() => connecting() === 2 && clearInterval(alive), 20);';
  const { status, stderr } = await runWhileConnecting(t, work, { centralConfig: true });
  t.equal(status, 0);
  t.match(stderr, /^es-metrics error: The last metrics could not be delivered[^\n]*\n$/);
});

t.test('a request that is connecting is left alone while the application has work', onLinux, async (t) => {
  const work = 'let looks = 0; setInterval(() => connecting() && ++looks === 10 && process.exit(), 100);';
  t.strictSame(await runWhileConnecting(t, work), { status: 0, stdout: '', stderr: '' });
});

t.test('work that Node does not list is taken for an exit once, and then no more', onLinux, async (t) => {
  const work = `
    const end = Date.now() + 4000;
    const hash = () => require('node:crypto').pbkdf2('', '', 20_000, 8, 'sha256', () => (Date.now() < end ? hash() : report()));
    const report = () => (console.log(connecting()), process.exit());
    hash();`;
  const { stdout, stderr } = await runWhileConnecting(t, work);
  t.equal(stdout, '1\n');
  t.ok(stderr.match(/could not be delivered/g).length < 8, stderr);
});

t.test("a natural exit does not wait for a reply from a host's second address", onLinux, async (t) => {
  const receiver = await startReceiver(t);
  receiver.respond = () => {};
  const script = `
    const addresses = ['127.0.0.2', '127.0.0.1'].map((address) => ({ address, family: 4 }));
    const agent = new (require('node:http').Agent)({ lookup: (_name, _options, done) => setImmediate(done, null, addresses) });
    const options = { agent, exportIntervalMs: 20, exportTimeoutMs: 600_000, shutdownTimeoutMs: 200 };
    const registry = require('es-metrics').createMeterRegistry({ ...options, endpoint: process.argv[2] });
    registry.registerLongCounter('es.events.total', '', '').increment();
    setTimeout(() => {}, 1500);`;
  const endpoint = receiver.url.replace('127.0.0.1', 'localhost');
  const { status } = await runNode(['main.js', endpoint], linkedProject(t, { 'main.js': script }).dir);
  t.strictSame([status, receiver.requests.length > 0], [0, true]);
});
