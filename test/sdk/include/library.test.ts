import t from 'tap';
import { createLibraryRegistry, NamingError, OptionError } from '../../../sdk';
import { createScraper } from '../../../sdk/prometheus';
import { createTestRegistry } from '../../../sdk/testing';
import { anotherCopy } from '../../support/another-copy';
import { filesOf } from '../../support/docs';
import { connected, startReceiver } from '../../support/otlp-receiver';
import { linkedProject, runNode } from '../../support/run-script';
import { samplesOf } from '../../support/scraped';

const convention = { root: 'platform' };
const newLibrary = (t, create = createLibraryRegistry) => create({ name: t.name, version: '1.0', convention });

t.test(
  'includeLibraries takes libraries of any copy, made before or after, with what they have recorded',
  async (t) => {
    const count = (create, name) =>
      create({ name, version: '2.1', convention }).registerLongCounter(`platform.${name}.total`, '', '').incrementBy(2);
    count(createLibraryRegistry, 'early');
    count(anotherCopy().createLibraryRegistry, 'early');
    const { registry, exported, log } = await connected(t, { convention: { root: 'shop' } });
    const inclusion = registry.includeLibraries();
    count(anotherCopy().createLibraryRegistry, 'late');

    t.has(await exported(), {
      length: 2,
      0: { name: 'platform.early.total', value: 4, temporality: 'delta', isInteger: true },
      1: { name: 'platform.late.total', value: 2 },
    });
    t.strictSame(await exported(), []);
    const scraper = createScraper(registry);
    t.match(await scraper.scrape(), '\nplatform_late_total{otel_scope_name="late",otel_scope_version="2.1"} 2\n');
    inclusion.close();
    t.strictSame(samplesOf(await scraper.scrape()), []);
    t.strictSame(log, []);
  },
);

t.test('names are held to the root of the library, and its warnings go to the log of the service', async (t) => {
  const library = newLibrary(t);
  t.throws(() => library.registerLongCounter('es.reads.total', '', ''), NamingError);
  const reads = library.registerLongCounter('platform.reads.total', '', '', { attributes: ['platform_cache_name'] });
  t.equal(newLibrary(t).getLongCounter('platform.reads.total'), reads);
  const { registry, values, log } = await connected(t);
  registry.include(library);
  reads.increment({ platform_cache_name: 'a', user: 'ann' });
  t.strictSame(await values(), [[{ platform_cache_name: 'a' }, 1]]);
  t.match(log, { length: 1, 0: '"user" is not declared' });

  for (const options of [
    undefined,
    {},
    { name: '' },
    { name: 'a', root: 'b' },
    { name: 'a', convention: { root: 1 } },
  ]) {
    t.throws(() => createLibraryRegistry(options), OptionError);
  }
});

t.test("each kind of instrument arrives as the registry's own does, through remove() and close()", async (t) => {
  const [direct, including] = [await connected(t, { convention }), await connected(t)];
  const library = newLibrary(t);
  including.registry.include(library);
  let outside = 0;
  const sides = [direct.registry, library].map((registry) => ({
    counter: registry.registerLongCounter('platform.a.total', 'A', '{a}'),
    level: registry.registerLongUpDownCounter('platform.b.current', 'B', ''),
    explicit: registry.registerDoubleHistogram('platform.c.time', 'C', 's', { buckets: [1, 10] }),
    exponential: registry.registerDoubleHistogram('platform.d.time', 'D', 's', { buckets: 'exponential' }),
    gauge: registry.registerLongGauge('platform.e.current', 'E', '', () => outside),
    asyncCounter: registry.registerLongAsyncCounter('platform.f.total', 'F', '', () => outside),
  }));
  const attributes = { platform_a_b: 7 };
  const record =
    (value) =>
    ({ counter, level, explicit, exponential }) => {
      counter.incrementBy(value, attributes);
      level.add(-value);
      for (const histogram of [explicit, exponential]) histogram.record(value);
    };
  // A difference of totals has no minimum or maximum, and an exponential one has the scale of the total.
  const shown = ({ name, description, unit, temporality, attributes, value }) => [
    [name, description, unit, temporality, attributes],
    value.scale === undefined
      ? (value.counts ?? value)
      : value.counts.reduce((sum, count) => sum + count, value.zeroCount),
    value.sum,
  ];
  const steps = [
    [record(2), record(0)],
    [record(4000)],
    [record(3), ({ counter }) => counter.remove(attributes)],
    [record(5000)],
    [record(1), ({ counter }) => counter.remove(attributes), record(2)],
    [record(1), ({ counter, explicit }) => (counter.close(), explicit.close())],
    [],
  ];
  for (const step of steps) {
    outside += 3;
    for (const action of step) sides.forEach(action);
    t.strictSame((await including.exported()).map(shown).sort(), (await direct.exported()).map(shown).sort());
  }
});

