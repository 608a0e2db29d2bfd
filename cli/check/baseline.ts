import { resolve } from 'node:path';
import { groupBy, unique } from '../../core/collections';
import { parseJsonFile } from '../../core/files/json-file';
import { readTextFile, relativePath } from '../../core/files/text-file';
import { InputError } from '../../core/input-error';
import { LIBRARY_IDS } from '../../core/convention/call-shape';
import { INSTRUMENT_KINDS } from '../../core/convention/instruments';
import { JsonValue } from '../../core/json-shape';
import { printable, quote } from '../../core/quote';
import { type SentMetric, type SentName, sentNames } from '../../core/analysis/catalog/declarations';
import { boundsOf, type CatalogDefinition, describeBounds, hasBound } from '../../core/analysis/catalog/definition';
import { instrumentDifference } from '../../core/convention/definition';
import type { DeclaredLegacyNames } from '../../core/analysis/model';
import type { Place } from '../../core/files/place';
import { type Finding, placed, type PlacedFinding } from './finding';
import { linesOfJson } from './json-lines';

/** A name that consumers rely on, at its place in the catalog file. */
export interface BaselineMetric extends SentName, CatalogDefinition, Place {
  /** Whether it has letters that the file's code page, which is not known, decides. */
  readonly mayBeGarbled: boolean;
}

const REMEDY = 'If that is meant, save the catalog again.';

/** Reads a saved catalog. Throws an `InputError` that names the place of a fault. */
export function readBaseline(path: string, cwd: string): BaselineMetric[] {
  const saved = readTextFile(resolve(cwd, path));
  const file = relativePath(saved.path, cwd);
  const catalog = new JsonValue(parseJsonFile(saved), printable(file));
  const version = catalog.get('version');
  if (typeof version.value === 'number' && version.value > 1) {
    version.fail(`is ${version.value}, but this es-metrics reads version 1. Upgrade it`);
  }
  if (version.value !== 1 || catalog.get('metrics').isAbsent) {
    catalog.fail('is not a catalog. Save one with "es-metrics catalog --format json"');
  }

  const entries = catalog.get('metrics').items().map(readEntry);
  const lineOf = linesOfJson(saved.text);
  const mayBeGarbled = (sent: SentName): boolean =>
    saved.encoding === 'windows-1252' && /\P{ASCII}/u.test(JSON.stringify(sent));
  return entries.flatMap((names, index) =>
    names.map((sent) => ({ ...sent, file, line: lineOf('metrics', index, 'name'), mayBeGarbled: mayBeGarbled(sent) })),
  );
}

/** Reads only what is compared, so that a later version may add fields. */
function readEntry(entry: JsonValue): (SentName & CatalogDefinition)[] {
  const names = sentNames(entry.get('name').string(), entry.get('attributes').strings(), readLegacy(entry));
  const valueType = entry.get('valueType');
  const definition: CatalogDefinition = {
    kind: entry.get('kind').oneOf(INSTRUMENT_KINDS),
    unit: entry.get('unit').string(),
    valueType: valueType.isAbsent ? undefined : valueType.oneOf(['long', 'double'] as const),
  };
  const buckets = readBounds(entry, definition);
  return names.map((sent) => ({ ...sent, ...definition, buckets }));
}

/** None for a histogram whose bounds were not known, and in a catalog from before bounds were listed. */
function readBounds(entry: JsonValue, definition: CatalogDefinition): readonly number[] | undefined {
  const buckets = entry.get('buckets');
  if (buckets.isAbsent) return undefined;
  if (typeof buckets.value !== 'string') {
    return buckets
      .items()
      .map((bound) => (typeof bound.value === 'number' ? bound.value : bound.fail('must be a number')));
  }
  const named = buckets.oneOf(['default', 'exponential'] as const);
  return boundsOf({ ...definition, buckets: named }, entry.get('library').oneOf(LIBRARY_IDS));
}

