import t from 'tap';
import { checkMarked, lint } from '../support/lint';
import { tempProject } from '../support/project';

const within = (t, files, rules = ['metric-name', 'attribute-name', 'no-dynamic-name']) => ({
  dir: tempProject(t, files).dir,
  file: 'service.ts',
  rules,
});

t.test('a run-time prefix follows the root, or is the root', async (t) => {
  checkMarked(
    t,
    {
      'after the root': `export function start(prefix, config) {
        new Counter({ name: \`es_\${prefix}sacks_total\`, help: 'A', labelNames: [] });
        new Counter({ name: «'es_' + prefix + 'sacks'», help: 'A', labelNames: [] });
        statsd.increment(\`es.\${config.serviceName}.sacks.total\`);
        statsd.increment(\`es.\${«config.grain»}.sacks.total\`);
      }`,
      'in front, it is judged by its default': `
        const rooted = process.env.A ?? 'es_', foreign = process.env.B || 'mill_';
        meter.createCounter(«\`\${foreign}es.sacks.total\`»);
        new Counter({ name: \`\${rooted}sacks_total\`, help: 'A', labelNames: [] });
        new Counter({ name: \`\${process.env.C}sacks_total\`, help: 'A', labelNames: [] });`,
      'in a helper': `
        export const make = (prefix, name) => meter.createCounter(\`es.\${prefix}\${name}\`);
        make(process.env.P, 'sacks.total');
        make(process.env.P, «'sacks.filled'»);`,
    },
    within(t, {}),
  );
});

t.test('a helper or a client of another file may add the root, if code of the project does', async (t) => {
  const code = (helperAdds, clientAdds) => `
    import { makeCounter, statsd } from './helpers';
    import { Counter } from 'prom-client';
    makeCounter({ name: ${helperAdds ? "'sacks_total'" : "«'sacks_total'»"}, help: 'A' });
    statsd.increment(${clientAdds ? "'sacks.total'" : "«'sacks.total'»"});
    makeCounter({ name: «'sacks'», help: 'A' });
    new Counter({ name: «'wheels_total'», help: 'A' });`;
  for (const [other, helperAdds, clientAdds] of [
    ['export default `es_${area}${name}`;', true, false],
    ["export default 'es_mill_' + options.name;", true, false],
    ["export default (rest) => new prom.Counter({ name: 'es_' + rest, help });", true, false],
    ["export default new StatsD({ prefix: 'es.mill' });", false, true],
    ["export default new StatsD('localhost', 8125, 'es.');", false, true],
    ["export const PREFIX = process.env.PREFIX ?? 'es';", true, true],
    ["export default ['es_ES', 'es_mill_sacks_total', `es_${country}`];", false, false],
    ["if (locale.startsWith('es_') || file === 'es.') metrics.count();", false, false],
  ]) {
    checkMarked(
      t,
      { [other]: code(helperAdds, clientAdds) },
      within(t, { 'helpers.ts': other, 'service.ts': code(true, true) }),
    );
  }
});

t.test('a prefix counts only in a file about metrics, or in one that such a file imports', async (t) => {
  const code = (name) => `import { statsd } from './client';\nstatsd.increment(${name});`;
  const client = (specifier) => `import { PREFIX } from '${specifier}';\nexport const statsd = connect(PREFIX);`;
  const others = {
    'client.ts': client('./settings'),
    'locales.ts': "const localePrefix = 'es';",
    'search.ts': "export const indexOf = (name) => 'es.' + name;",
  };
  checkMarked(t, { unrelated: code("«'sacks.total'»") }, within(t, others));
  for (const [file, specifier] of [
    ['settings.ts', './settings.js'],
    ['settings/names.ts', '@/settings'],
  ]) {
    const files = { 'client.ts': client(specifier), [file]: "export const PREFIX = 'es.';" };
    checkMarked(t, { [file]: code("'sacks.total'") }, within(t, files));
  }
});

t.test('behind a prefix of another file, the skip list still has whole names', async (t) => {
  const skip = { metrics: ['es_mill_sacks'], attributes: { es_mill_sacks: ['grain'], es_mill_bags_total: ['size'] } };
  const files = {
    'es-metrics.config.json': JSON.stringify({ skip }),
    'metrics.ts': "export default 'es_mill_' + name;",
  };
  const code = `
    makeCounter({ name: 'sacks', help: 'A', labelNames: ['grain', «'size'»] });
    makeCounter({ name: 'bags_total', help: 'A', labelNames: ['size', «'weight'»] });
    makeCounter({ name: «'wheels'», help: 'A' });`;
  checkMarked(t, { code }, within(t, files));
});

