import t from 'tap';
import { checkFile, dotted, metric, renamed } from '../../support/dashboards';

const RENAMES = [
  renamed(dotted('queue.depth', 'gauge', ['queue.name', 'state']), 'es.queue.size', {
    'queue.name': 'es_queue_name',
    state: 'es_queue_state',
  }),
  renamed(dotted('jobs', 'counter', ['state']), 'es.jobs.by.state.total', { state: 'es_job_state' }),
  renamed(metric('http_requests', 'counter', ['method']), 'es_http_total', { method: 'es_http_method' }),
];
const DEPTH = '«queue.depth→es.queue.size»';
const STATE = '«state→es_queue_state»';
const JOBS = '«jobs→es.jobs.by.state.total»';

const json = JSON.stringify;
const average = (sourceField, more = {}) => ({ operationType: 'average', sourceField, isBucketed: false, ...more });
const terms = (sourceField) => ({ operationType: 'terms', sourceField, isBucketed: true });
const lensState = (layers, more = {}) => ({
  datasourceStates: { formBased: { layers: { ...layers.map((columns) => ({ columns: { ...columns } })) } } },
  ...more,
});
const lens = (layers, more?) => ({ type: 'lens', id: 'a', attributes: { state: lensState(layers, more) } });
const search = (source) => ({ kibanaSavedObjectMeta: { searchSourceJSON: json(source) } });
const dashboard = (states, more = {}) => ({
  type: 'dashboard',
  attributes: { panelsJSON: json(states.map((state) => ({ embeddableConfig: { attributes: { state } } }))), ...more },
});

function check(t, ...objects) {
  const lines = [...objects, { exportedCount: objects.length }].map((object) => json(object));
  return checkFile(t, 'export.ndjson', `${lines.join('\n')}\n`, RENAMES, []);
}

function checkQuietly(t, ...objects) {
  t.same(check(t, ...objects).reasons, []);
}

t.test('fields are renamed under each prefix', async (t) => {
  checkQuietly(
    t,
    lens([
      [average(`metrics.${DEPTH}`), terms('attributes.«queue.name→es_queue_name»'), terms('resource.attributes.state')],
    ]),
    lens([[average(DEPTH), terms('labels.«queue_name→es_queue_name»'), terms(`numeric_labels.${STATE}`)]]),
    lens([
      [average('prometheus.«http_requests→es_http_total».counter'), terms('prometheus.labels.«method→es_http_method»')],
    ]),
    lens([[average('queue.depth.max'), terms('labels.state')]]),
  );
});

t.test('labels that Lens wrote follow their field, and those that a person wrote stay', async (t) => {
  const own = average(JOBS, { label: 'jobs', customLabel: true });
  checkQuietly(t, lens([[average(DEPTH, { label: `Average of ${DEPTH}` })], [own]]));
});

t.test('KQL and Lucene fields are renamed, and values are not', async (t) => {
  const query = `"${DEPTH}": * and metrics.${DEPTH}>=5 and not labels.${STATE} : (jobs or "labels.state: \\"a\\"")`;
  checkQuietly(t, lens([], { query: { language: 'kuery', query } }), {
    type: 'search',
    attributes: {
      columns: [DEPTH],
      sort: [[DEPTH, 'desc']],
      ...search({ query: { query: { query_string: { query: `labels.${STATE}:a` } } } }),
    },
  });
});

t.test('filters are renamed in their query and in their description', async (t) => {
  const field = `labels.${STATE}`;
  const phrase = {
    meta: { key: field, field, type: 'phrase', params: { query: 'jobs: 1' } },
    query: { match_phrase: { [field]: 'jobs' } },
  };
  const filters = [
    phrase,
    { meta: { key: DEPTH, type: 'exists' }, query: { exists: { field: DEPTH } } },
    { meta: { type: 'combined', params: [phrase] } },
    {
      meta: { key: 'query', value: json({ range: { [DEPTH]: { gte: 1 } } }) },
      query: { range: { [DEPTH]: { gte: 1 } } },
    },
  ];
  checkQuietly(t, dashboard([lensState([[average(DEPTH)]], { filters })]));
});

t.test('in a formula, each filter belongs to the field beside it', async (t) => {
  const formula = `sum(${DEPTH}, kql='labels.${STATE}: "a\\'b"') / max('${JOBS}', shift='1d', kql='labels.«state→es_job_state»:a')-sum(other.x, kql='labels.state:a')`;
  const math = { operationType: 'math', params: { tinymathAst: { text: formula } } };
  checkQuietly(t, dashboard([lensState([[{ operationType: 'formula', params: { formula } }, math]])]));
});

t.test('each layer and column has its own attributes', async (t) => {
  const filtered = (field, state) => average(field, { filter: { query: `labels.${state}: a` } });
  checkQuietly(
    t,
    lens([
      [average(DEPTH), terms(`labels.${STATE}`)],
      [average('other.x'), terms('labels.state')],
    ]),
    lens([[filtered(DEPTH, STATE), filtered('other.x', 'state')]]),
  );
});

t.test('ES|QL is rewritten with the columns that show its result', async (t) => {
  const esql = `FROM jobs // jobs\n| WHERE attributes.${STATE} == "jobs" AND \`metrics.${DEPTH}\` > 1 | STATS AVG(${DEPTH}), jobs = MAX(${DEPTH}) BY attributes.${STATE} | SORT \`AVG(${DEPTH})\`, jobs`;
  const columns = [
    { columnId: 'AVG(queue.depth)', fieldName: `AVG(${DEPTH})` },
    { columnId: 'b', fieldName: `attributes.${STATE}` },
    { columnId: 'c', fieldName: 'jobs' },
  ];
  const state = {
    query: { esql },
    visualization: { accessors: ['AVG(queue.depth)'] },
    layers: { a: { query: { esql }, columns } },
  };
  checkQuietly(t, dashboard([state]));
});

