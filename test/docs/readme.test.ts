import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { codeBlocks } from '../support/docs';
import { startListen } from '../support/listen';
import { mustRun, ROOT, run, tempProject } from '../support/project';

/** A project that has this package, and each block of a page that starts with a file's name. */
function projectOf(t, page) {
  const project = tempProject(t);
  mkdirSync(join(project.dir, 'node_modules'));
  symlinkSync(ROOT, join(project.dir, 'node_modules/es-metrics'), 'junction');
  const parser = 'node_modules/typescript-eslint';
  symlinkSync(join(ROOT, parser), join(project.dir, parser), 'junction');
  for (const { code } of codeBlocks(page)) {
    const [, file, content] = /^(?:\/\/|#) (\S+)\n([^]*)/.exec(code) ?? [];
    if (file !== undefined) project.write(file, content);
  }
  return project;
}

const eslint = ({ dir }) => run(process.execPath, [join(ROOT, 'node_modules/eslint/bin/eslint.js'), '.'], dir);

/** The arguments of each call of the command in a page's shell blocks. */
function callsIn(page, under?) {
  const blocks = codeBlocks(page).filter(
    ({ language, heading }) => language === 'sh' && heading === (under ?? heading),
  );
  const lines = blocks.flatMap(({ code }) => code.split('\n'));
  return lines
    .flatMap((line) => /es-metrics ((?:migrate|check) [^#>]*)/.exec(line)?.[1] ?? [])
    .map((call) => call.trim().split(' '));
}

t.test("the README's service reaches `listen`", async (t) => {
  const { dir } = projectOf(t, 'README.md');
  const { url, stop } = await startListen(t, [], dir);
  mustRun(process.execPath, ['app.mjs'], dir, { OTEL_EXPORTER_OTLP_ENDPOINT: url });
  t.match((await stop()).stdout, /es\.orders\.placed\.total +counter +\+1 +\{order\} +es_order_channel=web/);
});

t.test("the linter's configuration finds what the README's migration mends", async (t) => {
  const project = projectOf(t, 'docs/eslint-plugin.md');
  cpSync(join(ROOT, 'examples/shop'), project.dir, { recursive: true });

  t.match(eslint(project), { status: 1, stdout: 'es-metrics/metric-name' });
  t.strictSame(
    callsIn('README.md').map((call) => project.cli(...call).status),
    [0, 0, 0],
  );
  t.match(eslint(project), { status: 0 });
});

t.test("the linter's configuration reads TypeScript", async (t) => {
  const project = projectOf(t, 'docs/eslint-plugin.md');
  project.write(
    'src/orders.ts',
    `import type { MeterRegistry } from 'es-metrics';
     export const orders = (registry: MeterRegistry) => registry.registerLongCounter('orders.count', 'Orders', '1');`,
  );
  t.match(eslint(project), { status: 1, stdout: /orders\.ts\n +2:.*es-metrics\/metric-name/ });
});

t.test("the README's picture is what the command prints", async (t) => {
  t.equal(
    readFileSync(join(ROOT, 'docs/images/migrate.svg'), 'utf8'),
    mustRun(process.execPath, ['scripts/picture.js'], ROOT),
  );
});

t.test('the examples of docs/migration.md work', async (t) => {
  const project = projectOf(t, 'docs/migration.md');
  const [command, ...shown] = codeBlocks('docs/migration.md')
    .find(({ language }) => language === 'console')
    .code.split('\n');
  t.equal(project.cli(...command.split(' ').slice(2)).stdout, shown.join('\n'));
  t.equal(mustRun(process.execPath, ['rename.mjs'], project.dir), 'es_job_wait_time 0 2 true\n');

  for (const [heading, statuses] of [
    ['The recommended path', [0, 0, 0]],
    ['In steps', [0, 0, 0, 0]],
  ]) {
    const { cli, read } = projectOf(t, 'docs/migration.md');
    t.strictSame(
      callsIn('docs/migration.md', heading).map((call) => cli(...call).status),
      statuses,
    );
    t.match(read('ops/alerts.yml'), 'sum by (es_queue_name) (rate(es_job_wait_time_count[5m])) == 0');
    t.equal(cli('check', 'src', '--dashboards', 'ops').status, 0);
  }
});

t.test('every link between the pages leads to a file and a heading', async (t) => {
  const pages = ['README.md', ...readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => `docs/${name}`)];
  const anchorsOf = (path) =>
    Array.from(readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) =>
      Array.from(readFileSync(join(ROOT, page), 'utf8').matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g))
        .filter(([, file, anchor]) => {
          const path = file === '' ? join(ROOT, page) : join(ROOT, dirname(page), file);
          return !existsSync(path) || (anchor !== undefined && !anchorsOf(path).includes(anchor));
        })
        .map(([link]) => `${page}: ${link}`),
    );
  t.strictSame(broken, []);
});
