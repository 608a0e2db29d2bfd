import { getOrInsert, unique } from '../collections';
import type { Convention } from '../convention/config';
import type { Partition } from '../partition';
import type { Holder } from './key-groups';
import { classOf, wordAfter } from './key-words';
import { type Described, type Topic, topicsAmong } from './subject';

/** A metric, as far as the choice of its keys depends on it. */
export interface KeyedMetric extends Described {
  /** What ties call it. */
  readonly name: string;
  readonly convention: Convention;
  /** Those of its keys that need a new one. */
  readonly oldKeys: readonly string[];
  /** Further keys that it sends, and that no new key may be. */
  readonly legacyKeys?: readonly string[];
}

export interface KeyHolder extends Holder {
  readonly metric: KeyedMetric;
  /** The valid key that it has in place of the old one, since an earlier migration perhaps. */
  readonly settled?: string;
}

/** For each old key, the metrics that have it, and those that have what it would have become on them. */
export function holdersAmong(
  project: readonly KeyedMetric[],
  root: string,
  tiesOf: (key: string) => Partition<string>,
): Map<string, KeyHolder[]> {
  const topicOf = topicsAmong(project, root);
  const holderOf = (metric: KeyedMetric, key: string): KeyHolder => ({
    metric,
    tie: tiesOf(key).find(metric.name),
    topic: topicOf(metric, key),
  });
  const holders = new Map<string, KeyHolder[]>();
  for (const metric of project) {
    for (const key of metric.oldKeys) getOrInsert(holders, key, () => []).push(holderOf(metric, key));
  }

  const lacking = new Map([...holders].map(([key, all]) => [key, all.map(({ topic }) => topic)]));
  for (const metric of project) {
    for (const settled of metric.keys.filter((key) => key.startsWith(`${root}_`) && !metric.oldKeys.includes(key))) {
      const words = settled.slice(root.length + 1).split('_');
      const [first = '', last = ''] = [words[0], words.at(-1)];
      const isPadded = words.length === 2 && last === wordAfter(first);
      for (const key of unique(isPadded ? [first, last] : [last])) {
        const topics = lacking.get(key);
        if (topics === undefined || metric.keys.includes(key)) continue;
        const holder = { ...holderOf(metric, key), settled };
        const lenders = classOf(key) === 'generic' ? [holder.topic] : [holder.topic, ...topics];
        const isLent = lenders.every((topic) => lends(topic, words.slice(0, -1)));
        if (key === first ? isPadded : isLent) holders.get(key)?.push(holder);
      }
    }
  }
  return holders;
}

function lends({ nouns, fallback }: Topic, words: readonly string[]): boolean {
  const own = [...nouns, ...fallback].flatMap(({ text }) => text.split('_'));
  return words.every((word) => own.includes(word));
}
