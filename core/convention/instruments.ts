export const INSTRUMENT_KINDS = [
  'counter',
  'async-counter',
  'up-down-counter',
  'async-up-down-counter',
  'gauge',
  'histogram',
  'summary',
  'unknown',
] as const;

/** `summary` is Prometheus's; `unknown` is for a helper that does not say what it makes. */
export type InstrumentKind = (typeof INSTRUMENT_KINDS)[number];

export const SUFFIXES = [
  'total',
  'current',
  'usage',
  'size',
  'utilization',
  'ratio',
  'status',
  'histogram',
  'time',
] as const;

export type Suffix = (typeof SUFFIXES)[number];

/** The suffixes that fit an instrument, the most general first. */
type Fitting = readonly [Suffix, ...Suffix[]];

const FITTING: Readonly<Record<InstrumentKind, Fitting>> = {
  counter: ['total', 'time'],
  'async-counter': ['total', 'time'],
  'up-down-counter': ['current', 'usage', 'size', 'time'],
  'async-up-down-counter': ['current', 'usage', 'size', 'time'],
  gauge: ['current', 'usage', 'size', 'utilization', 'ratio', 'status', 'time'],
  histogram: ['histogram', 'time'],
  summary: ['histogram', 'time'],
  unknown: ['current', ...SUFFIXES.filter((suffix) => suffix !== 'current')],
};

export function isSuffix(word: string): word is Suffix {
  return (SUFFIXES as readonly string[]).includes(word);
}

export function suffixesFor(kind: InstrumentKind): Fitting {
  return FITTING[kind];
}

/** The instrument in a sentence: "a counter", "an async up-down counter". */
export function describeKind(kind: InstrumentKind): string {
  if (kind === 'unknown') return 'a metric';
  return `${/^[au]/.test(kind) ? 'an' : 'a'} ${kind.replace('async-', 'async ').replace('-counter', ' counter')}`;
}
