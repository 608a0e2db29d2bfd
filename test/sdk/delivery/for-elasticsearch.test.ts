import t from 'tap';
import { createMeterRegistry } from '../../../sdk';
import { startReceiver } from '../../support/otlp-receiver';
import { id, NAME, named, withCounter } from './counting';

const FOR_ELASTICSEARCH = { resource: { 'data_stream.dataset': 'shop' } };

/** A clock that the test sets, and the points of the counter as pairs of second and value. */
function timed(t) {
  const origin = Date.now();
  let now = origin;
  t.capture(Date, 'now', () => now);
  return {
    setMinute: (minute) => (now = origin + minute * 60_000),
    timeline: (points) => named(points).map(({ time, value }) => [Math.round((time - origin) / 1000), value]),
  };
}

for (const protocol of ['http/protobuf', 'http/json']) {
  t.test(`each metric has a start time of its own, within the same millisecond, in ${protocol}`, async (t) => {
    const { registry, counter, exported } = await withCounter(t, { protocol });
    const sibling = registry.registerLongCounter('es.failures.total', '', '', { legacy: { name: 'failures' } });
    await exported();
    counter.increment();
    sibling.increment();
    const points = await exported();
    const distinct = (field) => new Set(points.map((point) => point[field])).size;
    t.strictSame(['name', 'startNs', 'start', 'time'].map(distinct), [3, 3, 1, 1]);
  });
}

for (const isBound of [false, true]) {
  t.test(`a ${isBound ? 'bound ' : ''}counter that is new or wakes has a zero one interval earlier`, async (t) => {
    const { setMinute, timeline } = timed(t);
    const { registry, receiver, counter } = await withCounter(t, FOR_ELASTICSEARCH);
    const handle = isBound ? counter.bind() : counter;
    for (const [minute, amount] of [[1, 5], [2, 6], [3], [4], [5, 7], [6, 8], [30, 9]]) {
      if (amount) handle.incrementBy(amount);
      setMinute(minute);
      await registry.flush();
    }
    // prettier-ignore
    t.strictSame(timeline(receiver.points), [[0, 0], [60, 5], [120, 6], [240, 0], [300, 7], [360, 8], [1740, 0], [1800, 9]]);
  });
}

t.test('the zero of a series that was removed and made again falls on no earlier point', async (t) => {
  const { setMinute } = timed(t);
  const { registry, receiver, counter } = await withCounter(t, FOR_ELASTICSEARCH);
  for (const minute of [1, 2]) {
    counter.increment(id(1));
    counter.remove(id(1));
    setMinute(minute);
    await registry.flush();
  }
  t.equal(new Set(receiver.points.map(({ time }) => time)).size, 4);
});

t.test('only delta counters on their way to Elasticsearch get zeros', async (t) => {
  const receiver = await startReceiver(t);
  for (const [options, zeros] of [
    [{ endpoint: `${receiver.url}/_otlp` }, [NAME, 'es.reads.total']],
    [{ endpoint: `${receiver.url}/_otlp`, temporality: 'cumulative' }, []],
    [{ endpoint: receiver.url }, []],
  ]) {
    await t.test(JSON.stringify(options), async (t) => {
      const { setMinute } = timed(t);
      const registry = createMeterRegistry({ ...options, shutdownTimeoutMs: 20_000 });
      registry.registerLongCounter(NAME, '', '').increment();
      registry.registerLongAsyncCounter('es.reads.total', '', '', () => 1);
      registry.registerLongUpDownCounter('es.jobs.current', '', '').add(1);
      registry.registerLongHistogram('es.work.time', '', 'ms').record(1);
      setMinute(1);
      await registry.shutdown();
      const points = receiver.take();
      t.strictSame(
        points.filter(({ value }) => value === 0).map(({ name }) => name),
        zeros,
      );
      t.equal(points.length, 4 + zeros.length);
    });
  }
});
