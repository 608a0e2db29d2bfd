import { freePort, startServer } from '../backends/support/server';
import { tempProject } from './project';

/**
 * The system's Prometheus, scraping each address of `jobs` every second. Gives a function for the value of a query's
 * first series, which is NaN if there is none.
 */
export async function startPrometheus(t, jobs) {
  const address = `127.0.0.1:${await freePort()}`;
  const scrape_configs = Object.entries(jobs).map(([job_name, target]) => ({
    job_name,
    scrape_interval: '1s',
    static_configs: [{ targets: [target] }],
  }));
  const { dir } = tempProject(t, { 'prometheus.yml': JSON.stringify({ scrape_configs }) });
  const flags = ['--config.file=prometheus.yml', '--storage.tsdb.path=data', `--web.listen-address=${address}`];
  await startServer(t, ['prometheus', ...flags], `http://${address}/-/ready`, { cwd: dir });
  return async (promql) => {
    const { data } = await (await fetch(`http://${address}/api/v1/query?query=${encodeURIComponent(promql)}`)).json();
    return Number(data.result[0]?.value[1]);
  };
}