t.test('a new name with an ES|QL keyword in it gets backticks', async (t) => {
  checkQuietly(
    t,
    lens([], { query: { esql: 'TS metrics-* | STATS SUM(«metrics.jobs→`metrics.es.jobs.by.state.total`»)' } }),
  );
});

t.test('the searches inside KQL() and QSTR() are rewritten, and other strings are not', async (t) => {
  const kql = `KQL("attributes.${STATE}: \\"jobs\\"")`;
  const qstr = `qstr("""_exists_:${DEPTH} AND attributes.${STATE}:"a b"""")`;
  const esql = `FROM m | WHERE ${kql} AND ${qstr} AND note == "jobs: 1" | STATS MAX(${DEPTH})`;
  checkQuietly(t, lens([], { query: { esql } }));
});

t.test('rules, SLOs and anomaly detection jobs are rewritten, in a package and as their APIs take them', async (t) => {
  const [depth, state] = [`metrics.${DEPTH}`, `attributes.${STATE}`];
  const params = { esqlQuery: { esql: `FROM m | STATS most = MAX(${depth}) BY ${state} | WHERE most > 9` } };
  const slo = {
    indicator: { type: 'sli.kql.custom', params: { good: `${depth} < 9`, total: `${state}: *` } },
    groupBy: [state],
  };
  const job = {
    analysis_config: { detectors: [{ field_name: depth, by_field_name: state }], influencers: [state] },
    datafeed_config: {
      aggregations: {
        buckets: {
          composite: { sources: [{ [state]: { terms: { field: state } } }] },
          aggregations: { [depth]: { avg: { field: depth } } },
        },
      },
    },
  };
  for (const object of [
    { type: 'alerting_rule_template', attributes: { params } },
    { type: 'slo_template', attributes: slo },
    { type: 'ml-module', attributes: { jobs: [{ config: job }] } },
    { rule_type_id: '.es-query', params },
    slo,
    job,
  ]) {
    checkQuietly(t, object);
  }
});

t.test('TSVB and aggregation-based visualizations are rewritten', async (t) => {
  const series = [
    {
      metrics: [{ type: 'avg', field: DEPTH }],
      terms_field: `labels.${STATE}`,
      filter: { query: `labels.${STATE}:a` },
    },
    { metrics: [{ type: 'avg', field: 'other.x' }], terms_field: 'labels.state' },
  ];
  const aggs = [
    { type: 'avg', schema: 'metric', params: { field: DEPTH } },
    { type: 'terms', schema: 'group', params: { field: `labels.${STATE}` } },
  ];
  const visualization = (state, more = {}) => ({
    type: 'visualization',
    attributes: { visState: json(state), ...more },
  });
  checkQuietly(
    t,
    visualization({ params: { series } }),
    visualization({ aggs }, search({ query: { query: `labels.${STATE}:a` } })),
  );
});

t.test("a dashboard's filters and controls follow its panels, also those saved apart", async (t) => {
  const own = (state) => ({
    ...search({ query: { query: `labels.${state}: a` } }),
    controlGroupInput: { panelsJSON: json({ a: { explicitInput: { fieldName: `labels.${state}` } } }) },
  });
  checkQuietly(t, { ...dashboard([], own(STATE)), references: [{ type: 'lens', id: 'a' }] }, lens([[average(DEPTH)]]));

  const mixed = dashboard([lensState([[average(DEPTH)]]), lensState([[average('other.x')]])], own('state'));
  t.match(check(t, mixed).reasons, [/keeps its name on "other.x"/]);
});

t.test('a panel that groups a renamed and a foreign metric by one attribute is left whole', async (t) => {
  const last = { operationType: 'last_value', dataType: 'number', sourceField: 'other.x' };
  const left = lensState([[average('queue.depth'), last, terms('labels.state')]]);
  const { skipped, rewritten } = check(t, lens([]), dashboard([left, lensState([[average(DEPTH)]])]));
  t.same([skipped.length, rewritten], [1, 1]);
  t.match(skipped, [{ file: 'export.ndjson', line: 2, reason: /"state" becomes "es_queue_state" on "queue.depth"/ }]);
});

t.test('what may or may not be ours is listed', async (t) => {
  const { skipped } = check(
    t,
    lens([[terms('labels.state')]]),
    lens([[average(DEPTH), terms('state')]]),
    lens([], { query: { query: 'metrics.queue.*: *' } }),
    {
      type: 'visualization',
      attributes: { visState: json({ params: { expression: '.es(metric=avg:metrics.queue.depth)' } }) },
    },
  );
  t.match(skipped, [
    { line: 1, reason: /no metric is named with it/ },
    { line: 2, reason: /old label "state" is still named here.*"es_queue_state"/ },
    { line: 3, reason: /"queue\.\*" can stand for "queue.depth"/ },
    { line: 4, reason: /old name "queue.depth"/ },
  ]);
});

t.test('an export that jq has spread over many lines is read too', async (t) => {
  const object = json(lens([[average(DEPTH)]]), null, 2);
  t.equal(checkFile(t, 'export.json', `${object}\n${object}\n`, RENAMES, []).rewritten, 2);
});
