import t from 'tap';
import { codeBlocks } from '../support/docs';
import { installInto } from '../support/installed';
import { tempProject } from '../support/project';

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

  project.cli('migrate', 'src', '--adapt', '--write');
  project.write('src/parcels.js', project.read('src/parcels.js').replace('JSON.parse(line)', '{ depot: line }'));
  t.match(project.cli('migrate', 'src', '--write').stdout, /depot +→ +es_parcel_depot\n\nChanged 1 metric/);
  t.notMatch(project.read('src/parcels.js'), 'acceptOldKeys', 'a later run takes the adapter out');
});
