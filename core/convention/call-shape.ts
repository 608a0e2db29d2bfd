import type { InstrumentKind } from './instruments';

export const LIBRARY_IDS = [
  'es-metrics',
  '@opentelemetry/api',
  'prom-client',
  'hot-shots',
  'elastic-apm-node',
] as const;

export type LibraryId = (typeof LIBRARY_IDS)[number];

/** Where a call holds something: an argument, counted from 0, or a property of that argument. */
export interface ArgumentPlace {
  readonly argument: number;
  readonly property?: string;
}

/** One way to declare a metric. The built-in table and `wrappers` in `es-metrics.config.json` share this form. */
export interface CallShape {
  /** The function, method or class, with as much of what stands before it as is needed: `gauge`, `metrics.gauge`. */
  readonly call: string;
  /** The library underneath, which decides how names are spelled and how the result records. */
  readonly library: LibraryId;
  readonly kind: InstrumentKind;
  /** Module specifiers, with `*` as a wildcard. If given, the callee or its receiver must come from one of them. */
  readonly from?: readonly string[];
  readonly name: ArgumentPlace;
  /** What the function puts before that name. */
  readonly prefix?: string;
  readonly description?: ArgumentPlace;
  readonly unit?: ArgumentPlace;
  /** An array of the attribute keys that the metric declares. */
  readonly attributeKeys?: ArgumentPlace;
  /** Attributes given at this very call, as with StatsD tags. */
  readonly attributes?: ArgumentPlace;
}

export const OPTIONAL_PLACES = ['description', 'unit', 'attributeKeys', 'attributes'] as const;
