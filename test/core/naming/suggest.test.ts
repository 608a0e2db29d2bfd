import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { suffixAdvice, unitAdvice } from '../../../core/convention/advice';
import { checkAttributeName } from '../../../core/convention/attribute-name';
import { DEFAULT_CONVENTION as convention, parseConvention } from '../../../core/convention/config';
import { INSTRUMENT_KINDS } from '../../../core/convention/instruments';
import { checkMetricName } from '../../../core/convention/metric-name';
import { suggestAttributeName } from '../../../core/naming/attribute';
import { suggestMetricName } from '../../../core/naming/metric';
import { anyName, holds } from '../../support/names';

const anyConvention = fc
  .constantFrom('es', 'acme_ms', 'r'.repeat(30))
  .map((root) => parseConvention({ root, skip: { metrics: ['*'] } }, 'test'));

/** Rows of kind, old name, new name and the unit that leaves the name. */
function suggests(t, rows, context = {}) {
  for (const [kind, old, name, unit] of rows) {
    t.strictSame(suggestMetricName(old, { convention, kind, ...context }), unit ? { name, unit } : { name }, old);
  }
}

t.test('the suffix comes from the instrument, and replaces a word that only named the instrument', async (t) => {
  suggests(t, [
    ['counter', 'es.orders.count', 'es.orders.total'],
    ['counter', 'total_requests', 'es.requests.total'],
    ['async-counter', 'jobs.done.counter', 'es.jobs.done.total'],
    ['up-down-counter', 'jobs.running', 'es.jobs.running.current'],
    ['gauge', 'es.queue.total', 'es.queue.current'],
    ['gauge', 'mesh.peers.count', 'es.mesh.peers.current'],
    ['gauge', 'mesh.peer_count', 'es.mesh.peers.current'],
    ['histogram', 'batch.size', 'es.batch.size.histogram'],
    ['histogram', 'orders.get.timing', 'es.orders.get.time'],
    ['summary', 'job.latency', 'es.job.latency.histogram'],
    ['unknown', 'jobs.total', 'es.jobs.total'],
  ]);
});

t.test('a gauge gets the most specific suffix that its name supports', async (t) => {
  suggests(t, [
    ['gauge', 'cache.size', 'es.cache.size'],
    ['gauge', 'memory.heap.used', 'es.memory.heap.usage'],
    ['gauge', 'mem.total', 'es.mem.total.size'],
    ['gauge', 'cpu.total', 'es.cpu.total.current'],
    ['gauge', 'cache.hit_ratio', 'es.cache.hit.ratio'],
    ['gauge', 'db.up', 'es.db.up.status'],
    ['gauge', 'node.is_leader', 'es.node.is_leader.status'],
    ['gauge', 'breaker.state', 'es.breaker.status'],
    ['gauge', 'jobs.by_status', 'es.jobs.by_status.current'],
    ['gauge', 'jobs.unknown_status_total', 'es.jobs.unknown_status.current'],
    ['up-down-counter', 'db.up', 'es.db.up.current'],
  ]);
  suggests(t, [['gauge', 'loop.delay.max', 'es.loop.delay.max.time']], { unit: 's' });
  suggests(t, [['gauge', 'heap.limit', 'es.heap.limit.size']], { unit: 'bytes' });
});

t.test('a unit leaves the name, and the name still says what is measured', async (t) => {
  suggests(t, [
    ['histogram', 'http_request_duration_seconds', 'es.http.request.duration.histogram', 's'],
    ['histogram', 'db.query.ms', 'es.db.query.time', 'ms'],
    ['histogram', 'db.queryTimeMs', 'es.db.query.time', 'ms'],
    ['histogram', 'es.db.latency_ms.histogram', 'es.db.latency.histogram', 'ms'],
    ['histogram', 'http.payload_bytes', 'es.http.payload_size.histogram', 'By'],
    ['counter', 'net.bytes_sent', 'es.net.data_sent.total', 'By'],
    ['counter', 'process_cpu_seconds_total', 'es.process.cpu_time.total', 's'],
    ['gauge', 'cache.seconds_since_read', 'es.cache.time_since_read.current', 's'],
    ['gauge', 'es.disk.bytes.usage', 'es.disk.usage', 'By'],
    ['gauge', 'cache.sizeKiB', 'es.cache.size', 'KiBy'],
    ['gauge', 'process_resident_memory_bytes', 'es.process.resident_memory.usage', 'By'],
    ['gauge', 'cpu_usage_percent', 'es.cpu.utilization', '%'],
    ['gauge', 'net.bytes_per_sec', 'es.net.data_per_second.current', 'By/s'],
  ]);
});

