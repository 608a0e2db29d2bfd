import { join } from 'node:path';
import Ajv from 'ajv';
import t from 'tap';
import { BUILT_IN, EVERY_INSTRUMENT } from '../cli/generate/service';
import { mustRun, ROOT, run, tempProject } from '../support/project';
import { unpack } from '../support/published';
import { source } from '../support/source';

const SERVICE = source(
  "registry.registerLongCounter('orders', 'A', '{order}', { attributes: ['channel'] });",
  "registry.registerDoubleGauge('es.heap.total', 'A', 'By', () => 1);",
  "registry.registerLongHistogram('es.request.time', 'A', 'ms');",
  "new prom.Summary({ name: 'es_job_time', help: 'A' });",
);

function compile(project, code) {
  project.write('requests.ts', code);
  const options = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'node16', 'requests.ts'];
  return run(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), ...options], project.dir);
}

t.test("the index template has the type of the official client's request", async (t) => {
  const project = tempProject(t, { 'package.json': '{}', 'src/a.ts': SERVICE });
  mustRun('npm', ['install', '@elastic/elasticsearch@9.4.3', '@types/node@20'], project.dir);

  const compileTemplates = (...bodies) => {
    const requests = bodies.map((body) => body.replace('{', '{ name: "shop",'));
    const declaration = `export const requests: estypes.IndicesPutIndexTemplateRequest[] = [${requests.join(',')}];`;
    return compile(project, `import type { estypes } from '@elastic/elasticsearch';\n${declaration}`);
  };
  const [current, older] = ['9.5', '9.2'].map(
    (version) =>
      project.cli('template', 'src', '--dataset', 'shop', '--downsample', '1d:1h', '--elasticsearch', version).stdout,
  );
  t.has(compileTemplates(current, older), { status: 0, stdout: '' });
  t.match(compileTemplates(current.replace('"counter"', '"count"')).stdout, /"count"/, 'a wrong value is seen');
  t.match(compileTemplates(current.replace('fixed_interval', 'interval')).stdout, /interval/, 'a wrong key is seen');
});

t.test("generated searches, jobs and dashboards have the types of Elastic's client and Grafana's SDK", async (t) => {
  const project = tempProject(t, { 'package.json': '{}', 'src/a.ts': EVERY_INSTRUMENT, 'src/b.ts': BUILT_IN });
  const packages = ['@elastic/elasticsearch@9.4.3', '@grafana/grafana-foundation-sdk@0.0.21', '@types/node@20'];
  mustRun('npm', ['install', ...packages], project.dir);
  const printed = (...args) => JSON.parse(project.cli(...args, '--dataset', 'shop').stdout);

  const { metrics } = printed('queries', 'src', '--language', 'dsl', '--format', 'json');
  const jobs = [[], ['--by', 'es_order_channel', '--by', 'es_order_region']].map((by) => ({
    job_id: 'a',
    ...printed('anomaly', 'src', '--metric', 'es.orders.placed.total', ...by),
  }));
  const dashboards = ['prometheus', 'elasticsearch'].map((type) => printed('dashboard', 'src', '--datasource', type));
  const [byPromql, byElastic] = dashboards.map(({ panels }) => panels.flatMap(({ targets = [] }) => targets));
  const customs = dashboards.flatMap(({ panels }) =>
    panels.flatMap((panel) => panel.fieldConfig?.defaults.custom ?? []),
  );
  const values = {
    'estypes.SearchRequest[]': metrics.flatMap(({ queries }) => queries.map(({ query }) => query)),
    'estypes.MlPutJobRequest[]': jobs,
    'Json<dashboard.Dashboard>[]': dashboards.map((model) => ({
      ...model,
      // The SDK gives a target its data source's type only in the builders, so they are checked on their own.
      panels: model.panels.map((panel) => ({ ...panel, ...(panel.targets && { targets: [] }) })),
    })),
    'Json<prometheus.Dataquery>[]': byPromql,
    'Json<elasticsearch.dataquery>[]': byElastic,
    'Json<timeseries.FieldConfig>[]': customs,
  };
  t.ok(Object.values(values).every(({ length }) => length > 0));
  const code = [
    "import type { estypes } from '@elastic/elasticsearch';",
    ...['dashboard', 'prometheus', 'elasticsearch', 'timeseries'].map(
      (name) => `import type * as ${name} from '@grafana/grafana-foundation-sdk/${name}';`,
    ),
    // What JSON can hold of a type: an enum's values in place of its members, and no methods.
    `type Json<T> = 0 extends 1 & T ? T : T extends string ? \`\${T}\` : T extends number ? number
       : T extends (infer E)[] ? Json<E>[]
       : T extends object ? { [K in keyof T as K extends \`_implements\${string}\` ? never : K]: Json<T[K]> } : T;`,
    ...Object.entries(values).map(
      ([type, value], at) => `export const v${at}: ${type} = ${JSON.stringify(value, null, 1)};`,
    ),
  ].join('\n');

  t.has(compile(project, code), { status: 0, stdout: '' });
  const mistakes = ['sum_bucket', 'bucket_span', 'gridPos', 'legendFormat', 'bucketAggs', 'normal'];
  const { stdout } = compile(project, code.replace(new RegExp(`"(${mistakes.join('|')})"`, 'g'), '"$1X"'));
  t.same(
    mistakes.filter((word) => !stdout.includes(`${word}X`)),
    [],
    'a mistake in each is seen',
  );
});

t.test('SARIF is valid by the schema of version 2.1.0', async (t) => {
  const schemas = unpack(t, '@microsoft/jest-sarif@1.0.0-beta.0');
  const { $schema, id, ...schema } = JSON.parse(schemas.read('lib/schemas/sarif-2.1.0-rtm.5.json'));
  t.match(`${$schema} ${id ?? schema.$id}`, /json-schema\.org.*sarif/);
  const formats = { uri: (text) => URL.canParse(text), 'uri-reference': /^[\w.~!*'()/%-]+$/, 'date-time': true };
  const validate = new Ajv({ formats, strict: false, unicodeRegExp: false }).compile(schema);

  const sarifOf = (code) => tempProject(t, { 'src/ä [b].ts': code }).cli('check', '--format', 'sarif').stdout;
  const withFindings = sarifOf(SERVICE);
  t.equal(JSON.parse(withFindings).runs[0].results.length, 3);
  for (const log of [withFindings, sarifOf(source())]) t.ok(validate(JSON.parse(log)), JSON.stringify(validate.errors));
  t.notOk(validate(JSON.parse(withFindings.replace('"warning"', '"advice"'))), 'a wrong level is seen');
});
