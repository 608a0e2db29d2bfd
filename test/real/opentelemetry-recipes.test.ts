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
    require('es-metrics').registerHttpServerMetrics(registry);
    const server = require('http').createServer((request, response) => setTimeout(() => response.end(), 5)).listen(0, '127.0.0.1', async () => {
      await fetch('http://127.0.0.1:' + server.address().port);
      server.close(() => process.emit('SIGTERM'));
    });`,
  );
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url,
    OTEL_METRICS_EXEMPLAR_FILTER: 'trace_based',
    OTEL_TRACES_EXPORTER: 'console',
    OTEL_LOGS_EXPORTER: 'none',
    OTEL_LOG_LEVEL: 'error',
  };
  const { status, stdout: spans, stderr } = await runNode(['sdk.js'], app.dir, env);
  t.strictSame([status, stderr], [0, '']);
  t.strictSame(
    [...new Set(receiver.requests.map(({ headers }) => headers['user-agent'].split('/')[0]))],
    ['es-metrics'],
  );
  const pointOf = (wanted) => receiver.points.find(({ name }) => name === wanted);
  t.has(pointOf('http.server.request.duration'), { value: { count: 1 } });
  const traces = [...spans.matchAll(/traceId: '(\w+)'/g)].map(([, traceId]) => ({ traceId }));
  t.equal(traces.length, 1, 'the exports make no spans');
  t.has(pointOf('es.http.server.request.time').exemplars, traces);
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
