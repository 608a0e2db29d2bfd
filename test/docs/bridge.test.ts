import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { parse } from 'yaml';
import { passesOver } from '../support/bridges';
import { metric, renamed } from '../support/dashboards';
import { codeBlocks } from '../support/docs';
import { COMMAND, mustRun, ROOT, tempProject } from '../support/project';

const PAGE = 'docs/bridge.md';

t.test('the commands give the queries that the page shows', async (t) => {
  const project = tempProject(t);
  for (const { language, code } of codeBlocks(PAGE)) {
    const [, file, content] = /^(?:\/\/|#) (\S+)\n([^]*)/.exec(code) ?? [];
    if (file !== undefined) project.write(file, content);
    if (language === 'sh') mustRun(process.execPath, [COMMAND, ...code.trim().split(' ').slice(1)], project.dir);
    if (language === 'promql') t.equal(parse(project.read('ops/alerts.yml')).groups[0].rules[0].expr, code.trim());
  }
});

t.test('the queries of the table are bridged as shown', async (t) => {
  const rows = [...readFileSync(join(ROOT, PAGE), 'utf8').matchAll(/^\| [^|`]+ \| `(.+)` \| `(.+)` \|$/gm)];
  const renames = [
    renamed(metric('workers'), 'es_workers'),
    renamed(metric('calls', 'gauge', ['verb']), 'es_calls', { verb: 'es_verb' }),
    renamed(metric('es_jobs', 'gauge', ['verb']), 'es_jobs', { verb: 'es_verb' }),
  ];
  const rules = [
    { record: 'verb:calls', expr: 'sum by (verb) (calls)' },
    ...rows.map(([, expr]) => ({ alert: 'A', expr })),
  ];
  const { texts } = passesOver(t, { 'r.json': JSON.stringify({ groups: [{ name: 'a', rules }] }) }, renames)('add');
  t.equal(rows.length, 7);
  t.same(
    JSON.parse(texts['r.json'])
      .groups[0].rules.slice(1)
      .map(({ expr }) => expr),
    rows.map((row) => row[2]),
  );
});
