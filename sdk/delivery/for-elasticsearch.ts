import type { CollectedMetric } from '../collection/metric';
import { isMonotonic } from '../instruments/definition';
import type { Point } from '../instruments/point';
import type { Settings } from '../settings/settings';

/** Behind a Collector, the dataset is all that tells where the points will end up. */
export function isForElasticsearch({ connection, resource }: Settings): boolean {
  return connection.url.pathname.includes('/_otlp/') || 'data_stream.dataset' in resource;
}

/** Gives what adapts metrics to the way that Elasticsearch stores and reads them. No series and no total changes. */
export function elasticsearchAdapter(settings: Settings): (metric: CollectedMetric) => CollectedMetric {
  const { exportIntervalMs } = settings;
  const needsZeros = isForElasticsearch(settings);
  return (metric) => {
    const { name, definition, isDelta, points } = metric;
    const isDeltaCounter = isDelta && isMonotonic(definition);
    return {
      ...metric,
      startOffsetNs: startOffsetOf(name),
      points: needsZeros && isDeltaCounter ? points.flatMap((point) => afterZero(point, exportIntervalMs)) : points,
    };
  };
}

/**
 * Points that differ only in name and value share a document, and the names in a document are part of its time series'
 * identity. A counter would then change series whenever a sibling is idle. Start times are compared in nanoseconds and
 * stored in milliseconds, so an offset below that keeps each metric apart, and shows nowhere.
 */
function startOffsetOf(name: string): number {
  let hash = 0;
  for (let at = 0; at < name.length; at++) hash = (hash * 131 + name.charCodeAt(at)) % 999_983;
  return hash;
}

/** RATE and INCREASE take a delta as a mere baseline, unless its series has a point shortly before it. */
function afterZero(point: Point, intervalMs: number): Point[] {
  const { startMs, timeMs, followsAnother } = point;
  if (followsAnother && timeMs - startMs < 1.5 * intervalMs) return [point];
  // A series that was freed and made again may have a point at its very start.
  const zeroMs = Math.max(startMs + 1, Math.ceil(timeMs - intervalMs));
  return zeroMs < timeMs ? [{ ...point, timeMs: zeroMs, value: 0, exemplars: undefined }, point] : [point];
}
