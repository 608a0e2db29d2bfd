import type { Place } from '../../core/files/place';
import { printable } from '../../core/quote';
import { METRIC_RULES, type ViolationId } from '../../core/rules';

/** The rules that need more than metric records: other files, a baseline or queries. Each says what it asks for. */
const PROJECT_RULES = {
  'inconsistent-spelling': 'One thing has one word, spelled one way.',
  unresolved: 'Every file can be read, and every name is known before the code runs.',
  'unread-declaration': 'Every call that looks like a declaration is read as one.',
  'unused-skip-entry': 'Every entry of a skip list is needed.',
  'config-shadows-package': 'No bundler can take the configuration file for the package.',
  'metric-removed': 'Every metric of the baseline is still sent.',
  'attribute-removed': 'Every attribute of the baseline is still sent.',
  'bucket-removed': 'A histogram keeps every bound that it has in the baseline.',
  'unit-changed': 'A metric keeps the unit that it has in the baseline.',
  'instrument-changed': 'A metric keeps the instrument that it has in the baseline.',
  'undeclared-metric': 'Every metric under the root that a dashboard queries is declared.',
  'unknown-label': 'A query names only labels that its metric has.',
  'aggregated-label': 'A label is not used after the query has removed it.',
  'rate-of-gauge': 'Only a counter goes into rate, irate or increase.',
  'counter-threshold': "A threshold is set on a counter's increase, not on its running total.",
  'unknown-bucket': "Each le that a query selects is one of the histogram's bounds.",
  'quantile-without-le': 'The series that go into histogram_quantile have the label le.',
  'not-a-histogram': 'Only a histogram is queried for its buckets.',
};

/** These ids are public and never change. */
export type RuleId = ViolationId | keyof typeof PROJECT_RULES;

/** What each rule asks for. */
export const RULES = {
  ...Object.fromEntries(Object.values(METRIC_RULES).flatMap(({ findings }) => Object.entries(findings))),
  ...PROJECT_RULES,
} as Readonly<Record<RuleId, string>>;

/** Only an `error` fails a check. The message gives the cause and the remedy, and is safe to print. */
export interface Finding {
  readonly rule: RuleId;
  readonly severity: 'error' | 'advice';
  readonly message: string;
  readonly metric?: string;
  readonly attribute?: string;
}

export interface PlacedFinding extends Finding, Place {}

export function placed({ file, line }: Place, finding: Finding): PlacedFinding {
  return { file, line, ...finding };
}

export function isError({ severity }: Finding): boolean {
  return severity === 'error';
}

/** Makes an error of a finding whose rule was given to `--enforce`. */
export function enforce<Found extends Finding>(finding: Found, enforced: readonly string[]): Found {
  return enforced.includes(finding.rule) ? { ...finding, severity: 'error' } : finding;
}

export function describePlace({ file, line }: Place): string {
  return `${printable(file)}:${line}`;
}
