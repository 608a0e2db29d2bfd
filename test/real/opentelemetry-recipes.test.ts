import t from 'tap';
import { codeBlocks, filesOf } from '../support/docs';
import { startReceiver } from '../support/otlp-receiver';
import { installed } from '../support/published';
import { runNode } from '../support/run-script';

const PACKAGES = ['sdk-node@0.223', 'instrumentation-http@0.223', 'instrumentation-aws-lambda@0.75'];
const app = installed(t, ['--prefer-offline', ...PACKAGES.map((name) => `@opentelemetry/${name}`)]);

t.test("beside NodeSDK, the registry alone sends the instrumentations' metrics", async (t) => {
  const receiver = await startReceiver(t);
  const [{ code }] = codeBlocks('docs/recipes/node-sdk.md');
  app.write(
    'sdk.js',
    `${code}
    const server = require('http').createServer((request, response) => response.end()).listen(0, '127.0.0.1', async () => {
      await fetch('http://127.0.0.1:' + server.address().port);
      server.close(() => process.emit('SIGTERM'));
    });`,
  );
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url,
    OTEL_TRACES_EXPORTER: 'none',
    OTEL_LOGS_EXPORTER: 'none',
    OTEL_LOG_LEVEL: 'error',
  };
  t.strictSame(await runNode(['sdk.js'], app.dir, env), { status: 0, stdout: '', stderr: '' });
  t.strictSame(
    [...new Set(receiver.requests.map(({ headers }) => headers['user-agent'].split('/')[0]))],
    ['es-metrics'],
  );
  t.has(receiver.points, [{ name: 'http.server.request.duration', value: { count: 1 } }]);
});

t.test('the Lambda instrumentation has sent the counts by the time that the handler returns', async (t) => {
  const receiver = await startReceiver(t);
  app.write('metrics.js', filesOf('docs/recipes/aws-lambda.md')['metrics.js']);
  app.write(
    'resize.js',
    `const resized = require('./metrics.js').registry.registerLongCounter('es.images.resized.total', '', '');
    exports.handler = async () => resized.increment();`,
  );
  const call = "require('./resize.js').handler({}, { invokedFunctionArn: '' }).then(() => process.exit())";
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url, LAMBDA_TASK_ROOT: app.dir, _HANDLER: 'resize.handler' };
  t.has(await runNode(['--require', './metrics.js', '-e', call], app.dir, env), { status: 0, stderr: '' });
  t.has(receiver.points, [{ name: 'es.images.resized.total', value: 1 }]);
});
