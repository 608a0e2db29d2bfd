import protobuf from 'protobufjs';

// The fields of opentelemetry-proto that a metrics request uses. Kept apart from the product's own decoder.
export const REQUEST_SCHEMA = `syntax = "proto3";
  message Request { repeated ResourceMetrics resource_metrics = 1; }
  message ResourceMetrics { Resource resource = 1; repeated ScopeMetrics scope_metrics = 2; }
  message Resource { repeated Pair attributes = 1; }
  message ScopeMetrics { Scope scope = 1; repeated Metric metrics = 2; string schema_url = 3; }
  message Scope { string name = 1; string version = 2; }
  message Metric {
    string name = 1; string description = 2; string unit = 3;
    Numbers gauge = 5; Numbers sum = 7; Histograms histogram = 9; Exponentials exponential_histogram = 10;
  }
  message Numbers { repeated Number data_points = 1; int32 aggregation_temporality = 2; bool is_monotonic = 3; }
  message Histograms { repeated Histogram data_points = 1; int32 aggregation_temporality = 2; }
  message Exponentials { repeated Exponential data_points = 1; int32 aggregation_temporality = 2; }
  message Number {
    fixed64 start_time_unix_nano = 2; fixed64 time_unix_nano = 3; repeated Pair attributes = 7; repeated Exemplar exemplars = 5;
    oneof value { double as_double = 4; sfixed64 as_int = 6; }
  }
  message Histogram {
    fixed64 start_time_unix_nano = 2; fixed64 time_unix_nano = 3; fixed64 count = 4; optional double sum = 5;
    repeated fixed64 bucket_counts = 6; repeated double explicit_bounds = 7; repeated Pair attributes = 9;
    optional double min = 11; optional double max = 12; repeated Exemplar exemplars = 8;
  }
  message Exponential {
    repeated Pair attributes = 1; fixed64 start_time_unix_nano = 2; fixed64 time_unix_nano = 3; fixed64 count = 4;
    optional double sum = 5; sint32 scale = 6; fixed64 zero_count = 7; Buckets positive = 8;
    optional double min = 12; optional double max = 13; repeated Exemplar exemplars = 11;
  }
  message Exemplar { fixed64 time_unix_nano = 2; double as_double = 3; bytes span_id = 4; bytes trace_id = 5; }
  message Buckets { sint32 offset = 1; repeated uint64 bucket_counts = 2; }
  message Pair { string key = 1; Value value = 2; }
  message Value {
    oneof value { string string_value = 1; bool bool_value = 2; int64 int_value = 3; double double_value = 4; List array_value = 5; }
  }
  message List { repeated Value values = 1; }
  message Response { PartialSuccess partial_success = 1; }
  message PartialSuccess { int64 rejected_data_points = 1; string error_message = 2; }
  message Status { int32 code = 1; string message = 2; }
`;
const { root } = protobuf.parse(REQUEST_SCHEMA);

export function encodeMessage(type: 'Response' | 'PartialSuccess' | 'Status', message) {
  return Buffer.from(root.lookupType(type).encode(message).finish());
}

function plainValue(value) {
  if (value.arrayValue) return (value.arrayValue.values ?? []).map(plainValue);
  return 'intValue' in value ? Number(value.intValue) : (value.stringValue ?? value.boolValue ?? value.doubleValue);
}

const plainAttributes = (pairs = []) => Object.fromEntries(pairs.map(({ key, value }) => [key, plainValue(value)]));
const milliseconds = (nanoseconds) => Number(BigInt(nanoseconds) / 1_000_000n);

function plainExemplar({ timeUnixNano, asDouble, spanId, traceId }) {
  const hex = (id) => (typeof id === 'string' ? id : Buffer.from(id).toString('hex'));
  return { time: milliseconds(timeUnixNano), value: asDouble ?? 0, spanId: hex(spanId), traceId: hex(traceId) };
}

function valueOf(type, point) {
  if (type === 'sum' || type === 'gauge') return Number(point.asInt ?? point.asDouble);
  const summary = { count: Number(point.count ?? 0), sum: point.sum, min: point.min, max: point.max };
  if (type === 'histogram') {
    return { ...summary, boundaries: point.explicitBounds ?? [], counts: point.bucketCounts.map(Number) };
  }
  const { offset = 0, bucketCounts = [] } = point.positive;
  const zeroCount = Number(point.zeroCount ?? 0);
  return { ...summary, scale: point.scale ?? 0, zeroCount, offset, counts: bucketCounts.map(Number) };
}

function pointsOfMetric(metric, resource) {
  const type = ['sum', 'gauge', 'histogram', 'exponentialHistogram'].find((key) => key in metric)!;
  const { dataPoints, aggregationTemporality = 0, isMonotonic = false } = metric[type];
  return dataPoints.map((point) => ({
    name: metric.name,
    description: metric.description ?? '',
    unit: metric.unit ?? '',
    type,
    temporality: [undefined, 'delta', 'cumulative'][aggregationTemporality],
    isMonotonic,
    isInteger: 'asInt' in point,
    attributes: plainAttributes(point.attributes),
    value: valueOf(type, point),
    start: milliseconds(point.startTimeUnixNano),
    startNs: String(point.startTimeUnixNano),
    time: milliseconds(point.timeUnixNano),
    resource,
    ...(point.exemplars?.length > 0 && { exemplars: point.exemplars.map(plainExemplar) }),
  }));
}

/** The points of an OTLP request in either encoding, one flat object each. */
export function decodePoints(body: Buffer, contentType) {
  const Request = root.lookupType('Request');
  const request =
    contentType === 'application/json'
      ? JSON.parse(body.toString())
      : Request.toObject(Request.decode(body), { longs: String });
  return request.resourceMetrics.flatMap(({ resource, scopeMetrics }) => {
    const attributes = plainAttributes(resource.attributes);
    return scopeMetrics.flatMap(({ metrics }) => metrics.flatMap((metric) => pointsOfMetric(metric, attributes)));
  });
}

export function seriesOf({ name, attributes }) {
  return JSON.stringify([name, Object.entries(attributes).sort(([a], [b]) => (a < b ? -1 : 1))]);
}

/** What Elasticsearch keeps: one point for each series and time. */
export function withoutDuplicates(points) {
  return [...new Map(points.map((point) => [`${seriesOf(point)} ${point.time}`, point])).values()];
}
