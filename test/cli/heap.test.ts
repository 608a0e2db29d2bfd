import t from 'tap';
import { COMMAND, run, tempProject } from '../support/project';

t.test('a project that does not fit into the heap is refused, with the way to allow more', async (t) => {
  const code = 'export const doubled = (list) => list.map((one) => ({ one, twice: one * 2 }));\n'.repeat(300);
  const { dir } = tempProject(t, Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`part${n}.js`, code])));
  t.match(run(process.execPath, ['--max-old-space-size=80', COMMAND, 'migrate'], dir), {
    status: 2,
    stdout: /^$/,
    stderr: /^error: The project does not fit into the \d+ MB of heap .* NODE_OPTIONS=--max-old-space-size=\d+\.\n$/,
  });
});
