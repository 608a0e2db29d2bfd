import { suffixAdvice, unitAdvice } from '../convention/advice';
import { checkAttributeName } from '../convention/attribute-name';
import type { Convention } from '../convention/config';
import type { InstrumentKind } from '../convention/instruments';
import { checkMetricName, type Spelling } from '../convention/metric-name';
import { quote } from '../convention/quote';
import { suggestAttributeName } from '../convention/suggest/attribute';
import { suggestMetricName } from '../convention/suggest/metric';
import type { Finding } from './finding';

/** A metric as the naming rules see it, whether it was read from code or from traffic. */
export interface NamedMetric {
  readonly name: string;
  readonly kind: InstrumentKind;
  readonly unit: string;
  readonly spelling: Spelling;
  readonly convention: Convention;
}

/** The error in an invalid name, or the advice on a valid one. A skip-listed name has neither. */
export function nameFindings({ name, kind, unit, spelling, convention }: NamedMetric): Finding[] {
  const verdict = checkMetricName(name, convention, spelling);
  if (verdict.status === 'skip-listed') return [];
  const problems =
    verdict.status === 'invalid'
      ? [verdict.problem]
      : [suffixAdvice(name, kind, spelling), unitAdvice(name, convention.root)].filter(
          (advice) => advice !== undefined,
        );
  if (problems.length === 0) return [];

  const suggested = suggestMetricName(name, { convention, kind, spelling, unit });
  const newUnit =
    suggested.unit === undefined || suggested.unit === unit ? '' : `, with the unit ${quote(suggested.unit)}`;
  return problems.map(({ id, cause }) => ({
    rule: id,
    severity: verdict.status === 'invalid' ? 'error' : 'advice',
    message: `${cause} Use ${quote(suggested.name)}${newUnit}.`,
    metric: name,
  }));
}

export function keyFindings(key: string, metric: string, convention: Convention): Finding[] {
  const verdict = checkAttributeName(key, convention, metric);
  if (verdict.status !== 'invalid') return [];
  const remedy = `On ${quote(metric)}, use ${quote(suggestAttributeName(key, { convention, metric }))}.`;
  const { id, cause } = verdict.problem;
  return [{ rule: id, severity: 'error', message: `${cause} ${remedy}`, metric, attribute: key }];
}
