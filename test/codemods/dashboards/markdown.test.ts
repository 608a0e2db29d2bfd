import t from 'tap';
import { readDashboards, undeclaredMetrics } from '../../../codemods/dashboards';
import { checkFile, CODE, dotted, METHOD, renamed, REQUESTS } from '../../support/dashboards';
import { tempProject } from '../../support/project';

/** A page in which `´` stands for a backtick. */
const check = (t, page, renames?) => checkFile(t, 'page.md', page.replaceAll('´', '`'), renames);

t.test('a table of names has its names and their labels rewritten', async (t) => {
  const page = `| Metric | Labels | Meaning |
|:--|---|---|
| ´${REQUESTS}´ | ${METHOD}, ${CODE}, pod | By method and code |
| **«rpc_calls→es_rpc_calls_total»** | ´«method→es_rpc_method»´: the method | |
| «workers→es_workers_current» | | workers |
| ´nginx_requests_total´ | method | |
`;
  for (const end of ['\n', '\r\n']) t.same(check(t, page.replaceAll('\n', end)).reasons, []);
});

t.test('a dotted name keeps the spelling that the page gives it', async (t) => {
  const renames = [renamed(dotted('queue.wait', 'histogram'), 'es.queue.wait.histogram')];
  check(t, '´«queue.wait→es.queue.wait.histogram»´ gives ´«queue_wait→es_queue_wait_histogram»_sum´.', renames);
});

t.test('queries, rules and scraped lines in code are rewritten', async (t) => {
  const page = `Alert on ´sum by (${METHOD}) (${REQUESTS}) == 0´.

´´´promql
# One
sum by (${METHOD}) (

  ${REQUESTS}
)
´´´

1. In a list:
   ~~~
   # Two
   rate(${REQUESTS}[5m])
   ${REQUESTS}{${CODE}="500"}
   # Three
   sum by (${CODE})
     (${REQUESTS})
   ~~~

´´´yaml
- alert: A
  expr: ${REQUESTS}
  annotations: { a: '{{ $labels.${METHOD} }}' }
´´´

´´´text
# TYPE ${REQUESTS} counter
${REQUESTS}{${METHOD}="GET"} 7
´´´
`;
  for (const end of ['\n', '\r\n']) {
    t.match(check(t, page.replaceAll('\n', end)), { rewritten: 5, reasons: { length: 0 } });
  }
});

t.test('prose, a broken query and a label on its own are listed as mentions', async (t) => {
  const page = `Look at rpc\\_calls, and at ´${REQUESTS}´ with the ´workers´ option.
Its label ´code´ is the status.
´´´
sum by (method) (
rate(rpc_calls[5m])
´´´
`;
  const { skipped } = check(t, page);
  t.same(
    skipped.map(({ line, effect }) => `${line} ${effect}`),
    ['1 mention', '2 mention', '5 mention'],
  );
});

t.test('a word under the root is an undeclared metric only in a query', async (t) => {
  const page = '`es_job_kind` is a label.\n```\nes_option\n```\n```\nrate(es_gone_total[5m])\n```\n';
  const dashboards = readDashboards(['.'], tempProject(t, { 'a.md': page }).dir);
  t.same(undeclaredMetrics(dashboards, [], 'es'), [{ file: 'a.md', line: 6, name: 'es_gone_total' }]);
});

t.test('a sample in a table cell is renamed with the name beside it', async (t) => {
  const row = `| \`${REQUESTS}\` | \`${REQUESTS}{${METHOD}="GET"} 4\` | \`workers 4\` |`;
  t.same(checkFile(t, 'a.md', `| Metric | Sample | Command |\n|---|---|---|\n${row}\n`).reasons, []);
});
