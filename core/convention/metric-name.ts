import type { Convention } from './config';
import { isSuffix, SUFFIXES } from './instruments';
import { MAX_NAME_LENGTH, MAX_SEGMENT_LENGTH, MAX_SEGMENTS } from './limits';
import type { MetricErrorId, Problem, Verdict } from './problem';
import { quote } from '../quote';
import { isAllowedMetric, isSkipListedMetric } from './skip-lists';

/** Prometheus clients refuse dots, so there a name is the dotted name with an underscore for each dot. */
export type Spelling = 'dotted' | 'underscored';

const SEGMENT = /^[a-z][a-z0-9_]*$/;

export function separatorOf(spelling: Spelling): '.' | '_' {
  return spelling === 'dotted' ? '.' : '_';
}

/** The verdict on a metric name, allow list and skip list included. */
export function checkMetricName(
  name: string,
  convention: Convention,
  spelling: Spelling = 'dotted',
): Verdict<MetricErrorId> {
  const problem = metricNameProblem(name, convention.root, spelling);
  if (problem === undefined || isAllowedMetric(name, convention)) return { status: 'valid' };
  return { status: isSkipListedMetric(name, convention) ? 'skip-listed' : 'invalid', problem };
}

/** The first rule that a metric name breaks, whatever the skip list says. */
export function metricNameProblem(name: string, root: string, spelling: Spelling): Problem<MetricErrorId> | undefined {
  const broken = (id: MetricErrorId, cause: string): Problem<MetricErrorId> => ({
    id,
    cause: `${quote(name)} ${cause}.`,
  });
  const separator = separatorOf(spelling);

  if (name.length > MAX_NAME_LENGTH) {
    return broken('metric-length', `has ${name.length} characters, and the limit is ${MAX_NAME_LENGTH}`);
  }
  if (!name.startsWith(root + separator))
    return broken('metric-root', `does not start with ${quote(root + separator)}`);

  const parts = name.slice(root.length + 1).split(separator);
  const suffix = parts.pop() ?? '';
  if (!isSuffix(suffix)) {
    return broken('metric-suffix', `ends in ${quote(suffix)}, which is not a metric suffix (${SUFFIXES.join(', ')})`);
  }

  const segments = spelling === 'dotted' ? parts : fewestSegments(parts);
  if (segments.length === 0) return broken('metric-segment-count', 'has no segment between the root and the suffix');
  if (segments.length > MAX_SEGMENTS) {
    return broken('metric-segment-count', `has ${segments.length} segments, and the limit is ${MAX_SEGMENTS}`);
  }
  for (const segment of segments) {
    if (segment === '') return broken('metric-segment-characters', 'has an empty segment');
    if (!SEGMENT.test(segment)) {
      const rule = 'a segment starts with a letter a-z and goes on with a-z, digits or "_"';
      return broken('metric-segment-characters', `has the segment ${quote(segment)}, but ${rule}`);
    }
    if (segment.length > MAX_SEGMENT_LENGTH) {
      const size = `${segment.length} characters, and the limit is ${MAX_SEGMENT_LENGTH}`;
      return broken('metric-segment-length', `has the segment ${quote(segment)} of ${size}`);
    }
  }
  return undefined;
}

/** Groups words into as few segments as possible. A word that cannot start a segment stays with the one before. */
function fewestSegments(words: readonly string[]): string[] {
  const runs = words.length === 0 ? [] : words.join('_').split(/_(?=[a-z])/);
  const segments: string[] = [];
  for (const run of runs) {
    const last = segments.at(-1);
    const fits = last !== undefined && last.length + 1 + run.length <= MAX_SEGMENT_LENGTH;
    if (fits && SEGMENT.test(last) && SEGMENT.test(run)) segments[segments.length - 1] = `${last}_${run}`;
    else segments.push(run);
  }
  return segments;
}
