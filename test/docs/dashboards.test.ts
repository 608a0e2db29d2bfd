import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { dotted, metric, renamed, rewrite, rewriteQueries } from '../support/dashboards';
import { codeBlocks } from '../support/docs';
import { ROOT } from '../support/project';

const PAGE = 'docs/dashboards.md';

const RENAMES = [
  renamed(metric('http_requests_total', 'counter', ['method']), 'es_http_requests_total', { method: 'es_http_method' }),
  renamed(dotted('queue.wait', 'histogram', ['queue.name'], { unit: 's' }), 'es.queue.wait.histogram', {
    'queue.name': 'es_queue_name',
  }),
];

const blockUnder = (title) =>
  codeBlocks(PAGE)
    .find(({ heading }) => heading === title)
    .code.trimEnd();

/** The text before and after a diff. */
function sidesOf(diff) {
  const without = (sign) =>
    diff
      .split('\n')
      .filter((line) => !line.startsWith(sign))
      .map((line) => line.slice(2))
      .join('\n');
  return { before: without('+'), after: without('-') };
}

t.test('the PromQL examples are rewritten as shown', async (t) => {
  for (const { before, after } of blockUnder('PromQL').split('\n\n').map(sidesOf)) {
    t.equal(rewriteQueries(t, [before], RENAMES).queries[0], after);
  }
});

t.test('each file is rewritten as shown', async (t) => {
  for (const heading of ['Rules', 'Rule tests', 'Templates', 'Other resources', 'Markdown']) {
    const { before, after } = sidesOf(blockUnder(heading));
    const name = heading === 'Markdown' ? 'a.md' : 'a.yml';
    const { texts, reasons } = rewrite(t, { [name]: before }, RENAMES);
    t.same([texts[name], reasons], [after, []], heading);
  }
});

t.test('the ES|QL query is rewritten as shown', async (t) => {
  const { before, after } = sidesOf(blockUnder('Kibana'));
  const saved = (esql) => JSON.stringify({ type: 'lens', attributes: { state: { query: { esql } } } });
  t.equal(rewrite(t, { 'k.ndjson': saved(before) }, RENAMES).texts['k.ndjson'], saved(after));
});

t.test('each spelling in the table is recognised', async (t) => {
  const spellings = [...readFileSync(join(ROOT, PAGE), 'utf8').matchAll(/^\| `(\S*net.sent\S*)` \|/gm)].map(
    ([, query]) => query,
  );
  const { rewritten } = rewriteQueries(t, spellings, [
    renamed(dotted('net.sent', 'counter', [], { unit: 'By' }), 'es.net.total'),
  ]);
  t.equal(rewritten, 5);
});

t.test('the queries that are said to be left are left, and listed', async (t) => {
  const queries = blockUnder('What is listed').split('\n\n');
  const { changes, reasons } = rewriteQueries(t, queries, RENAMES);
  t.same(changes, []);
  t.equal(reasons.filter((reason) => reason.startsWith('The query was left')).length, queries.length);
});
