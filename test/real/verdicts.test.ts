import t from 'tap';
import { checkAttributeName } from '../../core/convention/attribute-name';
import { DEFAULT_CONVENTION } from '../../core/convention/config';
import { checkMetricName } from '../../core/convention/metric-name';
import { NEEDS_TABLES, readTable } from '../support/published';

t.test("every name gets the verdict of Elasticsearch's validator", NEEDS_TABLES, async (t) => {
  const rows = readTable('name-verdicts.tsv');
  t.equal(rows.length, 51);
  for (const { kind, input, verdict, reason } of rows) {
    const check = kind === 'metric' ? checkMetricName : checkAttributeName;
    t.equal(check(input, DEFAULT_CONVENTION).status, verdict, `${kind}: ${reason}`);
  }
});
