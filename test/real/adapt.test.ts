import t from 'tap';
import { mustRun } from '../support/project';
import { installed, nodeBinary } from '../support/published';

// Each program prints what its library sends. Every call is given keys that no analysis can follow.

const PROGRAMS = {
  'client.mjs': `import { Counter, Gauge, Histogram, register, Summary } from '@prometheus-io/client';
    const row = () => JSON.parse('{"quay":"north"}');
    const SHOWN = ['quay'];
    console.error(SHOWN);
    new Counter({ name: 'es_boats_total', help: 'Boats', labelNames: ['quay'] }).labels(row()).inc(2);
    new Gauge({ name: 'es_boats_current', help: 'Boats', labelNames: SHOWN, collect() { this.set(row(), 3); } });
    new Histogram({ name: 'es_boat_time', help: 'Boats', labelNames: SHOWN, buckets: [] }).startTimer()(row());
    new Summary({ name: 'es_boat_size', help: 'Boats', labelNames: SHOWN, percentiles: [] }).observe(row(), 4);
    console.log((await register.metrics()).replace(/^#.*|^es_boat_time_sum.*/gm, ''));`,
  'nest.cjs': `require('reflect-metadata');
    const { makeCounterProvider } = require('@willsoto/nestjs-prometheus');
    const provider = makeCounterProvider({ name: 'es_ferries_total', help: 'Ferries', labelNames: ['quay'] });
    provider.useFactory().inc(JSON.parse('{"quay":"north"}'));
    require('prom-client').register.metrics().then(console.log);`,
  'statsd.cjs': `const { StatsD } = require('hot-shots');
    const statsd = new StatsD({ mock: true, prefix: 'es.' });
    const tags = () => JSON.parse('{"quay":"north"}');
    statsd.increment('tugs.total', { quay: 'south' });
    statsd.increment('tugs.total', 2, tags());
    statsd.gauge('tugs.current', 1, ['quay:south']);
    statsd.gauge('tugs.current', 2, JSON.parse('["quay:north"]'));
    console.log(statsd.mockBuffer.join('\\n'));`,
};

t.test('after migrate --adapt, each library sends the same under the new keys', async (t) => {
  const libraries = ['@prometheus-io/client@0.16.1', 'prom-client@15.1.3', 'hot-shots', '@willsoto/nestjs-prometheus'];
  const project = installed(t, [...libraries, 'reflect-metadata'], PROGRAMS);
  const sent = () => Object.keys(PROGRAMS).map((file) => mustRun(nodeBinary(24), [file], project.dir));
  const before = sent();

  mustRun('npx', ['es-metrics', 'migrate', '--adapt', '--write'], project.dir);

  const after = sent();
  for (const [at, file] of Object.keys(PROGRAMS).entries()) {
    t.match(before[at], /\bquay\W+north/, file);
    t.notMatch(after[at], /\bquay\b/, file);
    t.equal(after[at].replace(/es_\w*quay\w*/g, 'quay'), before[at], file);
  }
});
