import t from 'tap';
import { anomalyJob, parseBucketSpan } from '../../../cli/generate/anomaly';
import { DEFAULTS, scanned } from './service';

const SERVICE = scanned(t);
const ORDERS = 'es.orders.placed.total';

const job = (metric, by = [], span = '15m', options = {}) =>
  JSON.parse(
    JSON.stringify(
      anomalyJob(SERVICE, { ...DEFAULTS, dataset: 'shop', metric, by, ...options }, parseBucketSpan(span)),
    ),
  );

/** Throws for months, and for any other unit that is not fixed. */
function seconds(text) {
  const [, amount, unit] = /^(\d+)([smhd])$/.exec(text);
  return amount * { s: 1, m: 60, h: 3600, d: 86_400 }[unit];
}

const SPLITS = [[], ['es_order_channel'], ['es_order_channel', 'es_order_region']];

for (const [by, span] of SPLITS.flatMap((by) => ['10s', '15m', '1h', '7d'].map((span) => [by, span]))) {
  t.test(`a job of ${span} by [${by}] keeps Elastic's rules for an aggregating datafeed`, async (t) => {
    const { analysis_config: analysis, data_description: data, datafeed_config: feed } = job(ORDERS, by, span);
    const [top, ...others] = Object.values(feed.aggregations);
    const sources = Object.entries(Object.assign({}, ...(top.composite?.sources ?? [])));
    const histograms = [top, ...sources.map(([, source]) => source)].flatMap((one) => one.date_histogram ?? []);
    t.same(others, []);
    t.equal(top.composite !== undefined, by.length > 0, 'a composite wherever there may be many values');
    t.equal(histograms.length, 1);
    const [{ field, time_zone, order = 'asc', fixed_interval, calendar_interval }] = histograms;
    t.same([field, time_zone, order, calendar_interval], [data.time_field, 'UTC', 'asc', undefined]);
    t.same(top.aggregations[data.time_field], { max: { field: data.time_field } });
    t.equal(analysis.summary_count_field_name, 'doc_count');

    const interval = seconds(fixed_interval);
    t.equal(seconds(analysis.bucket_span), seconds(span));
    t.equal(interval * 10, seconds(span));
    t.equal(seconds(feed.frequency) % interval, 0);

    const fed = [...Object.entries(top.aggregations), ...sources.filter(([, source]) => source.terms)];
    for (const [name, aggregation] of fed) t.equal(name, Object.values(aggregation)[0].field);
    const [{ field_name, by_field_name, partition_field_name }] = analysis.detectors;
    const splits = [by_field_name, partition_field_name].filter(Boolean);
    t.same(
      splits,
      by.map((key) => `attributes.${key}`),
    );
    t.same(analysis.influencers, splits);
    t.same(
      (feed.query.bool?.filter ?? [feed.query]).map(({ exists }) => exists.field),
      [field_name, ...splits],
      'the query matches no point that the aggregations drop',
    );
    t.same(
      fed.map(([name]) => name),
      [data.time_field, field_name, ...splits],
    );
  });
}

t.test('a counter is summed, and a level or a histogram averaged', async (t) => {
  const functions = (name) => {
    const { analysis_config, datafeed_config } = job(name);
    t.has(datafeed_config, { indices: ['metrics-shop.otel-*'], query: { exists: { field: `metrics.${name}` } } });
    const aggregation = datafeed_config.aggregations.buckets.aggregations[`metrics.${name}`];
    return [analysis_config.detectors[0].function, ...Object.keys(aggregation)];
  };
  t.same(functions(ORDERS), ['sum', 'sum']);
  t.same(functions('es.heap.usage'), ['mean', 'avg']);
  t.same(functions('es.orders.checkout.time'), ['mean', 'avg']);
});

t.test('a wrong span, metric or attribute is refused with the reason', async (t) => {
  const cases = [
    [[ORDERS, [], '1M'], /months differ/],
    [[ORDERS, [], '15'], /"15" is not a duration/],
    [[ORDERS, [], '0m'], /multiple of 10s/],
    [[ORDERS, [], '15s'], /multiple of 10s/],
    [[ORDERS, [], '7m'], /must divide a day/],
    [['es.orders.total'], /no such metric\. It has .*"es\.orders\.placed\.total"/],
    [[ORDERS, ['channel']], /no such attribute\. It has "es_order_channel" and "es_order_region"/],
    [['es.carts.open.current', ['a']], /gives it none/],
    [[ORDERS, ['a', 'b', 'c']], /at most two/],
    [[ORDERS, [], '15m', { temporality: 'cumulative' }], /^a\.ts:2: .*running totals/],
  ];
  for (const [args, message] of cases) t.throws(() => job(...args), { name: 'InputError', message });
});
