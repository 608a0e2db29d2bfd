import { suffixAdvice, unitAdvice } from '../../../core/convention/advice';
import { checkAttributeName, isDeniedAttribute } from '../../../core/convention/attribute-name';
import { type Convention, DEFAULT_CONVENTION } from '../../../core/convention/config';
import { checkMetricName } from '../../../core/convention/metric-name';
import type { Problem } from '../../../core/convention/problem';
import { isAllowedMetric } from '../../../core/convention/skip-lists';
import { quote } from '../../../core/quote';
import { suggestAttributeName } from '../../../core/naming/attribute';
import { suggestMetricName } from '../../../core/naming/metric';
import { NamingError } from '../../api/errors';
import type { InstrumentContext, Definition } from '../definition';

/** Throws on a name that breaks the convention. Gives the warnings that the definition deserves otherwise. */
export function checkNames(definition: Definition, context: InstrumentContext): string[] {
  const { name, kind, unit, attributes, legacy } = definition;
  const { convention, strict } = context;
  const warnings: string[] = [];

  const verdict = checkMetricName(name, convention);
  if (verdict.status === 'invalid') {
    throw metricNamingError(withRootExplained(verdict.problem, convention), definition, convention);
  }
  if (verdict.status === 'skip-listed') warnings.push(skipListNote(verdict.problem));

  for (const key of attributes ?? legacy.keys.map(([newKey]) => newKey)) {
    const error = attributeNamingError(key, name, convention);
    if (error !== undefined) throw error;
  }
  for (const key of attributes ?? []) {
    const checked = checkAttributeName(key, convention, name);
    if (checked.status === 'skip-listed') warnings.push(`${quote(name)}: ${skipListNote(checked.problem)}`);
  }
  for (const [, oldKey] of legacy.keys) {
    const error = isDeniedAttribute(oldKey) ? attributeNamingError(oldKey, name, convention) : undefined;
    if (error !== undefined) throw error;
  }

  if (verdict.status !== 'valid' || isAllowedMetric(name, convention)) return warnings;
  for (const advice of [suffixAdvice(name, kind), unitAdvice(name, convention.root, unit)]) {
    if (advice === undefined) continue;
    const error = metricNamingError(advice, definition, convention);
    if (strict) throw error;
    warnings.push(error.message);
  }
  return warnings;
}

/** A service that has its own root in the configuration file gets here if it forgets to give that file to the registry. */
function withRootExplained(problem: Problem, convention: Convention): Problem {
  if (problem.id !== 'metric-root' || convention !== DEFAULT_CONVENTION) return problem;
  return { ...problem, cause: `${problem.cause} That is the root unless the option "convention" sets another.` };
}

export function metricNamingError(
  problem: Problem,
  { name, kind, unit }: Definition,
  convention: Convention,
  isTaken?: (name: string) => boolean,
): NamingError {
  const suggested = suggestMetricName(name, { convention, kind, unit, isTaken });
  return new NamingError(problem, name, suggested.name, suggested.unit === unit ? undefined : suggested.unit);
}

/** Undefined for a key that is valid or skip-listed. */
export function attributeNamingError(key: string, metric: string, convention: Convention): NamingError | undefined {
  const verdict = checkAttributeName(key, convention, metric);
  if (verdict.status !== 'invalid') return undefined;
  const suggestion = suggestAttributeName(key, { convention, metric });
  return new NamingError(verdict.problem, key, suggestion);
}

export function skipListNote(problem: Problem): string {
  return `${problem.cause} The skip list lets it through until it is migrated. [${problem.id}]`;
}
