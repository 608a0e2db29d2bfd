import assert from 'node:assert/strict';
import { ProtobufMetricsSerializer } from '@opentelemetry/otlp-transformer';
import fc from 'fast-check';
import protobuf from 'protobufjs';
import t from 'tap';
import { toList } from '../../../sdk/api/attribute-value';
import { toResourceMetrics } from '../../../sdk/collection/metric-data';
import { createProtobufEncoder } from '../../../sdk/delivery/encoding/protobuf';
import { REQUEST_SCHEMA } from '../../support/otlp-points';

const text = fc.oneof(fc.string({ unit: 'grapheme' }), fc.string({ minLength: 35, maxLength: 300 }));
const long = fc.oneof(fc.integer(), fc.maxSafeInteger(), fc.constantFrom(0, 2 ** 63 - 1024, -(2 ** 63 - 1024)));
const double = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
const count = fc.oneof(fc.nat(3), fc.maxSafeNat());
const time = fc.integer({ min: 1, max: 2 ** 42 });

const scalars = [text, fc.boolean(), fc.oneof(long, fc.double({ min: -1e6, max: 1e6, noNaN: true }))];
const attributes = fc.dictionary(
  text.filter((key) => key !== '__proto__'),
  fc.oneof(...scalars, ...scalars.map((scalar) => fc.array(scalar, { maxLength: 3 }))),
  { maxKeys: 4 },
);

const summary = { count, sum: double, min: double, max: double };
const allButMinAndMax = (fields) =>
  fc.record(fields, { requiredKeys: Object.keys(fields).filter((key) => key !== 'min' && key !== 'max') });
const explicit = allButMinAndMax({
  ...summary,
  buckets: fc.record({ boundaries: fc.array(double, { maxLength: 200, size: 'max' }), counts: fc.array(count) }),
});
const exponential = allButMinAndMax({
  ...summary,
  scale: fc.integer({ min: -10, max: 20 }),
  zeroCount: count,
  positive: fc.record({ offset: fc.integer(), bucketCounts: fc.array(count) }),
  negative: fc.constant({ offset: 0, bucketCounts: [] }),
});

const SCOPES = [{ name: 'a' }, { name: 'b', version: '1.0', schemaUrl: 'https://example.com/1.0' }];
const KINDS = ['counter', 'up-down-counter', 'gauge', 'async-counter', 'async-up-down-counter'];

const metricOf = (shape, value) =>
  fc.record({
    name: text,
    scope: fc.constantFrom(...SCOPES),
    definition: fc.record({ description: text, unit: text }).map((texts) => ({ ...texts, ...shape })),
    isDelta: fc.boolean(),
    startOffsetNs: fc.nat(999_999),
    points: fc.array(fc.record({ attributes: attributes.map(toList), startMs: time, timeMs: time, value }), {
      minLength: 1,
      maxLength: 3,
    }),
  });

const metric = fc.oneof(
  ...KINDS.map((kind) => metricOf({ kind, valueType: 'long' }, long)),
  ...KINDS.map((kind) => metricOf({ kind, valueType: 'double' }, double)),
  { weight: 4, arbitrary: metricOf({ kind: 'histogram', valueType: 'long', buckets: [] }, explicit) },
  { weight: 4, arbitrary: metricOf({ kind: 'histogram', valueType: 'double', buckets: 'exponential' }, exponential) },
);

const Request = protobuf.parse(REQUEST_SCHEMA).root.lookupType('Request');
const decode = (bytes) => Request.toObject(Request.decode(bytes), { longs: String, defaults: true });

t.test("our protobuf decodes to the same request as that of OpenTelemetry's serializer", async (t) => {
  const encodeProtobuf = createProtobufEncoder();
  const property = fc.property(attributes, fc.array(metric, { minLength: 1, maxLength: 4 }), (resource, metrics) => {
    const theirs = ProtobufMetricsSerializer.serializeRequest(toResourceMetrics(resource, metrics));
    assert.deepEqual(decode(encodeProtobuf(resource, metrics)), decode(theirs));
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 12, numRuns: 300 }));
});
