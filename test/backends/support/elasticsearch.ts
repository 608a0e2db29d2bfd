import { chmodSync, cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mustRun, run, tempProject } from '../../support/project';
import { elasticsearchHome } from './build';
import { freePort, startServer } from './server';

/** Elasticsearch does not run as root. */
const NOBODY = { uid: 65534, gid: 65534 };

/** The distribution brings no Java of its own. */
function javaHome() {
  return /java\.home = (.*)/.exec(run('java', ['-XshowSettings:properties', '-version'], '.').stderr)![1];
}

/**
 * One Elasticsearch node on loopback, without security. It is the distribution for integration tests: mappings, time
 * series indices and the core aggregations, but no OTLP endpoint, ES|QL, scripts, histogram fields or machine
 * learning. It is slow to start, so share one among the tests of a file.
 */
export async function startElasticsearch(t) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const source = elasticsearchHome();
  const { dir: home } = tempProject(t);
  cpSync(source, home, { recursive: true });
  const tmp = join(home, 'tmp');
  mkdirSync(tmp);
  chmodSync(join(home, 'bin/elasticsearch'), 0o755);
  const settings = {
    'network.host': '127.0.0.1',
    'http.port': port,
    'transport.port': 0,
    'discovery.type': 'single-node',
    'xpack.security.enabled': false,
    'telemetry.metrics.enabled': false,
    'telemetry.tracing.enabled': false,
    'cluster.routing.allocation.disk.threshold_enabled': false,
  };
  writeFileSync(join(home, 'config/elasticsearch.yml'), JSON.stringify(settings));
  const user = process.getuid?.() === 0 ? NOBODY : undefined;
  if (user) mustRun('chown', ['-R', `${user.uid}:${user.gid}`, home], home);
  const env = { ES_JAVA_HOME: javaHome(), ES_TMPDIR: tmp, ES_JAVA_OPTS: '-Xms512m -Xmx512m -XX:TieredStopAtLevel=1' };
  const command = [join(home, 'bin/elasticsearch')];
  const server = await startServer(t, command, `${url}/_cluster/health`, { cwd: home, env, ...user });

  /** Gives the status and the parsed body. A list as `body` is sent as one JSON line for each item. */
  const request = async (method, path, body?) => {
    const text = Array.isArray(body) ? body.map((line) => `${JSON.stringify(line)}\n`).join('') : JSON.stringify(body);
    const response = await fetch(url + path, { method, body: text, headers: { 'content-type': 'application/json' } });
    return { status: response.status, body: await response.json() };
  };
  /** Gives the body, and throws with Elasticsearch's own error. */
  const must = async (method, path, body?) => {
    const reply = await request(method, path, body);
    if (reply.status >= 300) throw new Error(`${method} ${path}: ${JSON.stringify(reply.body.error)}`);
    return reply.body;
  };
  /** Creates documents, ready to be searched. Gives each one's result, with `status` and perhaps `error`. */
  const create = async (index, documents) => {
    const lines = documents.flatMap((document) => [{ create: {} }, document]);
    return (await must('POST', `/${index}/_bulk?refresh`, lines)).items.map((item) => item.create);
  };
  return { ...server, url, request, must, create };
}
