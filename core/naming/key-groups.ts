import { groupBy } from '../collections';
import { Partition } from '../partition';
import { classOf } from './key-words';
import type { Topic } from './subject';

/** A metric that has, or had, some old key. */
export interface Holder {
  /** Equal for metrics on which the key must become the same. */
  readonly tie: string;
  readonly topic: Topic;
}

/**
 * The holders on which an old key gets one and the same new key. That is all of them, unless the key is generic:
 * then it is those that are tied or are about the same thing.
 */
export function groupHolders<Item extends Holder>(key: string, holders: readonly Item[]): [Item, ...Item[]][] {
  if (classOf(key) !== 'generic') return [...groupBy(holders, () => key).values()];

  const themeOf = themesAmong(
    holders.map(({ topic }) => topic),
    key,
  );
  const related = new Partition<string>();
  for (const { tie, topic } of holders) {
    // "outgoing_bus_trips" and "outgoing_van_trips" count the same thing.
    const counted = topic.nouns.slice(-1).map(({ text }) => `${text} of ${topic.family}`);
    related.join([`tie ${tie}`, `theme ${themeOf(topic)}`, ...counted]);
  }
  return [...groupBy(holders, ({ tie }) => related.find(`tie ${tie}`)).values()];
}

/**
 * Returns a function that says what a topic has in common with the others. The best is the whole of another, as
 * `order` is of `order_item`; then a start of two nouns or more. But a `type` is that of the last noun.
 */
function themesAmong(topics: readonly Topic[], key: string): (topic: Topic) => string {
  const textsOf = ({ nouns }: Topic): string[] => nouns.map(({ text }) => text);
  const startsOf = (texts: readonly string[]): string[] => texts.map((_, end) => texts.slice(0, end + 1).join(' '));
  const wholes = new Map(topics.map(textsOf).map((texts) => [texts.join(' '), texts]));
  const byStart = groupBy([...wholes.values()].flatMap(startsOf), (start) => start);

  return (topic) => {
    const texts = textsOf(topic);
    if (texts.length === 0) return topic.fallback.map(({ text }) => text).join(' ');
    const starts = startsOf(texts);
    const ends = texts.map((_, start) => texts.slice(start).join(' ')).reverse();
    const isShared = (start: string): boolean =>
      key !== 'type' && key !== 'kind' && (byStart.get(start)?.length ?? 0) > 1;
    const whole = [...starts.slice(0, -1), ...ends.slice(0, -1)].find((part) => wholes.has(part));
    return whole ?? starts.slice(1).findLast(isShared) ?? texts.join(' ');
  };
}
