import { diffChars } from 'diff';
import { singular, wordsOf } from '../../../core/naming/words';

/** Labels that scraping and Kubernetes commonly add. One of these is never taken for a misspelt key. */
export const TARGET_LABELS = new Set([
  ...['job', 'instance', 'host', 'hostname', 'service', 'app', 'env', 'environment', 'cluster', 'region', 'zone'],
  ...['namespace', 'pod', 'container', 'node', 'endpoint'],
]);

/** The candidate that the fewest added and removed characters make of `text`, if `maxEdits` of them are enough. */
export function closestSpelling(text: string, candidates: readonly string[], maxEdits: number): string | undefined {
  let [closest, limit]: [string | undefined, number] = [undefined, maxEdits];
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - text.length) > limit) continue;
    const changes = diffChars(text, candidate, { maxEditLength: limit });
    if (changes === undefined) continue;
    const edits = changes.reduce((sum, { added, removed, value }) => sum + (added || removed ? value.length : 0), 0);
    if (edits <= limit) [closest, limit] = [candidate, edits - 1];
  }
  return closest;
}

/**
 * The key of which a label looks like a misspelt or an old form: `es_order_channel` for `es_order_chanel`, for
 * `orderChannel` and for `channel`.
 */
export function intendedKey(label: string, keys: readonly string[]): string | undefined {
  if (TARGET_LABELS.has(label)) return undefined;
  const words = spacedWords(label);
  // In a short word, two edits count as a typo only if they replace or move a letter: `team` is no typo for `stream`.
  const alike = label.length > 5 ? keys : keys.filter((key) => Math.abs(key.length - label.length) < 2);
  return (
    closestSpelling(label, alike, label.length < 3 ? 1 : 2) ??
    keys.find((key) => spacedWords(key).endsWith(words)) ??
    keys.find((key) => spacedWords(key).includes(words))
  );
}

/** `statusCodes` gives ` status code `, so that one name can be searched for the whole words of another. */
function spacedWords(name: string): string {
  return ` ${wordsOf(name).map(singular).join(' ')} `;
}
