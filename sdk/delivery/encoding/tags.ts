// A tag is a field's number and its wire type.
const varint = (field: number): number => field << 3;
const fixed64 = (field: number): number => (field << 3) | 1;
const sized = (field: number): number => (field << 3) | 2;

// The messages of opentelemetry-proto, as far as we write them.
export const REQUEST = { resourceMetrics: sized(1) };
export const RESOURCE_METRICS = { resource: sized(1), scopeMetrics: sized(2) };
export const RESOURCE = { attributes: sized(1) };
export const SCOPE_METRICS = { scope: sized(1), metrics: sized(2), schemaUrl: sized(3) };
export const SCOPE = { name: sized(1), version: sized(2) };
export const METRIC = { name: sized(1), description: sized(2), unit: sized(3) };
export const METRIC_DATA = { gauge: sized(5), sum: sized(7), histogram: sized(9), exponentialHistogram: sized(10) };
export const DATA = { points: sized(1), temporality: varint(2), isMonotonic: varint(3) };
export const POINT = { start: fixed64(2), time: fixed64(3), count: fixed64(4), sum: fixed64(5) };
export const NUMBER = { double: fixed64(4), long: fixed64(6), exemplars: sized(5), attributes: sized(7) };
export const EXPLICIT = {
  counts: sized(6),
  bounds: sized(7),
  exemplars: sized(8),
  attributes: sized(9),
  min: fixed64(11),
  max: fixed64(12),
};
export const EXPONENTIAL = {
  attributes: sized(1),
  scale: varint(6),
  zeroCount: fixed64(7),
  positive: sized(8),
  exemplars: sized(11),
  min: fixed64(12),
  max: fixed64(13),
};
export const EXEMPLAR = { time: fixed64(2), double: fixed64(3), spanId: sized(4), traceId: sized(5) };
export const BUCKETS = { offset: varint(1), counts: sized(2) };
export const KEY_VALUE = { key: sized(1), value: sized(2) };
export const ANY_VALUE = { string: sized(1), boolean: varint(2), long: varint(3), double: fixed64(4), list: sized(5) };
export const LIST = { values: sized(1) };
export const TEMPORALITY = { delta: 1, cumulative: 2 };
