import type { AdviceId, ErrorId } from '../../core/convention/problem';
import { printable } from '../../core/quote';
import type { Place } from '../../core/files/place';

/** These ids are public and never change. */
export type RuleId =
  | ErrorId
  | AdviceId
  | 'conflicting-definitions'
  | 'inconsistent-spelling'
  | 'no-dynamic-name'
  | 'unresolved'
  | 'unread-declaration'
  | 'unused-skip-entry'
  | 'config-shadows-package'
  | 'metric-removed'
  | 'attribute-removed'
  | 'bucket-removed'
  | 'unit-changed'
  | 'instrument-changed'
  | 'undeclared-metric';

/** What each rule asks for. */
export const RULES: Readonly<Record<RuleId, string>> = {
  'metric-length': 'A metric name is not too long.',
  'metric-root': 'A metric name starts with the root.',
  'metric-suffix': 'A metric name ends in a metric suffix.',
  'metric-segment-count': 'A metric name has neither too few nor too many segments.',
  'metric-segment-characters': 'A segment of a metric name has only the allowed characters.',
  'metric-segment-length': 'A segment of a metric name is not too long.',
  'metric-under-metric': 'No metric lies under another.',
  'attribute-denied': 'No attribute has a denied name.',
  'attribute-length': 'An attribute name is not too long.',
  'attribute-root': 'An attribute name starts with the root.',
  'attribute-segment-count': 'An attribute name has neither too few nor too many segments.',
  'attribute-segment-characters': 'A segment of an attribute name has only the allowed characters.',
  'attribute-segment-length': 'A segment of an attribute name is not too long.',
  'suffix-matches-instrument': 'The suffix fits the instrument.',
  'no-unit-in-name': 'A name holds no unit.',
  'conflicting-definitions': 'A name has one definition.',
  'inconsistent-spelling': 'One thing has one word, spelled one way.',
  'no-dynamic-name': 'No part of a name is computed at run time.',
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
};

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

export function describePlace({ file, line }: Place): string {
  return `${printable(file)}:${line}`;
}
