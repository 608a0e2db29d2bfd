import { quote } from '../core/quote';
import { toObject } from './api/attribute-value';
import type { Attributes } from './api/attributes';
import { OptionError, RecordingError } from './api/errors';
import type { RegistryOptions } from './api/options';
import type { MeterRegistry } from './api/registry';
import { InstrumentReader } from './collection/collector';
import type { BaseInstrument } from './instruments/base';
import type { Point, PointValue } from './instruments/point';
import { assemble } from './registry/assemble';
import { createParts, type RegistryParts } from './registry/parts';
import { resolveSettings } from './settings/settings';

export type TestRegistryOptions = Pick<
  RegistryOptions,
  'convention' | 'renames' | 'filters' | 'strict' | 'logger' | 'logLevel' | 'recording' | 'disableMetrics'
>;

export interface HistogramSummary {
  readonly count: number;
  readonly sum: number;
  readonly min: number;
  readonly max: number;
  /** For explicit buckets. There is one count more than there are boundaries. */
  readonly buckets?: { readonly boundaries: readonly number[]; readonly counts: readonly number[] };
}

export interface TestPoint {
  readonly attributes: Attributes;
  readonly value: number | HistogramSummary;
}

/** Look-ups give totals since registration, and throw for a name that is not registered. */
export interface TestRegistry extends MeterRegistry {
  /** Runs the callbacks, so that look-ups see what they report. Under `strict`, rejects if one fails. */
  collect(): Promise<void>;
  /** The value of the series with exactly these attributes. Undefined if it has none. */
  value(name: string, attributes?: Attributes): number | undefined;
  /** Like `value`, for a histogram. */
  histogram(name: string, attributes?: Attributes): HistogramSummary | undefined;
  /** Every series of a metric, in the order of their first use. */
  points(name: string): TestPoint[];
}

/** A strict registry that sets no timer, opens no connection and reads no `OTEL_*` variable. */
export function createTestRegistry(options: TestRegistryOptions = {}): TestRegistry {
  const given = { ...options, strict: options.strict ?? true, temporality: 'cumulative' };
  const parts = createParts(resolveSettings(given, {}, 'createTestRegistry').settings);
  const reader = new InstrumentReader(parts.instruments, parts.context, { seesRemoved: true });

  let lastRound: Promise<unknown> = Promise.resolve();
  const nextRound = (): Promise<string[]> => {
    const round = lastRound.then(() => runCallbacks(parts, reader));
    lastRound = round;
    return round;
  };
  const flush = (): Promise<boolean> => nextRound().then(() => true);
  const pointsOf = (instruments: BaseInstrument[]): Point[] =>
    instruments.flatMap((instrument) => instrument.collect(reader.id, 0));

  function lookUp(name: string, attributes: Attributes | undefined, method: 'value' | 'histogram'): unknown {
    const found = named(parts, name);
    const fitting = found.some(({ definition }) => definition.kind === 'histogram') ? 'histogram' : 'value';
    if (method !== fitting) throw new OptionError(`${quote(name)} is read with ${fitting}(), not with ${method}().`);
    const wanted = identityOf(attributes ?? {});
    const point = pointsOf(found).find((candidate) => identityOf(toObject(candidate.attributes)) === wanted);
    return point && summarise(point.value);
  }

  return Object.assign(assemble(parts, { flush, shutdown: flush }), {
    async collect(): Promise<void> {
      const faults = await nextRound();
      if (parts.context.strict && faults.length > 0) throw new RecordingError(faults.join('\n'));
    },
    value: (name: string, attributes?: Attributes) => lookUp(name, attributes, 'value') as number | undefined,
    histogram: (name: string, attributes?: Attributes) =>
      lookUp(name, attributes, 'histogram') as HistogramSummary | undefined,
    points: (name: string) =>
      pointsOf(named(parts, name)).map(({ attributes, value }) => ({
        attributes: toObject(attributes) as Attributes,
        value: summarise(value),
      })),
  });
}

async function runCallbacks(parts: RegistryParts, reader: InstrumentReader): Promise<string[]> {
  const faults: string[] = [];
  parts.context.onCallbackFault = (fault) => faults.push(fault);
  await reader.observe({ timeoutMs: Infinity, wait: (answers) => answers, pause: () => Promise.resolve() });
  return faults;
}

/** Several libraries may each have an instrument of one name. */
function named({ instruments }: RegistryParts, name: string): BaseInstrument[] {
  const found = instruments.all().filter((instrument) => instrument.name === name);
  if (found.length > 0) return found;
  throw new OptionError(`${quote(name)} is not registered. registry.list() gives the metrics that are.`);
}

function identityOf(attributes: object): string {
  const present = Object.entries(attributes).filter(([, value]) => value !== undefined && value !== null);
  return JSON.stringify(present.sort(([a], [b]) => (a < b ? -1 : 1)));
}

function summarise(value: PointValue): number | HistogramSummary {
  if (typeof value === 'number') return value;
  const { count, sum = 0, min = 0, max = 0 } = value;
  if (!('buckets' in value)) return { count, sum, min, max };
  return { count, sum, min, max, buckets: { ...value.buckets, boundaries: value.buckets.boundaries.slice() } };
}
