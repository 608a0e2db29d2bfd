import { createRequire } from 'node:module';
import { join } from 'node:path';
import t from 'tap';
import ts from 'typescript';
import { LIBRARIES } from '../../core/libraries/table';
import { unclassifiedOfClient } from '../support/members';
import { mustRun, tempProject } from '../support/project';

const project = tempProject(t, { 'package.json': '{}' });
mustRun('npm', ['install', '--ignore-scripts', '@prometheus-io/client@0.16.1', 'hot-shots@18.0.0'], project.dir);

t.test("the table classifies each member of @prometheus-io/client's instruments and of their children", async (t) => {
  const client = createRequire(join(project.dir, 'app.js'))('@prometheus-io/client');
  t.strictSame(unclassifiedOfClient(client), []);
});

t.test("the table classifies each public method of hot-shots' client and of its timer's context", async (t) => {
  const types = ts.createSourceFile(
    'types.d.ts',
    project.read('node_modules/hot-shots/types.d.ts'),
    ts.ScriptTarget.Latest,
  );
  const methodsOf = (type) => {
    const { members } = types.statements.find(({ name }) => name?.text === type);
    return [...new Set(members.filter(ts.isFunctionLike).flatMap(({ name }) => name?.text ?? []))];
  };
  const { declarations, members } = LIBRARIES['hot-shots'];
  const declaring = declarations.map(({ call }) => call);
  t.strictSame(
    methodsOf('StatsD')
      .filter((method) => !declaring.includes(method))
      .sort(),
    members.inert.toSorted(),
  );
  t.strictSame(methodsOf('TimerContext'), [members.ofContext]);
});
