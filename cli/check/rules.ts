import { METRIC_RULES, type ViolationId } from '../../core/rules';
import type { AttributeRecord, EarlierMetrics, MetricRecord, Violation } from '../../core/rules/model';
import { quote } from '../../core/quote';
import type { Finding } from './finding';

export interface RuleFinding {
  readonly finding: Finding;
  /** The mention of a key or of a value that it is about. */
  readonly attribute?: AttributeRecord;
}

/** Runs the shared rules on one metric, for `check` and `listen`. An opt-in rule runs if one of its ids is `enforced`. */
export function applyRules(metric: MetricRecord, earlier: EarlierMetrics, enforced: readonly string[]): RuleFinding[] {
  const violations = Object.values(METRIC_RULES)
    .filter(({ isOptIn, findings }) => !isOptIn || enforced.some((id) => Object.hasOwn(findings, id)))
    .flatMap((rule): Violation<ViolationId>[] => rule.check(metric, earlier));
  // The remedy for an invalid name also settles all advice on it.
  const isInvalid = violations.some(({ subject, severity }) => subject === 'name' && severity === 'error');
  return violations
    .filter(
      ({ subject, severity, replacement }) => !(isInvalid && subject === 'name' && severity !== 'error' && replacement),
    )
    .map((violation) => ({ finding: toFinding(violation, metric), attribute: violation.attribute }));
}

/** A key may stand far from its metric, so its remedy names the metric. */
function toFinding(violation: Violation<ViolationId>, { name = '' }: MetricRecord): Finding {
  const { id: rule, cause, remedy, attribute } = violation;
  const severity = violation.severity === 'error' ? 'error' : 'advice';
  if (attribute === undefined) return { rule, severity, message: `${cause} ${remedy}`, metric: name };
  const message = `${cause} On ${quote(name)}, ${remedy.charAt(0).toLowerCase()}${remedy.slice(1)}`;
  return { rule, severity, message, metric: name, attribute: attribute.key };
}
