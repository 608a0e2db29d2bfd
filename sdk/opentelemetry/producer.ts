import { getOrInsert } from '../../core/collections';
import type { CleanAttributes } from '../api/attribute-value';
import type { CollectionResult, MetricProducer } from '../api/sdk-metrics';
import type { CollectedMetric } from '../collection/metric';
import { toResourceMetrics } from '../collection/metric-data';
import type { PointSource } from '../collection/source';
import { keepingAlive, nextTurn, pacingWithin } from '../collection/waiting';
import type { Point } from '../instruments/point';
import { difference } from '../instruments/registration/define';
import type { Log } from '../settings/log';
import { LookAlikes } from './look-alikes';

type WholeMetric = CollectedMetric & { readonly points: Point[] };

/** Gives a registry's points to an OpenTelemetry reader, which then answers for their delivery. */
export class RegistryProducer implements MetricProducer {
  private lastCollection: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly source: PointSource,
    private readonly resource: () => CleanAttributes,
    private readonly defaultTimeoutMs: number,
    private readonly log: Log,
  ) {}

  collect(options?: { timeoutMillis?: number }): Promise<CollectionResult> {
    const timeoutMs = options?.timeoutMillis ?? this.defaultTimeoutMs;
    const collection = this.lastCollection.then(() => this.collectNow(timeoutMs));
    this.lastCollection = collection.catch(() => {});
    return keepingAlive(collection);
  }

  /** Only the reader can send. True if it has collected all that was recorded. */
  flush(): Promise<boolean> {
    return this.lastCollection.then(() => !this.source.hasUnsent());
  }

  shutdown(): Promise<boolean> {
    return Promise.resolve(!this.source.hasUnsent());
  }

  private async collectNow(timeoutMs: number): Promise<CollectionResult> {
    await this.source.observe(pacingWithin(timeoutMs));
    const byName = new Map<string, WholeMetric[]>();
    const lookAlikes = new LookAlikes(this.log);
    for (const slice of this.source.collect()) {
      for (const metric of slice) {
        lookAlikes.check(metric);
        append(
          getOrInsert(byName, metric.name, () => []),
          metric,
        );
      }
      await nextTurn();
    }
    return { resourceMetrics: toResourceMetrics(this.resource(), [...byName.values()].flat()), errors: [] };
  }
}

/** Joins the slices of a metric again, since Prometheus's format allows a name only once. `metrics` all have its name. */
function append(metrics: WholeMetric[], next: CollectedMetric): void {
  const earlier = metrics.find(({ definition }) => difference(definition, next.definition) === undefined);
  if (earlier === undefined) metrics.push({ ...next, points: next.points.slice() });
  else earlier.points.push(...next.points);
}
