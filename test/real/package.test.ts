import { existsSync, lstatSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { typeErrors } from '../support/installed';
import { mustRun, ROOT, run, tempProject } from '../support/project';
import { installed, nodeBinary } from '../support/published';

/** Sends one counter in each encoding to a receiver of its own, and gives what that received. */
const ROUND_TRIP = `async function roundTrip(createServer, createMeterRegistry) {
  const received = [];
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    if (body.includes('es.orders.placed.total')) received.push(request.headers['content-type']);
    response.end();
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  for (const protocol of ['http/protobuf', 'http/json']) {
    const registry = createMeterRegistry({ endpoint: 'http://127.0.0.1:' + server.address().port, protocol, shutdownTimeoutMs: 60000 });
    registry.registerLongCounter('es.orders.placed.total', 'Orders', '{order}').increment();
    received.push(await registry.shutdown());
  }
  server.close();
  return received.join(' ');
}
`;
/** npm remarks on the `prepare` script of any tarball on disk, although it does not run it. */
const WARNING = /npm warn (?!install-scripts)/;
const RECEIVED = 'application/x-protobuf true application/json true';
const SEND = `${ROUND_TRIP}roundTrip(createServer, createMeterRegistry).then(console.log);`;
const MIGRATE = "const found = scan(['legacy.js']);\nconsole.log(apply(found, plan(found)).renames[0].to);";

const FILES = {
  'service.cjs': `const { createServer } = require('node:http');\nconst { createMeterRegistry } = require('es-metrics');\n${SEND}`,
  'service.mjs': `import { createServer } from 'node:http';\nimport { createMeterRegistry } from 'es-metrics';\n${SEND}`,
  'codemod.cjs': `const { apply, plan, scan } = require('es-metrics/codemods');\n${MIGRATE}`,
  'codemod.mjs': `import { apply, plan, scan } from 'es-metrics/codemods';\n${MIGRATE}`,
  'legacy.js': "meter.createCounter('ordersPlaced');\n",
};

function checkRuns(t, { dir }, node = process.execPath) {
  for (const extension of ['cjs', 'mjs']) {
    t.match(
      run(node, [`service.${extension}`], dir),
      { stdout: new RegExp(`^${RECEIVED}\n$`), stderr: /^$/ },
      `service.${extension}`,
    );
    t.equal(mustRun(node, [`codemod.${extension}`], dir), 'es.orders.placed.total\n', `codemod.${extension}`);
  }
  t.match(
    mustRun(node, ['node_modules/.bin/es-metrics', 'migrate', 'legacy.js'], dir),
    "+meter.createCounter('es.orders.placed.total');",
  );
}

/** The committed state of this checkout, in a repository of its own. */
function clone(t) {
  const project = tempProject(t);
  mustRun('git', ['clone', '--quiet', ROOT, '.'], project.dir);
  return project;
}

const app = installed(t, [], FILES);

t.test('the tarball holds only what users need, and publint and attw find nothing', async (t) => {
  const files = mustRun('tar', ['tzf', app.tarball], app.dir).trim().split('\n');
  const needed = /^package\/(?:dist\/.+\.(?:js|js\.map|d\.ts)|docs\/.+\.md|README\.md|package\.json|schema\.json)$/;
  t.strictSame(
    files.filter((file) => !needed.test(file)),
    [],
  );
  t.match(run('npx', ['publint', 'run', '--strict', app.tarball], ROOT), { status: 0 });
  t.match(run('npx', ['attw', app.tarball], ROOT), { status: 0, stdout: 'No problems found' });
});

t.test(
  'a service gets neither ESLint, TypeScript nor the OpenTelemetry SDK, and its import loads no dependency',
  async (t) => {
    t.notMatch(app.installLog, WARNING);
    for (const name of ['eslint', 'typescript', '@opentelemetry/sdk-metrics'])
      t.notOk(existsSync(join(app.dir, 'node_modules', name)), name);
    const loaded = mustRun(
      process.execPath,
      ['-p', "require('es-metrics'); Object.keys(require.cache).join('\\n')"],
      app.dir,
    );
    t.strictSame(
      loaded.split('\n').filter((file) => file !== '' && !/es-metrics\/dist\/sdk\//.test(file)),
      [],
    );
  },
);

t.test('an install takes at most 25 MB, with all its dependencies', async (t) => {
  const entries = readdirSync(join(app.dir, 'node_modules'), { recursive: true, withFileTypes: true });
  const files = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  const megabytes = files.reduce((sum, file) => sum + lstatSync(file).size, 0) / 1e6;
  t.ok(megabytes > 1 && megabytes <= 25, `${megabytes.toFixed(1)} MB`);
});

for (const major of [20, 22, 24]) {
  t.test(`it runs on Node.js ${major}, by require and by import`, async (t) => checkRuns(t, app, nodeBinary(major)));
}

for (const [line, major, packages] of [
  ['2.x', 20, ['@opentelemetry/api@1.9', '@opentelemetry/sdk-metrics@2']],
  ['2.x', 24, ['@opentelemetry/api@1.9', '@opentelemetry/sdk-metrics@2']],
  ['3.x', 24, ['@opentelemetry/api@1.10', '@opentelemetry/sdk-metrics@3']],
] as const) {
  t.test(
    `on Node.js ${major} it installs beside OpenTelemetry ${line} without a warning, and fits its readers, exporters and types`,
    async (t) => {
      const node = nodeBinary(major);
      const env = { PATH: `${dirname(node)}:${process.env.PATH}` };
      const project = tempProject(t, {
        ...FILES,
        'package.json': '{ "name": "app", "private": true }',
        'types.mts': `import * as sdk from '@opentelemetry/sdk-metrics';
        import { createMeterRegistry } from 'es-metrics';
        declare const exporter: sdk.PushMetricExporter;
        export const producer: sdk.MetricProducer = createMeterRegistry({ exporter }).asMetricProducer();
        const registry = createMeterRegistry({ exporter: new sdk.ConsoleMetricExporter() });
        const [metric] = (await registry.asMetricProducer().collect()).resourceMetrics.scopeMetrics[0].metrics;
        if (metric.dataPointType === sdk.DataPointType.HISTOGRAM) metric.dataPoints[0].value.buckets.counts;
        // @ts-expect-error: a reader is no exporter
        createMeterRegistry({ exporter: new sdk.PeriodicExportingMetricReader({ exporter }) });`,
        'exporter.mjs': `import { AggregationTemporality, InMemoryMetricExporter } from '@opentelemetry/sdk-metrics';
        import { createMeterRegistry } from 'es-metrics';
        const exporter = new InMemoryMetricExporter(AggregationTemporality.CUMULATIVE);
        const registry = createMeterRegistry({ exporter });
        registry.asMeter().createCounter('es.orders.placed.total').add(3);
        await registry.flush();
        const [{ aggregationTemporality, dataPoints }] = exporter.getMetrics()[0].scopeMetrics[0].metrics;
        console.log(AggregationTemporality[aggregationTemporality], dataPoints[0].value);`,
        'reader.mjs': `import { metrics } from '@opentelemetry/api';
        import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
        import { createMeterRegistry } from 'es-metrics';
        const registry = createMeterRegistry();
        const reader = new (class extends MetricReader { async onShutdown() {} async onForceFlush() {} })({ metricProducers: [registry.asMetricProducer()] });
        metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
        registry.asMeter().createCounter('es.orders.placed.total').add(3);
        const { resourceMetrics } = await reader.collect();
        console.log(resourceMetrics.scopeMetrics.flatMap((scope) => scope.metrics)[0].dataPoints[0].value);`,
      });
      for (const wanted of [packages, [app.tarball]]) {
        const { status, stderr } = run('npm', ['install', ...wanted], project.dir, env);
        t.equal(status, 0);
        t.notMatch(stderr, WARNING);
      }
      t.equal(run('npm', ['ls', '--all'], project.dir, env).status, 0, 'the tree is valid');
      t.equal(mustRun(node, ['reader.mjs'], project.dir), '3\n');
      t.equal(mustRun(node, ['exporter.mjs'], project.dir), 'CUMULATIVE 3\n');
      t.equal(mustRun(node, ['service.mjs'], project.dir), `${RECEIVED}\n`);
      t.strictSame(typeErrors(project.dir, ['types.mts']), []);
    },
  );
}

t.test('its types hold on TypeScript 5, 6 and 7, with nodenext and with bundler resolution', async (t) => {
  const source = `import { createLibraryRegistry, createMeterRegistry, LongGaugeMetric, type MeterRegistry } from 'es-metrics';
    import { acceptOldKeys } from 'es-metrics/adapt';
    import { plan, scan, type Plan } from 'es-metrics/codemods';
    import plugin, { configs } from 'es-metrics/eslint-plugin';
    import { createScraper } from 'es-metrics/prometheus';
    import { createTestRegistry } from 'es-metrics/testing';
    const registries: MeterRegistry[] = [createMeterRegistry({ serviceName: 'shop' }), createTestRegistry()];
    const orders = registries[0].registerLongCounter('es.orders.total', 'Orders', '', { attributes: ['es_order_channel'] });
    orders.increment({ es_order_channel: 'web' });
    // @ts-expect-error: the key is not declared
    orders.increment({ es_order_kind: 'web' });
    const misspelt = { es_order_channel: 'web', es_order_kind: 'web' };
    // @ts-expect-error: nor is it in a variable
    orders.increment(misspelt);
    export const scraped: Promise<string> = createScraper(registries[0]).scrape();
    LongGaugeMetric.create(registries[1], 'es.queue.current', 'Queue', '').set(1);
    acceptOldKeys(orders, { channel: 'es_order_channel' }).increment({ channel: 'web' });
    registries[0].include(createLibraryRegistry({ name: 'pool' })).close();
    export const planned: Plan = plan(scan(['src']));
    export const rules: object[] = [plugin.configs.recommended.rules, configs.strict.rules];`;
  const compilers = ['ts5@npm:typescript@5.0', 'ts59@npm:typescript@5', 'ts6@npm:typescript@6', 'ts7@npm:typescript@7'];
  const project = installed(t, [...compilers, '--no-bin-links'], {
    'app.mts': source,
    'app.cts': source,
    'app.ts': source,
  });
  const setups = [
    ['--module', 'nodenext', '--moduleResolution', 'nodenext', 'app.mts', 'app.cts'],
    ['--module', 'esnext', '--moduleResolution', 'bundler', 'app.ts'],
  ];
  for (const [name] of compilers.map((spec) => spec.split('@'))) {
    for (const setup of setups) {
      const args = [`node_modules/${name}/bin/tsc`, '--noEmit', '--strict', '--target', 'es2022', ...setup];
      t.match(run(process.execPath, args, project.dir), { status: 0, stdout: /^$/ }, `${name}, ${setup[3]}`);
    }
  }
});

t.test('it works under Jest, and bundled by esbuild', async (t) => {
  const project = installed(t, ['jest@30', 'esbuild'], {
    ...FILES,
    'service.test.js': `${ROUND_TRIP}
      test('exports', async () => {
        expect(await roundTrip(require('node:http').createServer, require('es-metrics').createMeterRegistry)).toBe('${RECEIVED}');
      }, 60000);
      test('the test registry counts', () => {
        const registry = require('es-metrics/testing').createTestRegistry();
        registry.registerLongCounter('es.orders.total', 'Orders', '').increment({ es_order_tags: ['a'] });
        expect(registry.value('es.orders.total', { es_order_tags: ['a'] })).toBe(1);
      });`,
  });
  t.match(run('npx', ['jest'], project.dir), { status: 0, stderr: '2 passed' });

  const elsewhere = tempProject(t);
  for (const format of ['cjs', 'esm']) {
    const bundle = join(elsewhere.dir, format === 'esm' ? 'service.mjs' : 'service.cjs');
    const options = ['--bundle', '--minify', '--platform=node', `--format=${format}`, `--outfile=${bundle}`];
    t.match(run('npx', ['esbuild', 'service.mjs', '--log-level=warning', ...options], project.dir), {
      status: 0,
      stderr: /^$/,
    });
    t.equal(mustRun(process.execPath, [bundle], elsewhere.dir), `${RECEIVED}\n`, format);
  }
});

t.test('it installs from a git URL', async (t) => {
  const project = tempProject(t, { ...FILES, 'package.json': '{ "name": "app", "private": true }' });
  mustRun('npm', ['install', `git+file://${clone(t).dir}`], project.dir);
  checkRuns(t, project);
});

t.test('`npm start` is the only command that a fresh clone needs', async (t) => {
  const { dir } = clone(t);
  t.match(
    mustRun('npm', ['start'], dir),
    /es-metrics\/metric-name.*Renamed.*No findings\..*es\.orders\.placed\.total +counter +\+2 /s,
  );
  t.equal(mustRun('git', ['status', '--porcelain'], dir), '', 'and it changes no file of the clone');
});
