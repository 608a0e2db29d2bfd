import t from 'tap';
import { codeBlocks } from '../support/docs';
import { installInto } from '../support/installed';
import { mustRun, tempProject } from '../support/project';

t.test('the examples of docs/adapters.md work', async (t) => {
  const project = tempProject(t, { 'package.json': '{}' });
  installInto(project.dir);
  const blocks = codeBlocks('docs/adapters.md');
  for (const { code } of blocks) {
    const [, file, content] = /^\/\/ (\S+)\n([^]*)/.exec(code) ?? [];
    if (file !== undefined) project.write(file, content);
  }
  const [command, ...shown] = blocks.find(({ language }) => language === 'console').code.split('\n');
  t.equal(project.cli(...command.split(' ').slice(2)).stdout, shown.join('\n'));
  const [, series] = /\/\/ (es_.*)/.exec(project.read('helper.mjs'));
  t.match(mustRun(process.execPath, ['helper.mjs'], project.dir), `\n${series}\n`);
});
