import type { LibraryId } from '../../core/convention/call-shape';
import type { InstrumentKind } from '../../core/convention/instruments';
import type { Spelling } from '../../core/convention/metric-name';
import type { DeclaredName } from '../../core/convention/prefix';

/** What decides how a metric and its attributes are spelled in a backend. */
export interface QueriedMetric extends DeclaredName {
  readonly kind: InstrumentKind;
  readonly unit: string;
  readonly spelling: Spelling;
  readonly library: LibraryId;
  readonly keys: readonly string[];
  /** Whether the metric may have attributes beyond `keys`. */
  readonly openAttributes?: boolean;
  /** The old keys for which an earlier step already sends the new key: `both` beside the old one, `new` in its place. */
  readonly earlyKeys?: ReadonlyMap<string, 'both' | 'new'>;
  /** Whether an old name or key is still sent beside the new one, after this run. */
  readonly sendsBoth?: boolean;
}

export interface QueryRename {
  readonly before: QueriedMetric;
  readonly after: QueriedMetric;
  /** New keys by old key. */
  readonly attributes: Readonly<Record<string, string>>;
}

/** The keys after a rename. `attributes` holds the new keys by old key. */
export function renameKeys(keys: readonly string[], attributes: QueryRename['attributes']): string[] {
  return keys.map((key) => (Object.hasOwn(attributes, key) ? (attributes[key] ?? key) : key));
}

/** Every old key of a metric with its new key, which is the same where it does not change. */
export function keyPairs({ before, attributes }: QueryRename): Map<string, string> {
  return new Map([...before.keys.map((key) => [key, key] as const), ...Object.entries(attributes)]);
}

/**
 * What is left of a rename for a query that has the new name already. An earlier run may have moved the name without
 * the labels, so `es_jobs_total{queue="mail"}` must still become `es_jobs_total{es_queue_name="mail"}`.
 */
export function underNewName({ after, attributes }: QueryRename): QueryRename {
  return { before: after, after, attributes };
}
