import fc from 'fast-check';
import t from 'tap';
import { stringify } from 'yaml';
import { RENAMES, rewrite, rewriteQueries } from '../support/dashboards';
import { run, tempProject } from '../support/project';

const NEW_NAMES = {
  http_requests_total: ['es_http_requests_total', { method: 'es_http_method', code: 'es_http_code' }],
  http_latency_seconds_bucket: ['es_http_latency_histogram_bucket', { method: 'es_http_method' }],
  http_latency_seconds_count: ['es_http_latency_histogram_count', { method: 'es_http_method' }],
  rpc_calls: ['es_rpc_calls_total', { method: 'es_rpc_method' }],
  workers: ['es_workers_current', {}],
};

/** Each series is a name, its labels, and how much it grows in a minute. */
const SERIES = [
  ['http_requests_total', { method: 'GET', code: '200' }, 600],
  ['http_requests_total', { method: 'GET', code: '500' }, 300],
  ['http_requests_total', { method: 'PUT', code: '200' }, 120],
  ['http_latency_seconds_bucket', { method: 'GET', le: '1' }, 60],
  ['http_latency_seconds_bucket', { method: 'GET', le: '4' }, 900],
  ['http_latency_seconds_bucket', { method: 'GET', le: '+Inf' }, 900],
  ['http_latency_seconds_count', { method: 'GET' }, 900],
  ['http_latency_seconds_count', { method: 'PUT' }, 110],
  ['rpc_calls', { method: 'GET' }, 7],
  ['nginx_requests_total', { method: 'GET' }, 1800],
  ['nginx_requests_total', { method: 'HEAD' }, 13],
  ['es_cache_hits_total', { method: 'PUT' }, 17],
  ['workers', {}, 3],
];

function inputSeries(isRenamed) {
  return SERIES.map(([old, labels, growth]) => {
    const [name, keys] = (isRenamed && NEW_NAMES[old]) || [old, {}];
    const pairs = Object.entries({ ...labels, job: 'api' }).map(([key, value]) => `${keys[key] ?? key}="${value}"`);
    return { series: `${name}{${pairs}}`, values: `0+${growth}x20` };
  });
}

const RULES = `groups:
  - name: service
    rules:
      - record: method:requests:rate5m
        expr: sum by (method) (rate(http_requests_total[5m]))
      - alert: Errors
        expr: |
          sum by (method) (rate(http_requests_total{code=~"5.."}[5m]))
            / method:requests:rate5m > 0.1
        for: 2m
        annotations: &text
          summary: '{{ $labels.method }} needs a look'
      - alert: Slow
        expr: >-
          histogram_quantile(0.9, sum without (job)
          (rate(http_latency_seconds_bucket[5m]))) > 2
        annotations: *text
      - alert: Lost
        expr: "sum(http_requests_total{method=\\"GET\\"}) < sum(nginx_requests_total{method=\\"GET\\"})"
      - alert: Proxy
        expr: nginx_requests_total{method='HEAD'} > on(job) group_left workers
        annotations:
          summary: '{{ index $labels "method" }} needs a look'
      - alert: Quiet
        expr: absent(http_requests_total{method="PUT"})
`;

function testAlerts(t, rules, isRenamed) {
  const method = isRenamed ? 'es_http_method' : 'method';
  const firing = (labels, verb) => [
    { exp_labels: labels, exp_annotations: verb && { summary: `${verb} needs a look` } },
  ];
  const expected = {
    Errors: firing({ [method]: 'GET' }, 'GET'),
    Slow: firing({ [method]: 'GET' }, 'GET'),
    Lost: firing({}, undefined),
    Proxy: firing({ job: 'api', method: 'HEAD' }, 'HEAD'),
    Quiet: [],
  };
  const alerts = Object.entries(expected).map(([alertname, exp_alerts]) => ({
    eval_time: '15m',
    alertname,
    exp_alerts,
  }));
  const tests = [{ interval: '1m', input_series: inputSeries(isRenamed), alert_rule_test: alerts }];
  const { dir } = tempProject(t, { 'rules.yml': rules, 'test.yml': stringify({ rule_files: ['rules.yml'], tests }) });
  return run('promtool', ['test', 'rules', 'test.yml'], dir);
}

