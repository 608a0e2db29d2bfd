import { join } from 'node:path';
import t from 'tap';
import { ROOT } from '../../support/project';
import { linkedProject, runNode } from '../../support/run-script';

function compile(dir, ...files) {
  const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--lib', 'es2023'];
  return runNode([join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, ...files], dir);
}

t.test('declared attributes are typed, in callbacks too', async (t) => {
  const { dir } = linkedProject(t, {
    'main.ts': `import { createMeterRegistry, LongGaugeMetric, type Counter } from 'es-metrics';
      const registry = createMeterRegistry();
      const orders = registry.registerLongCounter('', '', '', { attributes: ['es_a_a', 'es_b_b'] });
      const held: Counter<'es_a_a' | 'es_b_b'> = orders;
      held.increment({ es_a_a: ['x'], es_b_b: null });
      registry.registerLongCounter('', '', '').increment({ anything: 1 });
      registry.registerLongGauge('', '', '', () => [{ value: 1, attributes: { anything: 1 } }]);
      registry.registerLongGauge('', '', '', () => 1, { attributes: ['es_a_a'] });
      registry.registerLongGauge('', '', '', async () => (Date.now() ? [] : [{ value: 1, attributes: { es_a_a: 1 } }]), { attributes: ['es_a_a'] });
      const work = registry.registerDoubleHistogram('', '', 's', { attributes: ['es_a_a'], buckets: 'exponential' });
      export const timed: [number, Promise<string>] = [work.time(() => 1), work.time(async () => '')];
      // @ts-expect-error
      orders.increment({ es_a_a: 1, other: 1 });
      // @ts-expect-error
      orders.bind({ es_a_a: {} });
      // @ts-expect-error
      work.startTimer()({ other: 1 });
      // @ts-expect-error
      registry.registerLongCounter('', '', '', { attributes: [] }).increment({ other: 1 });
      // @ts-expect-error
      LongGaugeMetric.create(registry, '', '', '', { attributes: ['es_a_a'] }).set(1, { other: 1 });
      // @ts-expect-error
      registry.registerLongGauge('', '', '', () => ({ value: 1, attributes: { es_a_a: 1, other: 1 } }), { attributes: ['es_a_a'] });
      // @ts-expect-error
      registry.registerLongAsyncCounter('', '', '', async () => [1].map((value) => ({ value, attributes: { es_a_a: 1, other: 1 } })), { attributes: ['es_a_a'] });
      // @ts-expect-error
      registry.registerLongGauge('', '', '', () => 'text');`,
  });
  const { status, stdout } = await compile(dir, 'main.ts');
  t.strictSame([status, stdout], [0, '']);
});

t.test('a misspelt key in a variable is a type error, and what is right still compiles', async (t) => {
  const wrong = [
    'counter.increment(misspelt)',
    'counter.increment({ ...misspelt })',
    'counter.incrementBy(2, Date.now() ? misspelt : undefined)',
    'counter.increment({ es_a_a: 1, es_b_c: process.env.X })',
    'counter.bind(misspelt)',
    'counter.zero(misspelt)',
    'histogram.record(1, misspelt)',
    'histogram.time(() => 1, misspelt)',
    'histogram.startTimer(misspelt)',
    'histogram.startTimer()(misspelt)',
    'level.add(1, misspelt)',
    'gauge.set(1, misspelt)',
    "counter.increment('text')",
    "counter satisfies Counter<'es_z_z'>",
  ];
  const { dir } = linkedProject(t, {
    'main.ts': `import type { Attributes, Counter, GaugeMetric, Histogram, UpDownCounter } from 'es-metrics';
      type Key = 'es_a_a' | 'es_b_b';
      declare const counter: Counter<Key>, histogram: Histogram<Key>, level: UpDownCounter<Key>, gauge: GaugeMetric<Key>;
      declare const open: Counter, narrow: Counter<'es_a_a'>;
      declare const process: { env: Record<string, string | undefined> };
      const misspelt = { es_a_a: 1, es_b_c: 2 };
      ${wrong.map((line) => `// @ts-expect-error\n${line};`).join('\n')}

      const right = { es_a_a: 1 };
      interface Named { es_a_a: string; never?: string; absent: undefined }
      declare const named: Named, loose: Record<string, string>, untyped: any, either: { es_a_a: 1 } | { es_b_b: 2 };
      class Labels { es_a_a = 1; describe() { return ''; } }
      counter.increment(right); counter.increment(named); counter.increment(loose); counter.increment(untyped);
      counter.increment(either); counter.increment(new Labels()); counter.increment({ ...right, [Symbol()]: 1 });
      open.increment(misspelt);
      for (const one of [counter, open, narrow]) one.increment(right);
      (Date.now() ? counter : narrow).increment();
      counter.increment.bind(counter)(right);
      const timed: string = histogram.time<string>(() => '', right);
      const parameter: Parameters<typeof counter.increment>[0] = right;
      function a<K extends string>(given: Counter<K>, attributes: Attributes<K>) { given.increment({ ...attributes }); }
      function b<K extends string, A extends Attributes<K>>(given: Counter<K>, attributes?: A) { given.increment(attributes); }
      function c<A extends Attributes<Key>>(attributes: Readonly<A>) { counter.increment(attributes); }
      function d<K extends Key>(attributes: Record<K, string>, key: K) { counter.increment(attributes); counter.increment({ [key]: 1 }); }
      function e<K extends string>(attributes: Partial<Record<K, string>>) { open.increment(attributes); }
      function f<K extends string>(given: Counter<K>): Counter<K> { return { ...given, increment: (attributes) => given.increment(attributes) }; }
      const double: Counter<Key> = { ...counter, increment(attributes?: Attributes<Key>) {} };`,
    'message.ts': `declare const counter: import('es-metrics').Counter<'es_a_a'>;
      const attributes = { es_a_a: 1, es_a_b: 2 };
      counter.increment(attributes);`,
  });
  const { stdout } = await compile(dir, 'main.ts', 'message.ts');
  t.match(stdout, /^message\.ts.*\n.*undeclaredAttribute: "es_a_b".*\n(?: .*\n)*$/);
});
