// The result of a scan, as plain data without syntax nodes.

import type { LibraryId } from '../convention/call-shape';
import type { Convention } from '../convention/config';
import type { InstrumentKind } from '../convention/instruments';
import type { Spelling } from '../convention/metric-name';
import type { Place, Skipped } from '../files/place';

/** An attribute key, at the first place that gives it to its metric. */
export interface ScannedAttribute extends Place {
  readonly key: string;
}

/** Old names that a metric of this registry sends beside the new ones. */
export interface DeclaredLegacyNames {
  readonly name?: string;
  /** Old keys by new key. */
  readonly attributes: Readonly<Record<string, string>>;
}

/** A histogram's finite upper bounds, its library's default bounds, or buckets that adapt to the values. */
export type DeclaredBuckets = readonly number[] | 'default' | 'exponential';

/** One declaration, at the place of its call. A name that is declared twice, as StatsD names often are, appears twice. */
export interface ScannedMetric extends Place {
  /** As the code spells it. */
  readonly name: string;
  readonly kind: InstrumentKind;
  /** Where the declaration says so. */
  readonly valueType?: 'long' | 'double';
  /** Empty where the code gives none, or none that is known before it runs. */
  readonly unit: string;
  readonly description: string;
  /** Declared or recorded, in order of appearance. */
  readonly attributes: readonly ScannedAttribute[];
  /** Whether the metric may have attributes beyond these, whose keys are known only at run time. */
  readonly openAttributes: boolean;
  /** Whether its keys are not declared and no recording was found, so that `attributes` says nothing. */
  readonly unseenRecordings?: true;
  /** Of a gauge: whether the code only ever increments it, as it would a counter. */
  readonly onlyIncremented?: true;
  /** Of a histogram, where the code settles them. */
  readonly buckets?: DeclaredBuckets;
  /** Whether the registry declares it, at a call such as `registerRuntimeMetrics`. Its name and keys cannot change. */
  readonly builtIn?: true;
  readonly library: LibraryId;
  readonly spelling: Spelling;
  /** Whether the code adds a prefix that is known only at run time: where `name` has `${prefix}`, or else before it. */
  readonly prefixed: boolean;
  /** The code's own values for that prefix, such as its default. */
  readonly prefixValues?: readonly string[];
  readonly legacy?: DeclaredLegacyNames;
  /** The nearest `es-metrics.config.json` above the file, or the defaults. */
  readonly convention: Convention;
  /** That file, relative to the working directory. */
  readonly configFile?: string;
}

/** What the code's registries do to all metrics on their way out. */
export interface ExportSettings {
  /** What prom-client's `setDefaultLabels` adds to its metrics. */
  readonly defaultLabels: readonly string[];
  /** Whether metrics can get keys that are not known: from a filter, for example. */
  readonly addsUnknownKeys: boolean;
}

export interface Scan {
  /** In order of file and line. */
  readonly metrics: readonly ScannedMetric[];
  /** Declarations whose name is not known before the code runs, and files that could not be read. */
  readonly unresolved: readonly Skipped[];
  /** Those of `unresolved` that look like a declaration, although they are no call that is known to be one. */
  readonly suspects: readonly Skipped[];
  readonly exportSettings: ExportSettings;
  /** The source files that were read. */
  readonly files: readonly string[];
}
