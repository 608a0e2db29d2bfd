import t from 'tap';
import { ConflictError, createMeterRegistry, NOOP_REGISTRY, registerRuntimeMetrics } from '../../../sdk';
import { createTestRegistry } from '../../../sdk/testing';
import { anotherCopy } from '../../support/another-copy';
import { connected } from '../../support/otlp-receiver';

for (const method of ['registerLongGauge', 'registerLongAsyncUpDownCounter', 'registerLongAsyncCounter']) {
  t.test(`${method} again adds a callback, and for equal attributes the later one wins`, async (t) => {
    const registry = createTestRegistry();
    const name = 'es.pool.busy.time';
    const watch = (es_pool_name, value) =>
      registry[method](name, '', 's', () => ({ value, attributes: { es_pool_name } }));
    const read = async () => {
      await registry.collect();
      return Object.fromEntries(registry.points(name).map(({ attributes, value }) => [attributes.es_pool_name, value]));
    };
    const handles = [watch('read', 4), watch('write', 2), watch('read', 9)];
    t.strictSame(await read(), { read: 9, write: 2 });
    t.throws(() => registry[method](name, '', 'ms', () => 1), ConflictError);

    handles[0].close();
    handles[0].close();
    handles[1].close();
    t.strictSame(await read(), { read: 9 }, 'a handle closes its own callback alone');
    t.equal(registry[method.replace('register', 'get')](name), handles[2]);
    handles[2].close();
    t.strictSame(registry.list(), [], 'the last one frees the name');

    watch('read', 1);
    handles[2].close();
    t.strictSame(await read(), { read: 1 }, 'an old handle has no hold on a new instrument');
  });
}

t.test('a running total that a reload reports a second time is counted once', async (t) => {
  const { registry, values } = await connected(t);
  let total = 10;
  const load = () => registry.registerLongAsyncCounter('es.reads.total', '', '', () => total);
  load();
  t.strictSame(await values(), [[{}, 10]]);
  load();
  total = 13;
  t.strictSame(await values(), [[{}, 3]]);
});

t.test("one copy's functions take the registry of another", async (t) => {
  const other = anotherCopy();
  const registry = createMeterRegistry({ push: false });
  t.teardown(registry.shutdown);
  other.LongGaugeMetric.create(registry, 'es.queue.current', '', '').set(4);
  other.registerHttpServerMetrics(registry);
  t.equal(other.registerRuntimeMetrics(registry), registerRuntimeMetrics(registry));
  t.match(await other.createScraper(registry).scrape(), /^es_queue_current 4$.*^es_nodejs_heap_usage \d+$/ms);
  t.ok(registry.getDoubleHistogram('es.http.server.request.time'));

  other.DoubleGaugeMetric.create(NOOP_REGISTRY, 'anything', '', '').set(1);
  other.registerRuntimeMetrics(NOOP_REGISTRY).close();
  other.registerHttpServerMetrics(NOOP_REGISTRY).close();
  t.equal(await other.createScraper(NOOP_REGISTRY).scrape(), '');
  for (const stranger of [undefined, null, {}]) t.throws(() => other.createScraper(stranger), other.OptionError);
});