t.test('rewritten rules pass promtool, and fire the same alerts on the renamed series', async (t) => {
  const { texts, project, skipped } = rewrite(t, { 'rules.yml': RULES });
  t.same(skipped, []);
  t.match(run('promtool', ['check', 'rules', 'rules.yml'], project.dir), { status: 0, stdout: /6 rules found/ });
  t.match(testAlerts(t, RULES, false), { status: 0 }, 'the old rules on the old series');
  t.match(testAlerts(t, texts['rules.yml'], true), { status: 0 }, 'the new rules on the new series');
  t.match(testAlerts(t, RULES, true), { status: 1 }, 'the old rules fail on the new series');
});

/** promtool prints a query's result only where it is unexpected, so each query expects a series that does not exist. */
function evaluate(t, queries, isRenamed) {
  const checks = queries.map((expr) => ({ expr, eval_time: '5m', exp_samples: [{ labels: 'none', value: 0 }] }));
  const tests = [{ interval: '1m', input_series: inputSeries(isRenamed), promql_expr_test: checks }];
  const { dir } = tempProject(t, { 'test.yml': stringify({ tests }, { aliasDuplicateObjects: false }) });
  const { stdout, stderr } = run('promtool', ['test', 'rules', 'test.yml'], dir);
  return (stdout + stderr)
    .split(/^\s*expr: /m)
    .slice(1)
    .map((report) => {
      const result = /got: (.*)/.exec(report)?.[1];
      return result === undefined ? 'error' : [...result.matchAll(/\{(.*?)\} ([^,]+)/g)].map(withOldLabels).sort();
    });
}

function withOldLabels([, labels, value]) {
  const pairs = labels.replace(/es_(?:http|rpc)_(method|code)=/g, '$1=').split(', ');
  return `${pairs.filter((pair) => pair !== '' && !pair.startsWith('__name__')).sort()} ${Number(value).toPrecision(9)}`;
}

const { query: QUERY } = fc.letrec((tie) => {
  const fill = (make, ...parts) => fc.tuple(...parts).map((values) => make(...values));
  const label = fc.constantFrom('method', 'code', 'job');
  const labels = fc.uniqueArray(label, { maxLength: 2 });
  const name = fc.constantFrom(...new Set(SERIES.map(([name]) => name)));
  const operator = fc.constantFrom('+', '/', '>', 'and', 'or', 'unless');
  const matching = fc.oneof(
    fc.constant(''),
    fill((word, list) => `${word}(${list})`, fc.constantFrom('on', 'ignoring'), labels),
  );
  const group = fill(
    (side, list) => `group_${side}(${list})`,
    fc.constantFrom('left', 'right'),
    fc.constantFrom('', 'method', 'code'),
  );
  const inner = tie('query');
  return {
    query: fc.oneof(
      { maxDepth: 3 },
      fill((name, matcher) => name + matcher, name, fc.constantFrom('', '', '{method="GET"}', '{code!="500"}')),
      fill((word, list, of) => `sum ${word} (${list}) (${of})`, fc.constantFrom('by', 'without'), labels, inner),
      fill((a, op, on, b) => `(${a} ${op} ${on} (${b}))`, inner, operator, matching, inner),
      fill((a, group, b) => `(${a} * on(job) ${group} (${b}))`, inner, group, inner),
      fill((of, to, from) => `label_replace(${of}, "${to}", "$1", "${from}", "(G.*)")`, inner, label, label),
    ),
  };
});

t.test('a random query that is rewritten gives the same result on the renamed series', async (t) => {
  // A documented limit: a foreign metric is taken not to have the label that `group_left` copies onto it.
  const overwritesForeignLabel = (query) => /group_\w+\(method\)/.test(query) && query.includes('nginx');
  const all = [...new Set(fc.sample(QUERY, { seed: 11, numRuns: 3000 }))].filter((one) => !overwritesForeignLabel(one));
  const { queries } = rewriteQueries(t, all, RENAMES);
  const pairs = all.map((before, index) => [before, queries[index]]).filter(([before, after]) => before !== after);
  const [before, after] = [0, 1].map((side) =>
    evaluate(
      t,
      pairs.map((pair) => pair[side]),
      side === 1,
    ),
  );

  t.strictSame([pairs.length, all.length], [1398, 2169], 'the queries that are rewritten, and all of them');
  t.equal(before.length, pairs.length);
  t.ok(before.filter((result) => result !== 'error' && result.length > 0).length > 400, 'many queries give series');
  const differing = pairs.map((pair, index) => ({ pair, before: before[index], after: after[index] }));
  t.same(differing.filter((one) => one.before !== 'error' && String(one.before) !== String(one.after)).slice(0, 8), []);
});