function readLegacy(entry: JsonValue): DeclaredLegacyNames {
  const legacy = entry.get('legacy').or({});
  const oldKeys = legacy.get('attributes').or({}).entries();
  return {
    name: legacy.get('name').isAbsent ? undefined : legacy.get('name').string(),
    attributes: Object.fromEntries(oldKeys.map(([key, oldKey]) => [key, oldKey.string()])),
  };
}

/** What would break a consumer of the baseline. An addition breaks nobody. Throws an `InputError` where a code page may be all that differs. */
export function baselineFindings(baseline: readonly BaselineMetric[], sent: readonly SentMetric[]): PlacedFinding[] {
  const sentByName = groupBy(sent, ({ name }) => name);
  return baseline.flatMap((before) => {
    const now = sentByName.get(before.name);
    const changes =
      now === undefined
        ? [removal(before.name)]
        : [...definitionChanges(before, now), ...removedKeys(before, now), ...removedBounds(before, now)];
    if (before.mayBeGarbled && changes.length > 0) throw codePageError(before);
    return changes.map((change) => placed(now?.[0] ?? before, change));
  });
}

function codePageError({ file, line, name }: BaselineMetric): InputError {
  const cause = `the file is in a legacy code page, and read as Windows-1252, its ${quote(name)} differs from the code`;
  return new InputError(`${printable(file)}:${line}: ${cause}. Save the file as UTF-8.`);
}

function removal(name: string): Finding {
  const message = `${quote(name)} is in the baseline, but none of the scanned code declares it. ${REMEDY}`;
  return { rule: 'metric-removed', severity: 'error', message, metric: name };
}

/** A definition has changed only if no declaration of the name still has it. */
function* definitionChanges(before: BaselineMetric, now: readonly [SentMetric, ...SentMetric[]]): Generator<Finding> {
  const change = (rule: Finding['rule'], is: string, was: string): Finding => {
    const message = `${quote(before.name)} ${is}, but ${was} in the baseline. ${REMEDY}`;
    return { rule, severity: 'error', message, metric: before.name };
  };
  const difference = instrumentDifference(now[0], before);
  if (difference && now.every((metric) => instrumentDifference(metric, before))) {
    yield change('instrument-changed', ...difference);
  }
  if (now.every(({ unit }) => unit !== before.unit)) {
    yield change('unit-changed', `has ${describeUnit(now[0].unit)}`, describeUnit(before.unit));
  }
}

function removedKeys({ name, keys }: BaselineMetric, now: readonly SentMetric[]): Finding[] {
  const remaining = new Set(now.flatMap((metric) => metric.keys));
  const mayRemain = now.some(({ openAttributes }) => openAttributes);
  return unique(keys)
    .filter((key) => !remaining.has(key))
    .map((key) => ({
      rule: 'attribute-removed',
      severity: mayRemain ? 'advice' : 'error',
      message: mayRemain
        ? `${quote(name)} may have lost the attribute ${quote(key)}: not all its keys are known before it runs. See that it is still sent.`
        : `${quote(name)} has lost the attribute ${quote(key)}, which it has in the baseline. ${REMEDY}`,
      metric: name,
      attribute: key,
    }));
}

/** An SLO reads one bucket by its bound. Where the code no longer settles the bounds, nothing can be said. */
function removedBounds({ name, buckets }: BaselineMetric, now: readonly SentMetric[]): Finding[] {
  if (typeof buckets !== 'object' || now.some((metric) => metric.buckets === undefined)) return [];
  const remaining = now.flatMap((metric) => boundsOf(metric, metric.library) ?? []);
  const lost = buckets.filter((bound) => !hasBound(remaining, bound));
  if (lost.length === 0) return [];
  const message = `${quote(name)} has lost ${describeBounds(lost)}, which it has in the baseline. ${REMEDY}`;
  return [{ rule: 'bucket-removed', severity: 'error', message, metric: name }];
}

function describeUnit(unit: string): string {
  return unit === '' ? 'no unit' : `the unit ${quote(unit)}`;
}
