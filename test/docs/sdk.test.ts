import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { createMeterRegistry, registerRuntimeMetrics } from '../../sdk';
import { VARIABLES } from '../../sdk/settings/variables';
import { createTestRegistry } from '../../sdk/testing';
import { codeBlocks } from '../support/docs';
import { startReceiver } from '../support/otlp-receiver';
import { ROOT } from '../support/project';
import { startProxy } from '../support/proxy';
import { linkedProject, runNode } from '../support/run-script';

const PAGES = [
  'registry',
  'delivery',
  'connecting',
  'backends',
  'operating',
  'opentelemetry',
  'testing',
  'prometheus',
  'built-in-metrics',
];

/** What is added to an example that would send nothing by itself, and what must then arrive. */
const COUNT = "registry.registerLongCounter('es.events.total', '', '').increment();";
const OUTCOMES = {
  'Bound handles': { points: [{ value: 4 }] },
  Filters: {
    points: [{ attributes: { es_http_route: '/cart', es_user_email: undefined, es_cloud_zone: 'eu-west-1a' } }],
  },
  Timers: { points: [{ attributes: { error_type: 'declined' } }, { value: { count: 1 } }] },
  Callbacks: { points: [{ attributes: { es_pool_name: 'main' }, value: 4 }] },
  'Legacy names': {
    points: [
      { attributes: { es_order_channel: 'web', channel: 'web' } },
      { name: 'orders_placed', attributes: { channel: 'web' } },
    ],
  },
  'When the process ends': {
    added: `${COUNT} process.emit('SIGTERM');`,
    points: [{ value: 1 }],
  },
  Elasticsearch: { added: COUNT, request: { url: '/_otlp/v1/metrics', headers: { authorization: 'ApiKey key' } } },
  Prometheus: { added: COUNT, points: [{ temporality: 'cumulative' }], request: { url: '/api/v1/otlp/v1/metrics' } },
  'Credentials that rotate': { added: COUNT, request: { headers: { authorization: 'Bearer from-file' } } },
  'A proxy': { added: COUNT, points: [{ value: 1 }] },
  'APM Server': { added: COUNT, request: { url: '/v1/metrics', headers: { authorization: 'Bearer token' } } },
};

const examples = PAGES.flatMap((page) =>
  codeBlocks(`docs/${page}.md`).flatMap((block, at) =>
    block.language === 'ts' ? [{ ...block, file: `${page}-${at}` }] : [],
  ),
);

t.test('every example runs, and prints and sends what it says', async (t) => {
  const receiver = await startReceiver(t);
  receiver.respond = ({ method, accept, reply }) => accept() ?? reply(method === 'GET' ? 404 : 200);
  const { dir, write } = linkedProject(t, { token: 'from-file\n' });
  const proxy = await startProxy(t);
  const urls = ['OTEL_EXPORTER_OTLP_ENDPOINT', 'ELASTICSEARCH_URL', 'APM_SERVER_URL', 'PROMETHEUS_URL'].map((name) => [
    name,
    receiver.url,
  ]);
  const env = {
    ...Object.fromEntries(urls),
    ELASTICSEARCH_API_KEY: 'key',
    APM_SECRET_TOKEN: 'token',
    TOKEN_FILE: 'token',
    HTTPS_PROXY: proxy.url,
  };
  t.strictSame(
    Object.keys(OUTCOMES).filter((title) => !examples.some(({ heading }) => heading === title)),
    [],
  );

  for (const { file, heading, code } of examples) {
    const { added = '', points, request } = OUTCOMES[heading] ?? {};
    // The examples keep the default time limit, which a busy machine can miss.
    const patient = code.replace(/createMeterRegistry\((?:\{|(?=\)))/g, (call) =>
      call.endsWith('{') ? `${call} shutdownTimeoutMs: 30_000,` : `${call}{ shutdownTimeoutMs: 30_000 }`,
    );
    write(`${file}.mjs`, patient + added);
    const stdout = [...code.matchAll(/\/\/ → (.*\n)/g)].map(([, line]) => line).join('');
    t.strictSame(await runNode([`${file}.mjs`], dir, env), { status: 0, stdout, stderr: '' }, `${file}: ${heading}`);
    const arrived = receiver.take();
    if (points) t.has(arrived, points);
    if (request)
      t.has(
        receiver.requests.findLast(({ method }) => method === 'POST'),
        request,
      );
  }
  t.equal(proxy.targets.length, 1);
});

t.test('every example compiles as strict TypeScript', async (t) => {
  const files = Object.fromEntries(examples.map(({ file, code }) => [`${file}.mts`, code]));
  const flags = [
    '--noEmit',
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    '--lib',
    'es2023',
    '--types',
    'node',
  ];
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const { status, stdout } = await runNode([tsc, ...flags, ...Object.keys(files)], linkedProject(t, files).dir);
  t.strictSame([status, stdout], [0, '']);
});

t.test('the reference pages list every option, variable and built-in metric', async (t) => {
  const page = ['options', 'built-in-metrics']
    .map((name) => readFileSync(join(ROOT, `docs/${name}.md`), 'utf8'))
    .join();
  const { message } = t.throws(() => createMeterRegistry({ unknown: 1 }));
  const options = message.split('Use')[1].match(/(?<=")\w+(?=")/g);
  const variables = Object.values(VARIABLES).flatMap(({ names }) => names);
  const registry = createTestRegistry();
  registerRuntimeMetrics(registry);
  await registry.collect();
  const isListed = (name) =>
    [name, name.replace(/^OTEL_EXPORTER_OTLP_(METRICS_)?/, '…')].some((form) => page.includes(`\`${form}\``));
  const runtime = registry.list().flatMap(({ name, attributes }) => [name, ...attributes]);
  t.strictSame(
    [...options, ...variables, ...runtime, ...Object.keys(registry.health())].filter((name) => !isListed(name)),
    [],
  );
  for (const name of page.match(/es\.(meter_registry|nodejs)\.[\w.]+/g)!)
    t.doesNotThrow(() => registry.points(name), name);
  await registry.shutdown();
});
