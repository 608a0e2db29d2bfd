import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { startReceiver } from '../support/otlp-receiver';
import { ROOT } from '../support/project';
import { linkedProject, runNode } from '../support/run-script';

for (const [protocol, files] of [
  ['http/protobuf', 'index.js bundle.js'],
  ['http/json', 'index.js bundle.js json.js'],
]) {
  t.test(`${protocol} has all its code once the registry is made, so a shutdown loads no file`, async (t) => {
    const receiver = await startReceiver(t);
    const { dir } = linkedProject(t, {
      'main.js': `const loaded = () => Object.keys(require.cache).slice(1).map((file) => require('node:path').basename(file));
        const options = { endpoint: '${receiver.url}', protocol: '${protocol}', shutdownTimeoutMs: 30_000 };
        const registry = require('es-metrics').createMeterRegistry(options);
        console.log(...loaded());
        registry.registerLongCounter('es.jobs.total', '', '').increment();
        registry.shutdown().then((isDelivered) => console.log(isDelivered, ...loaded()));`,
    });
    t.equal((await runNode(['main.js'], dir)).stdout, `${files}\ntrue ${files}\n`);
  });
}

t.test('the entry points share one copy of the classes, by import and by require', async (t) => {
  const { dir } = linkedProject(t, {
    'main.mjs': `import { createRequire } from 'node:module';
      import { NamingError, OptionError } from 'es-metrics';
      import { createScraper } from 'es-metrics/prometheus';
      const { createTestRegistry } = createRequire(import.meta.url)('es-metrics/testing');
      const thrown = (call) => { try { call(); } catch (error) { return error; } };
      console.log(thrown(() => createTestRegistry().registerLongCounter('bad', '', '')) instanceof NamingError);
      console.log(thrown(() => createScraper({})) instanceof OptionError);`,
  });
  t.equal((await runNode(['main.mjs'], dir)).stdout, 'true\ntrue\n');
});

t.test('a stack trace leads through the source map to the line of source', async (t) => {
  const { dir } = linkedProject(t, { 'main.js': "require('es-metrics').createMeterRegistry({ nonsense: 1 });" });
  const { stderr } = await runNode(['--enable-source-maps', 'main.js'], dir);
  const [, file, line] = /at .*(sdk[\\/].+\.ts):(\d+)/.exec(stderr);
  t.match(readFileSync(join(ROOT, file), 'utf8').split('\n')[line - 1], 'throw new OptionError');
});

t.test('a bundle carries the licences of the packages in it', async (t) => {
  const read = (file) => readFileSync(join(ROOT, file), 'utf8');
  t.ok(read('dist/sdk/bundle.js').includes(read('node_modules/protobufjs/LICENSE')));
  t.ok(read('dist/sdk/json.js').includes(read('node_modules/@opentelemetry/exporter-metrics-otlp-http/LICENSE')));
});
