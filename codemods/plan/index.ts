// Plans the new names and keys of a migration. The other files choose them, add review notes, and check a plan.

import { spelledAroundPrefix } from '../../core/convention/prefix';
import { chooseKeys, type NewKey, type Tie } from '../../core/naming/keys';
import type { ScannedMetric } from '../../core/analysis/model';
import type { Plan, PlannedRename } from '../model';
import { mergeDeclarations, type PlannedMetric } from './metrics';
import { chooseNames, type NewName } from './names';
import { contradicts, reviewKey, reviewName, reviewRoots } from './review';

export { checkPlan } from './check';
export { formatPlan, readPlan } from './file';
export { identify } from './metrics';

/** Plans a valid name for every invalid metric name and attribute key. The order of the input does not matter. */
export function planRenames(scanned: readonly ScannedMetric[], ties: readonly Tie[] = []): Plan {
  const metrics = mergeDeclarations(scanned);
  const names = chooseNames(metrics);
  const keys = chooseKeys(metrics, ties);
  const renames = metrics
    .filter((metric) => names.has(metric) || keys.has(metric))
    .map((metric) => toRename(metric, names.get(metric), [...(keys.get(metric) ?? [])]));
  return { version: 1, renames };
}

function toRename(metric: PlannedMetric, name: NewName | undefined, keys: readonly [string, NewKey][]): PlannedRename {
  const unit = name?.reading.unit;
  return {
    from: metric.name,
    to: name === undefined ? metric.name : spelledAroundPrefix(name.name, metric),
    spelling: metric.spelling,
    kind: metric.kind,
    ...(unit === undefined || contradicts(metric, unit) ? {} : { unit }),
    attributes: Object.fromEntries(keys.map(([old, { key }]) => [old, key])),
    review: [
      ...reviewRoots(metric),
      ...(name === undefined ? [] : reviewName(metric, name)),
      ...keys.flatMap(([old, chosen]) => reviewKey(metric, old, chosen)),
    ],
  };
}
