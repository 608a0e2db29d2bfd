import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { checkPlan, formatPlan, planRenames } from '../../../codemods/plan';
import { parseConvention } from '../../../core/convention/config';
import { INSTRUMENT_KINDS } from '../../../core/convention/instruments';
import { anyName, holds, wordyName } from '../../support/names';
import { scanned } from '../../support/scanned';
import { applied, assertSound } from '../../support/sound-plan';

const under = (config) => ({ convention: parseConvention(config, 'test') });
const tiesOf = (groups: string[][] = []) => groups.map((metrics) => ({ metrics }));
const column = (field, metrics, together?) =>
  Object.fromEntries(planRenames(metrics, tiesOf(together)).renames.map((rename) => [rename.from, rename[field]]));
const names = (...metrics) => column('to', metrics);
const keys = (metrics, together?) => column('attributes', metrics, together);
const notes = (first, ...others) => column('review', [first, ...others])[first.name].join('\n');

t.test('an entry has the new name, the unit that left it and the new keys', async (t) => {
  t.strictSame(planRenames([scanned('http_request_duration_seconds', 'histogram', ['statusCode', 'method'])]), {
    version: 1,
    renames: [
      {
        from: 'http_request_duration_seconds',
        to: 'es_http_request_duration_histogram',
        spelling: 'underscored',
        kind: 'histogram',
        unit: 's',
        attributes: { method: 'es_http_method', statusCode: 'es_status_code' },
        review: [],
      },
    ],
  });
});

t.test('a valid name stays although it breaks advice, and only its invalid keys change', async (t) => {
  t.same(names(scanned('es.cache.bytes.total', 'gauge', ['es_cache_name', 'error_type'])), {});
  t.strictSame(planRenames([scanned('es.cache.bytes.total', 'gauge', ['tier'])]).renames, [
    {
      from: 'es.cache.bytes.total',
      to: 'es.cache.bytes.total',
      spelling: 'dotted',
      kind: 'gauge',
      attributes: { tier: 'es_cache_tier' },
      review: [],
    },
  ]);
});

t.test('what is skip-listed is planned, and what is allowed is not', async (t) => {
  const config = under({ allowAttributes: ['region'], skip: { metrics: ['*'], attributes: { '*': ['channel'] } } });
  const [rename] = planRenames([scanned('orders.placed', 'counter', ['region', 'channel'], config)]).renames;
  t.equal(rename.to, 'es.orders.placed.total');
  t.strictSame(rename.attributes, { channel: 'es_order_channel' });
});

t.test('names without dots get a level wherever they part from each other', async (t) => {
  const dotted = (name, kind) => scanned(name, kind, [], { spelling: 'dotted' });
  const project = [
    dotted('shop_gift_card_sold_total', 'counter'),
    dotted('shop_gift_card_balance_check_seconds', 'histogram'),
    dotted('shop_mail_queue_length', 'gauge'),
  ];
  t.same(Object.values(names(...project)), [
    'es.shop.gift_card.balance_check.time',
    'es.shop.gift_card.sold.total',
    'es.shop.mail_queue.length.current',
  ]);
});

t.test('twins stay apart, and the one that changes least has the plain name', async (t) => {
  for (const [kind, expected] of [
    ['histogram', { job_seconds: 'es_job_time', job_milliseconds: 'es_job_milli_time' }],
    ['counter', { sent_bytes_total: 'es_sent_data_total', sent_count_total: 'es_sent_total' }],
    ['gauge', { open_files: 'es_open_files_current', open_files_total: 'es_open_files_total_current' }],
    ['counter', { jobs_total: 'es_jobs_total', jobs: 'es_jobs_count_total' }],
    ['counter', { 'jobs.done.total': 'es.jobs.done_count.total', jobs_done_total: 'es_jobs_done_total' }],
    ['gauge', { 'pool.idleSlots': 'es.pool.idle_slots.current', 'pool.idle_slots': 'es.pool.idle_slots_v2.current' }],
  ]) {
    t.same(names(...Object.keys(expected).map((name) => scanned(name, kind))), expected);
  }
  t.match(notes(scanned('open_files_total', 'gauge'), scanned('open_files', 'gauge')), 'has "es_open_files_current"');
});

