import { groupBy } from '../../../core/collections';
import type { InstrumentKind } from '../../../core/convention/instruments';
import type { Int64, WireData, WireKeyValue, WireMetric, WirePoint, WireResourceMetrics, WireValue } from './schema';

/** What JSON has no exact number for is a string: an integer past 2^53, `NaN`, an infinity. */
export type Numeric = number | string;

export type ReceivedValue = string | number | boolean | null | readonly ReceivedValue[] | ReceivedAttributes;

export interface ReceivedAttributes {
  readonly [key: string]: ReceivedValue;
}

/** A distribution has `count` and may have `sum`, `min` and `max`. Any other point has `value`, unless it marks a gap. */
export interface ReceivedPoint {
  readonly attributes: ReceivedAttributes;
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly value?: Numeric;
  readonly count?: Numeric;
  readonly sum?: Numeric;
  readonly min?: Numeric;
  readonly max?: Numeric;
}

export interface ReceivedMetric {
  readonly name: string;
  /** The name of the meter that made it, if the sender gives one. */
  readonly scope?: string;
  /** Never an async kind: the protocol does not tell them from the others. */
  readonly kind: InstrumentKind;
  readonly valueType?: 'long' | 'double';
  readonly unit: string;
  readonly description: string;
  readonly temporality?: 'delta' | 'cumulative';
  readonly points: readonly ReceivedPoint[];
}

/** What one process sent in one request. */
export interface ReceivedBatch {
  readonly resource: ReceivedAttributes;
  readonly metrics: readonly ReceivedMetric[];
}

const TEMPORALITIES = [undefined, 'delta', 'cumulative'] as const;

export function metricsOf({ scopeMetrics }: WireResourceMetrics): WireMetric[] {
  return (scopeMetrics ?? []).flatMap((scope) => scope.metrics ?? []);
}

export function dataOf(metric: WireMetric): WireData | null | undefined {
  return metric.gauge ?? metric.sum ?? metric.histogram ?? metric.exponentialHistogram ?? metric.summary;
}

export function toBatch({ resource, scopeMetrics }: WireResourceMetrics): ReceivedBatch {
  const metrics = (scopeMetrics ?? []).flatMap(({ scope, metrics }) =>
    (metrics ?? []).flatMap(toMetrics).map((metric) => ({ ...metric, scope: scope?.name || undefined })),
  );
  return { resource: toAttributes(resource?.attributes), metrics };
}

/** Integers and doubles map to different fields, so a metric that holds both counts as two definitions of its name. */
function toMetrics(metric: WireMetric): ReceivedMetric[] {
  const points = dataOf(metric)?.dataPoints ?? [];
  const isInteger = (point: WirePoint): boolean => has(point, 'asInt');
  const isMixed = points.some(isInteger) && valueTypeOf(points) === 'double';
  return (isMixed ? [...groupBy(points, isInteger).values()] : [points]).map((group) => toMetric(metric, group));
}

function toMetric(metric: WireMetric, points: readonly WirePoint[]): ReceivedMetric {
  return {
    name: metric.name ?? '',
    kind: kindOf(metric),
    valueType: valueTypeOf(points),
    unit: metric.unit ?? '',
    description: metric.description ?? '',
    temporality: TEMPORALITIES[dataOf(metric)?.aggregationTemporality ?? 0],
    points: points.map((metric.gauge ?? metric.sum) ? toNumberPoint : toDistributionPoint),
  };
}

function kindOf({ gauge, sum, histogram, exponentialHistogram, summary }: WireMetric): InstrumentKind {
  if (gauge) return 'gauge';
  if (sum) return sum.isMonotonic ? 'counter' : 'up-down-counter';
  if (histogram ?? exponentialHistogram) return 'histogram';
  return summary ? 'summary' : 'unknown';
}

function valueTypeOf(points: readonly WirePoint[]): ReceivedMetric['valueType'] {
  if (points.some((point) => has(point, 'asDouble'))) return 'double';
  return points.some((point) => has(point, 'asInt')) ? 'long' : undefined;
}

function toNumberPoint(point: WirePoint): ReceivedPoint {
  const value = has(point, 'asInt') ? fromInt64(point.asInt) : sentDouble(point, 'asDouble');
  return { attributes: toAttributes(point.attributes), time: timeOf(point), value };
}

function toDistributionPoint(point: WirePoint): ReceivedPoint {
  return {
    attributes: toAttributes(point.attributes),
    time: timeOf(point),
    count: fromInt64(point.count ?? 0),
    sum: sentDouble(point, 'sum'),
    min: sentDouble(point, 'min'),
    max: sentDouble(point, 'max'),
  };
}

function timeOf({ timeUnixNano }: WirePoint): number {
  return Number((timeUnixNano ?? 0).toString().slice(0, -'000000'.length));
}

function toAttributes(pairs: readonly WireKeyValue[] | null | undefined): ReceivedAttributes {
  return Object.fromEntries((pairs ?? []).map(({ key, value }) => [key ?? '', toValue(value ?? {})]));
}

function toValue(value: WireValue): ReceivedValue {
  if (has(value, 'stringValue')) return value.stringValue;
  if (has(value, 'boolValue')) return value.boolValue;
  if (has(value, 'intValue')) return fromInt64(value.intValue);
  if (has(value, 'doubleValue')) return fromDouble(value.doubleValue);
  if (has(value, 'arrayValue')) return (value.arrayValue.values ?? []).map(toValue);
  if (has(value, 'kvlistValue')) return toAttributes(value.kvlistValue.values);
  return has(value, 'bytesValue') ? Buffer.from(value.bytesValue).toString('base64') : null;
}

/** A decoded message inherits a default for each field, so only its own fields were sent. */
function has<Message extends object, Field extends keyof Message>(
  message: Message,
  field: Field,
): message is Message & { [Name in Field]-?: NonNullable<Message[Name]> } {
  return Object.hasOwn(message, field);
}

function sentDouble(point: WirePoint, field: 'asDouble' | 'sum' | 'min' | 'max'): Numeric | undefined {
  const value = point[field];
  return Object.hasOwn(point, field) && value != null ? fromDouble(value) : undefined;
}

function fromDouble(value: number): Numeric {
  return Number.isFinite(value) ? value : String(value);
}

function fromInt64(value: Int64): Numeric {
  const digits = value.toString();
  return Number.isSafeInteger(Number(digits)) ? Number(digits) : digits;
}
