import type { ExponentialHistogram, Histogram } from '@opentelemetry/sdk-metrics';
import { type Long, Writer } from 'protobufjs/minimal';
import type { CleanAttributes, Scalar } from '../../api/attribute-value';
import { byScope, dataTypeOf, isMonotonic, type Metric } from '../../collection/metric';
import type { Scope } from '../../instruments/definition';
import type { Point } from '../../instruments/point';

// A tag is a field's number and its wire type.
const varint = (field: number): number => field << 3;
const fixed64 = (field: number): number => (field << 3) | 1;
const sized = (field: number): number => (field << 3) | 2;

// The messages of opentelemetry-proto, as far as we write them.
const REQUEST = { resourceMetrics: sized(1) };
const RESOURCE_METRICS = { resource: sized(1), scopeMetrics: sized(2) };
const RESOURCE = { attributes: sized(1) };
const SCOPE_METRICS = { scope: sized(1), metrics: sized(2), schemaUrl: sized(3) };
const SCOPE = { name: sized(1), version: sized(2) };
const METRIC = { name: sized(1), description: sized(2), unit: sized(3) };
const METRIC_DATA = { gauge: sized(5), sum: sized(7), histogram: sized(9), exponentialHistogram: sized(10) };
const DATA = { points: sized(1), temporality: varint(2), isMonotonic: varint(3) };
const POINT = { start: fixed64(2), time: fixed64(3), count: fixed64(4), sum: fixed64(5) };
const NUMBER = { double: fixed64(4), long: fixed64(6), attributes: sized(7) };
const EXPLICIT = { counts: sized(6), bounds: sized(7), attributes: sized(9), min: fixed64(11), max: fixed64(12) };
const EXPONENTIAL = {
  attributes: sized(1),
  scale: varint(6),
  zeroCount: fixed64(7),
  positive: sized(8),
  min: fixed64(12),
  max: fixed64(13),
};
const BUCKETS = { offset: varint(1), counts: sized(2) };
const KEY_VALUE = { key: sized(1), value: sized(2) };
const ANY_VALUE = { string: sized(1), boolean: varint(2), long: varint(3), double: fixed64(4), list: sized(5) };
const LIST = { values: sized(1) };
const TEMPORALITY = { delta: 1, cumulative: 2 };

/** An ExportMetricsServiceRequest. */
export function encodeProtobuf(resource: CleanAttributes, metrics: readonly Metric[]): Buffer {
  const writer = Writer.create();
  writer.uint32(REQUEST.resourceMetrics).fork().uint32(RESOURCE_METRICS.resource).fork();
  writeAttributes(writer, RESOURCE.attributes, resource);
  writer.ldelim();
  for (const [scope, own] of byScope(metrics)) writeScope(writer, scope, own);
  return writer.ldelim().finish() as Buffer;
}

function writeScope(writer: Writer, { name, version, schemaUrl }: Scope, metrics: readonly Metric[]): void {
  writer.uint32(RESOURCE_METRICS.scopeMetrics).fork().uint32(SCOPE_METRICS.scope).fork();
  writeText(writer, SCOPE.name, name);
  writeText(writer, SCOPE.version, version);
  writer.ldelim();
  for (const metric of metrics) writeMetric(writer, metric);
  writeText(writer, SCOPE_METRICS.schemaUrl, schemaUrl);
  writer.ldelim();
}

function writeMetric(writer: Writer, { name, definition, isDelta, points, startOffsetNs = 0 }: Metric): void {
  const type = dataTypeOf(definition);
  writer.uint32(SCOPE_METRICS.metrics).fork();
  writeText(writer, METRIC.name, name);
  writeText(writer, METRIC.description, definition.description);
  writeText(writer, METRIC.unit, definition.unit);
  writer.uint32(METRIC_DATA[type]).fork();
  for (const point of points) writePoint(writer, point, definition.valueType === 'long', startOffsetNs);
  if (type !== 'gauge') writer.uint32(DATA.temporality).uint32(isDelta ? TEMPORALITY.delta : TEMPORALITY.cumulative);
  if (isMonotonic(definition)) writer.uint32(DATA.isMonotonic).bool(true);
  writer.ldelim().ldelim();
}

