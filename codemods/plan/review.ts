// The `review` notes of a plan's entries. Each function gives a note where the planner had to guess, or else nothing.

import { isDeniedAttribute } from '../../core/convention/attribute-name';
import { describeKind, suffixesFor } from '../../core/convention/instruments';
import { metricNameProblem } from '../../core/convention/metric-name';
import { bringsRoot, exportedName, PREFIX, spelledAroundPrefix } from '../../core/convention/prefix';
import { quote } from '../../core/quote';
import type { NewKey } from '../../core/naming/keys';
import { isParticiple, wordSet } from '../../core/naming/vocabulary';
import { hasForeignLetters, startsWithDigit, textsOf, wordsAfterRoot } from '../../core/naming/words';
import { quantityOf, unitOfWord } from '../../core/convention/units';
import { LIBRARIES } from '../../core/libraries/table';
import { isDeprecated, type PlannedMetric } from './metrics';
import type { NewName } from './names';

type NameCheck = (metric: PlannedMetric, chosen: NewName) => string | undefined;
type KeyCheck = (metric: PlannedMetric, old: string, chosen: NewKey) => string | undefined;

const NAME_CHECKS: readonly NameCheck[] = [
  deprecated,
  takenName,
  underOldName,
  lostWords,
  gaugeOfTotals,
  doubtfulInstrument,
  contradictedUnit,
  doubtfulUnit,
  runTimePrefix,
];

const KEY_CHECKS: readonly KeyCheck[] = [vagueKey, takenKey, untiedKey, deniedKey, lostKeyWords, keyWithMeaning];

const EVENTS = wordSet(
  'attempts calls error errors events failures hit hits lookups miss misses retries success successes',
);

/** What a person should look at before accepting a new name. */
export function reviewName(metric: PlannedMetric, chosen: NewName): string[] {
  return NAME_CHECKS.flatMap((check) => check(metric, chosen) ?? []);
}

export function reviewKey(metric: PlannedMetric, old: string, chosen: NewKey): string[] {
  return KEY_CHECKS.flatMap((check) => check(metric, old, chosen) ?? []);
}

export function reviewRoots({ declarations, convention }: PlannedMetric): string[] {
  const other = declarations.find((declaration) => declaration.convention.root !== convention.root);
  if (other === undefined) return [];
  const where = `${quote(other.file)} declares it too, under the root ${quote(other.convention.root)}`;
  return [`${where}, and this entry is for ${quote(convention.root)}. Migrate the two packages one at a time.`];
}

/** Whether the unit in the name is another than the declared one, which may be written out: `bytes` for `By`. */
export function contradicts({ unit: declared }: PlannedMetric, named: string): boolean {
  return declared !== '' && (unitOfWord(declared.toLowerCase()) ?? declared) !== named;
}

function deprecated(metric: PlannedMetric): string | undefined {
  if (!isDeprecated(metric)) return undefined;
  return 'Its description says that it is deprecated. If it only serves old readers, skip-list or delete it instead.';
}

function takenName(_: PlannedMetric, { missed }: NewName): string | undefined {
  if (missed === undefined) return undefined;
  const { how, other } = missed.clash;
  const name = quote(missed.name);
  if (how === 'nested') return `${name} and ${quote(other)} would lie one under the other, so this name differs.`;
  const cause =
    how === 'same' ? `Another metric has ${name}` : `In Prometheus ${name} would merge with ${quote(other)}`;
  return `${cause}. Check that the names say how the two differ.`;
}

function underOldName(metric: PlannedMetric, { name }: NewName): string | undefined {
  if (!name.startsWith(`${metric.name}.`)) return undefined;
  return 'The new name lies under the old one, so one index cannot hold both. Roll the index over, or choose another name.';
}

function lostWords(metric: PlannedMetric, { name, reading }: NewName): string | undefined {
  const words = textsOf(reading.words);
  const kept = textsOf(wordsAfterRoot(name, metric.convention.root));
  if (words.length === 0 || hasForeignLetters(metric.name)) {
    return 'The old name has words that a valid name cannot hold, or none. Choose a name that says what is measured.';
  }
  const lost = words.filter((word) => !kept.includes(word));
  if (lost.length > 0) return `To fit the limits on length, the name lost or shortened ${quote(lost.join(' '))}.`;
  const [first = ''] = words;
  return startsWithDigit(first) ? `A segment cannot start with a digit, so ${quote(first)} has moved.` : undefined;
}

function gaugeOfTotals({ kind }: PlannedMetric, { reading }: NewName): string | undefined {
  const [last = '', endings] = [reading.words.at(-1)?.text, textsOf(reading.replaced)];
  const ending = endings.includes('total') ? 'total' : endings.find((text) => text === 'count' && EVENTS.has(last));
  if (kind !== 'gauge' || ending === undefined) return undefined;
  const guess = EVENTS.has(last) || isParticiple(last) ? 'reads like a counter' : 'may be a level or a counter';
  return `This gauge ended in ${quote(ending)}, and ${guess}. If it only grows, make it a counter, to end in "total".`;
}

