import { checkAttributeName } from '../convention/attribute-name';
import { checkDeclaredName } from '../convention/prefix';
import type { Verdict } from '../convention/problem';
import type { AttributeRecord, MetricRule, Violation } from './model';
import { declaresName, mayBeAllowed } from './records';

const ID = 'no-skip-listed-name';

const REMEDIES = {
  current: 'Rename it with "es-metrics migrate": only the skip list lets it through.',
  legacy: 'Once no dashboard needs this old name, run "es-metrics migrate --step remove".',
};

export const noSkipListedName: MetricRule<typeof ID> = {
  description: 'Disallow names that only the skip list lets through',
  type: 'suggestion',
  config: 'strict',
  isOptIn: true,
  findings: { [ID]: 'No name needs the skip list.' },
  check(metric) {
    const { name, nameRole, convention, attributes } = metric;
    if (name !== undefined && mayBeAllowed(metric)) return [];
    const ofName = declaresName(metric) ? violationsFor(checkDeclaredName(metric), nameRole) : [];
    const ofKeys = attributes.flatMap((attribute) =>
      violationsFor(checkAttributeName(attribute.key, convention, name), attribute.keyRole, attribute),
    );
    return [...ofName, ...ofKeys];
  },
};

function violationsFor(
  verdict: Verdict,
  role: AttributeRecord['keyRole'],
  attribute?: AttributeRecord,
): Violation<typeof ID>[] {
  if (verdict.status !== 'skip-listed' || role === 'reference') return [];
  const subject = attribute === undefined ? 'name' : 'key';
  return [{ id: ID, severity: 'advice', subject, attribute, cause: verdict.problem.cause, remedy: REMEDIES[role] }];
}
