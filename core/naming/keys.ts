import { checkAttributeName } from '../convention/attribute-name';
import { compareText, groupBy, getOrInsert } from '../collections';
import { type Convention, DEFAULT_CONVENTION } from '../convention/config';
import { Partition } from '../partition';
import { allot, type Applicant } from './allot';
import { attributeChoices } from './attribute';
import { groupHolders } from './key-groups';
import { holdersAmong, type KeyedMetric, type KeyHolder } from './key-holders';
import { classOf, wordAfter } from './key-words';
import { subjectOf } from './subject';
import { flatten, hasForeignLetters, splitWords, textsOf } from './words';

/** Metrics on which an old key must become the same, because they share code or meet in a query. */
export interface Tie {
  readonly metrics: readonly string[];
  /** By default, every key that they have in common. */
  readonly key?: string;
}

export interface NewKey {
  readonly key: string;
  /** The key that it would have had alone, and the old key that has or gets that one. */
  readonly denied?: { readonly key: string; readonly twin: string };
  /** Whether nothing was found to say what a generic key describes. */
  readonly isVague: boolean;
  /** Whether a metric that is tied to this one keeps the old key, or gets another. */
  readonly isParted: boolean;
}

/**
 * The new keys by old key, for each metric that needs any. The order of the ties does not matter.
 * It is the one namer of keys: a migration, the check and the linter differ only in the metrics that they know.
 */
export function chooseKeys<Metric extends KeyedMetric>(
  metrics: readonly Metric[],
  ties: readonly Tie[],
): Map<Metric, Map<string, NewKey>> {
  const tiesOf = partitionsOf(ties);
  const staying = new Map(metrics.map((metric): [KeyedMetric, Map<string, string>] => [metric, keysThatStay(metric)]));
  const chosen = new Map<KeyedMetric, Map<string, Omit<NewKey, 'isParted'>>>();
  const owners = new Map<string, { key: string; ties: ReadonlySet<string> }[]>();

  const apply = (key: string, group: readonly KeyHolder[]): (Applicant & { key: string; loss: number })[] => {
    const holders = group.filter(({ settled }) => settled === undefined).map(({ metric }) => metric);
    if (holders[0] === undefined) return [];
    const subject = subjectOf(group.map(({ topic }) => topic));
    const own = attributeChoices(key, conventionOf(holders[0].convention, holders), subject);
    const settled = commonest(group.flatMap(({ settled }) => settled ?? []));
    const choices = settled === undefined ? own : { ...own, best: settled, others: () => [own.best, ...own.others()] };

    // Two old keys get one new key only if they are two spellings of it, and never meet on a metric or in a query.
    const ties = new Set(holders.map(({ name }) => tiesOf(undefined).find(name)));
    const isRival = (owner: { key: string; ties: ReadonlySet<string> }): boolean =>
      wordsOf(owner.key) !== wordsOf(key) || [...ties].some((tie) => owner.ties.has(tie));
    const twinAt = (name: string): string | undefined =>
      [
        ...(owners.get(name) ?? []).filter((owner) => owner.key !== key && isRival(owner)).map((owner) => owner.key),
        ...holders.map((metric) => staying.get(metric)?.get(name)),
      ].find((other) => other !== undefined && other !== key);
    const take = (name: string): void => {
      const twin = twinAt(choices.best);
      const denied = twin === undefined ? undefined : { key: choices.best, twin };
      const isVague = classOf(key) === 'generic' && subject.length === 0 && settled === undefined;
      getOrInsert(owners, name, () => []).push({ key, ties });
      for (const metric of holders)
        getOrInsert(chosen, metric, () => new Map()).set(key, { key: name, denied, isVague });
    };
    const loss = lossOf(key, holders[0].convention.root, choices.best);
    return [{ ...choices, isTaken: (name) => twinAt(name) !== undefined, take, key, loss }];
  };

  const applicants = [...groupBy(metrics, ({ convention }) => convention.root)].flatMap(([root, project]) =>
    [...holdersAmong(project, root, tiesOf)].flatMap(([key, holders]) =>
      groupHolders(key, holders).flatMap((group) => apply(key, group)),
    ),
  );
  allot(applicants.sort((a, b) => a.loss - b.loss || compareText(a.key, b.key)));

  const idOf = ({ name }: KeyedMetric, key: string): string => JSON.stringify([tiesOf(key).find(name), key]);
  const results = new Map<string, Set<string>>();
  for (const metric of metrics) {
    for (const key of metric.keys) {
      getOrInsert(results, idOf(metric, key), () => new Set()).add(chosen.get(metric)?.get(key)?.key ?? key);
    }
  }
  const finish = (metric: Metric): [Metric, Map<string, NewKey>] => {
    const entries = [...(chosen.get(metric) ?? [])].sort(([a], [b]) => compareText(a, b));
    const isParted = (old: string): boolean => results.get(idOf(metric, old))?.size !== 1;
    return [metric, new Map(entries.map(([old, key]) => [old, { ...key, isParted: isParted(old) }]))];
  };
  return new Map(metrics.filter((metric) => chosen.has(metric)).map(finish));
}

/** Whether a key is invalid. The skip list makes none valid, and can be as long as the project is large. */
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
function wordsOf(key: string): string {
  const words = textsOf(splitWords(key));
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

/** By their spelling in Prometheus. */
function keysThatStay({ keys, oldKeys, legacyKeys = [] }: KeyedMetric): Map<string, string> {
  return new Map([...legacyKeys, ...keys.filter((key) => !oldKeys.includes(key))].map((key) => [flatten(key), key]));
}

/** Of `chain_id` and `chainId`, the first has the better claim to `es_chain_id`; a bare `id` has the worst. */
function lossOf(key: string, root: string, best: string): number {
  const letters = (text: string): string => text.toLowerCase().replace(/[^a-z0-9]/g, '');
  const withRoot = `${root}_${key}`;
  return Number(withRoot !== best) + Number(letters(withRoot) !== letters(best));
}
