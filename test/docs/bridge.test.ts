import t from 'tap';
import { parse } from 'yaml';
import { codeBlocks } from '../support/docs';
import { COMMAND, mustRun, tempProject } from '../support/project';

const PAGE = 'docs/bridge.md';

t.test('the commands give the queries that the page shows', async (t) => {
  const project = tempProject(t);
  for (const { language, code } of codeBlocks(PAGE)) {
    const [, file, content] = /^(?:\/\/|#) (\S+)\n([^]*)/.exec(code) ?? [];
    if (file !== undefined) project.write(file, content);
    if (language === 'sh') mustRun(process.execPath, [COMMAND, ...code.trim().split(' ').slice(2)], project.dir);
    if (language === 'promql') t.equal(parse(project.read('ops/alerts.yml')).groups[0].rules[0].expr, code.trim());
  }
});