t.test("a second choice never takes another metric's first", async (t) => {
  t.same(names(scanned('a.jobs', 'gauge'), scanned('a.Jobs', 'gauge'), scanned('a.jobs_v2_gauge', 'gauge')), {
    'a.Jobs': 'es.a.jobs.current',
    'a.jobs': 'es.a.jobs_v3.current',
    'a.jobs_v2_gauge': 'es.a.jobs_v2.current',
  });
});

t.test('a new name avoids the names that stay, legacy names and old names', async (t) => {
  t.same(names(scanned('jobs.count'), scanned('es.jobs.total')), { 'jobs.count': 'es.jobs.count.total' });
  const sender = scanned('es.work.total', 'counter', [], { legacy: { name: 'es.jobs.total', attributes: {} } });
  t.same(names(scanned('jobs.count'), sender), { 'jobs.count': 'es.jobs.count.total' });
  t.same(names(scanned('jobs.count'), scanned('es.jobs.total', 'counter', [], under({ root: 'acme' }))), {
    'jobs.count': 'es.jobs.count.total',
    'es.jobs.total': 'acme.es.jobs.total',
  });
});

t.test('names stay apart in Prometheus, where an exporter adds a unit and total', async (t) => {
  const upload = scanned('upload.count', 'counter', [], { unit: 'By' });
  t.same(names(upload, scanned('es_upload_bytes_total')), { 'upload.count': 'es.upload.count.total' });
  t.match(notes(upload, scanned('es_upload_bytes_total')), 'would merge with "es_upload_bytes_total"');
  t.same(names(scanned('gc.time'), scanned('es_gc_time_total')), { 'gc.time': 'es.gc_v2.time' });
});

t.test('no metric lands under another, and it is the child that gives way', async (t) => {
  t.same(names(scanned('gc.pause', 'histogram'), scanned('gc.pause.by.type', 'histogram')), {
    'gc.pause': 'es.gc.pause.histogram',
    'gc.pause.by.type': 'es.gc.pause.by_type.histogram',
  });
  t.same(names(scanned('heap.size.by.space', 'gauge'), scanned('heap.size', 'gauge')), {
    'heap.size': 'es.heap.size',
    'heap.size.by.space': 'es.heap_size.by_space.current',
  });
  t.same(names(scanned('heap.size', 'gauge'), scanned('es.heap.size.old.usage', 'gauge')), {
    'heap.size': 'es.heap_size.current',
  });
});

t.test('a new name avoids lying under its old one if that is still sent, and is flagged otherwise', async (t) => {
  const live = under({ skip: { metrics: ['es.queue.depth'] } });
  t.same(names(scanned('es.queue.depth', 'gauge', [], live)), { 'es.queue.depth': 'es.queue_depth.current' });
  t.match(notes(scanned('es.queue.depth', 'gauge')), 'lies under the old one');
});

t.test('a name is found even where every natural one lies under a name that stays', async (t) => {
  const live = under({ skip: { metrics: ['*'] } });
  const metrics = [scanned('es.jobs', 'counter', [], live), scanned(`es.jobs.${'x'.repeat(30)}`, 'counter', [], live)];
  const plan = planRenames(metrics);
  assertSound(plan, metrics);
  t.notOk(plan.renames.some(({ to }) => to.startsWith('es.jobs.')));
});

t.test('the declarations of one name are one metric', async (t) => {
  const calls = [scanned('ws.open', 'counter', ['room']), scanned('ws.open', 'up-down-counter', ['tier'], { line: 9 })];
  const [rename, ...others] = planRenames(calls).renames;
  t.has(rename, { to: 'es.ws.open.current', kind: 'up-down-counter' });
  t.same([Object.keys(rename.attributes), rename.review, others], [['room', 'tier'], [], []]);
  t.match(notes(scanned('db.query'), scanned('db.query', 'histogram')), 'both a counter and a histogram');
});

t.test('each metric is planned under its own configuration', async (t) => {
  const shop = { ...under({ root: 'shop' }), file: 'shop/metrics.ts' };
  const metrics = [
    scanned('http.requests', 'counter', ['method']),
    scanned('http.errors', 'counter', ['method'], shop),
  ];
  t.same(names(...metrics), { 'http.requests': 'es.http.requests.total', 'http.errors': 'shop.http.errors.total' });
  t.same(Object.values(keys(metrics)), [{ method: 'shop_http_method' }, { method: 'es_http_method' }]);
  t.match(column('review', metrics, [['http.requests', 'http.errors']])['http.errors'], [/cannot get the same key/]);
  t.match(notes(scanned('jobs'), scanned('jobs', 'counter', [], shop)), 'declares it too, under the root "shop"');
});

