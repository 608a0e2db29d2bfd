import fc from 'fast-check';

const fill = (make, ...parts) => fc.tuple(...parts).map((values) => make(...values));
const oneOf = fc.constantFrom;

const COUNTERS = [
  ...['http_requests_total', 'http_requests_total', 'http_latency_seconds_count', 'rpc_calls', 'workers'],
  ...['es_jobs_total', 'es_jobs_total', 'es_mails_total', 'orders', 'logins', 'nginx_requests_total'],
];
const MATCHERS = [
  ...['', '', '', '{}', '{job="api"}', '{method="GET"}', '{method!="GET"}', '{code=""}', '{code!=""}'],
  ...['{method=~"P.*|", code!="500"}', '{code=~"5..",}'],
];
const ON_RECORDED = ['sum', 'count', 'max', 'min', 'avg', 'last', 'present', 'absent'].map((f) => `${f}_over_time`);

/** Queries over the metrics of `BRIDGED_RENAMES`, a foreign metric and a recorded series. */
export const { query: RANDOM_QUERY } = fc.letrec((tie) => {
  const inner = tie('query');
  const label = oneOf('method', 'code', 'job', 'instance');
  const labels = fc.uniqueArray(label, { maxLength: 3 });
  const matchers = oneOf(...MATCHERS);
  const counter = fill((name, braces) => name + braces, oneOf(...COUNTERS), matchers);
  const recorded = matchers.map((braces) => `method:requests${braces}`);
  const time = oneOf('', '', '', ' offset 4m', ' @ 600');
  const onRange = oneOf(...ON_RECORDED, 'rate', 'rate', 'increase', 'irate', 'changes', 'deriv');
  const matching = fc.oneof(
    fc.constant(''),
    fill((word, list) => `${word}(${list})`, oneOf('on', 'ignoring'), labels),
  );
  const leaf = fc.oneof(
    fill((of, when) => of + when, fc.oneof(counter, counter, recorded), time),
    fill((f, of, when) => `${f}(${of}[3m]${when})`, onRange, counter, time),
    fill((f, of, when) => `${f}(${of}[3m]${when})`, onRange, counter, time),
    fill((f, of) => `${f}(${of}[5m])`, oneOf(...ON_RECORDED), recorded),
    fill((f, of) => `${f}(${of})`, oneOf('absent', 'timestamp'), fc.oneof(counter, recorded)),
    fill(
      (name, a, b) => `rate(${name}${a}[3m]) / rate(${name}${b}[3m])`,
      oneOf('http_requests_total', 'es_jobs_total', 'orders'),
      matchers,
      matchers,
    ),
    oneOf(
      'quantile_over_time(0.5, http_requests_total[3m])',
      'histogram_quantile(0.9, rate(http_latency_seconds_bucket[3m]))',
      'histogram_quantile(0.9, sum by (le, method) (rate(http_latency_seconds_bucket[3m])))',
      '{__name__="rpc_calls", method="GET"}',
      '{__name__=~"http_latency_seconds_count|http_latency_seconds_bucket"}',
    ),
  );
  return {
    query: fc.oneof(
      { maxDepth: 3 },
      leaf,
      leaf,
      fill(
        (f, word, list, of) => `${f} ${word} (${list}) (${of})`,
        oneOf('sum', 'count', 'max'),
        oneOf('by', 'by', 'without'),
        labels,
        inner,
      ),
      fill((f, of) => `${f}(${of})`, oneOf('sum', 'avg', 'abs', 'absent', '-'), inner),
      fill(
        (a, op, on, b) => `${a} ${op} ${on} (${b})`,
        inner,
        oneOf('+', '/', '>', 'and', 'or', 'unless'),
        matching,
        inner,
      ),
      fill((a, op, b) => `${a} ${op} ${b}`, inner, oneOf('-', '*', 'or'), leaf),
      fill((a, b) => `max by (instance) (${a}) * on(instance) group_right ${b}`, inner, leaf),
      fill((of, tail) => `${of} ${tail}`, inner, oneOf('* 2', '> 40', 'or vector(0)')),
      fill(
        (a, list, copied, b) =>
          `(${a}) * on(${list}) group_left(${copied}) max by (${[...list, copied].filter(Boolean)}) (${b})`,
        inner,
        oneOf(['instance'], ['job'], ['job', 'method']),
        oneOf('', 'code'),
        inner,
      ),
      fill((f, of) => `${f}_over_time((${of})[4m:1m])`, oneOf('max', 'count'), inner),
      fill(
        (of, to, from) => `label_replace(${of}, "${to}", "$1", "${from}", "(G.*)")`,
        inner,
        oneOf('verb', 'code'),
        label,
      ),
    ),
  };
});
