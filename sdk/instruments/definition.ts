import type { Convention } from '../../core/convention/config';
import type { InstrumentKind } from '../api/instruments';
import type { Temporality } from '../api/options';
import type { Health } from '../api/registry';
import type { Log } from '../settings/log';
import type { Clock } from '../storage/clock';
import type { Filters } from './filters';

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
  };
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
  readonly exemplars: boolean;
  temporality: Temporality;
  /** Whether deltas are added up as they are collected, so that totals can be read beside them. */
  keepsTotals: boolean;
  /** False where nothing ever collects, so that removed series and closed instruments do not wait for it. */
  isDrained: boolean;
  /** Rises whenever a series gets its first value since a collection. */
  activity: number;
  /** Rises whenever the callbacks are about to run. */
  round: number;
  /** Hears of every fault of a callback, where the log hears only of the first. */
  onCallbackFault?: (message: string) => void;
}
