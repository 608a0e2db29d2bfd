import type { LibraryId } from '../../core/convention/call-shape';
import { compareText, groupBy, unique } from '../../core/collections';
import type { Convention } from '../../core/convention/config';
import { isControlKey } from '../../core/libraries/table';
import { INSTRUMENT_KINDS, type InstrumentKind } from '../../core/convention/instruments';
import { metricNameProblem, type Spelling } from '../../core/convention/metric-name';
import { plainName, prefixHidesRoot, type RootedName } from '../../core/convention/prefix';
import { isAllowedMetric } from '../../core/convention/skip-lists';
import type { KeyedMetric } from '../../core/naming/key-groups';
import { isOldKey } from '../../core/naming/keys';
import type { ScannedMetric } from '../../core/analysis/model';
import { byPlace } from '../../core/files/place';

/** All the declarations of one name, as the one metric that a backend sees. */
export interface PlannedMetric extends RootedName, KeyedMetric {
  readonly kind: InstrumentKind;
  readonly description: string;
  /** The declared unit, or empty. */
  readonly unit: string;
  readonly library: LibraryId;
  /** Sorted, without repeats. */
  readonly keys: readonly string[];
  /** That of a declaration under which the name is valid, or else that of the first. */
  readonly convention: Convention;
  /** In order of file and line. */
  readonly declarations: readonly ScannedMetric[];
}

/** Sorted by name, so that nothing depends on the order of the input. */
export function mergeDeclarations(scanned: readonly ScannedMetric[]): PlannedMetric[] {
  const sorted = scanned.toSorted(
    (a, b) =>
      compareText(a.name, b.name) ||
      compareText(a.spelling, b.spelling) ||
      byPlace(a, b) ||
      compareText(a.convention.root, b.convention.root) ||
      compareText(a.library, b.library) ||
      compareText(a.unit, b.unit),
  );
  return [...groupBy(sorted, ({ name, spelling }) => identify(name, spelling)).values()].map(merge);
}

/** A dotted `requests` and an underscored `requests` are two metrics. */
export function identify(name: string, spelling: Spelling): string {
  return `${spelling} ${name}`;
}

/** A name or key that is only skip-listed is not valid. Nor is a name whose root comes after a prefix. */
export function isValidName(metric: RootedName): boolean {
  const { name, convention, spelling } = metric;
  if (isAllowedMetric(name, convention)) return true;
  return !prefixHidesRoot(metric) && metricNameProblem(plainName(metric), convention.root, spelling) === undefined;
}

/** Whether its description says so of the metric itself, unlike "Calls of deprecated endpoints". */
export function isDeprecated({ description }: PlannedMetric): boolean {
  return /\b(?:deprecated|obsolete)\b(?!\s+\w+s\b)|^\W*(?:deprecated|obsolete)\b/i.test(description);
}

/** The labels that a Prometheus client adds itself, and that PromQL's functions look for. */
export function isLibraryKey({ spelling, kind }: Pick<PlannedMetric, 'spelling' | 'kind'>, key: string): boolean {
  if (spelling !== 'underscored') return false;
  return (key === 'le' && kind === 'histogram') || (key === 'quantile' && kind === 'summary');
}

function merge(declarations: readonly [ScannedMetric, ...ScannedMetric[]]): PlannedMetric {
  const { name, spelling, library, convention } = declarations.find(isValidName) ?? declarations[0];
  const prefixed = declarations.some(({ prefixed }) => prefixed);
  const prefixValues = unique(declarations.flatMap(({ prefixValues = [] }) => prefixValues));
  const rooted = { name, spelling, convention, prefixed, prefixValues };
  const kind = kindOf(declarations);
  const keys = unique(declarations.flatMap(({ attributes }) => attributes.map(({ key }) => key))).sort();
  return {
    ...rooted,
    plain: plainName(rooted),
    kind,
    description: declarations.find(({ description }) => description !== '')?.description ?? '',
    unit: declarations.find(({ unit }) => unit !== '')?.unit ?? '',
    library,
    keys,
    oldKeys: keys.filter(
      (key) => !isLibraryKey({ spelling, kind }, key) && !isControlKey(key, library) && isOldKey(key, convention, name),
    ),
    legacyKeys: declarations.flatMap(({ legacy }) => Object.entries(legacy?.attributes ?? {}).flat()).sort(),
    declarations,
  };
}

/** What StatsD both increments and decrements goes up and down. */
function kindOf(declarations: readonly ScannedMetric[]): InstrumentKind {
  const kinds = new Set(declarations.map(({ kind }) => kind));
  if (kinds.has('up-down-counter')) return 'up-down-counter';
  return INSTRUMENT_KINDS.find((kind) => kinds.has(kind)) ?? 'unknown';
}
