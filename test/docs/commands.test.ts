import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { RULES } from '../../cli/check/finding';
import { METRIC_RULES } from '../../core/rules';
import { codeBlocks, filesOf } from '../support/docs';
import { installInto } from '../support/installed';
import { startListen } from '../support/listen';
import { mustRun, ROOT, runCommand, tempProject } from '../support/project';

const withoutClock = (text) => text.replace(/^\d\d:\d\d:\d\d/gm, '12:00:00');

/** Runs a command of a page, and gives what a terminal would show. */
async function shown(t, project, command) {
  const [call, target] = command.split(' > ');
  const [name, ...args] = call.split(' ');
  if (name === 'listen') {
    const { url, stop } = await startListen(t, args, project.dir);
    installInto(project.dir);
    mustRun(process.execPath, ['send.js'], project.dir, { OTEL_EXPORTER_OTLP_ENDPOINT: url });
    return (await stop()).stdout;
  }
  const { stdout, stderr } = runCommand([name, ...args], project.dir, { GITHUB_WORKSPACE: '' });
  if (target === undefined) return stderr + stdout;
  project.write(target, stdout);
  return stderr;
}

for (const page of ['commands', 'catalog', 'check', 'listen', 'template', 'generate']) {
  t.test(`each command in docs/${page}.md prints what the page shows`, async (t) => {
    const project = tempProject(t);
    if (page === 'template') project.write('src/metrics.ts', filesOf('docs/generate.md')['src/metrics.ts']);
    const blocks = codeBlocks(`docs/${page}.md`);
    t.ok(blocks.some(({ language }) => language === 'console'));
    for (const { language, code } of blocks) {
      const [, file, content] = /^(?:\/\/|#) (\S+)\n([^]*)/.exec(code) ?? [];
      if (file !== undefined) project.write(file, content);
      if (language !== 'console') continue;
      const [, command, output] = /^\$ es-metrics (.*)\n([^]*)/.exec(code);
      t.equal(withoutClock(await shown(t, project, command)), withoutClock(output), command);
    }
  });
}

t.test('the pages on check, the convention and the rules list every rule id', async (t) => {
  const pages = ['check', 'convention', ...Object.keys(METRIC_RULES).map((rule) => `rules/${rule}`)];
  const page = pages.map((name) => readFileSync(join(ROOT, `docs/${name}.md`), 'utf8')).join();
  t.same(
    Object.keys(RULES).filter((rule) => !page.includes(`\`${rule}\``) && !page.includes(`# ${rule}\n`)),
    [],
  );
});

t.test('docs/commands.md lists the flags that the commands have, and no others', async (t) => {
  const flagsIn = (text) => [...new Set(text.match(/--[a-z][a-z-]+/g))].filter((flag) => flag !== '--help').sort();
  const { cli } = tempProject(t);
  const commands = cli('--help').stdout.match(/(?<=^ {2})\w+(?= \[options\])/gm);
  t.strictSame(
    flagsIn(readFileSync(join(ROOT, 'docs/commands.md'), 'utf8')),
    flagsIn(commands.map((command) => cli(command, '--help').stdout).join()),
  );
});