t.test('an exponential histogram has each value in its bucket while the scale changes', async (t) => {
  const library = newLibrary(t);
  const waits = library.registerDoubleHistogram('platform.wait.time', '', 's', { buckets: 'exponential' });
  const { registry, exported } = await connected(t);
  registry.include(library);
  for (const value of [3, 3.1, 1e6, 1e-6]) {
    waits.record(value);
    const [{ value: point }] = await exported();
    const edge = (at) => 2 ** ((point.offset + at) * 2 ** -point.scale);
    const at = point.counts.indexOf(1);
    t.strictSame(point.counts.filter(Boolean), [1]);
    t.ok(edge(at) < value && value <= edge(at + 1), String(value));
  }
});

t.test('a library that nobody includes keeps to its limit, and loses no count', async (t) => {
  const library = newLibrary(t);
  const reads = library.registerLongCounter('platform.reads.total', '', '', { cardinalityLimit: 10 });
  for (let id = 0; id < 5000; id++) reads.increment({ platform_key_id: id });
  const { registry, values } = await connected(t);
  registry.include(library);
  const points = await values();
  t.equal(points.length, 11);
  t.strictSame(points.at(-1), [{ 'otel.metric.overflow': true }, 4990]);
});

t.test("two registries each get all of a library's counts, through their own filters", async (t) => {
  const library = newLibrary(t);
  const reads = library.registerLongCounter('platform.reads.total', '', '');
  const registries = [createTestRegistry(), createTestRegistry({ filters: [() => ({})] })];
  for (const registry of registries) registry.include(library);
  for (const platform_user_id of [1, 2]) {
    reads.increment({ platform_user_id });
    for (const registry of registries) await registry.collect();
  }
  t.equal(registries[0].points('platform.reads.total').length, 2);
  t.strictSame(registries[1].points('platform.reads.total'), [{ attributes: {}, value: 2 }]);
});

t.test('an async counter whose callback fails for a while does not count twice', async (t) => {
  const library = newLibrary(t);
  const answers = [5, undefined, 6];
  library.registerLongAsyncCounter('platform.reads.total', '', '', () => answers.shift().valueOf());
  const { registry, values } = await connected(t);
  registry.include(library);
  t.strictSame([await values(), await values(), await values()], [[[{}, 5]], [], [[{}, 1]]]);
});

t.test(
  "the recipe's library is checked under its own root, and its count reaches the service's receiver",
  async (t) => {
    const receiver = await startReceiver(t);
    const files = filesOf('docs/recipes/shared-library.md');
    const { dir, cli } = linkedProject(t, { ...files, 'es-metrics.config.json': JSON.stringify(convention) });
    t.match(cli('check', 'cache.mjs'), { status: 0, stdout: /^✔ No errors \(1 metric/ });
    const outcome = await runNode(['app.mjs'], dir, { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url });
    t.strictSame(outcome, { status: 0, stdout: '', stderr: '' });
    t.has(receiver.points, { length: 1, 0: { name: 'platform.cache.reads.total', value: 1 } });
  },
);
