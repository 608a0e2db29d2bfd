import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { codeBlocks } from '../support/docs';
import { connected, until } from '../support/otlp-receiver';
import { tempProject } from '../support/project';
import { documentsOf, installTemplate } from './support/data-stream';
import { startElasticsearch } from './support/elasticsearch';

const PLACED = 'es.orders.placed.total';
const SOURCE = `
  import { createMeterRegistry } from 'es-metrics';
  const registry = createMeterRegistry();
  registry.registerLongCounter('${PLACED}', '', '{order}', { attributes: ['es_order_channel'] });
  registry.registerLongCounter('es.orders.failed.total', '', '{order}', { attributes: ['es_order_channel'] });
  registry.registerDoubleGauge('es.disk.utilization', '', '1', () => 0.5);
`;

const started = startElasticsearch(t);

/** Installs the template for a dataset, and gives the name of its data stream. */
async function dataStream(t, dataset, ...flags) {
  const { cli } = tempProject(t, { 'metrics.ts': SOURCE });
  // From 9.5 the template has a setting that this node does not know.
  const { stdout } = cli('template', '.', '--dataset', dataset, '--elasticsearch', '9.4', ...flags);
  await installTemplate(await started, dataset, JSON.parse(stdout));
  return `metrics-${dataset}.otel-default`;
}

async function aggregate(stream, aggregation, query = undefined) {
  const body = { size: 0, query, aggs: { result: aggregation } };
  return (await (await started).must('POST', `/${stream}/_search`, body)).aggregations.result;
}

t.test("the node takes the template's mappings and lifecycle", async (t) => {
  const { must } = await started;
  const flags = [
    '--temporality',
    'cumulative',
    '--retention',
    '365d',
    '--downsample',
    '1d:5m',
    '--downsample',
    '7d:1h',
  ];
  const stream = await dataStream(t, 'mapped', ...flags);
  const { template } = await must('POST', `/_index_template/_simulate_index/${stream}`);
  t.has(template.lifecycle, { data_retention: '365d', downsampling: [{ fixed_interval: '5m' }, { after: '7d' }] });
  t.has(template.mappings.properties, {
    attributes: { properties: { es_order_channel: { type: 'keyword', time_series_dimension: true } } },
    metrics: {
      properties: {
        [PLACED]: { type: 'long', time_series_metric: 'counter', meta: { unit: '{order}' } },
        'es.disk.utilization': { type: 'double', time_series_metric: 'gauge' },
      },
    },
  });
});

t.test(
  "the template replaces a custom component's metrics, as the docs warn, and keeps its other fields",
  async (t) => {
    const { must } = await started;
    const metrics = { type: 'passthrough', priority: 10, properties: { mine: { type: 'long' } } };
    const path = '/_component_template/metrics-otel@custom';
    await must('PUT', path, { template: { mappings: { properties: { metrics, team: { type: 'keyword' } } } } });
    const { template } = await must('POST', `/_index_template/_simulate_index/${await dataStream(t, 'customised')}`);
    t.same(template.mappings.properties.team, { type: 'keyword' });
    t.ok(PLACED in template.mappings.properties.metrics.properties);
    t.notOk('mine' in template.mappings.properties.metrics.properties);
    await must('PUT', path, { template: {} });
  },
);

t.test('a node that does not know delta counters refuses the template for 9.5', async (t) => {
  await t.rejects(dataStream(t, 'newer', '--elasticsearch', '9.5'), /unknown setting .*temporality_field/);
});

t.test('a repeated point is refused, and the sum is exact', async (t) => {
  const { create } = await started;
  const stream = await dataStream(t, 'retried');
  const { registry, receiver } = await connected(t);
  const placed = registry.registerLongCounter(PLACED, '', '{order}');
  for (let round = 1; round <= 10; round++) {
    for (const es_order_channel of ['web', 'shop']) placed.incrementBy(round, { es_order_channel });
    receiver.respond = ({ reply }) => {
      receiver.respond = undefined;
      reply(503);
    };
    await until(() => registry.flush());
  }

  const statuses = [];
  for (const { points } of receiver.requests.filter(({ points }) => points[0].name === PLACED)) {
    const results = await create(stream, documentsOf(points.filter(({ name }) => name === PLACED)));
    statuses.push(String(results.map(({ status }) => status)));
  }
  t.strictSame(statuses, Array(10).fill(['201,201', '409,409']).flat());
  t.equal((await aggregate(stream, { sum: { field: PLACED } })).value, 110);
});

t.test(
  "a steady counter stays one series while its sibling comes and goes, and the docs' query is exact",
  async (t) => {
    const { create, must } = await started;
    const stream = await dataStream(t, 'siblings', '--temporality', 'cumulative');
    const { registry, receiver } = await connected(t, { resource: { 'data_stream.dataset': 'siblings' } });
    const [placed, failed] = [PLACED, 'es.orders.failed.total'].map((name) =>
      registry.registerLongCounter(name, '', '{order}'),
    );
    for (let round = 0; round < 9; round++) {
      placed.incrementBy(100);
      if (round % 3 === 2) failed.increment();
      await sleep(5);
      await registry.flush();
    }
    const results = await create(
      stream,
      receiver.requests.flatMap(({ points }) => documentsOf(points)),
    );
    t.strictSame([...new Set(results.map(({ status }) => status))], [201]);

    const series = await aggregate(stream, { terms: { field: '_tsid' } }, { exists: { field: PLACED } });
    t.equal(series.buckets.length, 1);
    const printed = JSON.parse(codeBlocks('docs/backends.md').find(({ language }) => language === 'json')!.code);
    t.equal((await must('POST', `/${stream}/_search`, printed)).aggregations.orders.value, 900);
  },
);

t.test('a metric under a metric clashes in an ordinary mapping, but not under "metrics"', async (t) => {
  const { create } = await started;
  const [outer, inner] = [{ [PLACED]: 1 }, { [`${PLACED}.late.total`]: 1 }];
  t.match(await create('ordinary', [outer, inner]), [{ status: 201 }, { status: 400, error: { reason: PLACED } }]);

  const point = (metrics, at) => ({ '@timestamp': Date.now(), attributes: { es_order_channel: `${at}` }, metrics });
  t.match(await create(await dataStream(t, 'nested'), [outer, inner].map(point)), [{ status: 201 }, { status: 201 }]);
});
