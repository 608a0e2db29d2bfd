import t from 'tap';
import { createMeterRegistry } from '../../../sdk';
import { createScraper } from '../../../sdk/prometheus';
import { linkedProject, runNode } from '../../support/run-script';

/**
 * Runs `story` in the primary, and gives what it has shown. `run(worker, code)` evaluates code in a worker, and
 * `show(text)` keeps the samples of a scrape.
 */
async function inCluster(t, story, { timeoutMs = 20_000 } = {}) {
  const script = `const cluster = require('node:cluster');
    const { once } = require('node:events');
    const { createMeterRegistry, DoubleGaugeMetric } = require('es-metrics');
    const { createScraper } = require('es-metrics/prometheus');
    const registry = createMeterRegistry({ push: false, exportTimeoutMs: ${timeoutMs}, shutdownTimeoutMs: 20_000 });
    const jobs = registry.registerLongCounter('es.jobs.total', '', '');
    const load = DoubleGaugeMetric.create(registry, 'es.load.current', '', '');
    const join = () => createScraper(registry, { cluster: true });
    const scrape = () => join().scrape();
    const answer = (worker) => new Promise((resolve) => worker.on('message', (reply) => 'result' in reply && resolve(reply.result)));
    const run = (worker, code) => (worker.send({ code }), answer(worker));
    const fork = async (worker = cluster.fork()) => (await answer(worker), worker);
    const kill = (worker) => (worker.process.kill('SIGKILL'), once(worker, 'disconnect'));
    const shown = [];
    const show = (text) => shown.push(text.split('\\n').filter((line) => !/^(#|target_info|$)/.test(line)).sort());
    if (cluster.isWorker) {
      join();
      process.on('message', async ({ code }) => code && process.send({ result: (await eval(code)) ?? null }));
      process.send({ result: null });
    } else {
      (async () => { ${story} })().finally(async () => {
        await Promise.all(Object.values(cluster.workers).filter((worker) => worker.isConnected()).map(kill));
        console.log(JSON.stringify(shown));
      });
    }`;
  const { dir } = linkedProject(t, { 'main.js': script });
  const { status, stdout, stderr } = await runNode(['main.js'], dir);
  t.equal(status, 0, stderr);
  return { shown: JSON.parse(stdout), stderr };
}

t.test('any process serves the sums of counters and histograms, and the gauges of each process', async (t) => {
  const { shown, stderr } = await inCluster(
    t,
    `const [first, second] = [await fork(), await fork()];
    // The primary joins after its workers.
    join();
    jobs.increment();
    load.set(0.5);
    for (const worker of [first, second]) {
      await run(worker, \`jobs.incrementBy(10); load.set(cluster.worker.id);
        registry.registerDoubleHistogram('es.work.time', '', 's', { buckets: [1] }).record(cluster.worker.id);
        registry.registerDoubleHistogram('es.wait.time', '', 's', { buckets: 'exponential' }).record(cluster.worker.id);\`);
    }
    for (const text of await Promise.all([scrape(), run(first, 'scrape()'), run(second, 'scrape()')])) show(text);`,
  );
  const expected = [
    'es_jobs_total 21',
    'es_load_current{cluster_worker="0"} 0.5',
    'es_load_current{cluster_worker="1"} 1',
    'es_load_current{cluster_worker="2"} 2',
    'es_wait_time_bucket{le="+Inf"} 2',
    'es_wait_time_bucket{le="0"} 0',
    `es_wait_time_bucket{le="${2 ** -0.5}"} 0`,
    'es_wait_time_bucket{le="1"} 1',
    `es_wait_time_bucket{le="${2 ** 0.5}"} 1`,
    'es_wait_time_bucket{le="2"} 2',
    'es_wait_time_count 2',
    'es_wait_time_sum 3',
    'es_work_time_bucket{le="+Inf"} 2',
    'es_work_time_bucket{le="1"} 1',
    'es_work_time_count 2',
    'es_work_time_sum 3',
  ];
  t.strictSame([shown, stderr], [[expected, expected, expected], '']);
});

