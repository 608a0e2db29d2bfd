import fc from 'fast-check';
import t from 'tap';
import { groupBy } from '../../core/collections';
import { BRIDGED_RENAMES, passesOverQueries } from '../support/bridges';
import { RANDOM_QUERY } from '../support/promql-queries';
import { evaluate, spelled } from '../support/promtool';

const MINUTES = Array.from({ length: 16 }, (_, minute) => minute + 1);

/** What each process sends, under the old names. One series lacks a label. */
const SENT = [
  ...['http_requests_total', 'es_jobs_total', 'logins'].flatMap((name) => [
    [name, { method: 'GET', code: '200' }],
    [name, { method: 'GET', code: '500' }],
    [name, { method: 'PUT' }],
  ]),
  ...['http_latency_seconds_count', 'rpc_calls', 'es_mails_total', 'orders'].flatMap((name) => [
    [name, { method: 'GET' }],
    [name, { method: 'PUT' }],
  ]),
  ...['1', '4', '+Inf'].map((le) => ['http_latency_seconds_bucket', { method: 'GET', le }]),
  ['workers', {}],
];

/** The series that a release of the code sends for one old series. */
function sentBy(release, name, labels) {
  const rename = BRIDGED_RENAMES.find(({ before }) => name.replace(/_(?:count|bucket)$/, '') === before.name);
  const { before, after, attributes } = rename;
  const newName = name.replace(before.name, after.name);
  const withKeys = (keysOf) =>
    Object.fromEntries(Object.entries(labels).flatMap(([key, value]) => keysOf(key).map((one) => [one, value])));
  const isDoubled = (key) => before.earlyKeys?.has(key) ?? false;
  const duplicated = withKeys((key) => (isDoubled(key) ? [key, attributes[key]] : [key]));
  const switched = withKeys((key) => [attributes[key] ?? key, ...(isDoubled(key) ? [key] : [])]);

  if (release === 'old') return [[name, labels]];
  if (release === 'remove') return [[newName, withKeys((key) => [attributes[key] ?? key])]];
  if (before.library === 'es-metrics')
    return [
      [name, labels],
      [newName, switched],
    ];
  return release === 'duplicate' ? [[name, duplicated]] : [[newName, switched]];
}

/** Samples from one minute up to another, after which Prometheus marks the series stale. */
function series(name, labels, from, to, growth) {
  const values = [0, ...MINUTES].map((minute) => {
    if (minute >= from && minute < to) return growth * (minute + 1) + ((minute * minute) % 5);
    return minute === to ? 'stale' : '_';
  });
  const pairs = Object.entries({ job: 'api', ...labels }).map(([key, value]) => `${key}="${value}"`);
  return { series: `${name}{${pairs.sort()}}`, values };
}

/** All that Prometheus stores during a deploy, with the renames or as if there had been none. */
function stored({ pods, rulesChange }, isRenamed) {
  const own = pods.flatMap(({ instance, release, from, to }, pod) =>
    SENT.flatMap(([old, oldLabels], index) =>
      sentBy(isRenamed ? release : 'old', old, oldLabels).map(([name, labels]) =>
        series(name, { ...labels, instance }, from, to, 7 * (index + 1) + pod),
      ),
    ),
  );
  const others = ['GET', 'PUT'].flatMap((method, index) => [
    series('nginx_requests_total', { method, instance: 'pod-0' }, 0, Infinity, 50 + index),
    series('method:requests', { method }, 0, isRenamed ? rulesChange : Infinity, 30 + index),
    ...(isRenamed ? [series('method:requests', { es_http_method: method }, rulesChange, Infinity, 30 + index)] : []),
  ]);
  // A series goes on after a restart under the same instance.
  return [...groupBy([...own, ...others], ({ series }) => series)].map(([series, lives]) => ({
    series,
    values: lives[0].values
      .map((_, minute) => lives.findLast(({ values }) => values[minute] !== '_')?.values[minute] ?? '_')
      .join(' '),
  }));
}

/** Each release has a pod or two, which overlap with those of the next or leave a gap. The rules ship at any time. */
const DEPLOY = fc.record({
  rulesChange: fc.integer({ min: 2, max: 14 }),
  pods: fc
    .array(fc.tuple(fc.integer({ min: -1, max: 2 }), fc.integer({ min: 3, max: 7 })), { minLength: 6, maxLength: 6 })
    .map((lives) =>
      ['old', 'old', 'duplicate', 'switch', 'switch', 'remove'].map((release, pod) => {
        const from = Math.max(0, 2 * pod + lives[pod][0]);
        return { instance: `pod-${pod}`, release, from, to: from + lives[pod][1] };
      }),
    ),
});

