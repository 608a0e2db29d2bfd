import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import t from 'tap';
import { checkPlan, formatPlan, planRenames, readPlan } from '../../codemods/plan';
import { scan } from '../../core/analysis/scan';
import { suffixAdvice, unitAdvice } from '../../core/convention/advice';
import { checkAttributeName } from '../../core/convention/attribute-name';
import { DEFAULT_CONVENTION, parseConvention } from '../../core/convention/config';
import { SUFFIXES, suffixesFor } from '../../core/convention/instruments';
import { checkMetricName } from '../../core/convention/metric-name';
import * as sdk from '../../sdk';
import { codeBlocks } from '../support/docs';
import { ROOT, tempProject } from '../support/project';
import { scanned } from '../support/scanned';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const blocks = (page, language) => codeBlocks(page).flatMap((block) => (block.language === language ? block.code : []));
const kindOf = (words) => words.replaceAll(' ', '-');

/** The cells of the table under a heading, without its header and without backticks. */
function table(page, heading) {
  const section = read(page)
    .split(/^## /m)
    .find((text) => text.startsWith(`${heading}\n`));
  const rows = section.match(/^\|.*/gm).slice(2);
  return rows.map((row) =>
    row
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim().replaceAll('`', '')),
  );
}

t.test('every rule is listed, and its examples break it and follow it', async (t) => {
  const judges = {
    'Metric names': (name) => checkMetricName(name, DEFAULT_CONVENTION).problem,
    'Attribute names': (key) => checkAttributeName(key, DEFAULT_CONVENTION).problem,
    Advice: (name) => suffixAdvice(name, 'counter') ?? unitAdvice(name),
  };
  const listed: string[] = [];
  for (const [heading, judge] of Object.entries(judges)) {
    for (const [id, , wrong, right] of table('docs/convention.md', heading)) {
      listed.push(id);
      if (wrong !== '') t.strictSame([judge(wrong)?.id, judge(right)], [id, undefined], id);
    }
  }
  const ids = read('core/convention/problem.ts').match(/(?<=')(?:metric|attribute|suffix|no)-[a-z-]+/g);
  t.same(listed.sort(), [...new Set(ids)].sort());
});

t.test('the table of suffixes agrees with the rules', async (t) => {
  const kinds = ['counter', 'gauge', 'up-down counter', 'histogram'];
  t.same(
    table('docs/convention.md', 'Suffixes').map(([suffix, , fits]) => [suffix, fits]),
    SUFFIXES.map((suffix) => [suffix, kinds.filter((kind) => suffixesFor(kindOf(kind)).includes(suffix)).join(', ')]),
  );
});

t.test('the example configuration fits the schema and is taken by a registry', async (t) => {
  const configs = blocks('docs/configuration.md', 'json').map((code) => JSON.parse(code));
  t.same(
    configs.map((config) => new Ajv().validate(JSON.parse(read('schema.json')), config)),
    [true, true],
  );

  const modules = { 'es-metrics': sdk, './es-metrics.config.json': configs[0] };
  const [code] = blocks('docs/configuration.md', 'js');
  const registry = new Function('require', `${code}; return registry;`)((name) => modules[name]);
  t.match(registry.list(), [{ name: 'shop.orders.placed.total' }]);
  registry.configure({ recording: false });

  const [message] = blocks('docs/configuration.md', 'text');
  t.throws(() => parseConvention({ skip: { metrics: 'legacy.*' } }, 'es-metrics.config.json'), {
    message: message.trim(),
  });
});

t.test('the example wrapper makes a declaration of a call that is none without it', async (t) => {
  const project = tempProject(t, { 'refunds.ts': blocks('docs/configuration.md', 'ts')[0] });
  t.same(scan(['.'], { cwd: project.dir }).metrics, []);
  project.write('es-metrics.config.json', blocks('docs/configuration.md', 'json')[1]);
  t.match(scan(['.'], { cwd: project.dir }).metrics, [
    { name: 'refunds_issued', kind: 'counter', description: 'Refunds issued', attributes: [{ key: 'reason' }] },
  ]);
});

t.test("the examples of new names and keys are the planner's", async (t) => {
  const renamesOf = (names, kind, keys?, more?) => {
    const metrics = names.split(', ').map((name) => scanned(name, kind, keys, more));
    const { renames } = planRenames(metrics);
    return metrics.map(({ name }) => renames.find(({ from }) => from === name));
  };
  for (const [kind, old, name, unit] of table('docs/plan.md', 'How a metric is named')) {
    t.same(
      renamesOf(old, kind).map((rename) => [rename.to, rename.unit ?? '']),
      [[name, unit]],
      old,
    );
  }
  for (const [metrics, old, key] of table('docs/plan.md', 'How an attribute is named')) {
    for (const { attributes } of renamesOf(metrics, 'counter', [old])) t.same(attributes, { [old]: key }, old);
  }
  for (const [old, value, code, exported] of table('docs/plan.md', 'Prefixes')) {
    const [{ to }] = renamesOf(old.replace('${prefix}', ''), 'counter', [], { prefixed: true, prefixValues: [value] });
    t.same([code.replace(/^\$\{prefix\}/, ''), code.replace('${prefix}', value)], [to, exported], old);
  }
});

t.test('the example plan file is what is saved, and passes its check', async (t) => {
  const [text] = blocks('docs/plan.md', 'json');
  const metrics = [scanned('http_request_duration_seconds', 'histogram', ['method'])];
  t.equal(formatPlan(planRenames(metrics)), text);
  const plan = readPlan(join(tempProject(t, { 'plan.json': text }).dir, 'plan.json'));
  t.doesNotThrow(() => checkPlan(plan, metrics, 'plan.json'));
});

t.test('the example commands save a plan and follow it once it is edited', async (t) => {
  const source = "import { Counter } from 'prom-client';\nnew Counter({ name: 'jobs', help: 'Jobs' });\n";
  const project = tempProject(t, { 'src/metrics.ts': source, 'ops/jobs.promql': 'sum(jobs)' });
  const [save, , follow] = blocks('docs/migration.md', 'sh')[0].trim().split('\n');
  const run = (command) => project.cli(...command.split(' ').slice(2));

  t.has(run(save), { status: 0 });
  project.write('plan.json', project.read('plan.json').replace('es_jobs_total', 'jobs_total'));
  t.match(run(follow), { status: 2, stderr: 'plan.json: the plan has a fault' });
  project.write('plan.json', project.read('plan.json').replace('jobs_total', 'es_tasks_total'));
  t.has(run(follow), { status: 0 });
  t.equal(project.read('src/metrics.ts'), source.replace("'jobs'", "'es_tasks_total'"));
});
