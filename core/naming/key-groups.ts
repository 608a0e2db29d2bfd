// Decides on which metrics an old key must get one and the same new key.

import { getOrInsert, groupBy, unique } from '../collections';
import type { Convention } from '../convention/config';
import { Partition } from '../partition';
import { classOf, wordAfter } from './key-words';
import { type NameAndKeys, type Topic, topicsAmong } from './subject';

/** A metric, as far as the choice of its keys depends on it. */
export interface KeyedMetric extends NameAndKeys {
  /** The name by which a `Tie` refers to it. */
  readonly name: string;
  readonly convention: Convention;
  /** Those of its keys that need a new one. */
  readonly oldKeys: readonly string[];
  /** Further keys that it sends, and that no new key may be. */
  readonly legacyKeys?: readonly string[];
}

/** One old key on one metric. */
export interface KeyOnMetric {
  readonly metric: KeyedMetric;
  /** Equal for metrics on which the key must become the same. */
  readonly tie: string;
  readonly topic: Topic;
  /** The valid key that the metric has in place of the old one, if an earlier migration has renamed it. */
  readonly renamedTo?: string;
}

/**
 * For each old key, the metrics that have it, and those that have what it would have become. If `boats_sunk` still has
 * `state` and `boats_hired` has `es_boat_state`, both are listed under `state`, so that they end up with one key.
 */
export function metricsByOldKey(
  project: readonly KeyedMetric[],
  root: string,
  tiesOf: (key: string) => Partition<string>,
): Map<string, KeyOnMetric[]> {
  const topicOf = topicsAmong(project, root);
  const keyOn = (metric: KeyedMetric, key: string): KeyOnMetric => ({
    metric,
    tie: tiesOf(key).find(metric.name),
    topic: topicOf(metric, key),
  });
  const byKey = new Map<string, KeyOnMetric[]>();
  for (const metric of project) {
    for (const key of metric.oldKeys) getOrInsert(byKey, key, () => []).push(keyOn(metric, key));
  }

  const topicsByKey = new Map([...byKey].map(([key, all]) => [key, all.map(({ topic }) => topic)]));
  for (const metric of project) {
    for (const valid of metric.keys.filter((key) => key.startsWith(`${root}_`) && !metric.oldKeys.includes(key))) {
      // The old key was either the first word, as in `es_queue_name`, or the last, as in `es_boat_state`.
      const words = valid.slice(root.length + 1).split('_');
      const [first = '', last = ''] = [words[0], words.at(-1)];
      const isPadded = words.length === 2 && last === wordAfter(first);
      for (const key of unique(isPadded ? [first, last] : [last])) {
        const topics = topicsByKey.get(key);
        if (topics === undefined || metric.keys.includes(key)) continue;
        const renamed = { ...keyOn(metric, key), renamedTo: valid };
        const sources = classOf(key) === 'generic' ? [renamed.topic] : [renamed.topic, ...topics];
        const isBorrowed = sources.every((topic) => words.slice(0, -1).every((word) => nounsOf(topic).includes(word)));
        if (key === first ? isPadded : isBorrowed) byKey.get(key)?.push(renamed);
      }
    }
  }
  return byKey;
}

/**
 * The groups of metrics on which an old key gets one new key. That is one group of all, unless the key is generic.
 * Then a group is those that are tied, or that are about the same thing.
 */
export function groupsFor(key: string, all: readonly KeyOnMetric[]): KeyOnMetric[][] {
  if (classOf(key) !== 'generic') return [[...all]];

  const topics = all.map(({ topic }) => topic);
  const sharedPartOf = sharedPartsAmong(topics, key);
  const related = new Partition<string>();
  for (const { tie, topic } of all) related.join([`tie ${tie}`, `about ${sharedPartOf(topic)}`]);
  return [...groupBy(all, ({ tie }) => related.find(`tie ${tie}`)).values()];
}

/**
 * Returns a function that gives the part of a topic that it shares with another, or else the whole of it.
 *
 *     order, order item                     order, since it is a whole topic
 *     gift card sale, gift card refund      gift card, since two nouns or more start both
 *
 * The second rule does not hold for a `type` or a `kind`, which describes the last noun.
 */
function sharedPartsAmong(topics: readonly Topic[], key: string): (topic: Topic) => string {
  const startsOf = (nouns: readonly string[]): string[] => nouns.map((_, end) => nouns.slice(0, end + 1).join(' '));
  const wholes = new Map(topics.map(nounsOf).map((nouns) => [nouns.join(' '), nouns]));
  const byStart = groupBy([...wholes.values()].flatMap(startsOf), (start) => start);
  const isShared = (start: string): boolean =>
    key !== 'type' && key !== 'kind' && (byStart.get(start)?.length ?? 0) > 1;

  return (topic) => {
    const nouns = nounsOf(topic);
    const starts = startsOf(nouns);
    const ends = nouns.map((_, start) => nouns.slice(start).join(' ')).reverse();
    const whole = [...starts.slice(0, -1), ...ends.slice(0, -1)].find((part) => wholes.has(part));
    return whole ?? starts.slice(1).findLast(isShared) ?? nouns.join(' ');
  };
}

function nounsOf(topic: Topic): string[] {
  return topic.map(({ text }) => text);
}
