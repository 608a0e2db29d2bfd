import t from 'tap';
import { apply, plan, scan } from '../../codemods';
import { tempProject } from '../support/project';

const GAUGES = ['berths_taken', 'berths_built', 'berths_booked', 'boats_waiting'];

/** Only `berths_built` is given labels that cannot be followed. */
const SOURCE = `import { Gauge } from 'prom-client';
${GAUGES.map((name) => `const ${name} = new Gauge({ name: 'es_${name}_current', help: 'Help', labelNames: ['quay'] });`).join('\n')}
export const built = (text) => berths_built.set(JSON.parse(text), 1);
`;

function migrated(t, queries, adapt = false) {
  const rules = queries.map(
    (query) => `      - { alert: Full, expr: "${query.replace(/b\w+s_\w+/g, 'es_$&_current')}" }`,
  );
  const project = tempProject(t, {
    'harbour.js': SOURCE,
    'ops/rules.yml': `groups:\n  - name: harbour\n    rules:\n${rules.join('\n')}\n`,
  });
  const [found, dashboards] = [scan('harbour.js', { cwd: project.dir }), ['ops']];
  const { renames, skipped } = apply(found, plan(found, { dashboards }), { dashboards, adapt });
  t.strictSame(
    skipped.filter(({ file }) => file.startsWith('ops')),
    [],
    'no query is stranded',
  );
  return renames.map(({ from }) => from.replace(/^es_|_current$/g, ''));
}

t.test('a label that stays on one metric stays on those that queries join with it', async (t) => {
  t.strictSame(migrated(t, ['berths_taken / on (quay) berths_built']), ['berths_booked', 'boats_waiting']);
  t.strictSame(migrated(t, ['berths_taken / berths_built', 'sum by (quay) (berths_booked or berths_taken)']), [
    'boats_waiting',
  ]);
});

t.test('a query that does not match on the label holds nothing back', async (t) => {
  t.strictSame(migrated(t, ["sum(berths_taken{quay='a'}) / sum(berths_built{quay='a'})"]), [
    'berths_booked',
    'berths_taken',
    'boats_waiting',
  ]);
});

t.test('with --adapt the label changes on both sides', async (t) => {
  t.strictSame(migrated(t, ['berths_taken / on (quay) berths_built'], true), GAUGES.toSorted());
});