t.test('a key gets one new name across the project', async (t) => {
  t.same(keys([scanned('jobs_total', 'counter', ['queue']), scanned('backlog', 'gauge', ['queue'])]), {
    jobs_total: { queue: 'es_queue_name' },
    backlog: { queue: 'es_queue_name' },
  });
});

t.test('a generic key is split only among unrelated metrics', async (t) => {
  const withStatus = (name, ...more) => scanned(name, 'counter', ['status', ...more]);
  const statuses = (metrics, together?) => Object.values(keys(metrics, together)).map(({ status }) => status);
  const metrics = ['http_errors', 'http_requests', 'order_value', 'orders_placed'].map((name) => withStatus(name));
  t.same(statuses(metrics), ['es_http_status', 'es_http_status', 'es_order_status', 'es_order_status']);

  const chain = [
    ['http_errors', 'uptime'],
    ['uptime', 'orders_placed'],
  ];
  t.same(statuses(metrics, chain), Array(4).fill('es_status_value'), 'groups that overlap count as one');
  const routed = ['api_errors', 'http_errors', 'http_requests'].map((name) => withStatus(name, 'route'));
  t.same(statuses(routed), Array(3).fill('es_http_status'), 'a second common key relates metrics');
  t.same(statuses([withStatus('http_errors', 'env'), withStatus('orders', 'env')]), [
    'es_http_status',
    'es_order_status',
  ]);
});

t.test('two spellings of a key become one, unless they meet on a metric or in a query', async (t) => {
  t.same(keys([scanned('rpc_calls', 'counter', ['chainId', 'chain_id'])]).rpc_calls, {
    chain_id: 'es_chain_id',
    chainId: 'es_rpc_chain_id',
  });
  const apart = [scanned('wallets', 'gauge', ['chainId']), scanned('rpc_calls', 'counter', ['chain_id'])];
  t.same(keys(apart), { rpc_calls: { chain_id: 'es_chain_id' }, wallets: { chainId: 'es_chain_id' } });
  const joined = [['wallets', 'rpc_calls']];
  t.same(keys(apart, joined), { rpc_calls: { chain_id: 'es_chain_id' }, wallets: { chainId: 'es_wallet_chain_id' } });
  t.match(column('review', apart, joined).wallets[0], '"chainId" is kept apart from "chain_id"');
});

t.test('a new key avoids the keys that stay on any metric that has it', async (t) => {
  const requests = scanned('http_requests', 'counter', ['method']);
  t.same(keys([requests, scanned('http_errors', 'counter', ['method', 'es_http_method'])]), {
    http_errors: { method: 'es_method_name' },
    http_requests: { method: 'es_method_name' },
  });
  const migrated = scanned('es_http_errors_total', 'counter', ['es_http_method']);
  t.same(keys([requests, migrated]), { http_requests: { method: 'es_http_method' } }, 'but joins a migrated metric');
  const legacy = { attributes: { es_http_verb: 'es_http_method' } };
  t.same(keys([scanned('http.calls', 'counter', ['method'], { legacy })])['http.calls'], { method: 'es_method_name' });
});

t.test("le and quantile stay where they are the Prometheus client's", async (t) => {
  t.same(keys([scanned('wait', 'histogram', ['le']), scanned('work', 'summary', ['quantile'])]), {
    wait: {},
    work: {},
  });
  t.same(keys([scanned('wait', 'gauge', ['quantile'])]), { wait: { quantile: 'es_wait_quantile' } });
});

t.test('a key that is a property of every object is only a key', async (t) => {
  const attributes = keys([scanned('jobs', 'counter', ['__proto__', 'constructor'])]).jobs;
  t.same(Object.entries(attributes), [
    ['__proto__', 'es_job_proto'],
    ['constructor', 'es_job_constructor'],
  ]);
});

