import type { HrTime } from '@opentelemetry/api';
import { groupBy } from '../../core/collections';
import { type CleanAttributes, toObject } from '../api/attribute-value';
import type { MetricData, Resource, ResourceMetrics } from '../api/sdk-metrics';
import { isMonotonic } from '../instruments/definition';
import { dataTypeOf, type CollectedMetric } from './metric';

// OpenTelemetry's enums, spelled out because importing them would load its whole SDK.
const VALUE_TYPE = { long: 0, double: 1 };
const TEMPORALITY = { delta: 0, cumulative: 1 };
const POINT_TYPE = { histogram: 0, exponentialHistogram: 1, gauge: 2, sum: 3 };

/** Metrics as OpenTelemetry's readers and exporters take them. */
export function toResourceMetrics(resource: CleanAttributes, metrics: readonly CollectedMetric[]): ResourceMetrics {
  return {
    resource: toResource(resource as Resource['attributes']),
    scopeMetrics: [...groupBy(metrics, ({ scope }) => scope)].map(([scope, own]) => ({
      scope,
      metrics: own.map(toMetricData),
    })),
  };
}

function toResource(attributes: Resource['attributes']): Resource {
  return {
    attributes,
    getRawAttributes: () => Object.entries(attributes),
    merge: (other) => toResource({ ...attributes, ...other?.attributes }),
  };
}

function toMetricData({ name, definition, isDelta, points, startOffsetNs }: CollectedMetric): MetricData {
  const { description, unit, valueType } = definition;
  return {
    descriptor: { name, description, unit, valueType: VALUE_TYPE[valueType] },
    aggregationTemporality: isDelta ? TEMPORALITY.delta : TEMPORALITY.cumulative,
    dataPointType: POINT_TYPE[dataTypeOf(definition)],
    isMonotonic: isMonotonic(definition),
    dataPoints: points.map(({ attributes, startMs, timeMs, value }) => ({
      attributes: toObject(attributes),
      startTime: toHrTime(startMs, startOffsetNs),
      endTime: toHrTime(timeMs),
      value,
    })),
  } as MetricData;
}

function toHrTime(ms: number, offsetNs = 0): HrTime {
  return [Math.floor(ms / 1000), (ms % 1000) * 1e6 + offsetNs];
}
