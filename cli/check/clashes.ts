import { isDeepStrictEqual } from 'node:util';
import { groupBy } from '../../core/collections';
import { NameHierarchy } from '../../core/convention/hierarchy';
import { quote } from '../../core/quote';
import {
  descriptionsDiffer,
  mergeDeclarations,
  type SentMetric,
  sentMetrics,
} from '../../core/analysis/catalog/declarations';
import { definitionDifference } from '../../core/convention/definition';
import type { ScannedMetric } from '../../core/analysis/model';
import type { Place } from '../../core/files/place';
import { describePlace, type Finding, placed, type PlacedFinding } from './finding';

/** Clashing definitions and metrics under metrics, each at the later of the two places. */
export function clashFindings(metrics: readonly ScannedMetric[]): PlacedFinding[] {
  // Two run-time prefixes may differ, and then so do the names.
  const known = metrics.filter(({ prefixed }) => !prefixed);
  const sent = sentMetrics(known);
  const conflicts = [...groupBy(sent, ({ name }) => name).values()].flatMap((declarations) => {
    const definitions = mergeDeclarations(declarations);
    if (definitions.length === 1) return keyConflicts(declarations);
    return definitions.flatMap((metric, index) => definitionConflict(metric, definitions.slice(0, index)) ?? []);
  });
  return [...conflicts, ...nestings(known, sent)];
}

/** Names that only `legacy` sends come last, and are advice: they are on their way out. */
function nestings(metrics: readonly ScannedMetric[], sent: readonly SentMetric[]): PlacedFinding[] {
  const current = new Set(metrics);
  const byName = groupBy(
    [...metrics, ...sent].filter(({ spelling }) => spelling === 'dotted'),
    ({ name }) => name,
  );
  const hierarchy = new NameHierarchy();

  return [...byName].flatMap(([name, [metric]]) => {
    const nesting = hierarchy.nesting(name);
    hierarchy.add(name);
    const other = nesting && byName.get(nesting.other)?.[0];
    if (nesting === undefined || other === undefined) return [];
    const [severity, remedy] = current.has(metric)
      ? (['error', `Rename this one, or the one at ${describePlace(other)}.`] as const)
      : (['advice', 'Stop sending the old name as soon as you can.'] as const);
    return [placed(metric, { rule: nesting.id, severity, message: `${nesting.cause} ${remedy}`, metric: name })];
  });
}

/** With the first earlier definition that clashes, or else with one that is described otherwise. */
function definitionConflict(metric: ScannedMetric, earlier: readonly ScannedMetric[]): PlacedFinding | undefined {
  for (const other of earlier) {
    const difference = definitionDifference(metric, other);
    if (difference) return conflict(metric, other, 'error', `${difference[0]} here, but ${difference[1]}`);
  }
  const other = earlier.find((candidate) => descriptionsDiffer(metric, candidate));
  // This registry throws on a second description, where OpenTelemetry keeps one of them.
  const throws = metric.library === 'es-metrics' && other?.library === 'es-metrics';
  return other && conflict(metric, other, throws ? 'error' : 'advice', 'has another description');
}

/** prom-client's labels are all declared. This registry's keys may be merely recorded, and then they may differ. */
function keyConflicts(declarations: readonly SentMetric[]): PlacedFinding[] {
  const [first, ...later] = declarations.filter(
    ({ library, keys, openAttributes }) =>
      !openAttributes && (library === 'prom-client' || (library === 'es-metrics' && keys.length > 0)),
  );
  if (first === undefined) return [];
  const severity = first.library === 'prom-client' ? 'error' : 'advice';
  return later
    .filter(({ keys }) => !isDeepStrictEqual(new Set(keys), new Set(first.keys)))
    .map((metric) => conflict(metric, first, severity, 'has other attributes'));
}

function conflict(
  metric: ScannedMetric,
  other: Place,
  severity: Finding['severity'],
  difference: string,
): PlacedFinding {
  const message = `${quote(metric.name)} ${difference} at ${describePlace(other)}. Make them agree, or rename one.`;
  return placed(metric, { rule: 'conflicting-definitions', severity, message, metric: metric.name });
}
