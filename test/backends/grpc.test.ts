import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { codeBlocks } from '../support/docs';
import { withoutDuplicates } from '../support/otlp-points';
import { startReceiver, until } from '../support/otlp-receiver';
import { installed } from '../support/published';
import { runNode } from '../support/run-script';
import { recordingEvery, startCollector } from './support/collector';

const SENDER = codeBlocks('docs/recipes/grpc.md')[0].code + recordingEvery(10);

t.test("OpenTelemetry's gRPC exporter delivers exact totals through a restart of the Collector", async (t) => {
  const packages = ['--prefer-offline', '@opentelemetry/exporter-metrics-otlp-grpc@0.223'];
  const { dir, write } = installed(t, packages, { 'sender.js': SENDER });
  const behind = await startReceiver(t);
  const collector = await startCollector(t, behind.url);
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: collector.grpcUrl,
    OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc',
    OTEL_METRIC_EXPORT_INTERVAL: 200,
  };
  const sender = runNode(['sender.js'], dir, env, 600_000);
  const isHeard = (since = Date.now()) => until(() => behind.points.some(({ time }) => time > since));
  try {
    await isHeard();
    await collector.kill();
    // Long enough to fill the queue.
    await sleep(3000);
    await collector.start();
    await isHeard();
  } finally {
    write('stop', '');
  }

  const { status, stdout, stderr } = await sender;
  t.match({ status, stdout }, { status: 0, stdout: /^\d+\n$/ });
  t.match(stderr, /^es-metrics warning: Export to the exporter failed: "14 UNAVAILABLE.*\n.*has recovered.*\n$/);
  const count = parseInt(stdout);
  const sumOf = (name) =>
    withoutDuplicates(behind.points.filter((point) => point.name === name)).reduce(
      (sum, { value }) => sum + (value.sum ?? value),
      0,
    );
  await until(() => sumOf('es.jobs.done.total') >= count);
  t.strictSame([sumOf('es.jobs.done.total'), sumOf('es.work.time')], [count, 2 * count]);
  t.match(behind.points[0].resource, { 'service.name': 'billing', 'service.instance.id': /^[\w-]{36}$/ });
});