t.test("what needs a person's eye is flagged, once", async (t) => {
  for (const [metric, note] of [
    [scanned('jobs_failed_total', 'gauge'), 'ended in "total", and reads like a counter'],
    [scanned('peers_total', 'gauge'), 'ended in "total", and may be a level or a counter'],
    [scanned('cache_miss_count', 'gauge'), 'ended in "count", and reads like a counter'],
    [scanned('score', 'unknown'), 'A helper makes this metric'],
    [scanned('cpu_seconds', 'counter', [], { prefixed: true, prefixValues: ['My-App_'] }), 'Change that prefix'],
    [scanned('job.wait_ms', 'histogram', [], { unit: 's' }), 'The name says "ms", but the declared unit is "s"'],
    [scanned('flush_bytes_ms', 'gauge'), 'several units'],
    [scanned('pods_by_ns', 'gauge'), '"ns" was read as a unit'],
    [scanned('cpu_percent', 'gauge'), 'The values stay percentages'],
    [scanned(`a_${'b'.repeat(31)}`), `lost or shortened "${'b'.repeat(31)}"`],
    [scanned('24h_volume', 'gauge'), '"24h" has moved'],
    [scanned('shop.заказы'), 'words that a valid name cannot hold'],
    [scanned('jobs', 'counter', ['тип']), 'words that a valid key cannot hold'],
    [scanned('jobs', 'counter', ['job.start']), 'holds a point in time'],
    [scanned('wait_bucket', 'counter', ['le']), 'Prometheus gives "le" a meaning'],
    [scanned('jobs.done', 'counter', ['env'], { library: 'hot-shots' }), 'Datadog gives the tag "env" a meaning'],
  ]) {
    const { review } = planRenames([metric]).renames[0];
    t.same([review.length, review[0]?.includes(note)], [1, true], note);
  }
});

t.test('a declared unit that agrees with the name is no contradiction, and one that disagrees stays', async (t) => {
  const planned = (unit) => planRenames([scanned('job.wait_ms', 'histogram', [], { unit })]).renames[0];
  t.same([planned('Milliseconds').unit, planned('Milliseconds').review], ['ms', []]);
  t.equal(planned('s').unit, undefined);
});

t.test('thousands of twins all get a name of their own', async (t) => {
  const twins = Array.from({ length: 3000 }, (_, index) => scanned(`x.${String.fromCodePoint(0x4e00 + index)}`));
  t.equal(new Set(Object.values(names(...twins))).size, 3000);
});

const anyMetric = fc
  .tuple(
    fc.oneof({ weight: 6, arbitrary: wordyName(3) }, { weight: 1, arbitrary: anyName }),
    fc.constantFrom('', '', 'es.', 'es_'),
    fc.constantFrom(...INSTRUMENT_KINDS),
    fc.uniqueArray(fc.oneof(wordyName(2), fc.constantFrom('type', 'Type', 'es_http_type', 'http.type')), {
      maxLength: 4,
    }),
    fc.constantFrom('', 's', 'By', '1'),
    fc.constantFrom(under({}), under({ skip: { metrics: ['*'] } }), under({ root: 'acme' })),
  )
  .map(([name, start, kind, keys, unit, config]) => scanned(start + name, kind, keys, { unit, ...config }));
const anyProject = fc.uniqueArray(anyMetric, { selector: ({ name }) => name, maxLength: 40, size: 'max' });

t.test(
  'any project gets a sound plan, which passes its check before and after, and leaves nothing to do',
  async (t) => {
    const property = fc.property(anyProject, (metrics) => {
      const plan = planRenames(metrics);
      assertSound(plan, metrics);
      checkPlan(plan, metrics, 'before');
      checkPlan(plan, applied(plan, metrics), 'after');
      assert.deepEqual(planRenames(applied(plan, metrics)).renames, []);
    });
    holds(t, property, 200);
  },
);

t.test('the order of the input never matters, and tied metrics of one root share their keys', async (t) => {
  const orders = anyProject.chain((all) =>
    fc.tuple(fc.constant(all), fc.shuffledSubarray(all, { minLength: all.length })),
  );
  const property = fc.property(orders, ([metrics, shuffled]) => {
    const tied = metrics.filter(({ convention }) => convention.root === 'es').map(({ name }) => name);
    const pairs = tied.slice(1).map((name, index) => [tied[index], name]);
    const plan = planRenames(metrics, tiesOf(pairs));
    assert.equal(formatPlan(planRenames(shuffled, tiesOf(pairs.toReversed()))), formatPlan(plan));

    const changes = plan.renames.filter(({ from }) => tied.includes(from)).flatMap((r) => Object.entries(r.attributes));
    const newKeys = new Map(changes);
    for (const [old, key] of changes) assert.equal(key, newKeys.get(old));
  });
  holds(t, property, 100);
});
