import { isDeepStrictEqual } from 'node:util';
import { compareText, groupBy } from '../../../core/collections';
import { mergeDeclarations, sentMetrics, withStatsdKinds } from '../../../core/analysis/catalog/declarations';
import type { ScannedMetric } from '../../../core/analysis/model';
import type { Skipped } from '../../../core/files/place';
import { quote } from '../../../core/quote';
import { knowsDeltaCounters, storageOf, type ElasticTarget } from '../elastic/storage';
import { doubtAbout, storedKeys } from '../queryable-metrics';

type FieldMapping = Readonly<Record<string, unknown>>;

export interface Fields {
  readonly metrics: Readonly<Record<string, FieldMapping>>;
  readonly attributes: Readonly<Record<string, FieldMapping>>;
  /** Whether the mapping of counters relies on each series saying if it is delta or cumulative. */
  readonly needsTemporality: boolean;
  /** Metrics whose field the code does not settle. A guess could make Elasticsearch drop their points. */
  readonly unmapped: readonly Skipped[];
}

const DIMENSION: FieldMapping = { type: 'keyword', ignore_above: 1024, time_series_dimension: true };

/** Elasticsearch refuses a mapping with a longer value in a field's `meta`. */
const MAX_META_LENGTH = 50;

/** The fields that Elasticsearch would make for these metrics when their first points arrive. */
export function mapFields(scanned: readonly ScannedMetric[], target: ElasticTarget): Fields {
  const sent = sentMetrics(withStatsdKinds(scanned));
  const mapped: [string, FieldMapping][] = [];
  const unmapped: Skipped[] = [];
  for (const [name, [first, ...others]] of groupBy(mergeDeclarations(sent), (metric) => metric.name)) {
    const mapping = mappingOf(first, target);
    const clashes = others.some((other) => !isDeepStrictEqual(mappingOf(other, target), mapping));
    const doubt = clashes ? 'has definitions that clash' : doubtAbout(first);
    if (doubt === undefined) mapped.push([name, mapping]);
    else unmapped.push({ file: first.file, line: first.line, reason: `${quote(name)} ${doubt}.` });
  }

  const keys = storedKeys(sent.flatMap((metric) => metric.keys));
  return {
    metrics: Object.fromEntries(mapped.sort(([a], [b]) => compareText(a, b))),
    attributes: Object.fromEntries(keys.sort(compareText).map((key) => [key, DIMENSION])),
    needsTemporality: knowsDeltaCounters(target),
    unmapped,
  };
}

function mappingOf(metric: ScannedMetric, target: ElasticTarget): FieldMapping {
  const { unit } = metric;
  return { ...storageOf(metric, target), ...(unit !== '' && unit.length <= MAX_META_LENGTH && { meta: { unit } }) };
}
