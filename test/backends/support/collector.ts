import { join } from 'node:path';
import { codeBlocks } from '../../support/docs';
import { tempProject } from '../../support/project';
import { goProgram } from './build';
import { freePort, startServer } from './server';

/** A Collector with the configuration of docs/backends.md, on loopback and without its own telemetry. */
export async function startCollector(t, elasticsearchUrl) {
  const address = `127.0.0.1:${await freePort()}`;
  const url = `http://${address}`;
  const grpcAddress = `127.0.0.1:${await freePort()}`;
  const local = {
    receivers: { otlp: { protocols: { http: { endpoint: address }, grpc: { endpoint: grpcAddress } } } },
    service: { telemetry: { metrics: { level: 'none' } } },
  };
  const { dir } = tempProject(t, {
    'printed.yml': codeBlocks('docs/backends.md').find(({ language }) => language === 'yaml')!.code,
    'local.yml': JSON.stringify(local),
  });
  const command = [goProgram('collector'), '--config=printed.yml', '--config=local.yml'];
  const env = {
    ELASTICSEARCH_URL: elasticsearchUrl,
    ELASTICSEARCH_API_KEY: 'key',
    QUEUE_DIRECTORY: join(dir, 'queue'),
  };
  const start = () => startServer(t, command, url, { cwd: dir, env });
  let server = await start();
  return {
    url,
    grpcUrl: `http://${grpcAddress}`,
    log: () => server.log(),
    kill: () => server.kill(),
    /** Starts it again, on the same port and with the same queue. */
    start: async () => void (server = await start()),
  };
}

/**
 * The rest of a script that has made `registry`. It records until the file "stop" appears, and prints how much once all of
 * it has been accepted.
 */
export const recordingEvery = (pauseMs) => `
  const jobs = registry.registerLongCounter('es.jobs.done.total', '', '');
  const work = registry.registerLongHistogram('es.work.time', '', 'ms');
  const sleep = require('node:timers/promises').setTimeout;
  (async () => {
    let count = 0;
    for (; !require('node:fs').existsSync('stop'); count++) {
      jobs.increment({ es_job_type: count % 3 });
      work.record(2);
      await sleep(${pauseMs});
    }
    while (!(await registry.flush())) await sleep(200);
    if (await registry.shutdown()) console.log(count);
  })();
`;