t.test("a unit that is part of a window or a bound is not the metric's", async (t) => {
  suggests(t, [
    ['gauge', 'errors.last_5_minutes', 'es.errors.last_5minutes.current'],
    ['counter', 'requests.over_100_ms', 'es.requests.over_100ms.total'],
    ['gauge', 'http.requests_per_sec', 'es.http.requests_per_second.current'],
  ]);
});

t.test('a word that only looks like a unit stays, and causes no advice', async (t) => {
  suggests(t, [
    ['counter', 'kb_articles_viewed_total', 'es.kb.articles.viewed.total'],
    ['counter', 'orders_after_hours', 'es.orders.after_hours.total'],
    ['counter', 'es.ms_teams.posts.total', 'es.ms_teams.posts.total'],
    ['counter', 'upload.kb_sent', 'es.upload.data_sent.total', 'kBy'],
    ['gauge', 'retry.after_seconds', 'es.retry.after_time.current', 's'],
    ['histogram', 'db.latency_ms_reads', 'es.db.latency_reads.histogram', 'ms'],
  ]);
  suggests(t, [['counter', 'es.dns.lookups_ns.total', 'es.dns.lookups_ns.total']], { unit: '{lookup}' });
  suggests(t, [['counter', 'es.dns.lookups_ns.total', 'es.dns.lookups_time.total', 'ns']]);
});

t.test("the words keep their order and their author's dots, in whatever style they came", async (t) => {
  suggests(t, [
    ['counter', 'orders_placed', 'es.orders.placed.total'],
    ['counter', 'es_orders_placed_total', 'es.orders.placed.total'],
    ['counter', 'HTTPServerErrors', 'es.http.server.errors.total'],
    ['counter', 'api.users-controller.getUserIDs', 'es.api.users_controller.get_user_ids.total'],
    ['counter', 'shop__card_errors', 'es.shop.card.errors.total'],
    ['counter', 'thread_pool_rejected', 'es.thread_pool.rejected.total'],
    ['counter', 'Café Größe', 'es.cafe.grosse.total'],
    ['gauge', 'active_users', 'es.active_users.current'],
    ['histogram', 'gc.pause.by.type', 'es.gc.pause.by_type.histogram'],
    ['counter', 'es.http.2xx.total', 'es.http_2xx.total'],
    ['gauge', '24h_volume', 'es.volume_24h.current'],
    ['counter', 'a.b.c.d.e.f.g.h.i.j', 'es.a.b.c.d.e.f.g.h_i_j.total'],
    ['counter', 'pay.funding_payments_for_parent_account', 'es.pay.funding_payments.for_parent_account.total'],
    ['counter', '', 'es.unnamed.total'],
  ]);
});

t.test('an underscored counter always ends in total, as Prometheus expects', async (t) => {
  const rows = [
    ['counter', 'http.requests', 'es_http_requests_total'],
    ['counter', 'gc_seconds', 'es_gc_time_total', 's'],
  ];
  suggests(t, rows, { spelling: 'underscored' });
});

t.test('a name that is taken gives way to one that says how it differs', async (t) => {
  const besides = (taken) => ({ isTaken: (name) => name === taken || name.startsWith(`${taken}.`) });
  suggests(t, [['histogram', 'job.wait_ms', 'es.job.wait_milli.time', 'ms']], besides('es.job.wait.time'));
  suggests(t, [['gauge', 'open.files_total', 'es.open.files_total.current']], besides('es.open.files.current'));
  suggests(t, [['gauge', 'es.disk.usage.status', 'es.disk_usage.status']], besides('es.disk.usage'));
  suggests(t, [['gauge', 'jobs', 'es.jobs_v2.current']], besides('es.jobs.current'));
  suggests(t, [['gauge', 'jobs', 'es.jobs.current']], { isTaken: () => true });
});

