import { groupBy } from '../../core/collections';
import { checkMetricName, metricNameProblem } from '../../core/convention/metric-name';
import { assignNames } from '../../core/naming/candidates';
import { type MetricChoices, metricChoices } from '../../core/naming/metric';
import { type ParsedName, readName } from '../../core/naming/reading';
import { type Siblings, siblingsAmong } from '../../core/naming/siblings';
import { flatten, textsOf } from '../../core/naming/words';
import { Claims, claimTo, type NameClash, legacyClaims } from './claims';
import { isDeprecated, isValidName, type PlannedMetric } from './metrics';

export interface NewName {
  /** Without a run-time prefix. */
  readonly name: string;
  readonly reading: ParsedName;
  /** The best name for the metric, if it clashes with another metric's and so was not given. */
  readonly missed?: { readonly name: string; readonly clash: NameClash };
}

/** A new name for each metric whose name is invalid. */
export function chooseNames(metrics: readonly PlannedMetric[]): Map<PlannedMetric, NewName> {
  const claims = namesThatStay(metrics);
  const oldNameClash = oldNamesOf(metrics);
  const siblings = siblingsAmong(metrics.filter(({ spelling }) => spelling === 'dotted').map(wordsOf));
  const chosen = new Map<PlannedMetric, NewName>();

  const invalid = metrics.filter((metric) => !isValidName(metric));
  const requests = invalid.map((metric) => {
    const { reading, best, others, numbered } = choicesFor(metric, siblings);
    const clashOf = (name: string): NameClash | undefined =>
      claims.clash(claimTo(metric, name, reading.unit)) ?? oldNameClash(name, metric);
    const take = (name: string): void => {
      const clash = clashOf(best);
      chosen.set(metric, { name, reading, ...(clash && { missed: { name: best, clash } }) });
      claims.add(claimTo(metric, name, reading.unit));
    };
    const isTaken = (name: string): boolean => clashOf(name) !== undefined;
    const rank = { depth: best.split('.').length, age: Number(isDeprecated(metric)), loss: lossOf(metric, reading) };
    return { best, others, numbered, take, isTaken, ...rank };
  });

  // Names with fewer segments choose first, so that a name that would lie under one of them has to change. Of two
  // metrics that want one name, it goes to the one that is not deprecated, or else to the one that changes least.
  assignNames(requests.sort((a, b) => a.depth - b.depth || a.age - b.age || a.loss - b.loss));
  return chosen;
}

/** A name that is valid but for the place of its prefix keeps its words. */
function choicesFor(metric: PlannedMetric, siblings: Siblings): MetricChoices {
  const { plain, convention, spelling } = metric;
  const choices = metricChoices(plain, metric, siblings);
  if (metricNameProblem(plain, convention.root, spelling) !== undefined) return choices;
  return { ...choices, best: plain, reading: { ...choices.reading, unit: undefined, replaced: [] } };
}

function wordsOf(metric: PlannedMetric): string[] {
  return textsOf(readName(metric.plain, metric.convention.root, metric).words);
}

function namesThatStay(metrics: readonly PlannedMetric[]): Claims {
  const claims = new Claims();
  for (const metric of metrics) {
    if (isValidName(metric)) claims.add(claimTo(metric, metric.plain));
    else if (isFieldUnderRoot(metric)) claims.addField(metric.name);
    for (const claim of legacyClaims(metric)) claims.add(claim);
  }
  return claims;
}

/** A skip-listed name is in the index already, and may be sent beside the new one for a while. */
function isFieldUnderRoot({ name, convention }: PlannedMetric): boolean {
  return name.startsWith(`${convention.root}.`) && checkMetricName(name, convention).status === 'skip-listed';
}

/** No metric may get another's old name. It would inherit that metric's history, and that metric might keep its name. */
function oldNamesOf(metrics: readonly PlannedMetric[]): (name: string, metric: PlannedMetric) => NameClash | undefined {
  const bySeries = groupBy(metrics, ({ plain }) => flatten(plain));
  return (name, metric) => {
    const series = flatten(name);
    const other = bySeries.get(series)?.find((owner) => owner !== metric)?.name;
    return other === undefined ? undefined : { how: other === name ? 'same' : 'series', other, series };
  };
}

/** A score for how much a name changes. A lost word counts most, then a unit such as `ms`, then an added suffix. */
function lossOf({ name }: PlannedMetric, { replaced, unit, suffix }: ParsedName): number {
  const isScaled = unit !== undefined && unit !== 's' && unit !== 'By';
  return 4 * replaced.length + 2 * Number(isScaled) + Number(replaced.length === 0 && !name.endsWith(suffix));
}
