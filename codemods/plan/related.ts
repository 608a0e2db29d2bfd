import { groupBy } from '../../convention/collections';
import { isUniversal } from '../../convention/suggest/attribute';
import { wordSet } from '../../convention/suggest/vocabulary';
import { singular, wordsAfterRoot } from '../../convention/suggest/words';
import { type Metric, needsNewKey } from './metrics';

/** An old key, with the metrics on which it gets one and the same new key. */
export interface KeyGroup {
  readonly key: string;
  readonly metrics: readonly [Metric, ...Metric[]];
}

const GENERIC = wordSet(
  'action code error id index kind method mode name outcome reason result source state status type',
);

/** Sets of strings that can be joined. A string that was never joined is a set of its own. */
export class Partition {
  readonly #parents = new Map<string, string>();

  /** The member that stands for the whole set. */
  find(member: string): string {
    const path: string[] = [];
    let top = member;
    for (let parent = this.#parents.get(top); parent !== undefined; parent = this.#parents.get(top)) {
      path.push(top);
      top = parent;
    }
    for (const step of path) this.#parents.set(step, top);
    return top;
  }

  join(members: readonly string[]): void {
    const [top, ...others] = new Set(members.map((member) => this.find(member)));
    if (top !== undefined) for (const other of others) this.#parents.set(other, top);
  }
}

/** The first word of a name: `http`, `order`. */
export function familyOf({ plain, convention }: Metric): string {
  return singular(wordsAfterRoot(plain, convention.root)[0]?.text ?? '');
}

/** Whether a key means nothing without its metric, as the `status` of a request is not the `status` of an order. */
export function isGeneric(key: string): boolean {
  return GENERIC.has(key.toLowerCase());
}

/**
 * Under one root, an old key gets one new key. Only a generic key is split, among metrics that are not related:
 * that start with different words, are not `tied` by name, and have no other key in common.
 */
export function groupKeys(metrics: readonly Metric[], tied: Partition): KeyGroup[] {
  const uses = metrics.flatMap((metric) => {
    const family = `family ${familyOf(metric)}`;
    return metric.keys.filter((key) => needsNewKey(metric, key)).map((key) => ({ key, metric, family }));
  });

  return [...groupBy(uses, ({ key, metric }) => `${metric.convention.root} ${key}`).values()].flatMap((ofKey) => {
    const related = new Partition();
    for (const { key, metric, family } of ofKey) {
      const others = metric.keys.filter((other) => other !== key && !isUniversal(other));
      const links = isGeneric(key) ? others.map((other) => `key ${other}`) : ['all'];
      related.join([family, `tie ${tied.find(metric.name)}`, ...links]);
    }
    return [...groupBy(ofKey, ({ family }) => related.find(family)).values()].map(([first, ...others]): KeyGroup => ({
      key: first.key,
      metrics: [first.metric, ...others.map(({ metric }) => metric)],
    }));
  });
}
