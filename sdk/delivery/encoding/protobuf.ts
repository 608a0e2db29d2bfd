import { type Long, Writer } from 'protobufjs/minimal';
import { groupBy, getOrInsert } from '../../../core/collections';
import { type Attribute, type CleanAttributes, toList } from '../../api/attribute-value';
import type { ExponentialHistogramValue, HistogramValue } from '../../api/sdk-metrics';
import { dataTypeOf, type CollectedMetric } from '../../collection/metric';
import { isMonotonic } from '../../instruments/definition';
import type { InstrumentationScope } from '../../instruments/definition';
import type { Exemplar, PointValue } from '../../instruments/point';
import * as tags from './tags';

interface Times {
  readonly startMs: number;
  readonly timeMs: number;
  readonly encoded: Uint8Array;
}

/** The writer's buffer is kept for the next request, unless it has grown beyond this. */
const MAX_KEPT_BYTES = 1_000_000;

/** Gives a function that writes an ExportMetricsServiceRequest. */
export function createProtobufEncoder(): (resource: CleanAttributes, metrics: readonly CollectedMetric[]) => Buffer {
  let kept: RequestWriter | undefined;
  return (resource, metrics) => {
    const writer = kept ?? new RequestWriter();
    // One that throws is left in the middle of a message.
    kept = undefined;
    const request = writer.write(resource, metrics);
    if (request.length <= MAX_KEPT_BYTES) kept = writer;
    return request;
  };
}

/** Most of a point is the same as in others: its times, its attributes and its boundaries. Each is encoded once. */
class RequestWriter {
  private readonly out = Writer.create();
  private readonly scratch = Writer.create();
  private readonly encodedAttributes = new Map<Attribute, Uint8Array>();
  private readonly encodedBoundaries = new WeakMap<readonly number[], Uint8Array>();
  private readonly encodedResources = new WeakMap<CleanAttributes, Uint8Array>();

  write(resource: CleanAttributes, metrics: readonly CollectedMetric[]): Buffer {
    const encoded = getOrInsert(this.encodedResources, resource, () => this.encodeResource(resource));
    this.out.reset().uint32(tags.REQUEST.resourceMetrics).fork().uint32(tags.RESOURCE_METRICS.resource).bytes(encoded);
    for (const [scope, own] of groupBy(metrics, ({ scope }) => scope)) this.scope(scope, own);
    this.encodedAttributes.clear();
    return this.out.ldelim().finish() as Buffer;
  }

  private encodeResource(resource: CleanAttributes): Uint8Array {
    const part = this.scratch.reset();
    for (const attribute of toList(resource)) writeAttribute(part.uint32(tags.RESOURCE.attributes), attribute);
    return part.finish();
  }

  private scope({ name, version, schemaUrl }: InstrumentationScope, metrics: readonly CollectedMetric[]): void {
    this.out.uint32(tags.RESOURCE_METRICS.scopeMetrics).fork().uint32(tags.SCOPE_METRICS.scope).fork();
    this.text(tags.SCOPE.name, name);
    this.text(tags.SCOPE.version, version);
    this.out.ldelim();
    for (const metric of metrics) this.metric(metric);
    this.text(tags.SCOPE_METRICS.schemaUrl, schemaUrl);
    this.out.ldelim();
  }

  private metric(metric: CollectedMetric): void {
    const { out } = this;
    const { name, definition, isDelta } = metric;
    const type = dataTypeOf(definition);
    out.uint32(tags.SCOPE_METRICS.metrics).fork();
    this.text(tags.METRIC.name, name);
    this.text(tags.METRIC.description, definition.description);
    this.text(tags.METRIC.unit, definition.unit);
    out.uint32(tags.METRIC_DATA[type]).fork();
    this.points(metric);
    if (type !== 'gauge') out.uint32(tags.DATA.temporality).uint32(tags.TEMPORALITY[isDelta ? 'delta' : 'cumulative']);
    if (isMonotonic(definition)) out.uint32(tags.DATA.isMonotonic).bool(true);
    out.ldelim().ldelim();
  }

  private points({ definition, points, startOffsetNs = 0 }: CollectedMetric): void {
    const isLong = definition.valueType === 'long';
    let times: Times | undefined;
    for (const { attributes, startMs, timeMs, value, exemplars } of points) {
      if (times?.startMs !== startMs || times.timeMs !== timeMs) times = this.times(startMs, startOffsetNs, timeMs);
      this.out.uint32(tags.DATA.points).fork().raw(times.encoded);
      if (typeof value === 'number') this.number(value, isLong, attributes);
      else if ('buckets' in value) this.explicit(value, attributes);
      else this.exponential(value, attributes);
      if (exemplars !== undefined) this.exemplars(exemplars, value);
      this.out.ldelim();
    }
  }

  private times(startMs: number, startOffsetNs: number, timeMs: number): Times {
    const part = this.scratch.reset();
    part.uint32(tags.POINT.start).fixed64(toNanoseconds(startMs, startOffsetNs));
    part.uint32(tags.POINT.time).fixed64(toNanoseconds(timeMs, 0));
    return { startMs, timeMs, encoded: part.finish() };
  }

