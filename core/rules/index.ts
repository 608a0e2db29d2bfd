import { attributeName } from './attribute-name';
import { attributePlurality } from './attribute-plurality';
import { metricName } from './metric-name';
import type { MetricRule } from './model';
import { noConflictingNames } from './no-conflicting-names';
import { noDynamicName } from './no-dynamic-name';
import { noHighCardinalityAttribute } from './no-high-cardinality-attribute';
import { noSkipListedName } from './no-skip-listed-name';
import { noUnitInName } from './no-unit-in-name';
import { requireDescription } from './require-description';
import { suffixMatchesInstrument } from './suffix-matches-instrument';
import { validUnit } from './valid-unit';

/**
 * The rules of the linter, `check` and `listen`, in the order in which the commands report on one metric.
 * Each name is also that of the rule's file and of its page in `docs/rules/`.
 */
export const METRIC_RULES = {
  'metric-name': metricName,
  'suffix-matches-instrument': suffixMatchesInstrument,
  'no-unit-in-name': noUnitInName,
  'no-dynamic-name': noDynamicName,
  'attribute-name': attributeName,
  'no-conflicting-names': noConflictingNames,
  'no-high-cardinality-attribute': noHighCardinalityAttribute,
  'attribute-plurality': attributePlurality,
  'valid-unit': validUnit,
  'require-description': requireDescription,
  'no-skip-listed-name': noSkipListedName,
};

type IdOf<Rule> = Rule extends MetricRule<infer Id> ? Id : never;

export type ViolationId = IdOf<(typeof METRIC_RULES)[keyof typeof METRIC_RULES]>;
