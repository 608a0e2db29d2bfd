import t from 'tap';
import { planRenames } from '../../../codemods/plan';
import { scanned } from '../../support/scanned';

function renamesOf(names, kind, keys?, more?) {
  const metrics = names.split(', ').map((name) => scanned(name, kind, keys, more));
  const { renames } = planRenames(metrics);
  return metrics.map(({ name }) => renames.find(({ from }) => from === name));
}

t.test('a name keeps its words, and its unit moves out', async (t) => {
  for (const [kind, old, name, unit] of [
    ['counter', 'orders.count', 'es.orders.total', ''],
    ['counter', 'api.user-service.getUser', 'es.api.user_service.get_user.total', ''],
    ['histogram', 'db_query_seconds', 'es_db_query_time', 's'],
    ['histogram', 'http_request_duration_seconds', 'es_http_request_duration_histogram', 's'],
    ['counter', 'net_bytes_sent_total', 'es_net_data_sent_total', 'By'],
    ['gauge', 'process_heap_bytes', 'es_process_heap_usage', 'By'],
    ['gauge', 'peer_count', 'es_peers_current', ''],
    ['gauge', 'cream_percent', 'es_cream_percentage_current', '%'],
    ['counter', 'total_jobs_done', 'es_jobs_done_total', ''],
    ['gauge', 'peers_total', 'es_peers_current', ''],
    ['histogram', 'gc.pause.by.type', 'es.gc.pause.by_type.histogram', ''],
    ['counter', 'http.2xx', 'es.http_2xx.total', ''],
  ]) {
    t.same(
      renamesOf(old, kind).map((rename) => [rename.to, rename.unit ?? '']),
      [[name, unit]],
      old,
    );
  }
});

t.test('of two names that would become one, the second keeps a word that tells them apart', async (t) => {
  for (const [kind, old, names] of [
    ['gauge', 'open_files, open_files_total', 'es_open_files_current, es_open_files_total_current'],
    ['histogram', 'job_seconds, job_milliseconds', 'es_job_time, es_job_milli_time'],
    ['gauge', 'heap.size, heap.size.by.space', 'es.heap.size, es.heap_size.by_space.current'],
  ]) {
    t.equal(
      renamesOf(old, kind)
        .map(({ to }) => to)
        .join(', '),
      names,
      old,
    );
  }
});

t.test('a key of one word borrows another', async (t) => {
  for (const [metrics, old, key] of [
    ['rpc_calls_total', 'chainId', 'es_chain_id'],
    ['gift_cards_sold_total, gift_card_errors_total', 'status', 'es_gift_card_status'],
    ['http_requests_total, http_errors_total', 'method', 'es_http_method'],
    ['orders_refused_total', 'reason', 'es_order_refused_reason'],
    ['jobs_total, backlog_size', 'queue', 'es_queue_name'],
    ['logins_total, orders_total', 'ip', 'es_ip_address'],
    ['jobs_total', 'error.type', 'error_type'],
  ]) {
    for (const { attributes } of renamesOf(metrics, 'counter', [old])) t.same(attributes, { [old]: key }, old);
  }
});

t.test('the root goes before a run-time prefix that lacks it', async (t) => {
  for (const [old, value, code, exported] of [
    ['${prefix}jobs_done', 'shop_', 'es_${prefix}jobs_done_total', 'es_shop_jobs_done_total'],
    ['${prefix}_jobs_done', 'shop', 'es_${prefix}_jobs_done_total', 'es_shop_jobs_done_total'],
    ['${prefix}es_jobs_total', 'shop_', 'es_${prefix}jobs_total', 'es_shop_jobs_total'],
    ['${prefix}jobs_done', 'es_', '${prefix}jobs_done_total', 'es_jobs_done_total'],
  ]) {
    const [{ to }] = renamesOf(old.replace('${prefix}', ''), 'counter', [], { prefixed: true, prefixValues: [value] });
    t.same([code.replace(/^\$\{prefix\}/, ''), code.replace('${prefix}', value)], [to, exported], old);
  }
});

t.test('a dotted name gets a level wherever the names of the project part', async (t) => {
  const [sold] = renamesOf('shop_gift_card_sold, shop_gift_card_expired, shop_orders', 'counter', [], {
    spelling: 'dotted',
  });
  t.equal(sold.to, 'es.shop.gift_card.sold.total');
});
