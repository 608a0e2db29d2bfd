import { checkAttributeName } from '../convention/attribute-name';
import { pluralOf, singularOf } from '../naming/plurality';
import { quote } from '../quote';
import type { AttributeRecord, MetricRecord, MetricRule, Violation } from './model';
import { mayBeAllowed } from './records';

const ID = 'attribute-plurality';

export const attributePlurality: MetricRule<typeof ID> = {
  description: 'Require a plural name for a list, and a singular name for one value',
  type: 'suggestion',
  config: 'strict',
  isOptIn: true,
  hasSuggestions: true,
  findings: { [ID]: 'The name of an attribute is plural if, and only if, it holds a list.' },
  check: (metric) =>
    mayBeAllowed(metric) ? [] : metric.attributes.flatMap((attribute) => checkKey(attribute, metric) ?? []),
};

function checkKey(attribute: AttributeRecord, { convention, name }: MetricRecord): Violation<typeof ID> | undefined {
  const { key } = attribute;
  const shape = attribute.valueShape?.();
  if (shape === undefined) return undefined;
  const replacement = key.replace(/[a-z]+$/, (word) => (shape === 'list' ? pluralOf : singularOf)(word) ?? word);
  // An invalid key needs more than a new ending, and an allowed key would become invalid with one.
  const isValid = (each: string): boolean => checkAttributeName(each, convention, name).status === 'valid';
  if (replacement === key || !isValid(key) || !isValid(replacement)) return undefined;

  const mismatch = shape === 'list' ? 'a list, but its name is singular' : 'one value, but its name is plural';
  const cause = `Attribute ${quote(key)} holds ${mismatch}.`;
  const remedy = `Use ${quote(replacement)}.`;
  return { id: ID, severity: 'advice', subject: 'key', attribute, cause, remedy, replacement };
}
