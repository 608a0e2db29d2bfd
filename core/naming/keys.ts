// Chooses the new keys for all the metrics of a project together, so that queries can still join on them.

import { checkAttributeName } from '../convention/attribute-name';
import { compareText, groupBy, getOrInsert } from '../collections';
import { type Convention, DEFAULT_CONVENTION } from '../convention/config';
import { Partition } from '../partition';
import { attributeChoices } from './attribute';
import { assignNames, type NameRequest } from './candidates';
import { groupsFor, type KeyedMetric, type KeyOnMetric, metricsByOldKey } from './key-groups';
import { classOf, wordAfter } from './key-words';
import { subjectOf } from './subject';
import { flatten, hasForeignLetters, wordsOf } from './words';

/** Metrics on which an old key must become the same, because they share code or meet in a query. */
export interface Tie {
  readonly metrics: readonly string[];
  /** By default, every key that they have in common. */
  readonly key?: string;
}

export interface NewKey {
  readonly key: string;
  /** Set if its best key went to another old key: the best `key`, and the old key that it was `takenBy`. */
  readonly missed?: { readonly key: string; readonly takenBy: string };
  /** Whether nothing was found to say what a generic key describes. */
  readonly isVague: boolean;
  /** Whether a metric that is tied to this one keeps the old key, or gets another. */
  readonly differsFromTied: boolean;
}

/**
 * The new keys by old key, for each metric that needs any. The order of the ties does not matter.
 * A migration, `check` and the linter all call this, and differ only in the metrics that they know.
 */
export function chooseKeys<Metric extends KeyedMetric>(
  metrics: readonly Metric[],
  ties: readonly Tie[],
): Map<Metric, Map<string, NewKey>> {
  const tiesOf = partitionsOf(ties);
  const staying = new Map(metrics.map((metric): [KeyedMetric, Map<string, string>] => [metric, keysThatStay(metric)]));
  const chosen = new Map<KeyedMetric, Map<string, Omit<NewKey, 'differsFromTied'>>>();
  const owners = new Map<string, { key: string; ties: ReadonlySet<string> }[]>();

  const requestFor = (key: string, group: readonly KeyOnMetric[]): (NameRequest & { key: string; loss: number })[] => {
    const pending = group.filter(({ renamedTo }) => renamedTo === undefined).map(({ metric }) => metric);
    if (pending[0] === undefined) return [];
    const subject = subjectOf(group.map(({ topic }) => topic));
    const own = attributeChoices(key, conventionOf(pending[0].convention, pending), subject);
    const earlier = commonest(group.flatMap(({ renamedTo }) => renamedTo ?? []));
    const choices = earlier === undefined ? own : { ...own, best: earlier, others: () => [own.best, ...own.others()] };

    // Two old keys get one new key only if they are two spellings of it, and never meet on a metric or in a query.
    const ties = new Set(pending.map(({ name }) => tiesOf(undefined).find(name)));
    const isRival = (owner: { key: string; ties: ReadonlySet<string> }): boolean =>
      meaningOf(owner.key) !== meaningOf(key) || [...ties].some((tie) => owner.ties.has(tie));
    const ownerOf = (name: string): string | undefined =>
      [
        ...(owners.get(name) ?? []).filter((owner) => owner.key !== key && isRival(owner)).map((owner) => owner.key),
        ...pending.map((metric) => staying.get(metric)?.get(name)),
      ].find((other) => other !== undefined && other !== key);
    const take = (name: string): void => {
      const takenBy = ownerOf(choices.best);
      const missed = takenBy === undefined ? undefined : { key: choices.best, takenBy };
      const isVague = classOf(key) === 'generic' && subject.length === 0 && earlier === undefined;
      getOrInsert(owners, name, () => []).push({ key, ties });
      for (const metric of pending)
        getOrInsert(chosen, metric, () => new Map()).set(key, { key: name, missed, isVague });
    };
    const loss = lossOf(key, pending[0].convention.root, choices.best);
    return [{ ...choices, isTaken: (name) => ownerOf(name) !== undefined, take, key, loss }];
  };

  const requests = [...groupBy(metrics, ({ convention }) => convention.root)].flatMap(([root, project]) =>
    [...metricsByOldKey(project, root, tiesOf)].flatMap(([key, all]) =>
      groupsFor(key, all).flatMap((group) => requestFor(key, group)),
    ),
  );
  assignNames(requests.sort((a, b) => a.loss - b.loss || compareText(a.key, b.key)));

  const idOf = ({ name }: KeyedMetric, key: string): string => JSON.stringify([tiesOf(key).find(name), key]);
  const results = new Map<string, Set<string>>();
  for (const metric of metrics) {
    for (const key of metric.keys) {
      getOrInsert(results, idOf(metric, key), () => new Set()).add(chosen.get(metric)?.get(key)?.key ?? key);
    }
  }
  const finish = (metric: Metric): [Metric, Map<string, NewKey>] => {
    const entries = [...(chosen.get(metric) ?? [])].sort(([a], [b]) => compareText(a, b));
    const differsFromTied = (old: string): boolean => results.get(idOf(metric, old))?.size !== 1;
    return [metric, new Map(entries.map(([old, key]) => [old, { ...key, differsFromTied: differsFromTied(old) }]))];
  };
  return new Map(metrics.filter((metric) => chosen.has(metric)).map(finish));
}

