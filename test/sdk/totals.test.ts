import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { toObject } from '../../sdk/api/attribute-value';
import { pacingWithin } from '../../sdk/collection/waiting';
import { assemble } from '../../sdk/registry/assemble';
import { createParts } from '../../sdk/registry/parts';
import { resolveSettings } from '../../sdk/settings/settings';

function sourceOver(temporality) {
  const parts = createParts(resolveSettings({ temporality, logLevel: 'off' }, {}, 'test').settings);
  const done = async () => true;
  return { source: parts.source, registry: assemble(parts, { flush: done, shutdown: done }) };
}

const pointsOf = (slices) =>
  [...slices]
    .flat()
    .filter(({ name }) => !name.includes('meter_registry'))
    .flatMap(({ name, points }) =>
      points.map(({ attributes, value }) => ({ name, attributes: toObject(attributes), value })),
    );

function recorder(temporality) {
  const { source, registry } = sourceOver(temporality);
  const limited = { cardinalityLimit: 2 };
  const counter = registry.registerLongCounter('es.events.total', '', '', limited);
  const explicit = registry.registerDoubleHistogram('es.work.time', '', 's', limited);
  const exponential = registry.registerDoubleHistogram('es.wait.time', '', 's', { buckets: 'exponential' });
  let total = 0;
  registry.registerLongAsyncCounter('es.reads.total', '', '', () => total);
  const record = (es_a_id, value) => {
    counter.increment({ es_a_id });
    for (const histogram of [explicit, exponential]) histogram.record(value, { es_a_id });
    total++;
  };
  return { source, record };
}

t.test('totals beside deltas are what a cumulative registry has, and take nothing from the deltas', async (t) => {
  // Whole numbers times a power of two add up exactly in any order.
  const value = fc.tuple(fc.nat(1000), fc.integer({ min: -15, max: 15 })).map(([digits, power]) => digits * 2 ** power);
  const step = fc.tuple(fc.constantFrom('record', 'record', 'record', 'push', 'scrape'), fc.nat(3), value);
  const property = fc.asyncProperty(fc.array(step, { maxLength: 60, size: 'max' }), async (steps) => {
    const [both, cumulative] = [recorder('delta'), recorder('cumulative')];
    both.source.keepTotals();
    const outstanding = { 'es.events.total': 0, 'es.reads.total': 0, 'es.work.time': 0, 'es.wait.time': 0 };
    for (const [action, id, recorded] of [...steps, ['scrape'], ['push'], ['scrape']]) {
      if (action === 'record') {
        for (const { record } of [both, cumulative]) record(id, recorded);
        for (const name in outstanding) outstanding[name]++;
        continue;
      }
      for (const { source } of [both, cumulative]) await source.observe(pacingWithin(1000));
      if (action === 'scrape') assert.deepEqual(pointsOf(both.source.totals()), pointsOf(cumulative.source.collect()));
      else for (const { name, value } of pointsOf(both.source.collect())) outstanding[name] -= value.count ?? value;
    }
    assert.deepEqual(Object.values(outstanding), [0, 0, 0, 0]);
  });
  await t.resolves(fc.assert(property, { seed: 5, numRuns: 60 }));
});

t.test('a round of callbacks in the middle of a collection takes no point from it', async (t) => {
  const { source, registry } = sourceOver('delta');
  const readings = Array.from({ length: 1500 }, (_, es_a_id) => ({ value: 1, attributes: { es_a_id } }));
  registry.registerLongGauge('es.load.current', '', '', async () => readings);
  await Promise.all([1, 2, 3].map(() => source.observe(pacingWithin(60_000))));
  const slices = source.collect();
  const first = slices.next().value;
  await source.observe(pacingWithin(60_000));
  t.equal(pointsOf([first, ...slices]).length, 1500);
  t.equal(registry.health().failedCallbacks, 0);
});
