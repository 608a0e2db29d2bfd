import t from 'tap';
import { dotted, metric, renamed, rewrite, rewriteQueries } from '../support/dashboards';
import { codeBlocks } from '../support/docs';

const PAGE = 'docs/dashboards.md';

const RENAMES = [
  renamed(metric('http_requests_total', 'counter', ['method']), 'es_http_requests_total', { method: 'es_http_method' }),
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

t.test('the rules are rewritten as shown', async (t) => {
  const { before, after } = sidesOf(blockUnder('Rules'));
  const { texts, reasons } = rewrite(t, { 'a.yml': before }, RENAMES);
  t.same([texts['a.yml'], reasons], [after, []]);
});

t.test('both spellings of a dotted name are recognised', async (t) => {
  const renames = [renamed(dotted('net.sent', 'counter', [], { unit: 'By' }), 'es.net.total')];
  t.equal(rewriteQueries(t, ['net_sent', 'net_sent_bytes_total'], renames).rewritten, 2);
});

t.test('the queries that are said to be left are left, and listed', async (t) => {
  const queries = blockUnder('What is listed').split('\n\n');
  const { changes, reasons } = rewriteQueries(t, queries, RENAMES);
  t.same(changes, []);
  t.equal(reasons.filter((reason) => reason.startsWith('The query was left')).length, queries.length);
});
