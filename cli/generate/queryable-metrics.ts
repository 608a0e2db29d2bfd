import { keysOf, mergeDeclarations, withStatsdKinds } from '../../core/analysis/catalog/declarations';
import { definitionDifference } from '../../core/convention/definition';
import type { Scan, ScannedMetric } from '../../core/analysis/model';
import { isDeniedAttribute } from '../../core/convention/attribute-name';
import { compareText, groupBy, unique } from '../../core/collections';
import { exportedName } from '../../core/convention/prefix';
import { quote } from '../../core/quote';
import { inReportOrder, type Skipped } from '../../core/files/place';
import { LIBRARIES } from '../../core/libraries/table';

/** A metric of which the code says enough to query it. */
export interface QueryableMetric extends ScannedMetric {
  /** In the order of the code. */
  readonly keys: readonly string[];
}

/** Why a backend cannot query a metric, as the rest of a sentence that starts with its name. */
export type QueryLimitation = (metric: QueryableMetric) => string | undefined;

export interface QueryableMetrics {
  /** By name. */
  readonly queryable: readonly QueryableMetric[];
  readonly leftOut: readonly LeftOut[];
}

interface LeftOut extends Skipped {
  readonly name?: string;
}

/** One metric for each name. A name is left out if the code says too little about it, or the backend has an `obstacle`. */
export function findQueryableMetrics(
  { metrics, unresolved }: Scan,
  obstacle: QueryLimitation = () => undefined,
): QueryableMetrics {
  const queryable: QueryableMetric[] = [];
  const leftOut: LeftOut[] = [...unresolved];
  const merged = mergeDeclarations(withStatsdKinds(metrics.map(withKnownPrefix)));
  for (const [name, declarations] of groupBy(merged, (one) => one.name)) {
    const [first] = declarations;
    const keys = storedKeys(declarations.flatMap(keysOf));
    const metric = { ...first, keys };
    const clashes = declarations.some((other) => definitionDifference(first, other) !== undefined);
    const doubt = clashes ? 'has definitions that clash' : (doubtAbout(first) ?? obstacle(metric));
    if (doubt === undefined) queryable.push(metric);
    else leftOut.push({ name, file: first.file, line: first.line, reason: `${quote(name)} ${doubt}.` });
  }
  return { queryable: queryable.sort((a, b) => compareText(a.name, b.name)), leftOut: inReportOrder(leftOut) };
}

/** What the code does not settle about the name or the instrument. */
export function doubtAbout({ name, kind, library, prefixed }: ScannedMetric): string | undefined {
  if (prefixed) return 'gets a prefix at run time';
  if (!isFieldName(name)) return 'cannot be the name of a field';
  if (kind === 'unknown') return 'is made by a helper that does not say which instrument it is';
  if (kind === 'histogram' && LIBRARIES[library].isAggregatedByServer) return 'gets its type from the StatsD server';
  return undefined;
}

/** The keys that reach a backend, each once. */
export function storedKeys(keys: readonly string[]): string[] {
  return unique(keys).filter((key) => isFieldName(key) && !isDeniedAttribute(key));
}

function isFieldName(name: string): boolean {
  return name.split('.').every((part) => part.trim() !== '');
}

function withKnownPrefix(metric: ScannedMetric): ScannedMetric {
  const [value, ...others] = metric.prefixValues ?? [];
  if (value === undefined || others.length > 0) return metric;
  return { ...metric, name: exportedName(metric, value), prefixed: false };
}
