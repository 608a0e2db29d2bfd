import { getOrInsert } from '../collections';
import type { Convention } from './config';
import { matchesWildcard } from '../wildcard';

/** A migration lists thousands of exact names, so only the patterns with a `*` are tried in turn. */
class Patterns {
  readonly #exact = new Set<string>();
  readonly #wildcards: string[] = [];

  constructor(patterns: readonly string[] = []) {
    for (const pattern of patterns) this.add(pattern);
  }

  add(pattern: string): void {
    if (pattern.includes('*')) this.#wildcards.push(pattern);
    else this.#exact.add(pattern);
  }

  match(name: string): boolean {
    return this.#exact.has(name) || this.#wildcards.some((pattern) => matchesWildcard(pattern, name));
  }
}

interface Index {
  readonly metrics: Patterns;
  readonly metricsByKey: ReadonlyMap<string, Patterns>;
}

const indexes = new WeakMap<Convention['skip'], Index>();

const allowLists = new WeakMap<Convention['allowMetrics'], Patterns>();

/** Whether `allowMetrics` exempts a metric from the naming rules and from all advice on its name. */
export function isAllowedMetric(name: string, { allowMetrics }: Convention): boolean {
  return getOrInsert(allowLists, allowMetrics, () => new Patterns(allowMetrics)).match(name);
}

export function isSkipListedMetric(name: string, { skip }: Convention): boolean {
  return indexOf(skip).metrics.match(name);
}

/** Where the metric is not known, a key that is listed for any metric counts. */
export function isSkipListedAttribute(key: string, { skip }: Convention, metric: string | undefined): boolean {
  const metrics = indexOf(skip).metricsByKey.get(key);
  return metrics !== undefined && (metric === undefined || metrics.match(metric));
}

function indexOf(skip: Convention['skip']): Index {
  return getOrInsert(indexes, skip, () => buildIndex(skip));
}

function buildIndex(skip: Convention['skip']): Index {
  const metricsByKey = new Map<string, Patterns>();
  for (const [pattern, keys] of Object.entries(skip.attributes)) {
    for (const key of keys) getOrInsert(metricsByKey, key, () => new Patterns()).add(pattern);
  }
  return { metrics: new Patterns(skip.metrics), metricsByKey };
}