t.test('any string gets a valid metric name that follows the advice, and keeps it when asked again', async (t) => {
  const contexts = fc.record({
    convention: anyConvention,
    kind: fc.constantFrom(...INSTRUMENT_KINDS),
    spelling: fc.constantFrom('dotted', 'underscored'),
    unit: fc.constantFrom('', 's', 'By', '%', '{job}'),
  });
  const property = fc.property(anyName, contexts, (old, context) => {
    const first = suggestMetricName(old, context).name;
    const second = suggestMetricName(old, { ...context, isTaken: (name) => name === first }).name;
    assert.notEqual(second, first);
    for (const name of [first, second]) {
      assert.deepEqual(checkMetricName(name, context.convention, context.spelling), { status: 'valid' });
      assert.equal(
        suffixAdvice(name, context.kind, context.spelling) ?? unitAdvice(name, context.convention.root, context.unit),
        undefined,
      );
      assert.deepEqual(suggestMetricName(name, context), { name });
    }
  });
  holds(t, property, 2000);
});

t.test('a huge name keeps its first and its last words', async (t) => {
  const huge = `head_${'word_'.repeat(50_000)}tail`;
  t.match(suggestMetricName(huge, { convention, kind: 'counter' }).name, /^es\.head[._a-z]{200,240}tail\.total$/);
  t.match(suggestAttributeName(huge, { convention }), /^es_head(_word){6}_tail$/);
});

t.test('an attribute key keeps its words, and a lone word borrows the subject of its metric', async (t) => {
  for (const [key, metric, expected] of [
    ['chainId', 'rpc_calls_total', 'es_chain_id'],
    ['http.status-code', undefined, 'es_http_status_code'],
    ['es_order_channel', 'jobs', 'es_order_channel'],
    ['error.type', 'jobs', 'error_type'],
    ['method', 'shop_http_requests_total', 'es_http_method'],
    ['channel', 'es.orders.placed.total', 'es_order_channel'],
    ['name', 'es.thread_pool.size', 'es_thread_pool_name'],
    ['queue', 'queue.size', 'es_queue_name'],
    ['region', 'es.orders.placed.total', 'es_region_name'],
    ['es_node', undefined, 'es_node_name'],
    ['code', undefined, 'es_code_value'],
    ['is_2xx', 'http_responses_total', 'es_http_response_is2xx'],
    ['index', 'es.shards.total', 'es_shard_index'],
    ['es_event_timestamp', undefined, 'es_event_time'],
  ]) {
    t.equal(suggestAttributeName(key, { convention, metric }), expected, key);
  }
});

t.test('a boolean or a count gets no "name"', async (t) => {
  for (const key of ['cached', 'retryable', 'premium', 'streaming', 'retries', 'depth']) {
    t.equal(suggestAttributeName(key, { convention }), `es_${key}_value`);
  }
  t.equal(suggestAttributeName('depot', { convention }), 'es_depot_name');
});

t.test('a key that is taken borrows the subject, or else gets a number', async (t) => {
  const isTaken = (key) => key === 'es_chain_id';
  t.equal(suggestAttributeName('chainId', { convention, metric: 'rpc_calls_total', isTaken }), 'es_rpc_chain_id');
  t.equal(suggestAttributeName('chainId', { convention, isTaken }), 'es_chain_id_v2');
});

t.test('any string gets a valid attribute key, on any metric', async (t) => {
  const property = fc.property(anyName, anyName, anyConvention, (old, metric, convention) => {
    const first = suggestAttributeName(old, { convention, metric });
    const second = suggestAttributeName(old, { convention, metric, isTaken: (key) => key === first });
    assert.notEqual(second, first);
    for (const key of [first, second]) {
      assert.deepEqual(checkAttributeName(key, convention), { status: 'valid' });
      assert.equal(suggestAttributeName(key, { convention, metric }), key);
    }
  });
  holds(t, property, 2000);
});
