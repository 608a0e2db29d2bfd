import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { COMMAND, run, tempProject } from '../support/project';

/** Runs `migrate --write`, which gets the signal as soon as it has replaced its first file. */
function interrupted(t, signal) {
  const project = tempProject(t, {
    'src/a.js': `const { Counter } = require('prom-client');
      exports.baked = new Counter({ name: 'loaves_baked', help: 'Loaves', labelNames: ['oven'] });`,
    'src/b.js': "require('./a').baked.inc({ oven: 'left' });",
    'signal.cjs': `const fs = require('node:fs');
      const { renameSync } = fs;
      fs.renameSync = (from, to) => (renameSync(from, to), process.kill(process.pid, '${signal}'));`,
  });
  run(process.execPath, ['-r', './signal.cjs', COMMAND, 'migrate', 'src', '--write'], project.dir);
  return project;
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  t.test(`${signal} waits until every file is written`, { skip: process.platform === 'win32' }, async (t) => {
    const { dir, read } = interrupted(t, signal);
    t.strictSame(readdirSync(join(dir, 'src')), ['a.js', 'b.js']);
    for (const file of ['src/a.js', 'src/b.js']) t.match(read(file), /es_\w+_oven/);
  });
}

t.test('after a kill, the next command says that the migration was cut short', async (t) => {
  const { cli } = interrupted(t, 'SIGKILL');
  for (const command of ['migrate', 'check']) {
    t.match(cli(command, 'src'), { status: 2, stderr: /src\/\.b\.js\.\w+\.es-metrics-draft: .* was cut short/ });
  }
});
