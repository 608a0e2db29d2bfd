import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { HttpsProxyAgent } from 'https-proxy-agent';
import t from 'tap';
import { createMeterRegistry } from '../../sdk';
import { memoryLogger, startReceiver, succeed, until } from '../support/otlp-receiver';
import { mustRun, tempProject } from '../support/project';
import { startProxy } from '../support/proxy';
import { installed } from '../support/published';
import { runNode } from '../support/run-script';

/** A receiver with a private certificate, that asks for the client's. `clients` has the name in each. */
async function secureReceiver(t) {
  const { dir, read, write } = tempProject(t);
  const issue = (file, name) => {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', `${file}.key`];
    const subject = ['-subj', `/CN=${name}`, '-addext', 'subjectAltName=DNS:localhost'];
    mustRun('openssl', ['req', '-x509', ...key, '-out', `${file}.crt`, ...subject], dir);
  };
  for (const name of ['server', 'old', 'new']) issue(name, name);
  const ca = [read('old.crt'), read('new.crt')];
  const receiver = await startReceiver(t, { key: read('server.key'), cert: read('server.crt'), ca, requestCert: true });
  const clients = [];
  receiver.respond = (request) => (clients.push(request.socket.getPeerCertificate().subject.CN), succeed(request));
  const setFile = (variable, file) => {
    process.env[variable] = join(dir, file);
    t.teardown(() => delete process.env[variable]);
  };
  const start = (options = {}) => {
    const endpoint = receiver.url.replace('127.0.0.1', 'localhost');
    const registry = createMeterRegistry({ endpoint, logger: memoryLogger(), shutdownTimeoutMs: 100, ...options });
    const counter = registry.registerLongCounter('es.events.total', '', '');
    t.teardown(registry.shutdown);
    return { registry, delivers: () => (counter.increment(), registry.flush()) };
  };
  return { dir, read, write, receiver, clients, setFile, start };
}

t.test(
  'the certificate variables let a registry trust a private receiver and prove itself, also by a proxy',
  async (t) => {
    const { clients, setFile, start } = await secureReceiver(t);
    t.equal(await start().delivers(), false);
    setFile('OTEL_EXPORTER_OTLP_CERTIFICATE', 'server.crt');
    t.equal(await start().delivers(), false);
    setFile('OTEL_EXPORTER_OTLP_METRICS_CLIENT_CERTIFICATE', 'old.crt');
    setFile('OTEL_EXPORTER_OTLP_CLIENT_KEY', 'old.key');
    t.equal(await start().delivers(), true);
    const proxy = await startProxy(t);
    t.equal(await start({ agent: new HttpsProxyAgent(proxy.url) }).delivers(), true);
    t.strictSame([clients, proxy.targets.length], [['old', 'old'], 1]);
  },
);

t.test('a certificate that is replaced is used at once, and no step of the replacement costs counts', async (t) => {
  const { dir, read, write, receiver, clients, setFile, start } = await secureReceiver(t);
  setFile('OTEL_EXPORTER_OTLP_CERTIFICATE', 'server.crt');
  setFile('OTEL_EXPORTER_OTLP_CLIENT_CERTIFICATE', 'old.crt');
  setFile('OTEL_EXPORTER_OTLP_CLIENT_KEY', 'old.key');
  const { registry, delivers } = start();
  t.equal(await delivers(), true);
  rmSync(join(dir, 'old.crt'));
  t.equal(await delivers(), true, 'missing');
  write('old.crt', read('new.crt').slice(0, 100));
  t.equal(await delivers(), true, 'half written');
  write('old.crt', read('new.crt'));
  t.equal(await delivers(), false, 'without its key');
  write('old.key', read('new.key'));
  await until(() => registry.flush());
  t.strictSame(clients.slice(0, 4), ['old', 'old', 'old', 'new']);
  t.equal(receiver.points.filter(({ name }) => name === 'es.events.total').length, 4);
});

t.test("OpenTelemetry's HTTP instrumentation traces the application's requests, and none of ours", async (t) => {
  const script = `
    const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
    const { NodeTracerProvider } = require('@opentelemetry/sdk-trace-node');
    const names = [];
    const processor = { onStart: ({ name }) => names.push(name), onEnd() {} };
    new NodeTracerProvider({ spanProcessors: [processor] }).register();
    new HttpInstrumentation();
    const http = require('node:http');
    const registry = require('es-metrics').createMeterRegistry({ endpoint: process.argv[2], centralConfig: true });
    registry.registerLongCounter('es.events.total', '', '').increment();
    registry.flush().then(() => http.request(process.argv[2], { method: 'PUT' }, (reply) => reply.resume()).end());
    process.on('exit', () => console.log(names.join()));`;
  const packages = ['@opentelemetry/instrumentation-http@0.223.2', '@opentelemetry/sdk-trace-node@2.12.1'];
  const { dir } = installed(t, packages, { 'main.js': script });
  const receiver = await startReceiver(t);
  const { stdout } = await runNode(['main.js', receiver.url], dir);
  t.strictSame([stdout, receiver.requests.map(({ method }) => method).sort()], ['PUT\n', ['GET', 'POST', 'PUT']]);
});