/** The steps at which a bridged query differs from the old one. The legend says what the labels are now called. */
function differences(t, deploy, queries, targets, minutes = MINUTES) {
  const before = evaluate(t, stored(deploy, false), queries, minutes);
  const after = evaluate(
    t,
    stored(deploy, true),
    targets.map(({ expr }) => expr),
    minutes,
  );
  const found = queries.flatMap((query, index) => {
    const { expr, legendFormat } = targets[index];
    const [method, code] = legendFormat.match(/\w+/g);
    const renamed = (label) => ({ method, code })[label] ?? label;
    const steps = minutes.map((minute, step) => ({
      minute,
      wanted: spelled(before[index][step], renamed),
      found: spelled(after[index][step]),
    }));
    const wrong = steps.find(({ wanted, found }) => wanted !== 'error' && wanted !== found);
    return wrong === undefined ? [] : [{ query, expr, ...wrong }];
  });
  const withSeries = before.filter((steps) => steps.some((samples) => samples?.length > 0)).length;
  return { found: found.sort((a, b) => a.query.length - b.query.length), withSeries };
}

const LEGEND = '{{method}} {{code}}';
/** A documented limit: a foreign metric is taken not to have the label that `group_left` copies onto it. */
const isInScope = (query) => !(query.includes('group_left(code)') && query.includes('nginx'));

/** For each round, the queries that get a whole bridge, and all queries. The seeds and the lock file fix them. */
const COUNTS = [
  [384, 389],
  [374, 381],
  [377, 383],
  [386, 389],
];

for (const [round, deploy] of fc.sample(DEPLOY, { seed: 5, numRuns: 4 }).entries()) {
  t.test(`random bridged queries give the old values at every step of rolling deploy ${round + 1}`, async (t) => {
    const all = [...new Set(fc.sample(RANDOM_QUERY, { seed: round, numRuns: 400 }))].filter(isInScope);
    const { targets } = passesOverQueries(t, all, LEGEND)('add');
    const bridged = all.flatMap((_, index) => (targets[index].reasons.length === 0 ? [index] : []));
    t.strictSame([bridged.length, all.length], COUNTS[round]);

    const pick = (list) => bridged.map((index) => list[index]);
    const { found, withSeries } = differences(t, deploy, pick(all), pick(targets));
    t.ok(withSeries > 0.5 * bridged.length, `${withSeries} give series`);
    t.same(found.slice(0, 5), []);
  });
}

t.test('the same deploy breaks many queries that are renamed without a bridge', async (t) => {
  const [deploy] = fc.sample(DEPLOY, { seed: 5, numRuns: 1 });
  const all = fc.sample(RANDOM_QUERY, { seed: 0, numRuns: 60 });
  const { found } = differences(t, deploy, all, passesOverQueries(t, all, LEGEND)('keep').targets);
  t.ok(found.length > 20, `${found.length} differ`);
});

t.test('a restart under the same instance shows only in the one window around it', async (t) => {
  const life = (release, from, to) => ({ instance: 'pod-0', release, from, to });
  const deploy = { rulesChange: 8, pods: [life('old', 0, 8), life('switch', 9, Infinity)] };
  const instant = [
    'sum(workers)',
    'http_requests_total',
    'max_over_time(workers[5m:1m])',
    'absent(es_jobs_total{code="500"})',
  ];
  const rates = ['sum(rate(http_requests_total[3m]))', 'sum by (code) (rate(logins[3m]))', 'rate(es_jobs_total[3m])'];
  const differing = (queries, minutes) =>
    differences(t, deploy, queries, passesOverQueries(t, queries, LEGEND)('add').targets, minutes).found;

  t.same(differing(instant, MINUTES), []);
  t.same(differing(rates, [5, 6, 7, 8, 12, 13, 14]), []);
  const inWindow = differing(rates, [9, 10]);
  t.equal(inWindow.length, rates.length);
  t.same(
    inWindow.filter(({ found }) => found === 'error' || found === ''),
    [],
    'and there is still a value',
  );
});