function writePoint(
  writer: Writer,
  { attributes, startMs, timeMs, value }: Point,
  isLong: boolean,
  startOffsetNs: number,
): void {
  writer.uint32(DATA.points).fork();
  writer
    .uint32(POINT.start)
    .fixed64(toNanoseconds(startMs, startOffsetNs))
    .uint32(POINT.time)
    .fixed64(toNanoseconds(timeMs));
  if (typeof value === 'number') {
    if (isLong) writer.uint32(NUMBER.long).sfixed64(value);
    else writer.uint32(NUMBER.double).double(value);
    writeAttributes(writer, NUMBER.attributes, attributes);
  } else if ('buckets' in value) {
    writeSummary(writer, EXPLICIT, value);
    writer.uint32(EXPLICIT.counts).fixed64s(value.buckets.counts);
    writer.uint32(EXPLICIT.bounds).doubles(value.buckets.boundaries);
    writeAttributes(writer, EXPLICIT.attributes, attributes);
  } else {
    writeSummary(writer, EXPONENTIAL, value);
    writer.uint32(EXPONENTIAL.scale).sint32(value.scale).uint32(EXPONENTIAL.zeroCount).fixed64(value.zeroCount);
    writer.uint32(EXPONENTIAL.positive).fork().uint32(BUCKETS.offset).sint32(value.positive.offset);
    writer.uint32(BUCKETS.counts).uint64s(value.positive.bucketCounts).ldelim();
    writeAttributes(writer, EXPONENTIAL.attributes, attributes);
  }
  writer.ldelim();
}

function writeSummary(
  writer: Writer,
  tags: { readonly min: number; readonly max: number },
  { count, sum, min, max }: Histogram | ExponentialHistogram,
): void {
  writer.uint32(POINT.count).fixed64(count);
  if (sum !== undefined) writer.uint32(POINT.sum).double(sum);
  if (min !== undefined) writer.uint32(tags.min).double(min);
  if (max !== undefined) writer.uint32(tags.max).double(max);
}

function writeAttributes(writer: Writer, tag: number, attributes: CleanAttributes): void {
  for (const key of Object.keys(attributes)) {
    writer.uint32(tag).fork().uint32(KEY_VALUE.key).string(key);
    writeValue(writer, KEY_VALUE.value, attributes[key]!);
    writer.ldelim();
  }
}

function writeValue(writer: Writer, tag: number, value: Scalar | Scalar[]): void {
  writer.uint32(tag).fork();
  if (typeof value === 'string') writer.uint32(ANY_VALUE.string).string(value);
  else if (typeof value === 'boolean') writer.uint32(ANY_VALUE.boolean).bool(value);
  else if (typeof value === 'object') writeList(writer, value);
  else if (Number.isInteger(value)) writer.uint32(ANY_VALUE.long).int64(value);
  else writer.uint32(ANY_VALUE.double).double(value);
  writer.ldelim();
}

function writeList(writer: Writer, list: readonly Scalar[]): void {
  writer.uint32(ANY_VALUE.list).fork();
  for (const item of list) writeValue(writer, LIST.values, item);
  writer.ldelim();
}

function writeText(writer: Writer, tag: number, text: string | undefined): void {
  if (text) writer.uint32(tag).string(text);
}

/** In two halves of 32 bits, because the product is beyond the integers that a number holds exactly. */
function toNanoseconds(ms: number, offsetNs = 0): Long {
  const low = (Math.imul(ms, 1e6) + offsetNs) >>> 0;
  return { low, high: Math.round((ms * 1e6 + offsetNs - low) / 2 ** 32), unsigned: true };
}
