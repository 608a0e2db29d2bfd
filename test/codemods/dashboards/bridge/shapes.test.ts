import t from 'tap';
import { passesOver } from '../../../support/bridges';
import { metric, renamed } from '../../../support/dashboards';

/** A rule records `verb:calls`, and no code declares `proxied`. */
const SHAPES = [
  ['only the name changes', 'workers * 2', '(es_workers or workers) * 2'],
  ['the label is summed away', 'sum(calls)', 'sum(es_calls or ignoring (verb, es_verb) calls)'],
  ['the label is shown', 'calls', 'es_calls or sum without (verb) (label_join(calls, "es_verb", "", "verb"))'],
  ['absence', 'absent(workers)', 'absent(es_workers) and absent(workers)'],
  [
    'the name stays',
    'sum by (verb) (es_jobs)',
    'sum by (es_verb) (label_replace(es_jobs, "es_verb", "$0", "verb", ".+"))',
  ],
  [
    'a recorded series',
    'sum(verb:calls)',
    'sum(verb:calls{verb=""} or ignoring (verb, es_verb) verb:calls{es_verb=""})',
  ],
  [
    'a join with a foreign metric',
    'calls > on (verb) proxied',
    '(label_join(es_calls, "verb", "", "es_verb") or ignoring (es_verb) calls) > on (verb) proxied',
  ],
];

const RENAMES = [
  renamed(metric('workers'), 'es_workers'),
  renamed(metric('calls', 'gauge', ['verb']), 'es_calls', { verb: 'es_verb' }),
  renamed(metric('es_jobs', 'gauge', ['verb']), 'es_jobs', { verb: 'es_verb' }),
];

t.test('each kind of query gets the simplest bridge that is right', async (t) => {
  const rules = [
    { record: 'verb:calls', expr: 'sum by (verb) (calls)' },
    ...SHAPES.map(([, expr]) => ({ alert: 'A', expr })),
  ];
  const { texts } = passesOver(t, { 'r.json': JSON.stringify({ groups: [{ name: 'a', rules }] }) }, RENAMES)('add');
  const [, ...alerts] = JSON.parse(texts['r.json']).groups[0].rules;
  SHAPES.forEach(([kind, , bridged], at) => t.equal(alerts[at].expr, bridged, kind));
});