/** Whether a key is invalid. The skip list is left out, since it makes no key valid and may be very long. */
export function isOldKey(key: string, convention: Convention, metric?: string): boolean {
  return checkAttributeName(key, { ...convention, skip: DEFAULT_CONVENTION.skip }, metric).status !== 'valid';
}

/** Returns a function that gives the sets of metrics that are tied on a key, or on all. */
function partitionsOf(ties: readonly Tie[]): (key: string | undefined) => Partition<string> {
  const byKey = groupBy(ties, ({ key }) => key);
  const partitions = new Map<string | undefined, Partition<string>>();
  return (key) =>
    getOrInsert(partitions, byKey.has(key) ? key : undefined, () => {
      const partition = new Partition<string>();
      for (const { metrics } of [...(byKey.get(undefined) ?? []), ...(byKey.get(key) ?? [])]) partition.join(metrics);
      return partition;
    });
}

/** Equal for `teamId` and `team_id`, or `event` and `eventName`, but not for keys whose letters a valid key loses. */
function meaningOf(key: string): string {
  const words = wordsOf(key);
  const [first, second] = words;
  if (first === undefined || hasForeignLetters(key)) return key;
  return (second === undefined ? [first, wordAfter(first)] : words).join('_');
}

function commonest(keys: readonly string[]): string | undefined {
  const groups = [...groupBy(keys, (key) => key).values()];
  return groups.sort((a, b) => b.length - a.length || compareText(a[0], b[0]))[0]?.[0];
}

/** An allowed name can be a new key only if every metric of the group allows it. */
function conventionOf({ root, allowAttributes: allowed }: Convention, metrics: readonly KeyedMetric[]): Convention {
  const allowAttributes = allowed.filter((name) =>
    metrics.every(({ convention }) => convention.allowAttributes.includes(name)),
  );
  return { ...DEFAULT_CONVENTION, root, allowAttributes };
}

/** The keys of a metric that do not change, by their spelling in Prometheus. */
function keysThatStay({ keys, oldKeys, legacyKeys = [] }: KeyedMetric): Map<string, string> {
  return new Map([...legacyKeys, ...keys.filter((key) => !oldKeys.includes(key))].map((key) => [flatten(key), key]));
}

/** Ranks old keys that want one new key. Of `chain_id` and `chainId`, the first has the better claim to `es_chain_id`; a bare `id` has the worst. */
function lossOf(key: string, root: string, best: string): number {
  const letters = (text: string): string => text.toLowerCase().replace(/[^a-z0-9]/g, '');
  const withRoot = `${root}_${key}`;
  return Number(withRoot !== best) + Number(letters(withRoot) !== letters(best));
}
