import t from 'tap';
import { checkPlan, planRenames } from '../../codemods/plan';
import { NEEDS_TABLES, readTable } from '../support/published';
import { scanned } from '../support/scanned';
import { applied, assertSound } from '../support/sound-plan';

const KINDS = {
  avgminmax: 'unknown',
  distribution: 'histogram',
  timing: 'histogram',
  observablecounter: 'async-counter',
  observablegauge: 'gauge',
};

/** These use StatsD or OpenTelemetry; all others a Prometheus client. */
const DOTTED_SOURCE = /dydxprotocol|dd-trace/;

/** Units, and endings that only name the instrument or that the suffix now says. */
const MAY_GO = /^(?:seconds|bytes|total|count|current|size|duration|timing|used|bool)$/;

const rows = NEEDS_TABLES.skip ? [] : readTable('legacy-names.tsv');
const sources = [...new Set(rows.map(({ source }) => source))];

function metricsOf(source, spelling) {
  return rows
    .filter((row) => row.source === source)
    .map(({ name, kind, unit, label_keys }) =>
      scanned(name, KINDS[kind] ?? kind, label_keys.split(',').filter(Boolean), { unit, spelling }),
    );
}

/** A word may become its plural, as in `peer_count`. */
function keepsWordsInOrder({ from, to }) {
  const words = from.split(/[-._]+|(?<=[a-z0-9])(?=[A-Z])/).map((word) => word.toLowerCase());
  const kept = words.filter((word) => !MAY_GO.test(word)).map((word) => `${word.replace(/y$/, '(?:y|ie)')}(?:e?s)?`);
  return new RegExp(`[._]${kept.join('(?:[._][a-z]+){0,2}[._]')}(?:[._]|$)`).test(to);
}

t.test('the table is whole', NEEDS_TABLES, async (t) => {
  t.same([rows.length, sources.length], [1189, 7]);
});

for (const source of sources) {
  for (const spelling of DOTTED_SOURCE.test(source) ? ['dotted'] : ['underscored', 'dotted']) {
    t.test(`every metric of ${source} gets a valid ${spelling} name and valid labels of its own`, async (t) => {
      const metrics = metricsOf(source, spelling);
      const plan = planRenames(metrics);
      t.equal(plan.renames.length, metrics.length);
      t.doesNotThrow(() => assertSound(plan, metrics));
      t.doesNotThrow(() => checkPlan(plan, metrics, source));
      t.same(
        plan.renames.filter((rename) => !keepsWordsInOrder(rename)),
        [],
        'the words stay, in order',
      );
      t.same(
        plan.renames.filter(({ from, to }) => /_v\d+[._][a-z]+$/.test(to) && !/v\d/i.test(from)),
        [],
        'none is numbered',
      );
      t.same(planRenames(metrics.toReversed()), plan, 'in any order');
      t.same(planRenames(applied(plan, metrics)).renames, [], 'and a second run has nothing to do');
    });
  }
}
