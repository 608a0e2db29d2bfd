import { isDeniedAttribute } from '../../core/convention/attribute-name';
import { isControlKey } from '../../core/libraries/control-keys';
import { metricNameProblem } from '../../core/convention/metric-name';
import { checkDeclaredName, exportedName, prefixHidesRoot } from '../../core/convention/prefix';
import { quote } from '../../core/quote';
import type { ScannedMetric } from '../../core/analysis/model';
import type { PlannedRename } from '../../codemods/model';
import { type Finding, placed, type PlacedFinding } from './finding';
import { keyFindings, nameFindings } from './names';

/**
 * The naming rules on one declaration: its name, each key at the place that gives it, and what `legacy` sends.
 * The remedies are those of `planned`, its entry in the plan that a migration would follow.
 */
export function declarationFindings(metric: ScannedMetric, planned: PlannedRename | undefined): PlacedFinding[] {
  const { name, convention } = metric;
  const newName = planned && planned.to !== name ? { name: planned.to, unit: planned.unit } : undefined;
  const newKeys = new Map(Object.entries(planned?.attributes ?? {}));
  const ofName = [...nameFindings(metric, newName), ...prefixFindings(metric, newName?.name ?? name)];
  return [
    ...[...ofName, ...legacyFindings(metric)].map((finding) => placed(metric, finding)),
    ...metric.attributes
      .filter(({ key }) => !isControlKey(key, metric.library))
      .flatMap(({ key, ...place }) =>
        keyFindings(key, name, convention, newKeys.get(key)).map((finding) => placed(place, finding)),
      ),
  ];
}

/** Advice on a valid name that a prefix can spoil. It is no error, since a deployment may give another value. */
function prefixFindings(metric: ScannedMetric, better: string): Finding[] {
  const { name, prefixed, prefixValues = [], convention, spelling } = metric;
  if (!prefixed || checkDeclaredName(metric).status !== 'valid') return [];
  const advice = (message: string): Finding => ({ rule: 'no-dynamic-name', severity: 'advice', message, metric: name });
  if (prefixHidesRoot(metric)) {
    const cause = `${quote(name)} gets a prefix at run time, so its root cannot be checked.`;
    return [advice(`${cause} Unless the prefix is the root, use ${quote(better)}.`)];
  }
  return prefixValues.flatMap((value) => {
    const problem = metricNameProblem(exportedName(metric, value), convention.root, spelling);
    return problem === undefined ? [] : advice(`${problem.cause} Change the prefix ${quote(value)}.`);
  });
}

/** An old name may break any rule, but a denied key is never sent. */
function legacyFindings({ name, legacy, convention }: ScannedMetric): Finding[] {
  const denied = Object.values(legacy?.attributes ?? {}).filter(isDeniedAttribute);
  return denied.flatMap((key) => keyFindings(key, name, convention));
}
