import { compareText, groupBy } from '../../convention/collections';
import { spelledAroundPrefix } from '../../convention/prefix';
import { quote } from '../../convention/quote';
import type { ScannedMetric } from '../../analysis/model';
import type { Plan, PlannedRename } from '../model';
import { chooseKeys, type NewKeys } from './keys';
import { mergeDeclarations, type Metric } from './metrics';
import { chooseNames, type NewName } from './names';
import { Partition } from './related';
import { contradicts, reviewKey, reviewName, reviewRoots } from './review';

/**
 * Plans a valid name for every invalid metric name and attribute key. The order of the input does not matter.
 * `together` lists groups of metric names whose common keys must get the same new key.
 */
export function planRenames(scanned: readonly ScannedMetric[], together: readonly (readonly string[])[] = []): Plan {
  const metrics = mergeDeclarations(scanned);
  const tied = new Partition();
  for (const group of together) tied.join(group);
  const names = chooseNames(metrics);
  const keys = chooseKeys(metrics, tied);
  const partedKeys = partedKeysAmong(metrics, tied, keys);

  const renames = metrics
    .filter((metric) => names.has(metric) || keys.has(metric))
    .map((metric) => toRename(metric, names.get(metric), keys, partedKeys(metric)));
  return { version: 1, renames };
}

function toRename(metric: Metric, name: NewName | undefined, keys: NewKeys, parted: readonly string[]): PlannedRename {
  const newKeys = [...(keys.get(metric) ?? [])].sort(([a], [b]) => compareText(a, b));
  const unit = name?.reading.unit;
  return {
    from: metric.name,
    to: name === undefined ? metric.name : spelledAroundPrefix(name.name, metric),
    spelling: metric.spelling,
    kind: metric.kind,
    ...(unit === undefined || contradicts(metric, unit) ? {} : { unit }),
    attributes: Object.fromEntries(newKeys.map(([old, { key }]) => [old, key])),
    review: [
      ...reviewRoots(metric),
      ...(name === undefined ? [] : reviewName(metric, name)),
      ...newKeys.flatMap(([old, chosen]) => reviewKey(metric, old, chosen)),
      ...parted.map((old) => `${quote(old)} is shared with a metric on which it cannot get the same key.`),
    ],
  };
}

/** Tied metrics can still end up with different keys: under different roots, or where only some allow the old key. */
function partedKeysAmong(metrics: readonly Metric[], tied: Partition, keys: NewKeys): (metric: Metric) => string[] {
  const idOf = (metric: Metric, key: string): string => JSON.stringify([tied.find(metric.name), key]);
  const uses = metrics.flatMap((metric) =>
    metric.keys.map((key) => ({ id: idOf(metric, key), to: keys.get(metric)?.get(key)?.key ?? key })),
  );
  const groups = [...groupBy(uses, ({ id }) => id)];
  const parted = new Set(groups.filter(([, group]) => group.some(({ to }) => to !== group[0].to)).map(([id]) => id));
  return (metric) => metric.keys.filter((key) => keys.get(metric)?.has(key) && parted.has(idOf(metric, key)));
}
