import { quote } from '../quote';
import type { MetricRule } from './model';
import { mayBeAllowed } from './records';
import { isMistakenForBytes, isUcum, suggestUnit } from './ucum';

export const validUnit: MetricRule<'valid-unit'> = {
  description: 'Require units in UCUM, such as `By` for bytes',
  type: 'suggestion',
  config: 'strict',
  isOptIn: true,
  hasSuggestions: true,
  findings: { 'valid-unit': 'A unit is a UCUM code.' },
  check(metric) {
    const { unit = '' } = metric;
    if (unit === '' || mayBeAllowed(metric) || (isUcum(unit) && !isMistakenForBytes(unit))) return [];

    const cause = isUcum(unit)
      ? `${quote(unit)} does not mean bytes in UCUM, where "B" is the bel and "b" the barn.`
      : `${quote(unit)} is not a UCUM unit.`;
    const replacement = suggestUnit(unit);
    const remedy = replacement ? `Use ${quote(replacement)}.` : 'Use a code such as "s", "By", "1" or "{request}".';
    return [{ id: 'valid-unit', severity: 'advice', subject: 'unit', cause, remedy, replacement }];
  },
};
