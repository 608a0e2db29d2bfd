// The types that we share with @opentelemetry/sdk-metrics, declared by their shape so that nobody has to install its 13 MB
// to compile against us. They fit its 2.x and 3.x lines. A number stands where it has an enum.

import type { Attributes, HrTime } from '@opentelemetry/api';

/** What a `MetricReader` takes in `metricProducers`. */
export interface MetricProducer {
  collect(options?: { timeoutMillis?: number }): Promise<CollectionResult>;
}

/** Any of OpenTelemetry's push exporters. */
export interface PushMetricExporter {
  /** The code is 0 for success, and 1 for failure. */
  export(metrics: ResourceMetrics, resultCallback: (result: { code: number; error?: Error }) => void): void;
  forceFlush(): Promise<void>;
  shutdown(): Promise<void>;
  /** Gives 0 for delta, and 1 for cumulative. */
  selectAggregationTemporality?(instrumentType: string): number;
}

export interface CollectionResult {
  resourceMetrics: ResourceMetrics;
  errors: unknown[];
}

export interface ResourceMetrics {
  resource: Resource;
  scopeMetrics: {
    scope: { readonly name: string; readonly version?: string; readonly schemaUrl?: string };
    metrics: MetricData[];
  }[];
}

export interface Resource {
  readonly attributes: Attributes;
  readonly schemaUrl?: string;
  readonly asyncAttributesPending?: boolean;
  waitForAsyncAttributes?(): Promise<void>;
  merge(other: Resource | null): Resource;
  getRawAttributes(): [string, Attributes[string] | Promise<Attributes[string]>][];
}

export type MetricData =
  | MetricDataOf<0, HistogramValue>
  | MetricDataOf<1, ExponentialHistogramValue>
  | MetricDataOf<2, number>
  | (MetricDataOf<3, number> & { readonly isMonotonic: boolean });

interface MetricDataOf<PointType, Value> {
  readonly descriptor: {
    readonly name: string;
    readonly description: string;
    readonly unit: string;
    readonly valueType: number;
  };
  readonly aggregationTemporality: number;
  readonly dataPointType: PointType;
  readonly dataPoints: {
    readonly startTime: HrTime;
    readonly endTime: HrTime;
    readonly attributes: Attributes;
    readonly value: Value;
  }[];
}

export interface HistogramValue {
  buckets: { boundaries: number[]; counts: number[] };
  count: number;
  sum?: number;
  min?: number;
  max?: number;
}

export interface ExponentialHistogramValue {
  scale: number;
  zeroCount: number;
  positive: { offset: number; bucketCounts: number[] };
  negative: { offset: number; bucketCounts: number[] };
  count: number;
  sum?: number;
  min?: number;
  max?: number;
}
