import t from 'tap';
import { parseConvention } from '../../../core/convention/config';
import { recogniseDeclaration } from '../../../core/libraries/recognise';

/** What a parser would tell about `callee(...args)`, where the callee comes from the module `origin`. */
function recognise(callee, args, origin?, wrappers = []) {
  const facts = {
    callee,
    argumentCount: args.length,
    origins: () => (origin === undefined ? [] : [origin]),
    keysOf: (index) => (typeof args[index] === 'object' ? Object.keys(args[index]) : undefined),
    textOf: (index, property) => {
      const value = property === undefined ? args[index] : args[index]?.[property];
      return typeof value === 'string' ? value : undefined;
    },
  };
  return recogniseDeclaration(facts, parseConvention({ wrappers }, 'test').wrappers);
}

const JOBS = { name: 'jobs_total', help: 'Jobs' };

t.test("each library's declarations are recognised, with their instrument", async (t) => {
  for (const [library, kind, callee, args, origin] of [
    ['es-metrics', 'counter', 'this.registry.registerLongCounter', ['a']],
    ['es-metrics', 'async-up-down-counter', 'r.registerDoubleAsyncUpDownCounter', ['a']],
    ['es-metrics', 'gauge', 'LongGaugeMetric.create', [{}, 'a']],
    ['@opentelemetry/api', 'counter', 'this._meter.createCounter', ['a']],
    ['@opentelemetry/api', 'histogram', 'm.createHistogram', ['a'], '@opentelemetry/api'],
    ['@opentelemetry/api', 'gauge', 'm.createObservableGauge', ['a']],
    ['prom-client', 'summary', 'client.Summary', [1], 'prom-client'],
    ['prom-client', 'counter', 'Counter', [1], '@prometheus-io/client'],
    ['prom-client', 'gauge', 'makeGaugeProvider', [1]],
    ['hot-shots', 'counter', 'tracer.dogstatsd.increment', ['a']],
    ['hot-shots', 'up-down-counter', 'client.decrement', ['a'], 'hot-shots'],
    ['hot-shots', 'histogram', 'stats.timing', ['db.query', 5]],
    ['elastic-apm-node', 'gauge', 'apm.registerMetric', ['a', 1]],
  ]) {
    t.has(recognise(callee, args, origin), { library, kind }, callee);
  }
});

t.test('a helper that takes a name and a help text is recognised by its shape', async (t) => {
  for (const [kind, callee, args] of [
    ['gauge', 'register.gauge', [JOBS]],
    ['counter', 'getOrCreateCounter', [JOBS]],
    ['counter', 'define', [{ ...JOBS, type: 'counter' }]],
    ['histogram', 'define', [{ ...JOBS, buckets: [] }]],
    ['unknown', 'define', [{ ...JOBS, labelNames: [] }]],
    ['unknown', 'register.avgMinMax', [JOBS]],
  ]) {
    t.has(recognise(callee, args), { library: 'prom-client', kind, name: { argument: 0, property: 'name' } }, callee);
  }
  t.same(recognise('addGauge', [1, JOBS]).name, { argument: 1, property: 'name' });
});

t.test('calls that only look like declarations are left alone', async (t) => {
  for (const [callee, args, origin] of [
    ['Counter', ['clicks'], './counter'],
    ['store.createCounter', ['clicks']],
    ['parameter.createCounter', ['clicks']],
    ['perf_hooks.createHistogram', [{}], 'node:perf_hooks'],
    ['model.increment', ['views.today', 1], 'sequelize'],
    ['cache.set', ['user.name', 1]],
    ['chart.gauge', ['speed', 1]],
    ['plot.histogram', ['data.csv', { bins: 3 }]],
    ['plot.histogram', ['data.csv', 'age']],
    ['parser.addArgument', [{ name: 'dry_run', help: 'Change nothing' }]],
    ['prompt', [{ name: 'user_name', help: 'Who are you?' }]],
    ['meter.createCounter', []],
  ]) {
    t.equal(recognise(callee, args, origin), undefined, callee);
  }
});

t.test("a team's wrapper matches whole words of the callee and its module, and beats the table", async (t) => {
  const wrapper = {
    call: 'stats.gauge',
    library: 'prom-client',
    kind: 'gauge',
    name: { argument: 1 },
    from: ['@acme/*'],
  };
  t.strictSame(recognise('this.stats.gauge', ['a.b', 'c'], '@acme/stats', [wrapper]), wrapper);
  t.equal(recognise('mystats.gauge', ['a', 'c'], '@acme/stats', [wrapper]), undefined);
  t.equal(recognise('stats.gauge', ['a', 'c'], 'other', [wrapper]), undefined);
});
