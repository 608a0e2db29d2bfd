import { tempProject } from '../../support/project';
import { goProgram } from './build';
import { freePort, startServer } from './server';

/**
 * Prometheus 3 on loopback, with its OTLP receiver on.
 * - `scrape`: addresses such as `127.0.0.1:9464`, whose `/metrics` it scrapes each second as the job `app`.
 * - `config`: more of prometheus.yml, such as `{ otlp: { translation_strategy: 'NoTranslation' } }`.
 * - `flags`: more of its command line.
 */
export async function startPrometheus(t, { scrape = [], config = {}, flags = [] } = {}) {
  const job = { job_name: 'app', scrape_interval: '1s', static_configs: [{ targets: scrape }] };
  const address = `127.0.0.1:${await freePort()}`;
  const url = `http://${address}`;
  const { dir } = tempProject(t, { 'prometheus.yml': JSON.stringify({ scrape_configs: [job], ...config }) });
  const command = [goProgram('prometheus'), `--web.listen-address=${address}`, '--web.enable-otlp-receiver', ...flags];
  const server = await startServer(t, command, `${url}/-/ready`, { cwd: dir });

  /** The `data` of a reply of the HTTP API. Throws with Prometheus's own error. */
  const api = async (path, parameters) => {
    const response = await fetch(`${url}/api/v1/${path}`, { method: 'POST', body: new URLSearchParams(parameters) });
    const { data, error } = await response.json();
    if (error !== undefined) throw new Error(`${JSON.stringify(parameters)}: ${error}`);
    return data;
  };
  /** An instant query, by default a moment ahead: a registry's clock may be some milliseconds early. */
  const query = async (promql, timeMs = Date.now() + 1000) => {
    const { result } = await api('query', { query: promql, time: timeMs / 1000 });
    return result.map(({ metric, value, histogram }) => ({
      labels: metric,
      value: histogram?.[1] ?? Number(value[1]),
    }));
  };
  return {
    ...server,
    url,
    api,
    query,
    /** The value of the first series of an instant query. Undefined if there is none. */
    value: async (promql, timeMs?) => (await query(promql, timeMs))[0]?.value,
    /** What a registry needs to push here. */
    options: { endpoint: `${url}/api/v1/otlp`, temporality: 'cumulative' },
  };
}
