import t from 'tap';
import { passesOver } from '../../../support/bridges';

/** The variable when it is bridged. Taking the bridge out must give the bytes of a plain rename. */
function bridged(t, variable) {
  const files = {
    'd.json': JSON.stringify({ templating: { list: [{ name: 'v', type: 'query', ...variable }] } }, null, 2),
  };
  const pass = passesOver(t, files);
  const { texts, reasons } = pass('add');
  t.same(pass('add').changes, []);
  t.equal(pass('remove').texts['d.json'], passesOver(t, files)('keep').texts['d.json']);
  return { ...JSON.parse(texts['d.json']).templating.list[0], reasons };
}

t.test('label_values gets both names where no label changes', async (t) => {
  const variable = bridged(t, { query: 'label_values(rpc_calls{job="$job"}, instance)', regex: '/a.*/' });
  t.has(variable, {
    query: 'label_values({__name__=~"es_rpc_calls_total|rpc_calls", job="$job"}, instance)',
    regex: '/a.*/',
  });
  t.equal(
    bridged(t, { query: 'label_values(workers,job)' }).query,
    'label_values({__name__=~"es_workers_current|workers"},job)',
  );
});

t.test('label_values of a renamed label becomes a query whose result the regex reads', async (t) => {
  const old = 'label_join(last_over_time(rpc_calls[$__range]), "es_rpc_method", "", "method")';
  const query = `query_result(count(last_over_time(es_rpc_calls_total[$__range]) or ignoring (method) ${old}) by (es_rpc_method))`;
  const written = 'label_values(rpc_calls, method)';
  for (const more of [{ regex: '' }, {}]) {
    const variable = bridged(t, { definition: written, query: { query: written }, ...more });
    t.has(variable, { query: { query }, definition: 'label_values(es_rpc_calls_total, es_rpc_method)' });
    t.same(variable.reasons, []);
    t.equal(new RegExp(variable.regex.slice(1, -1)).exec('{es_rpc_method="GET"} 1 1700000000000')[1], 'GET');
  }
  t.match(bridged(t, { query: 'label_values(es_jobs_total{code!="1"},job)', regex: '' }).query, /^query_result/);
});

t.test('query_result is bridged like any query', async (t) => {
  t.equal(
    bridged(t, { query: 'query_result(topk(3, workers))' }).query,
    'query_result(topk(3, es_workers_current or workers))',
  );
});

t.test('a variable whose regex is in use is renamed and listed', async (t) => {
  const variable = bridged(t, { query: 'label_values(rpc_calls, method)', regex: '/G.*/' });
  t.match(variable, { query: 'label_values(es_rpc_calls_total, es_rpc_method)', reasons: [/"regex" of the variable/] });
});

t.test('an ad hoc filter and a label without a metric are renamed and listed', async (t) => {
  const list = [
    { name: 'filters', type: 'adhoc', filters: [{ key: 'method', operator: '=', value: 'GET' }] },
    { name: 'method', type: 'query', query: 'label_values(method)' },
  ];
  const dashboard = { panels: [{ targets: [{ expr: 'rpc_calls' }] }], templating: { list } };
  t.match(passesOver(t, { 'd.json': JSON.stringify(dashboard, null, 2) })('add').reasons, [
    /ad hoc filter/,
    /names no metric/,
  ]);
});
