import t from 'tap';
import { planRenames } from '../../../codemods/plan';
import { lint } from '../../support/lint';
import { tempProject } from '../../support/project';
import { scanned } from '../../support/scanned';
import { applied } from '../../support/sound-plan';

/** Counters, from lines such as `boats_hired_total: state pier`. */
const counters = (...lines: string[]) =>
  lines.map((line) => line.split(/:? /)).map(([name, ...keys]) => scanned(name, 'counter', keys));

function newKeys(metrics, old) {
  const { renames } = planRenames(metrics);
  return metrics.flatMap(({ name }) => renames.find(({ from }) => from === name)?.attributes[old] ?? []).join(' ');
}

t.test('a lone word borrows the last noun that its metrics share', async (t) => {
  for (const [old, expected, ...lines] of [
    ['type', 'es_boat_type es_boat_type', 'boats: type', 'idle_boats: type'],
    ['name', 'es_canoe_ride_name es_raft_ride_name', 'incoming_canoe_rides: name', 'incoming_raft_rides: name'],
    ['state', 'es_gift_card_state es_gift_card_state', 'gift_card_sales: state', 'gift_card_refunds: state'],
    ['pier', 'es_health_check_pier es_health_check_pier', 'health_check_hits: pier', 'health_check_errors: pier'],
    ['method', 'es_gate_method es_gate_method', 'gate_method_calls: method', 'gate_method_errors: method'],
    ['reason', 'es_hire_refused_reason', 'hires_refused_total: reason'],
    ['type', 'error_type', 'errors_total: type'],
    ['method', 'es_api_method', 'api_calls_failed: method'],
    ['source', 'es_log_entry_source', 'logs_entries_created: source'],
    ['gitHubProduct', 'es_github_product', 'pushes: gitHubProduct'],
    ['value', 'es_hire_value', 'hireStatus: value'],
    ['value', 'es_label_value', 'total: value'],
    ['status', 'es_photo_upload_status', 'photo_uploads: endpoint status'],
    ['pier', 'es_pier_name es_pier_name', 'dry_runboat_errors: pier', 'lake_boat_errors: pier'],
    ['fee', 'es_entry_fee', 'entry_fee_errors: fee'],
  ]) {
    t.equal(newKeys(counters(...lines), old), expected, lines[0]);
  }
});

t.test('the name of the service lends nothing, and relates no metrics', async (t) => {
  const metrics = counters('lake_club_boat_hires: kind', 'lake_club_cafe_bills: kind ip', 'lake_club_lockers: ip');
  t.equal(newKeys(metrics, 'kind'), 'es_boat_hire_kind es_cafe_bill_kind');
  t.equal(newKeys(metrics, 'ip'), 'es_ip_address es_ip_address');
  t.equal(newKeys(counters('lake_hires: kind', 'lake_bills: kind'), 'kind'), 'es_lake_hire_kind es_lake_bill_kind');
  const trunk = ['hires', 'bills', 'rescues'].map((name) => `lake_app_server_${name}: kind`);
  t.match(newKeys(counters(...trunk, 'lake_app_web_errors'), 'kind'), /^es_hire_kind /, 'most names will do');
  const cache = counters('cache_hits: name', 'cache_misses: name', 'cache_evictions: name');
  t.equal(newKeys(cache, 'name'), 'es_cache_name es_cache_name es_cache_name', 'a subject is no service');
});

t.test(
  'the keys of a request are those of HTTP, and a key that names a thing of its own borrows nothing',
  async (t) => {
    const metrics = counters('hits_total: method path', 'refunds_total: method status', 'grpc_calls: method code');
    t.equal(newKeys(metrics, 'method'), 'es_http_method es_refund_method es_grpc_method');
    t.equal(newKeys(counters('kafka_messages_read: topic'), 'topic'), 'es_topic_name');
    t.equal(newKeys(counters('orders_placed: region'), 'region'), 'es_region_name');
  },
);

t.test('a second key in common does not merge a generic key', async (t) => {
  const metrics = counters('boat_hires: state pier', 'cafe_bills: state pier');
  t.equal(newKeys(metrics, 'state'), 'es_boat_hire_state es_cafe_bill_state');
});

t.test('a lone word and its longer spelling become one key', async (t) => {
  const metrics = counters('hooks_sent: event', 'hooks_read: eventName');
  t.strictSame([newKeys(metrics, 'event'), newKeys(metrics, 'eventName')], ['es_event_name', 'es_event_name']);
});

t.test('a tie holds for its own key alone, and a filler raises a note', async (t) => {
  const metrics = counters('boat_hires: state mode', 'cafe_bills: state mode');
  const [{ attributes, review }] = planRenames(metrics, [
    { metrics: ['boat_hires', 'cafe_bills'], key: 'state' },
  ]).renames;
  t.strictSame(attributes, { mode: 'es_boat_hire_mode', state: 'es_state_name' });
  t.match(review, [/Nothing tells what "state" describes/]);
});