t.test('a total never falls: not when a worker forgets its share, is killed or shuts down', async (t) => {
  const { shown, stderr } = await inCluster(
    t,
    `join();
    const [first, second, third] = await Promise.all([fork(), fork(), fork()]);
    for (const worker of [first, second, third]) await run(worker, 'jobs.incrementBy(10)');
    await run(first, 'load.set(1)');
    await run(second, 'jobs.increment({ es_job_type: "rare" })');
    show(await scrape());
    await kill(first);
    await run(second, 'jobs.clear()');
    show(await scrape());
    await run(second, 'jobs.incrementBy(2)');
    await run(third, 'registry.configure({ recording: false })');
    show(await scrape());
    await run(third, 'registry.configure({ recording: true }), jobs.incrementBy(100), registry.shutdown()');
    show(await scrape());
    await kill(third);
    await run(await fork(), 'jobs.incrementBy(1000)');
    show(await scrape());`,
  );
  t.strictSame(shown, [
    ['es_jobs_total 30', 'es_jobs_total{es_job_type="rare"} 1', 'es_load_current{cluster_worker="1"} 1'],
    ['es_jobs_total 30'],
    ['es_jobs_total 32'],
    ['es_jobs_total 132'],
    ['es_jobs_total 1132'],
  ]);
  t.equal(stderr, '');
});

t.test('a total does not fall when its callback fails in all workers, and recovers in one first', async (t) => {
  const { shown } = await inCluster(
    t,
    `join();
    const workers = await Promise.all([fork(), fork()]);
    for (const worker of workers) {
      await run(worker, "void registry.registerLongAsyncCounter('es.rows.total', '', '', () => globalThis.rows ?? [])");
    }
    for (const totals of [[100, 10], [null, null], [null, 11], [102, 11]]) {
      for (const [at, worker] of workers.entries()) await run(worker, 'globalThis.rows = ' + totals[at]);
      show(await scrape());
    }`,
  );
  t.strictSame(shown, [['es_rows_total 110'], [], ['es_rows_total 111'], ['es_rows_total 113']]);
});

t.test('a worker whose registry has shut down still answers for the cluster', async (t) => {
  const story = "join(); show(await run(await fork(), 'jobs.incrementBy(3), registry.shutdown().then(scrape)'));";
  t.strictSame(await inCluster(t, story), { shown: [['es_jobs_total 3']], stderr: '' });
});

t.test('a stuck worker holds up one scrape, keeps its counts, and is heard again when it goes on', async (t) => {
  const { shown, stderr } = await inCluster(
    t,
    `join();
    const worker = await fork();
    await run(worker, 'jobs.incrementBy(10), load.set(1)');
    show(await scrape());
    worker.send({ code: 'while (!require("node:fs").existsSync("go")) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10); jobs.increment()' });
    show(await scrape());
    show(await scrape());
    require('node:fs').writeFileSync('go', '');
    await new Promise((resolve) => worker.on('message', ({ esMetrics }) => esMetrics === 'reported' && setImmediate(resolve)));
    show(await scrape());`,
    { timeoutMs: 2500 },
  );
  const gauge = 'es_load_current{cluster_worker="1"} 1';
  t.strictSame(shown, [
    ['es_jobs_total 10', gauge],
    ['es_jobs_total 10'],
    ['es_jobs_total 10'],
    ['es_jobs_total 11', gauge],
  ]);
  t.match(stderr, /^es-metrics warning: Worker 1 did not answer a scrape in time[^\n]*\n$/);
});

t.test("a worker whose primary has no scraper fails, and does not pass its own totals for the cluster's", async (t) => {
  const story = "show(await run(await fork(), 'scrape().catch(String)'));";
  const { shown } = await inCluster(t, story, { timeoutMs: 200 });
  t.match(shown, [[/the primary did not answer. It must call createScraper/]]);
});

t.test('a wrong option is named, and a process joins with one registry at a time', async (t) => {
  const [first, second] = [createMeterRegistry({ push: false }), createMeterRegistry({ push: false })];
  t.throws(() => createScraper(first, { clustered: true }), /createScraper: options.*clustered/);
  t.throws(() => createScraper(first, { cluster: 'yes' }), /options.cluster must be true or false/);
  t.equal(createScraper(first, { cluster: true }), createScraper(first, { cluster: true }));
  t.throws(() => createScraper(second, { cluster: true }), /another registry of this process/);
  await first.shutdown();
  t.match(await createScraper(second, { cluster: true }).scrape(), /^target_info/m);
  await second.shutdown();
});
