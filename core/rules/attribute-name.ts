import { checkAttributeName, isDeniedAttribute } from '../convention/attribute-name';
import type { AttributeErrorId } from '../convention/problem';
import { suggestAttributeName } from '../naming/attribute';
import { quote } from '../quote';
import type { AttributeRecord, MetricRecord, MetricRule, Violation } from './model';
import { mayBeAllowed } from './records';

export const attributeName: MetricRule<AttributeErrorId> = {
  description: 'Require attribute names that the naming convention accepts',
  type: 'problem',
  config: 'recommended',
  hasSuggestions: true,
  findings: {
    'attribute-denied': 'No attribute has a denied name.',
    'attribute-length': 'An attribute name is not too long.',
    'attribute-root': 'An attribute name starts with the root.',
    'attribute-segment-count': 'An attribute name has neither too few nor too many segments.',
    'attribute-segment-characters': 'A segment of an attribute name has only the allowed characters.',
    'attribute-segment-length': 'A segment of an attribute name is not too long.',
  },
  check: (metric) => metric.attributes.flatMap((attribute) => checkKey(attribute, metric) ?? []),
};

function checkKey(attribute: AttributeRecord, metric: MetricRecord): Violation<AttributeErrorId> | undefined {
  const { key, keyRole } = attribute;
  const { name, convention } = metric;
  const verdict = checkAttributeName(key, convention, name);
  if (keyRole === 'reference' || verdict.status !== 'invalid') return undefined;
  // An old key, or the key of an allowed metric, may be spelled in any way. A denied key is never sent.
  if ((keyRole === 'legacy' || mayBeAllowed(metric)) && !isDeniedAttribute(key)) return undefined;

  const violation = { ...verdict.problem, severity: 'error', subject: 'key', attribute } as const;
  if (keyRole === 'legacy') {
    return { ...violation, remedy: 'Take it out of "legacy": it cannot be sent as an old name either.' };
  }
  if (attribute.mayBeTranslated?.()) return undefined;
  const replacement = attribute.suggestKey?.() ?? suggestAttributeName(key, { convention, metric: name });
  return { ...violation, remedy: `Use ${quote(replacement)}.`, replacement };
}