  private number(value: number, isLong: boolean, attributes: readonly Attribute[]): void {
    if (isLong) this.out.uint32(tags.NUMBER.long).sfixed64(value);
    else this.out.uint32(tags.NUMBER.double).double(value);
    this.attributes(tags.NUMBER.attributes, attributes);
  }

  private explicit(histogram: HistogramValue, attributes: readonly Attribute[]): void {
    const { boundaries, counts } = histogram.buckets;
    const encoded = getOrInsert(this.encodedBoundaries, boundaries, () =>
      this.scratch.reset().doubles(boundaries).finish(),
    );
    this.summary(tags.EXPLICIT, histogram);
    this.out.uint32(tags.EXPLICIT.counts).fixed64s(counts).uint32(tags.EXPLICIT.bounds).raw(encoded);
    this.attributes(tags.EXPLICIT.attributes, attributes);
  }

  private exponential(histogram: ExponentialHistogramValue, attributes: readonly Attribute[]): void {
    const { out } = this;
    const { scale, zeroCount, positive } = histogram;
    this.summary(tags.EXPONENTIAL, histogram);
    out.uint32(tags.EXPONENTIAL.scale).sint32(scale).uint32(tags.EXPONENTIAL.zeroCount).fixed64(zeroCount);
    out.uint32(tags.EXPONENTIAL.positive).fork().uint32(tags.BUCKETS.offset).sint32(positive.offset);
    out.uint32(tags.BUCKETS.counts).uint64s(positive.bucketCounts).ldelim();
    this.attributes(tags.EXPONENTIAL.attributes, attributes);
  }

  private summary(
    own: Record<'min' | 'max', number>,
    { count, sum, min, max }: HistogramValue | ExponentialHistogramValue,
  ): void {
    const { out } = this;
    out.uint32(tags.POINT.count).fixed64(count);
    if (sum !== undefined) out.uint32(tags.POINT.sum).double(sum);
    if (min !== undefined) out.uint32(own.min).double(min);
    if (max !== undefined) out.uint32(own.max).double(max);
  }

  /** Their values are doubles for `Long` instruments too, which OTLP allows. */
  private exemplars(exemplars: readonly Exemplar[], of: PointValue): void {
    const { out } = this;
    const message = typeof of === 'number' ? tags.NUMBER : 'buckets' in of ? tags.EXPLICIT : tags.EXPONENTIAL;
    for (const { traceId, spanId, value, timeMs } of exemplars) {
      out.uint32(message.exemplars).fork();
      out.uint32(tags.EXEMPLAR.time).fixed64(toNanoseconds(timeMs, 0));
      out.uint32(tags.EXEMPLAR.double).double(value);
      out.uint32(tags.EXEMPLAR.spanId).bytes(Buffer.from(spanId, 'hex'));
      out.uint32(tags.EXEMPLAR.traceId).bytes(Buffer.from(traceId, 'hex'));
      out.ldelim();
    }
  }

  private attributes(tag: number, attributes: readonly Attribute[]): void {
    for (let at = 0; at < attributes.length; at++) {
      const attribute = attributes[at]!;
      this.out.uint32(tag).raw(this.encodedAttributes.get(attribute) ?? this.encodeAttribute(attribute));
    }
  }

  private encodeAttribute(attribute: Attribute): Uint8Array {
    const encoded = writeAttribute(this.scratch.reset(), attribute).finish();
    this.encodedAttributes.set(attribute, encoded);
    return encoded;
  }

  private text(tag: number, text: string | undefined): void {
    if (text) this.out.uint32(tag).string(text);
  }
}

function writeAttribute(out: Writer, { key, content }: Attribute): Writer {
  writeValue(out.fork().uint32(tags.KEY_VALUE.key).string(key), tags.KEY_VALUE.value, content);
  return out.ldelim();
}

function writeValue(out: Writer, tag: number, value: Attribute['content'] | null): void {
  out.uint32(tag).fork();
  if (typeof value === 'string') out.uint32(tags.ANY_VALUE.string).string(value);
  else if (typeof value === 'boolean') out.uint32(tags.ANY_VALUE.boolean).bool(value);
  else if (Array.isArray(value)) {
    out.uint32(tags.ANY_VALUE.list).fork();
    for (const item of value) writeValue(out, tags.LIST.values, item);
    out.ldelim();
  } else if (Number.isInteger(value)) out.uint32(tags.ANY_VALUE.long).int64(value!);
  else if (value !== null) out.uint32(tags.ANY_VALUE.double).double(value);
  out.ldelim();
}

/** In two halves of 32 bits, because the product is beyond the integers that a number holds exactly. */
function toNanoseconds(ms: number, offsetNs: number): Long {
  const low = (Math.imul(ms, 1e6) + offsetNs) >>> 0;
  return { low, high: Math.round((ms * 1e6 + offsetNs - low) / 2 ** 32), unsigned: true };
}