t.test("a NestJS provider's name follows the prefix of its module", async (t) => {
  const providers = (first, second) =>
    `[makeCounterProvider({ name: ${first}, help: 'A' }), makeCounterProvider({ name: ${second}, help: 'A' })];`;
  for (const [options, code] of [
    ["{ customMetricPrefix: 'es_mill' }", providers("'sacks_total'", "«'wheels'»")],
    ['{ customMetricPrefix: config.prefix }', providers("'sacks_total'", "«'wheels'»")],
    ["{ customMetricPrefix: 'mill' }", providers("«'sacks_total'»", "«'wheels'»")],
    ['{}', providers("«'sacks_total'»", "'es_wheels_total'")],
  ]) {
    const module = `PrometheusModule.register(${options});`;
    checkMarked(t, { [`${options} in another file`]: code }, within(t, { 'app.module.ts': module }));
    checkMarked(t, { [`${options} in this file`]: code + module }, within(t, {}));
  }
});

t.test('a library registry has the convention that it is given', async (t) => {
  const created = `import { createLibraryRegistry as create } from 'es-metrics';
    const convention = { root: 'pool', allowAttributes: ['shard'] };
    const own = create({ name: 'pool', convention }), plain = create({ name: 'other' });`;
  const inThisFile = `${created}
    own.registerLongCounter('pool.opened.total', 'A', '1').increment({ pool_peer_kind, shard, «es_peer_kind» });
    own.registerLongCounter(«'es.closed.total'», 'A', '1');
    plain.registerLongCounter(«'pool.lost.total'», 'A', '1');`;
  checkMarked(t, { inThisFile }, within(t, {}));
  t.match(lint(`${created} own.registerLongCounter('closed', 'A', '1');`), [{ message: 'Use "pool.closed.total".' }]);

  const imported = `import { own } from './registry';
    own.registerLongCounter('pool.opened.total', 'A', '1', { attributes: ['pool_peer_kind', «'kind'»] });
    own.registerLongCounter(«'pond.opened.total'», 'A', '1');`;
  const registry = "export const own = createLibraryRegistry({ name: 'pool', convention: { root: 'pool' } });";
  checkMarked(t, { imported }, within(t, { 'registry.ts': registry }));
});

t.test('an old key that an adapter translates is no error', async (t) => {
  checkMarked(
    t,
    {
      'around an instrument': `
        const sacks = acceptOldKeys(meter.createCounter('es.sacks.total'), { grain: 'es_sack_grain', 'a.b': 'wrong' });
        sacks.add(1, { grain, «weight», «'a.b'»: 1 });`,
      'by name, around a client': `
        acceptOldKeys(statsd, {
          'es.sacks.total': { grain: 'es_sack_grain' },
        }).increment('es.sacks.total', { grain, «weight» });`,
    },
    within(t, {}),
  );
  const files = {
    'made.ts': "export default acceptOldKeys(make({ name: 'es_a_b_total' }), { grain: 'es_sack_grain' });",
  };
  checkMarked(
    t,
    {
      'in another file, but not for an instrument of this one': `
        import type { Counter } from '@opentelemetry/api';
        export const fill = (sacks: Counter) => sacks.add(1, { grain, «name» });
        meter.createCounter('es.wheels.total').add(1, { «grain» });`,
    },
    within(t, files),
  );
});

t.test('what a test declares is left alone', async (t) => {
  const count = (file) => lint("meter.createCounter('sacks');", { rules: ['metric-name'], file }).length;
  t.strictSame(['mill.test.js', 'test/mill.js', 'contest/mill.js'].map(count), [0, 0, 1]);
});

t.test('a helper may put constants on both sides of the name that it is given', async (t) => {
  checkMarked(
    t,
    {
      'by its callers': `
        function timed(step) { statsd.increment(\`es.\${step}.total\`); }
        timed('mill.grind');
        timed(«'mill.siftFlour'»);`,
      'by its spelling': `
        export const a = (metricName) => statsd.increment(\`es.\${metricName}.total\`);
        export const b = (name) => statsd.gauge(\`es.queue.\${«name»}.size\`, 1);`,
    },
    within(t, {}),
  );
});

t.test('what a wrapper of a StatsD client takes after the tags is no tag', async (t) => {
  const code = `
    import { statsd } from './statsd';
    export function fill(metricTags, size, tenant) {
      statsd.increment('es.sacks.total', { «grain» }, { tenant });
      statsd.increment('es.sacks.total', {}, { tenant });
      statsd.histogram('es.sacks.histogram', size, metricTags, { tenant });
      statsd.increment('es.sacks.total', size, { «weight» });
    }`;
  checkMarked(t, { code }, within(t, {}));
});
