import { parse } from './protobuf';

/** As much of OTLP as the receiver shows, by the protocol's field numbers. Both decoders skip all other fields. */
const { root } = parse(`
  syntax = "proto3";

  message Request { repeated ResourceMetrics resource_metrics = 1; }
  message ResourceMetrics { Resource resource = 1; repeated ScopeMetrics scope_metrics = 2; }
  message Resource { repeated KeyValue attributes = 1; }
  message ScopeMetrics { Scope scope = 1; repeated Metric metrics = 2; }
  message Scope { string name = 1; }
  message Metric {
    string name = 1; string description = 2; string unit = 3;
    oneof data {
      Gauge gauge = 5; Sum sum = 7; Histogram histogram = 9;
      ExponentialHistogram exponential_histogram = 10; Summary summary = 11;
    }
  }

  enum Temporality {
    AGGREGATION_TEMPORALITY_UNSPECIFIED = 0; AGGREGATION_TEMPORALITY_DELTA = 1; AGGREGATION_TEMPORALITY_CUMULATIVE = 2;
  }
  message Gauge { repeated NumberPoint data_points = 1; }
  message Sum { repeated NumberPoint data_points = 1; Temporality aggregation_temporality = 2; bool is_monotonic = 3; }
  message Histogram { repeated HistogramPoint data_points = 1; Temporality aggregation_temporality = 2; }
  message ExponentialHistogram { repeated ExponentialPoint data_points = 1; Temporality aggregation_temporality = 2; }
  message Summary { repeated SummaryPoint data_points = 1; }

  message NumberPoint {
    repeated KeyValue attributes = 7; fixed64 time_unix_nano = 3;
    oneof value { double as_double = 4; sfixed64 as_int = 6; }
  }
  message HistogramPoint {
    repeated KeyValue attributes = 9; fixed64 time_unix_nano = 3;
    fixed64 count = 4; optional double sum = 5; optional double min = 11; optional double max = 12;
  }
  message ExponentialPoint {
    repeated KeyValue attributes = 1; fixed64 time_unix_nano = 3;
    fixed64 count = 4; optional double sum = 5; optional double min = 12; optional double max = 13;
  }
  message SummaryPoint {
    repeated KeyValue attributes = 7; fixed64 time_unix_nano = 3;
    fixed64 count = 4; optional double sum = 5;
  }

  message KeyValue { string key = 1; AnyValue value = 2; }
  message AnyValue {
    oneof value {
      string string_value = 1; bool bool_value = 2; int64 int_value = 3; double double_value = 4;
      ValueList array_value = 5; KeyValueList kvlist_value = 6; bytes bytes_value = 7;
    }
  }
  message ValueList { repeated AnyValue values = 1; }
  message KeyValueList { repeated KeyValue values = 1; }

  message Status { string message = 2; }
`);

export const REQUEST = root.lookupType('Request');

/** The body of a refusal. */
export const STATUS = root.lookupType('Status');

// What the decoders give for the messages above. A field that was not sent is missing, null or its type's default.

type Sent<Fields> = { readonly [Name in keyof Fields]?: Fields[Name] | null };

export interface Int64 {
  toString(): string;
}

export type WireRequest = Sent<{ resourceMetrics: WireResourceMetrics[] }>;

export type WireResourceMetrics = Sent<{
  resource: Sent<{ attributes: WireKeyValue[] }>;
  scopeMetrics: Sent<{ scope: Sent<{ name: string }>; metrics: WireMetric[] }>[];
}>;

export type WireMetric = Sent<
  Record<'name' | 'description' | 'unit', string> &
    Record<'gauge' | 'sum' | 'histogram' | 'exponentialHistogram' | 'summary', WireData>
>;

export type WireData = Sent<{ dataPoints: WirePoint[]; aggregationTemporality: number; isMonotonic: boolean }>;

export type WirePoint = Sent<
  { attributes: WireKeyValue[] } & Record<'timeUnixNano' | 'asInt' | 'count', Int64> &
    Record<'asDouble' | 'sum' | 'min' | 'max', number>
>;

export type WireKeyValue = Sent<{ key: string; value: WireValue }>;

export type WireValue = Sent<{
  stringValue: string;
  boolValue: boolean;
  intValue: Int64;
  doubleValue: number;
  arrayValue: Sent<{ values: WireValue[] }>;
  kvlistValue: Sent<{ values: WireKeyValue[] }>;
  bytesValue: Uint8Array;
}>;
