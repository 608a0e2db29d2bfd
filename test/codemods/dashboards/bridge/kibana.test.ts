import t from 'tap';
import { passesOver } from '../../../support/bridges';
import { dotted, renamed, sides } from '../../../support/dashboards';

const RENAMES = [
  renamed(dotted('queue.depth', 'gauge', ['state']), 'es.queue.size', { state: 'es_queue_state' }),
  renamed(dotted('jobs', 'counter'), 'es.jobs.by.state.total'),
  renamed(dotted('es.pool.size', 'gauge', ['state']), 'es.pool.size', { state: 'es_pool_state' }),
  renamed(dotted('orders', 'counter', [], { library: 'es-metrics', sendsBoth: true }), 'es.orders.total'),
];
const exported = (state) => ({ 'e.ndjson': `${JSON.stringify({ type: 'lens', attributes: { state } })}\n` });
const layerOf = (...columns) => ({ datasourceStates: { formBased: { layers: { a: { columns: { ...columns } } } } } });

/** The state when it is bridged. Taking the bridges out must give the bytes of a plain rename. */
function bridged(t, state) {
  const pass = passesOver(t, exported(state), RENAMES);
  const { texts, reasons } = pass('add');
  t.same(pass('add').changes, []);
  const removed = pass('remove');
  t.same([removed.texts, removed.reasons], [passesOver(t, exported(state), RENAMES)('keep').texts, []]);
  return {
    state: JSON.parse(texts['e.ndjson']).attributes.state,
    reasons: reasons.filter((one) => !/^This query now names the old and the new fields/.test(one)),
    all: reasons,
  };
}

function esql(t, query) {
  const { state, reasons } = bridged(t, { query: { esql: query } });
  return [state.query.esql, ...reasons];
}

function formula(t, text, ...more) {
  const { state, reasons } = bridged(t, layerOf({ operationType: 'formula', params: { formula: text } }, ...more));
  return [state.datasourceStates.formBased.layers.a.columns[0].params.formula, ...reasons];
}

t.test('ES|QL fills each new field from the old one, and its columns keep the names of a plain rename', async (t) => {
  const query = 'FROM metrics-* // a | b\n| WHERE queue.depth > 0 | STATS MAX(queue.depth) BY attributes.state';
  const columns = [
    { columnId: 'a', fieldName: 'MAX(queue.depth)' },
    { columnId: 'b', fieldName: 'attributes.state' },
  ];
  const { state, all } = bridged(t, { query: { esql: query }, layers: { a: { query: { esql: query }, columns } } });
  const merges =
    'es.queue.size = COALESCE(es.queue.size, queue.depth), attributes.es_queue_state = COALESCE(attributes.es_queue_state, attributes.state)';
  t.equal(
    state.query.esql,
    `FROM metrics-* // a | b\n| EVAL ${merges} | WHERE es.queue.size > 0 | STATS MAX(es.queue.size) BY attributes.es_queue_state`,
  );
  t.match(state.layers.a.columns, [{ fieldName: 'MAX(es.queue.size)' }, { fieldName: 'attributes.es_queue_state' }]);
  t.match(all, [/Import the file only once the new code sends data/]);
  t.equal(all.length, 1);
});

t.test('a counter is cast as the query casts it, and a setting may come first', async (t) => {
  const name = '`es.jobs.by.state.total`';
  t.same(esql(t, 'SET unmapped_fields="nullify"; FROM m | STATS MAX(TO_LONG(jobs))'), [
    `SET unmapped_fields="nullify"; FROM m | EVAL ${name} = COALESCE(${name}::long, jobs::long) | STATS MAX(TO_LONG(${name}))`,
  ]);
});

t.test('the cast is also found before a field with its prefix', async (t) => {
  t.match(esql(t, 'FROM m | STATS MAX(TO_LONG(metrics.queue.depth))'), [
    'COALESCE(metrics.es.queue.size::long, metrics.queue.depth::long)',
  ]);
});

t.test('the EVAL follows a full-text search, and a search that needs it is not bridged', async (t) => {
  t.same(esql(t, 'FROM a:m | WHERE QSTR("host: a|b") | WHERE c : "d" | STATS MAX(queue.depth::long)'), [
    'FROM a:m | WHERE QSTR("host: a|b") | WHERE c : "d" | EVAL es.queue.size = COALESCE(es.queue.size::long, queue.depth::long) | STATS MAX(es.queue.size::long)',
  ]);
  for (const filter of [
    'KQL("attributes.«state→es_queue_state»: a")',
    'MATCH(attributes.«state→es_queue_state», "a")',
    'attributes.«state→es_queue_state» == "a" | WHERE KQL("host: a")',
  ]) {
    const { before, after } = sides(`FROM m | WHERE ${filter} | STATS MAX(«queue.depth→es.queue.size»)`);
    const [query, ...reasons] = esql(t, before);
    t.equal(query, after);
    t.match(reasons, [/without a bridge, because a renamed field is read in or before a full-text search/]);
  }
});

t.test("Grafana's ES|QL target is bridged like Kibana's", async (t) => {
  const target = { refId: 'A', queryType: 'esql', query: 'FROM m | STATS MAX(queue.depth)' };
  const { texts } = passesOver(t, { 'd.json': JSON.stringify({ targets: [target] }) }, RENAMES)('add');
  t.match(texts['d.json'], 'FROM m | EVAL es.queue.size = COALESCE(es.queue.size, queue.depth) | STATS');
});

t.test('a formula joins the results for the two fields as its function needs', async (t) => {
  t.same(formula(t, 'sum(queue.depth, kql=\'labels.state: "a)"\') / count()'), [
    '(defaults(sum(es.queue.size, kql=\'labels.es_queue_state: "a)"\'), 0) + defaults(sum(queue.depth, kql=\'labels.state: "a)"\'), 0)) / count()',
  ]);
  const [current, old] = ["max('es.queue.size')", "max('queue.depth')"];
  t.same(formula(t, `abs(${old})`), [`abs(pick_max(defaults(${current}, ${old}), defaults(${old}, ${current})))`]);
  const part = {
    operationType: 'median',
    sourceField: 'queue.depth',
    label: 'Part of median(queue.depth)',
    customLabel: true,
  };
  t.same(formula(t, 'median(queue.depth)', part), ['defaults(median(es.queue.size), median(queue.depth))']);
});

t.test('what neither language can say is renamed and listed', async (t) => {
  t.match(esql(t, 'TS m | STATS AVG(queue.depth)'), ['TS m | STATS AVG(es.queue.size)', /"TS" read one field/]);
  t.match(esql(t, 'FROM m | STATS SUM(orders)'), ['FROM m | STATS SUM(es.orders.total)', /counted twice/]);
  t.match(formula(t, "sum(es.pool.size, kql='labels.state: a')"), [/es_pool_state/, /keeps its name/]);
  const terms = { operationType: 'terms', sourceField: 'labels.state', isBucketed: true };
  t.match(formula(t, 'sum(queue.depth)', terms), [/defaults/, /"labels.state" stands outside ES\|QL and formulas/]);
});

t.test('a bridge that was edited out of shape is listed', async (t) => {
  const query = 'FROM m | EVAL es.queue.size = COALESCE(es.queue.size, queue.depth), a = 1 | KEEP a';
  const { changes, reasons } = passesOver(t, exported({ query: { esql: query } }), RENAMES)('remove');
  t.match([changes.length, ...reasons], [0, /still reads the old "queue.depth"/]);
});
