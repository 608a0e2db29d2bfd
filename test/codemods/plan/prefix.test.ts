import t from 'tap';
import { checkProject } from '../../../cli/check';
import { apply, plan, scan } from '../../../codemods';
import { readDashboards } from '../../../codemods/dashboards';
import { installInto } from '../../support/installed';
import { lint } from '../../support/lint';
import { mustRun, tempProject } from '../../support/project';

const service = (...lines) => ["const { Counter, Gauge } = require('prom-client');", ...lines, ''].join('\n');
const counter = (name) => `new Counter({ name: ${name}, help: 'A' });`;
const rules = (...queries) =>
  ['groups:', '  - name: a', '    rules:', ...queries.map((expr) => `      - { alert: A, expr: "${expr}" }`)].join(
    '\n',
  );
const FROM_ENV = 'const prefix = process.env.P;';
const WITH_DEFAULT = "const prefix = process.env.P ?? 'mill_';";

function migrate({ dir: cwd }, { prefixes = undefined, dashboards = undefined, edit = (planned) => planned } = {}) {
  const scanned = scan([], { cwd, prefixes });
  const planned = edit(plan(scanned, { dashboards }));
  return { planned, ...apply(scanned, planned, { dashboards, write: true }) };
}

function findings({ dir: cwd }, dashboards?) {
  const all = checkProject(scan([], { cwd }), { cwd, dashboards: dashboards && readDashboards(dashboards, cwd) });
  return all.map(({ severity, rule }) => `${severity} ${rule}`);
}

function exported({ dir }, env = {}) {
  const script =
    "require('./main'); console.log(require('prom-client').register.getMetricsAsArray().map((m) => m.name).join())";
  return mustRun(process.execPath, ['-e', script], dir, env).trim().split(',');
}

const HELPER = 'const make = (name) => new Counter({ name: prefix + name, help: "A" });';
const CONFIGURED = 'const make = (options) => new Counter({ ...options, name: `${prefix}${options.name}` });';

for (const [title, value, ...lines] of [
  ['a template', 'mill_', counter('`${prefix}sacks_filled`')],
  ['a sum with a constant', 'mill_', "const NAME = 'sacks_filled';", counter('prefix + NAME')],
  ['a separator after the prefix', 'mill', counter('`${prefix}_sacks_filled`')],
  ['a prefix that is built', 'mill', 'const start = `${prefix}_`;', counter('`${start}sacks_filled`')],
  ['a name that is a constant as a whole', 'mill_', 'const NAME = `${prefix}sacks_filled`;', counter('NAME')],
  ['a helper that takes the name', 'mill_', HELPER, "make('sacks_filled');"],
  ['a helper that takes options', 'mill_', CONFIGURED, "make({ name: 'sacks_filled', help: 'A', labelNames: [] });"],
  ['a root behind the prefix', 'mill_', counter('`${prefix}es_sacks_filled_total`')],
]) {
  t.test(`the root goes before the prefix, and queries get the whole name: ${title}`, async (t) => {
    const project = tempProject(t, { 'main.js': service(FROM_ENV, ...lines) });
    installInto(project.dir);
    project.write('rules.yml', rules(...exported(project, { P: value })));
    const options = { prefixes: [value], dashboards: ['rules.yml'] };

    t.strictSame(migrate(project, options).skipped, []);
    t.strictSame(exported(project, { P: value }), ['es_mill_sacks_filled_total']);
    t.equal(project.read('rules.yml'), rules('es_mill_sacks_filled_total'));
    t.strictSame(findings(project, ['rules.yml']), []);
    t.strictSame(lint(project.read('main.js')), []);
    t.strictSame(migrate(project, options).files, [], 'a second run changes nothing');
  });
}