function doubtfulInstrument({ kind, declarations }: PlannedMetric): string | undefined {
  if (kind === 'unknown') {
    return 'A helper makes this metric, so the suffix is a guess. If it adds endings of its own, those are left as they are.';
  }
  const fitting = suffixesFor(kind)[0];
  const isAlike = (other: PlannedMetric['kind']): boolean =>
    other === 'unknown' || suffixesFor(other)[0] === fitting || (kind === 'up-down-counter' && other === 'counter');
  const [other] = declarations
    .map((declaration) => declaration.kind)
    .filter((other) => !isAlike(other))
    .sort();
  return other && `It is both ${describeKind(kind)} and ${describeKind(other)}. Give each a name of its own.`;
}

function contradictedUnit(metric: PlannedMetric, { reading: { unit } }: NewName): string | undefined {
  if (unit === undefined || !contradicts(metric, unit)) return undefined;
  return `The name says ${quote(unit)}, but the declared unit is ${quote(metric.unit)}, which stays. Check which is right.`;
}

function doubtfulUnit(
  { plain: name, convention }: PlannedMetric,
  { reading: { unit, suffix } }: NewName,
): string | undefined {
  if (unit === undefined) return undefined;
  const words = textsOf(wordsAfterRoot(name, convention.root));
  if (new Set(words.flatMap((word) => unitOfWord(word) ?? [])).size > 1) {
    return `The name holds several units, and ${quote(unit)} was taken as the metric's own.`;
  }
  if (quantityOf(unit) === 'percentage' && (suffix === 'ratio' || suffix === 'utilization')) {
    return `The values stay percentages, where ${quote(suffix)} suggests 0 to 1.`;
  }
  const short = words.find((word, index) => /^(?:ms|ns|sec)$/.test(word) && (index === 0 || words[index - 1] === 'by'));
  return short && `${quote(short)} was read as a unit. If it means something else, spell it out and delete "unit".`;
}

function runTimePrefix(metric: PlannedMetric, { name }: NewName): string | undefined {
  const { convention, spelling, prefixValues = [] } = metric;
  const renamed = { ...metric, name: spelledAroundPrefix(name, metric) };
  const value = prefixValues.find(
    (value) =>
      metricNameProblem(exportedName(renamed, value), convention.root, spelling) !== undefined ||
      (renamed.name.includes(PREFIX) && bringsRoot(value, metric)),
  );
  if (value === undefined) return undefined;
  return `With the prefix ${quote(value)} it is exported as ${quote(exportedName(renamed, value))}. Change that prefix.`;
}

function vagueKey(_: PlannedMetric, old: string, { key, isVague }: NewKey): string | undefined {
  if (!isVague) return undefined;
  return `Nothing tells what ${quote(old)} describes, so ${quote(key)} says little. Choose a key that says it.`;
}

function untiedKey(_: PlannedMetric, old: string, { differsFromTied }: NewKey): string | undefined {
  return differsFromTied
    ? `${quote(old)} is shared with a metric on which it cannot get the same key. Check the code and queries that use both.`
    : undefined;
}

function takenKey(_: PlannedMetric, old: string, { missed }: NewKey): string | undefined {
  if (missed === undefined) return undefined;
  const cause = `${quote(old)} is kept apart from ${quote(missed.takenBy)}, which has ${quote(missed.key)}`;
  return `${cause}. Check that the new keys say how the two differ.`;
}

function deniedKey(_: PlannedMetric, old: string): string | undefined {
  // "index" is denied for its clash with a mapping, which a new key ends. The others hold points in time.
  if (old === 'index' || !(isDeniedAttribute(old) || old === 'timestamp')) return undefined;
  return `If ${quote(old)} holds a point in time, each value is a new series under any name. Remove it instead.`;
}

function lostKeyWords({ convention }: PlannedMetric, old: string, { key }: NewKey): string | undefined {
  const words = textsOf(wordsAfterRoot(old, convention.root)).filter((word) => word !== 'timestamp');
  if (!hasForeignLetters(old) && words.every((word) => key.includes(word))) return undefined;
  return `${quote(old)} has words that a valid key cannot hold. Choose a key that says what it describes.`;
}

function keyWithMeaning({ library }: PlannedMetric, old: string): string | undefined {
  if (old === 'le' || old === 'quantile') {
    return `Prometheus gives ${quote(old)} a meaning. If queries rely on that, add it to "allowAttributes" instead.`;
  }
  if (LIBRARIES[library].reservedKeys?.includes(old)) {
    return `Datadog gives the tag ${quote(old)} a meaning. If you rely on that, add it to "allowAttributes" instead.`;
  }
  return undefined;
}
