import type { Convention } from '../../core/convention/config';
import { escapedMetricName } from '../../core/convention/prometheus';
import type { InstrumentKind } from '../api/instruments';
import type { Temporality } from '../api/options';
import type { Health } from '../api/registry';
import type { Log } from '../settings/log';
import type { Renames } from '../settings/renames';
import type { Clock } from '../storage/clock';
import { PACKAGE } from '../version';
import type { Filters } from './filters';

export const DEFAULT_CARDINALITY_LIMIT = 2000;

export type ValueType = 'long' | 'double';

/** The library that an instrument belongs to. */
export interface InstrumentationScope {
  readonly name: string;
  readonly version?: string | undefined;
  readonly schemaUrl?: string | undefined;
}

/** A checked registration, with every default filled in. */
export interface Definition {
  readonly name: string;
  readonly scope: InstrumentationScope;
  /** Somebody else's instrument: any key is taken, and recording never throws. */
  readonly isForeign?: boolean;
  /** Where an included metric comes from. */
  readonly origin?: 'prometheus-client' | 'library';
  /** A counter of a client in the OpenMetrics format, which adds `_total` to the name that the code and the plan have. */
  readonly gainsTotal?: boolean;
  /** A histogram whose values are a Prometheus client's `Summary`. */
  readonly isSummary?: boolean;
  /** Counts up where a library has created one name several times, with other types or units. */
  readonly duplicate?: number;
  readonly kind: InstrumentKind;
  readonly valueType: ValueType;
  readonly description: string;
  readonly unit: string;
  /** Sorted. Undefined where any valid key is taken. */
  readonly attributes: readonly string[] | undefined;
  readonly cardinalityLimit: number;
  readonly buckets: number[] | 'exponential' | undefined;
  readonly legacy: {
    readonly name: string | undefined;
    /** Pairs of a new and an old key, sorted. */
    readonly keys: readonly (readonly [string, string])[];
    /** Whether the old keys are sent under the old name alone. */
    readonly keepsKeysApart?: boolean;
    /** Whether the old name says the unit itself, and so is sent without one. */
    readonly hasUnitInName?: boolean;
  };
  /** For a metric of the plan: the key that a value counts under, by the old key that code may still record it with. */
  readonly newKeys?: ReadonlyMap<string, string>;
}

/** Whether a library has created it through `asMeterProvider()`, where OpenTelemetry's specification has the say. */
export function isFromProvider({ isForeign, scope, origin }: Definition): boolean {
  return isForeign === true && scope !== PACKAGE && origin === undefined;
}

/** A counter from the provider ends in `_total`, as in OpenTelemetry's Prometheus exporter. Other names get no suffix. */
export function scrapedName(name: string, definition: Definition): string {
  const escaped = escapedMetricName(name);
  return isFromProvider(definition) && isMonotonic(definition) ? withTotal(escaped) : escaped;
}

export function withTotal(name: string): string {
  return name.endsWith('_total') ? name : `${name}_total`;
}

export function isMonotonic({ kind }: Definition): boolean {
  return kind === 'counter' || kind === 'async-counter';
}

/**
 * How many running totals are remembered while they are not reported, since one that came back as new would count twice.
 * A low limit does not lower this: the overflow series may stand for many totals.
 */
export function missingTotalsKept(...limits: number[]): number {
  return Math.max(DEFAULT_CARDINALITY_LIMIT, ...limits) + 1;
}

export type HealthCounts = { -readonly [Count in keyof Health]: number };

export function noFaults(): HealthCounts {
  return {
    failedExports: 0,
    queueBytes: 0,
    rejectedPoints: 0,
    droppedValues: 0,
    droppedAttributes: 0,
    overflowedValues: 0,
    failedCallbacks: 0,
  };
}

/** Stands for one reader. An instrument may keep state for each. */
export interface ReaderId {
  /** Whether its totals include the counts of removed series that wait for the push, as a receiver's would. */
  readonly seesRemoved?: boolean;
}

/** How a reader shares the event loop, and how long it waits for callbacks. */
export interface Pacing {
  /** After this long, a callback that has not answered is called anew. */
  readonly timeoutMs: number;
  /** Settles when `answers` does, or when they have been waited for long enough. */
  wait(answers: Promise<unknown>): Promise<unknown>;
  pause(): Promise<void>;
}

/** What the instruments of one registry share. */
export interface InstrumentContext {
  readonly convention: Convention;
  readonly strict: boolean;
  readonly log: Log;
  readonly clock: Clock;
  readonly health: HealthCounts;
  /** Undefined where there are none, which is the only thing that recording then asks. */
  readonly filters: Filters | undefined;
  /** Whether `['x']` is recorded as `'x'`, and `[]` as no value. Elasticsearch would refuse the second of each pair. */
  readonly flattensLists: boolean;
  /** Whether counters and histograms keep values that are recorded in sampled spans. */
  exemplars: boolean;
  readonly renames: Renames | undefined;
  temporality: Temporality;
  /** Whether deltas are added up as they are collected, so that totals can be read beside them. */
  keepsTotals: boolean;
  /** False where nothing ever collects, so that removed series and closed instruments do not wait for it. */
  isDrained: boolean;
  /** Rises whenever a series gets its first value since a collection. */
  activity: number;
  /** Rises whenever the callbacks are about to run. */
  round: number;
  /**
   * Runs the callbacks of included registries, and gives a function that copies their metrics for one reader. Undefined
   * until one is included. Neither rejects.
   */
  askIncluded?: (pacing: Pacing) => Promise<(reader: ReaderId) => Promise<void>>;
  /** Hears of every fault of a callback, where the log hears only of the first. */
  onCallbackFault?: (message: string) => void;
}
