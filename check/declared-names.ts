import { isDeniedAttribute } from '../convention/attribute-name';
import { metricNameProblem, separatorOf } from '../convention/metric-name';
import { quote } from '../convention/quote';
import type { ScannedMetric } from '../analysis/model';
import { type Finding, isError, placed, type PlacedFinding } from './finding';
import { keyFindings, nameFindings } from './names';

/** The naming rules on one declaration: its name, each key at the place that gives it, and what `legacy` sends. */
export function declarationFindings(metric: ScannedMetric): PlacedFinding[] {
  const { name, convention } = metric;
  const ofName = metric.prefixed ? prefixedNameFindings(metric) : nameFindings(metric);
  return [
    ...[...ofName, ...legacyFindings(metric)].map((finding) => placed(metric, finding)),
    ...metric.attributes.flatMap((attribute) =>
      keyFindings(attribute.key, name, convention).map((finding) => placed(attribute, finding)),
    ),
  ];
}

/** The prefix may supply the root and further segments, so only what no prefix can mend is an error. */
function prefixedNameFindings(metric: ScannedMetric): Finding[] {
  const { name, spelling, convention } = metric;
  const asItIs = nameFindings(metric);
  if (!asItIs.some(isError)) return asItIs;

  const root = convention.root + separatorOf(spelling);
  const rooted = name.startsWith(root) ? name : root + name.replace(/^[._]/, '');
  const problem = metricNameProblem(rooted, convention.root, spelling);
  if (problem === undefined || problem.id === 'metric-segment-count') {
    const message = `${quote(name)} gets a prefix at run time, so its root cannot be checked. Write the name out.`;
    return [{ rule: 'no-dynamic-name', severity: 'advice', message, metric: name }];
  }
  const assumption = `${quote(name)} gets a prefix at run time, and is invalid even if that is the root.`;
  return nameFindings({ ...metric, name: rooted }).map((finding) => ({
    ...finding,
    message: `${assumption} ${finding.message}`,
    metric: name,
  }));
}

/** An old name may break any rule, but a denied key is never sent. */
function legacyFindings({ name, legacy, convention }: ScannedMetric): Finding[] {
  const denied = Object.values(legacy?.attributes ?? {}).filter(isDeniedAttribute);
  return denied.flatMap((key) => keyFindings(key, name, convention));
}
