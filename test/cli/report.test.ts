import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ROOT, tempProject } from '../support/project';

const counter = (name) => `new Counter({ name: '${name}', help: 'Bins', labelNames: ['street', 'crew'] })`;
const IMPORT = "import { Counter } from 'prom-client';\n";

t.test('the report has one entry for a place and cause, under the heading of its effect', async (t) => {
  const project = tempProject(t, {
    'a.js': `${IMPORT}const all = [${counter('glass_total')}, ${counter('paper_total')}];
for (const bins of all) bins.inc(JSON.parse(process.argv[2]));\n`,
    'README.md': 'glass_total',
    'probe.sh': 'grep glass_total',
  });
  const report = project.cli('migrate', '--write').stdout.split('Left for you\n')[1];
  t.match(
    report,
    /^ {2}Breaks unless you act\n {4}probe\.sh:1 .*\n {2}Stays as it is\n {4}a\.js:3 .*\n {2}Only mentioned\n/,
  );
  t.match(report, /"crew" and "street" of "glass_total" and "paper_total" stay: .*--adapt\. The planned keys are "es_/);
});

t.test('many mentions in one file are cut short, but not in JSON', async (t) => {
  const names = Array.from({ length: 15 }, (_, n) => `bins_${'abcdefghijklmno'[n]}_total`);
  const code = names.map((name) => `new Counter({ name: '${name}', help: 'Bins' });\n`).join('');
  const project = tempProject(t, { 'a.js': IMPORT + code, 'README.md': names.join('\n') });
  t.match(
    project.cli('migrate').stdout,
    /README\.md:10 .*\n {4}README\.md {2}5 more mentions\. .*\n\n.* 15 places left/,
  );
  t.equal(JSON.parse(project.cli('migrate', '--format', 'json').stdout).skipped.length, 15);
});

t.test('files that Prettier passes still pass, and entries follow their lines', async (t) => {
  const declaration = "new Counter({ name: 'glass_bins_emptied', help: 'Glass bins that were emptied' });\n";
  const clean = `${IMPORT}${declaration}// See glass_bins_emptied.\n`;
  const project = tempProject(t, {
    '.prettierrc': '{ "singleQuote": true, "printWidth": 85 }',
    '.prettierignore': 'ignored.js',
    'clean.js': clean,
    'ignored.js': IMPORT + declaration,
    'untidy.js': `${IMPORT}${declaration}let  a\n`,
  });
  mkdirSync(join(project.dir, 'node_modules'));
  symlinkSync(join(ROOT, 'node_modules/prettier'), join(project.dir, 'node_modules/prettier'));
  const renamed = declaration.replace('glass_bins_emptied', 'es_glass_bins_emptied_total');

  t.match(project.cli('migrate').stdout, 'clean.js:3 ');
  t.match(project.cli('migrate', '--write').stdout, 'clean.js:6 ');
  t.match(project.read('clean.js'), "new Counter({\n  name: 'es_glass_bins_emptied_total',\n");
  t.equal(project.read('ignored.js'), IMPORT + renamed);
  t.equal(project.read('untidy.js'), `${IMPORT}${renamed}let  a\n`);
});

t.test('a Prettier that fails leaves the changes as they are', async (t) => {
  const project = tempProject(t, {
    'a.js': `${IMPORT}new Counter({ name: 'bins_total', help: 'Bins' });\n`,
    'node_modules/prettier/index.js': 'console.log("noise"); process.exit(3);',
  });
  t.match(project.cli('migrate', '--write'), { status: 0, stdout: /^Renamed\n/ });
  t.match(project.read('a.js'), 'es_bins_total');
});

t.test("a user's text never starts a line with what a CI runner obeys", async (t) => {
  const meter = "require('@opentelemetry/api').metrics.getMeter('a')";
  const project = tempProject(t, { 'a.js': `${meter}.createCounter('::stop', { description: ' ::error::boom' });` });
  for (const command of ['catalog', 'migrate']) t.notMatch(project.cli(command).stdout, /^\s*::/m, command);
  t.match(project.cli('catalog').stdout, 'error::boom');
  t.match(project.cli('check', '--format', 'github').stdout, /^::error /);
});