t.test('a later run gives a key that stayed the one that its siblings got', async (t) => {
  const metrics = counters(
    'boats_hired: pier state oar',
    'boats_sunk: pier state oar',
    'boat_repair_jobs: state oar',
    'cafe_bills: pier state',
  );
  const plan = planRenames(metrics);
  for (const [index, { from, to, attributes }] of plan.renames.entries()) {
    const partly = { renames: plan.renames.with(index, { ...plan.renames[index], attributes: {} }) };
    t.hasStrict(planRenames(applied(partly, metrics)).renames, [{ from: to, attributes }], from);
  }
});

t.test('a name says what its description says the metric holds', async (t) => {
  for (const [kind, old, description, name, unit] of [
    ['gauge', 'boats_ready', '', 'es_boats_ready_current'],
    ['gauge', 'crew_ready', 'Number of rowers on call', 'es_crew_ready_current'],
    ['gauge', 'hire_status', 'Count of hires by status', 'es_hire_status_current'],
    ['gauge', 'sluice_open', '1 when it is open', 'es_sluice_open_status'],
    ['gauge', 'sluice_closed', 'Whether it is shut', 'es_sluice_closed_status'],
    ['gauge', 'gate_version', '', 'es_gate_version_status'],
    ['gauge', 'refund_rate', 'Refunds over hires (0-1)', 'es_refund_rate_ratio'],
    ['gauge', 'oars_lost_percent', '', 'es_oars_lost_percentage_current', '%'],
    ['gauge', 'shed_usage_percentage', '', 'es_shed_utilization', '%'],
    ['gauge', 'last_ride_duration_seconds', '', 'es_last_ride_time', 's'],
    ['gauge', 'oldest_hire_age_seconds', '', 'es_oldest_hire_age_current', 's'],
    ['gauge', 'rower_count', '', 'es_rowers_current'],
    ['gauge', 'feed_count', '', 'es_feeds_current'],
    ['gauge', 'photo_cache_count', '', 'es_photo_cache_count_current'],
    ['gauge', 'current_hires', '', 'es_hires_current'],
    ['gauge', 'heap_size_used_bytes', '', 'es_heap_usage', 'By'],
    ['gauge', 'heap_size_total_bytes', '', 'es_heap_total_size', 'By'],
    ['counter', 'lake_total_rescues', '', 'es_lake_rescues_total'],
    ['counter', 'photo_bytes_total', '', 'es_photo_data_total', 'By'],
    ['counter', 'link_in_bytes', '', 'es_link_in_data_total', 'By'],
    ['histogram', 'ride_duration_miliseconds', '', 'es_ride_duration_histogram', 'ms'],
    ['histogram', 'ride_duration_in_seconds', '', 'es_ride_duration_histogram', 's'],
    ['summary', 'ride_latency_summary', '', 'es_ride_latency_histogram'],
  ]) {
    const [entry] = planRenames([scanned(old, kind, [], { description })]).renames;
    t.strictSame([entry.to, entry.unit], [name, unit], old);
  }
});

t.test("a deprecated alias raises a note, and gets its successor's key", async (t) => {
  const alias = scanned('boat_overdue_late', 'gauge', ['cause'], { description: 'Deprecated: see the fleet' });
  const metrics = [alias, scanned('fleet_boats_overdue_late', 'gauge', ['cause'])];
  t.match(planRenames(metrics).renames[0].review, [/deprecated/]);
  t.equal(new Set(newKeys(metrics, 'cause').split(' ')).size, 1);
  const counting = scanned('old_calls', 'counter', [], { description: 'Calls of deprecated endpoints' });
  t.strictSame(planRenames([counting]).renames[0].review, []);
});

t.test('a tag that instructs the StatsD server stays, and is no fault', async (t) => {
  const code = "import StatsD from 'hot-shots';\nnew StatsD().histogram('es.ride.time', 1, { gsd_histogram: '1_5' });";
  const { cli } = tempProject(t, { 'a.js': code });
  t.strictSame(
    [JSON.parse(cli('migrate', '--format', 'json').stdout).renames, cli('check').status, lint(code)],
    [[], 0, []],
  );
});

t.test('the check and the linter suggest what a migration writes', async (t) => {
  const code = `import { Counter, Gauge } from 'prom-client';
    const shared = ['mode'];
    new Counter({ name: 'boats_hired', help: 'Hires', labelNames: ['pier', 'state'] });
    new Counter({ name: 'cafe_bills', help: 'Bills', labelNames: ['pier', 'state'] });
    new Counter({ name: 'es_cafe_bills_total', help: 'Other bills', labelNames: shared });
    new Gauge({ name: 'sluice_open', help: '1 if it is open', labelNames: shared });`;
  const { cli } = tempProject(t, { 'a.js': code });
  const json = (command) => JSON.parse(cli(command, '--format', 'json').stdout);
  const suggested = (findings) => [...new Set(findings.map(({ message }) => /use "(\w+)"/i.exec(message)[1]))].sort();

  const written = json('migrate').renames.flatMap(({ from, to, attributes }) => [
    ...(from === to ? [] : [to]),
    ...Object.values(attributes),
  ]);
  t.ok(written.includes('es_mode_name') && written.includes('es_cafe_bills_count_total'));
  t.strictSame(suggested(json('check').findings), [...new Set(written)].sort());
  t.strictSame(suggested(lint(code, { rules: ['metric-name', 'attribute-name'] })), [...new Set(written)].sort());
});
