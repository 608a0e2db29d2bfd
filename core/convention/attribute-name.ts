import type { Convention } from './config';
import { MAX_NAME_LENGTH, MAX_SEGMENT_LENGTH, MAX_SEGMENTS, MIN_ATTRIBUTE_SEGMENTS } from './limits';
import type { AttributeErrorId, Problem, Verdict } from './problem';
import { quote } from '../quote';
import { isAllowedMetric, isSkipListedAttribute } from './skip-lists';
import { matchesWildcard } from '../wildcard';

/** Valid on every metric, whatever the configuration. */
export const ERROR_TYPE = 'error_type';

const SEGMENT = /^[a-z][a-z0-9]*$/;

const DENIED = [
  'index',
  'created',
  'ingested',
  '*_timestamp',
  '*.timestamp',
  '*.created',
  '*.creation_date',
  '*.ingested',
  '*.start',
  '*.end',
];

/** A denied name is never sent: no allow list, skip list or `legacy` option lets it through. */
export function isDeniedAttribute(key: string): boolean {
  return DENIED.some((pattern) => matchesWildcard(pattern, key));
}

/** Whether a key can be stored and sent at all, on a metric whose keys the convention does not govern. */
export function isUsableKey(key: string): boolean {
  return key !== '' && key !== '__proto__';
}

/**
 * The verdict on an attribute name, allow lists and skip list included.
 * Where the metric is not known, a key that is skip-listed for any metric counts as skip-listed.
 */
export function checkAttributeName(key: string, convention: Convention, metric?: string): Verdict<AttributeErrorId> {
  if (isDeniedAttribute(key)) {
    const cause = `${quote(key)} is a denied attribute name: it clashes with index mappings or explodes in cardinality.`;
    return { status: 'invalid', problem: { id: 'attribute-denied', cause } };
  }
  const isOnAllowedMetric = metric !== undefined && isAllowedMetric(metric, convention) && isUsableKey(key);
  const allowed = key === ERROR_TYPE || convention.allowAttributes.includes(key) || isOnAllowedMetric;
  const problem = allowed ? undefined : spellingProblem(key, convention.root);
  if (problem === undefined) return { status: 'valid' };
  return { status: isSkipListedAttribute(key, convention, metric) ? 'skip-listed' : 'invalid', problem };
}

function spellingProblem(key: string, root: string): Problem<AttributeErrorId> | undefined {
  const broken = (id: AttributeErrorId, cause: string): Problem<AttributeErrorId> => ({
    id,
    cause: `Attribute ${quote(key)} ${cause}.`,
  });

  if (key.length > MAX_NAME_LENGTH) {
    return broken('attribute-length', `has ${key.length} characters, and the limit is ${MAX_NAME_LENGTH}`);
  }
  if (!key.startsWith(`${root}_`)) return broken('attribute-root', `does not start with ${quote(`${root}_`)}`);

  const segments = key.slice(root.length + 1).split('_');
  for (const segment of segments) {
    if (segment === '') return broken('attribute-segment-characters', 'has an empty segment');
    if (!SEGMENT.test(segment)) {
      const rule = 'a segment starts with a letter a-z and goes on with a-z or digits';
      return broken('attribute-segment-characters', `has the segment ${quote(segment)}, but ${rule}`);
    }
    if (segment.length > MAX_SEGMENT_LENGTH) {
      const size = `${segment.length} characters, and the limit is ${MAX_SEGMENT_LENGTH}`;
      return broken('attribute-segment-length', `has the segment ${quote(segment)} of ${size}`);
    }
  }
  if (segments.length < MIN_ATTRIBUTE_SEGMENTS || segments.length > MAX_SEGMENTS) {
    const count = segments.length === 1 ? 'one segment' : `${segments.length} segments`;
    const range = `${MIN_ATTRIBUTE_SEGMENTS} to ${MAX_SEGMENTS}`;
    return broken('attribute-segment-count', `has ${count} after the root, and needs ${range}`);
  }
  return undefined;
}
