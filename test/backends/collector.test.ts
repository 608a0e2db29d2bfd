import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { createMeterRegistry } from '../../sdk';
import { withoutDuplicates } from '../support/otlp-points';
import { startReceiver, until } from '../support/otlp-receiver';
import { linkedProject, runNode } from '../support/run-script';
import { recordingEvery, startCollector } from './support/collector';

const SENDERS = 20;

const SENDER = `
  const registry = require('es-metrics').createMeterRegistry({
    serviceName: process.argv[2], exportIntervalMs: 500, logLevel: 'off',
  });
  ${recordingEvery(50)}`;

function sumOf(points, service, name) {
  const own = points.filter((point) => point.resource['service.name'] === service && point.name === name);
  return withoutDuplicates(own).reduce((sum, { value }) => sum + (value.sum ?? value), 0);
}

// The tests' own receiver stands behind the Collector. Of Elasticsearch it has only the removal of duplicates.
t.test('what twenty processes send adds up, though the Collector is killed and its receiver is down', async (t) => {
  const behind = await startReceiver(t);
  const collector = await startCollector(t, behind.url);
  const { dir, write } = linkedProject(t, { 'sender.js': SENDER });
  const services = Array.from({ length: SENDERS }, (_, at) => `service-${at}`);
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url };
  const senders = services.map((service) => runNode(['sender.js', service], dir, env, 600_000));
  t.teardown(() => Promise.all(senders));
  const allAreHeard = () => {
    const since = Date.now();
    const heard = () =>
      behind.points.filter(({ time }) => time > since).map(({ resource }) => resource['service.name']);
    return until(() => new Set(heard()).size === SENDERS);
  };

  try {
    await allAreHeard();
    await collector.kill();
    await sleep(2000);
    await collector.start();
    await allAreHeard();

    // Now it dies while it holds points that it has accepted and could not forward.
    await behind.stop();
    await until(() => /Will retry/.test(collector.log()));
    await sleep(2000);
    await collector.kill();
    await behind.start();
    await collector.start();
    await allAreHeard();
  } finally {
    write('stop', '');
  }

  const counts = (await Promise.all(senders)).map(({ stdout }) => Number(stdout));
  t.ok(counts.every((count) => count > 0));
  const arrived = () =>
    services.map((service) =>
      ['es.jobs.done.total', 'es.work.time'].map((name) => sumOf(behind.points, service, name)),
    );
  const recorded = counts.map((count) => [count, 2 * count]);
  await until(() => String(arrived()) === String(recorded)).catch(() => {});
  t.strictSame(arrived(), recorded);
  t.has(behind.requests[0], { url: '/_otlp/v1/metrics', headers: { authorization: 'ApiKey key' } });
});

for (const protocol of ['http/protobuf', 'http/json']) {
  t.test(`the Collector forwards each type of point unchanged, from gzipped ${protocol}`, async (t) => {
    const [behind, direct] = [await startReceiver(t), await startReceiver(t)];
    const collector = await startCollector(t, behind.url);
    process.env.OTEL_EXPORTER_OTLP_COMPRESSION = 'gzip';
    t.teardown(() => delete process.env.OTEL_EXPORTER_OTLP_COMPRESSION);
    for (const endpoint of [collector.url, direct.url]) {
      const registry = createMeterRegistry({ endpoint, protocol, shutdownTimeoutMs: 60_000 });
      const attributes = {
        es_a_text: 'é"',
        es_a_number: -1.5,
        es_a_whole: -3,
        es_a_flag: false,
        es_a_list: ['a', 'b'],
      };
      registry.registerLongCounter('es.jobs.done.total', 'Jobs', '{job}').incrementBy(2 ** 52, attributes);
      registry.registerDoubleUpDownCounter('es.jobs.current', '', '').add(-0.5);
      registry.registerLongGauge('es.pool.size', '', '', () => 0);
      registry.registerDoubleHistogram('es.work.time', '', 's').record(0.3);
      registry.registerDoubleHistogram('es.body.histogram', '', 'By', { buckets: 'exponential' }).record(0.3);
      t.equal(await registry.shutdown(), true);
    }
    await until(() => behind.points.length >= 5);
    const contents = ({ points }) => points.map((point) => ({ ...point, start: 0, startNs: 0, time: 0, resource: 0 }));
    t.strictSame(contents(behind), contents(direct));
  });
}
