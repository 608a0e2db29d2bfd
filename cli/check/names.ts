import { suffixAdvice, unitAdvice } from '../../core/convention/advice';
import { checkAttributeName } from '../../core/convention/attribute-name';
import type { Convention } from '../../core/convention/config';
import type { InstrumentKind } from '../../core/convention/instruments';
import { checkDeclaredName, explainJudgedName, judgedName, type RootedName } from '../../core/convention/prefix';
import { isAllowedMetric } from '../../core/convention/skip-lists';
import { quote } from '../../core/quote';
import { suggestAttributeName } from '../../core/naming/attribute';
import { suggestDeclaredName, type SuggestedMetric } from '../../core/naming/metric';
import type { Finding } from './finding';

/** A metric as the naming rules see it, whether it was read from code or from traffic. */
export interface NamedMetric extends RootedName {
  readonly kind: InstrumentKind;
  readonly unit: string;
  readonly description?: string;
}

/**
 * The error in an invalid name, or the advice on a valid one. A skip-listed name has neither.
 * `planned` is the name that a migration would give it.
 */
export function nameFindings(metric: NamedMetric, planned?: SuggestedMetric): Finding[] {
  const { kind, unit, spelling, convention } = metric;
  const name = judgedName(metric);
  const verdict = checkDeclaredName(metric);
  if (verdict.status === 'skip-listed' || [name, metric.name].some((each) => isAllowedMetric(each, convention)))
    return [];
  const problems =
    verdict.status === 'invalid'
      ? [verdict.problem]
      : [suffixAdvice(name, kind, spelling), unitAdvice(name, convention.root, unit)].filter(
          (advice) => advice !== undefined,
        );
  if (problems.length === 0) return [];

  const suggested = (verdict.status === 'invalid' ? planned : undefined) ?? suggestDeclaredName(metric);
  const newUnit =
    suggested.unit === undefined || suggested.unit === unit ? '' : `, with the unit ${quote(suggested.unit)}`;
  return problems.map(({ id, cause }) => ({
    rule: id,
    severity: verdict.status === 'invalid' ? 'error' : 'advice',
    message: `${explainJudgedName(metric)}${cause} Use ${quote(suggested.name)}${newUnit}.`,
    metric: metric.name,
  }));
}

/** `planned` is the key that a migration would put in its place. */
export function keyFindings(key: string, metric: string, convention: Convention, planned?: string): Finding[] {
  const verdict = checkAttributeName(key, convention, metric);
  if (verdict.status !== 'invalid') return [];
  const remedy = `On ${quote(metric)}, use ${quote(planned ?? suggestAttributeName(key, { convention, metric }))}.`;
  const { id, cause } = verdict.problem;
  return [{ rule: id, severity: 'error', message: `${cause} ${remedy}`, metric, attribute: key }];
}