t.test('one word after a prefix is a name, and one after any other value is not', async (t) => {
  const code = service(
    'module.exports = (prefix, grain) => {',
    counter('`${prefix}sacks`'),
    counter('`${grain}s`'),
    '}',
  );
  const { renames, skipped } = migrate(tempProject(t, { 'main.js': code }));
  t.strictSame(renames, [{ from: 'sacks', to: 'es_${prefix}sacks_total', attributes: {} }]);
  t.match(skipped, [{ line: 4, reason: /not known before the code runs/ }]);
});

t.test("a lone query is rewritten by the code's default, and is listed without one", async (t) => {
  const after = (prefix) => {
    const files = {
      'main.js': service(prefix, counter('`${prefix}sacks_filled`')),
      'a.yml': rules('mill_sacks_filled'),
    };
    const project = tempProject(t, files);
    const { skipped } = migrate(project, { dashboards: ['a.yml'] });
    return [project.read('a.yml'), skipped.some(({ reason }) => reason.includes('--prefix "mill_"'))];
  };
  t.strictSame(after(WITH_DEFAULT), [rules('es_mill_sacks_filled_total'), false]);
  t.strictSame(after(FROM_ENV), [rules('mill_sacks_filled'), true]);
});

for (const [source, prefix, options] of [
  ['the default', WITH_DEFAULT, {}],
  ['the user', FROM_ENV, { prefixes: ['mill_'] }],
  ['the queries', FROM_ENV, { dashboards: ['a.yml'] }],
] as const) {
  t.test(`the root is not added where the prefix is the root, as told by ${source}`, async (t) => {
    const code = (name) => service(prefix, counter('`${prefix}sacks_total`'), counter(`\`\${prefix}${name}\``));
    const project = tempProject(t, {
      'es-metrics.config.json': '{ "root": "mill" }',
      'main.js': code('wheels_turned'),
      'a.yml': rules('mill_sacks_total', 'mill_wheels_turned'),
    });
    migrate(project, options);
    t.equal(project.read('main.js'), code('wheels_turned_total'));
    t.strictSame(lint(project.read('main.js'), { dir: project.dir }), []);
    t.notMatch(findings(project).join(), 'error');
  });
}

t.test('the check judges the name that is exported', async (t) => {
  const of = (prefix, name) => findings(tempProject(t, { 'main.js': service(prefix, counter(name)) }));
  t.strictSame(of(WITH_DEFAULT, '`${prefix}es_sacks_total`'), ['error metric-root']);
  t.strictSame(of(FROM_ENV, '`${prefix}es_sacks_total`'), ['advice no-dynamic-name']);
  t.strictSame(of(FROM_ENV, '`es_${prefix}sacks_filled`'), ['error metric-suffix']);
  t.strictSame(of("const prefix = process.env.P ?? 'Mill_';", '`es_${prefix}sacks_total`'), ['advice no-dynamic-name']);
});

t.test('the check finds queries that an emptied or removed prefix has left behind', async (t) => {
  for (const name of ['`${prefix}es_sacks_total`', "'es_sacks_total'"]) {
    const project = tempProject(t, {
      'main.js': service("const prefix = process.env.P ?? '';", counter(name)),
      'a.yml': rules('mill_es_sacks_total', 'es_sacks_total', 'node_es_other_total'),
    });
    t.strictSame(
      findings(project, ['a.yml']).filter((finding) => finding.startsWith('error')),
      ['error undeclared-metric'],
      name,
    );
  }
});

t.test('a plan cannot mark a prefix that is not there, or lose its separator', async (t) => {
  const code = service(FROM_ENV, counter("'sacks'"), counter('`${prefix}_wheels`'));
  const renaming = (from, to) => () => {
    const edit = ({ renames }) => ({ version: 1, renames: [{ ...renames.find((entry) => entry.from === from), to }] });
    migrate(tempProject(t, { 'main.js': code }), { edit });
  };
  t.throws(renaming('sacks', 'es_${prefix}sacks_total'), /stands for a prefix that the code adds/);
  t.throws(renaming('_wheels', 'es_wheels_${prefix}_total'), /right after the root/);
  t.throws(renaming('_wheels', 'es_${prefix}wheels_total'), /A separator must follow the prefix/);
});
