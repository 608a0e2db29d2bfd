import t from 'tap';
import { apply, plan, scan } from '../../codemods';
import { createMeterRegistry, registerHttpServerMetrics, registerRuntimeMetrics } from '../../sdk';
import { tempProject } from '../support/project';

const service = (...lines) =>
  [
    "import { createMeterRegistry, registerHttpServerMetrics, registerRuntimeMetrics as measure } from 'es-metrics';",
    'const registry = createMeterRegistry({ push: false });',
    ...lines,
  ].join('\n');
const lookups = (buckets) =>
  `registry.registerDoubleHistogram('es.lookup.time', 'Look-ups', 's', { buckets: ${buckets} });`;
const BUILT_IN = ['registerHttpServerMetrics(registry);', 'measure(registry);'];

t.test('the scan reports the built-in metrics as a registry has them, at the calls outside tests', async (t) => {
  const registry = createMeterRegistry({ push: false });
  t.teardown(() => registry.shutdown());
  registerHttpServerMetrics(registry);
  registerRuntimeMetrics(registry);
  const own = 'function registerRuntimeMetrics() {}\nregisterRuntimeMetrics();';
  const { dir } = tempProject(t, { 'a.ts': service(...BUILT_IN), 'a.test.ts': service(...BUILT_IN), 'own.ts': own });

  const { metrics } = scan([], { cwd: dir });
  const definitions = (all) => all.map(({ name, kind, valueType, unit }) => [name, kind, valueType, unit]).sort();
  t.strictSame(definitions(metrics), definitions(registry.list()));
  t.strictSame([...new Set(metrics.map(({ file, line }) => `${file}:${line}`))], ['a.ts:3', 'a.ts:4']);
});

t.test('a migration leaves the built-in metrics alone, and refuses a plan that renames one', async (t) => {
  const { dir } = tempProject(t, { 'a.ts': service(...BUILT_IN, "registry.registerLongCounter('orders', 'A', '1');") });
  const scanned = scan([], { cwd: dir });
  const planned = plan(scanned);
  t.strictSame(
    planned.renames.map(({ from }) => from),
    ['orders'],
  );
  const renames = [{ ...planned.renames[0], from: 'es.nodejs.heap.usage', to: 'es.heap.usage' }];
  t.throws(() => apply(scanned, { ...planned, renames }), /"es.nodejs.heap.usage" is built into the registry/);
});

t.test('the template maps the built-in metrics', async (t) => {
  const { stdout } = tempProject(t, { 'a.ts': service(...BUILT_IN) }).cli('template', '--dataset', 'shop');
  const { metrics, attributes } = JSON.parse(stdout).template.mappings.properties;
  t.hasProps(metrics.properties, ['es.http.server.request.time', 'es.nodejs.heap.usage']);
  t.hasProps(attributes.properties, ['es_http_route', 'es_gc_type']);
});

t.test('a baseline guards built-in metrics and bounds, and one that lists neither still passes', async (t) => {
  const project = tempProject(t, { 'a.ts': service(...BUILT_IN, lookups('[0.1, 0.3, 1]')) });
  const catalog = JSON.parse(project.cli('catalog', '--format', 'json').stdout);
  project.write('new.json', JSON.stringify(catalog));
  const older = catalog.metrics.filter(({ builtIn }) => !builtIn).map((metric) => ({ ...metric, buckets: undefined }));
  project.write('old.json', JSON.stringify({ ...catalog, metrics: older }));
  t.equal(project.cli('check', '--baseline', 'new.json').stdout, '✔ No errors (12 metrics in 1 file)\n');

  project.write('a.ts', service('measure(registry);', lookups('[0.5, 1]')));
  const { status, stdout } = project.cli('check', '--baseline', 'new.json', '--format', 'json');
  t.equal(status, 1);
  t.match(JSON.parse(stdout), {
    summary: { errors: 3 },
    findings: [
      { rule: 'bucket-removed', file: 'a.ts', line: 4, message: '"es.lookup.time" has lost the bounds 0.1 and 0.3,' },
      { rule: 'metric-removed', metric: 'es.http.server.request.time' },
      { rule: 'metric-removed', metric: 'es.http.server.requests.current' },
    ],
  });
  t.equal(project.cli('check', '--baseline', 'old.json').status, 0);
});
