import { checkAttributeName } from '../../core/convention/attribute-name';
import { groupBy } from '../../core/collections';
import { InputError } from '../../core/input-error';
import { metricNameProblem } from '../../core/convention/metric-name';
import { jointOf, judgedName, PREFIX, spelledAroundPrefix } from '../../core/convention/prefix';
import { quote } from '../../core/quote';
import { suggestAttributeName } from '../../core/naming/attribute';
import { suggestMetricName } from '../../core/naming/metric';
import type { ScannedMetric } from '../../core/analysis/model';
import type { Plan, PlannedRename } from '../model';
import { Claims, claimTo, type NameClash, legacyClaims } from './claims';
import { identify, isLibraryKey, mergeDeclarations, type PlannedMetric } from './metrics';

/** An entry of the plan, with the metric that the code holds under its old name or, once it is applied, its new one. */
interface PlanEntry {
  readonly index: number;
  readonly rename: PlannedRename;
  readonly metric: PlannedMetric;
}

interface Fault {
  readonly index: number;
  /** The cause and the remedy. */
  readonly text: string;
}

/**
 * Throws an `InputError` that starts with `source` and lists every fault of the plan.
 * The code may be at any step of the migration: a plan that passes before it is applied also passes afterwards.
 * `allowUndeclared` accepts entries for metrics that the code does not declare, which the registry can still rename.
 */
export function checkPlan(
  plan: Plan,
  scanned: readonly ScannedMetric[],
  source: string,
  { allowUndeclared = false } = {},
): void {
  const metrics = mergeDeclarations(scanned);
  const { entries, faults: unmatched } = matchEntries(plan, metrics, allowUndeclared);
  const faults = [
    ...unmatched,
    ...entries.flatMap((entry) => [...nameFaults(entry), ...keyFaults(entry)].map((text) => ({ ...entry, text }))),
    ...clashes(entries, metrics),
  ].sort((a, b) => a.index - b.index);
  if (faults.length === 0) return;

  const lines = faults.map(
    ({ index, text }) => `  renames[${index}] ${quote(plan.renames[index]?.from ?? '')}: ${text}`,
  );
  const count = faults.length === 1 ? 'a fault' : `${faults.length} faults`;
  throw new InputError([`${source}: the plan has ${count}.`, ...lines].join('\n'));
}

function matchEntries(
  { renames }: Plan,
  metrics: readonly PlannedMetric[],
  allowUndeclared: boolean,
): { entries: PlanEntry[]; faults: Fault[] } {
  const inCode = new Map(metrics.map((metric) => [identify(metric.name, metric.spelling), metric]));
  const indexed = renames.map((rename, index) => ({ rename, index }));
  const byOldName = groupBy(indexed, ({ rename }) => identify(rename.from, rename.spelling));
  const entries: PlanEntry[] = [];
  const faults: Fault[] = [];

  for (const [id, [{ rename, index }, ...repeats]] of byOldName) {
    for (const repeat of repeats) {
      faults.push({ index: repeat.index, text: `renames[${index}] is for the same metric. Keep one of the two.` });
    }
    const newId = identify(rename.to, rename.spelling);
    const metric = inCode.get(id) ?? inCode.get(newId);
    const next = newId === id ? undefined : byOldName.get(newId)?.[0];
    if (metric === undefined) {
      if (!allowUndeclared) faults.push({ index, text: describeAbsence(rename, inCode) });
    } else if (metric.declarations.some(({ builtIn }) => builtIn)) {
      faults.push({
        index,
        text: `${quote(metric.name)} is built into the registry, and stays as it is. Remove the entry.`,
      });
    } else if (next !== undefined) {
      const cause = `${quote(rename.to)} is the name that renames[${next.index}] starts from`;
      faults.push({ index, text: `${cause}, so a second run could not tell the two apart. Choose another name.` });
    } else {
      entries.push({ index, rename, metric });
    }
  }
  return { entries, faults };
}

function describeAbsence({ from, to, spelling }: PlannedRename, inCode: ReadonlyMap<string, PlannedMetric>): string {
  const other = spelling === 'dotted' ? 'underscored' : 'dotted';
  if (inCode.has(identify(from, other))) {
    const cause = `The library of this metric takes ${other} names, but the entry for ${quote(to)} is ${spelling}`;
    return `${cause}. Spell "to" with ${other === 'dotted' ? 'dots' : 'underscores'}, and set "spelling" to "${other}".`;
  }
  const names = from === to ? 'this name' : `this name or ${quote(to)}`;
  return `No metric in the scanned code has ${names}. Correct "from", scan the folder that declares it, or delete the entry.`;
}

/** A prefix that `to` does not mark stays in front, and may be the root. */
function nameFaults({ rename: { from, to, spelling }, metric }: PlanEntry): string[] {
  if (from === to) return [];
  if (to.includes(PREFIX) && !(metric.prefixed && to.indexOf(PREFIX) === metric.convention.root.length + 1)) {
    return [`${quote(PREFIX)} stands for a prefix that the code adds at run time, right after the root. Take it out.`];
  }
  if (metric.prefixed && (jointOf(from) === '') !== (jointOf(to) === '')) {
    return [`A separator must follow the prefix in both names or in neither, or ${quote(to)} would run into it.`];
  }
  const name = judged(to, metric);
  const problem = metricNameProblem(name, metric.convention.root, spelling);
  if (problem === undefined) return [];
  const valid = spelledAroundPrefix(suggestMetricName(name, metric).name, metric);
  return [`${problem.cause} Use a valid name, such as ${quote(valid)}.`];
}

function judged(name: string, metric: PlannedMetric): string {
  return judgedName({ ...metric, name, prefixValues: [] });
}

function keyFaults(entry: PlanEntry): string[] {
  const legacy = entry.metric.declarations.flatMap(({ legacy }) => Object.entries(legacy?.attributes ?? {}));
  const oldKeys = new Map(legacy);
  return Object.entries(entry.rename.attributes).flatMap(([old, key]) => {
    const firstOld = oldKeys.get(key) ?? old;
    oldKeys.set(key, firstOld);
    const merging = `${quote(old)} and ${quote(firstOld)} would merge as ${quote(key)}. Give each a key of its own.`;
    return keyFault(entry, old, key) ?? (firstOld === old ? [] : merging);
  });
}

function keyFault({ rename, metric }: PlanEntry, old: string, key: string): string | undefined {
  const { convention, keys, declarations } = metric;
  if (isLibraryKey(metric, old)) return `The Prometheus client adds ${quote(old)} itself. Delete it from the entry.`;
  if (!keys.includes(old) && !keys.includes(key) && !declarations.some(({ openAttributes }) => openAttributes)) {
    return `The metric has neither ${quote(old)} nor ${quote(key)}. Correct the old key, or delete it from the entry.`;
  }
  const verdict = checkAttributeName(key, convention);
  if (verdict.status !== 'valid') {
    const valid = suggestAttributeName(key, { convention, metric: rename.to });
    return `${verdict.problem.cause} Use a valid key, such as ${quote(valid)}.`;
  }
  if (key !== old && Object.hasOwn(rename.attributes, key)) {
    return `${quote(old)} becomes ${quote(key)}, which is itself renamed. Choose another key.`;
  }
  return undefined;
}

/** New names against each other and against the names that stay. What clashes already is not the plan's fault. */
function clashes(entries: readonly PlanEntry[], metrics: readonly PlannedMetric[]): Fault[] {
  const moving = entries.filter(({ rename }) => rename.from !== rename.to);
  const moved = new Set(moving.map(({ metric }) => metric));
  const oldNames = new Set(moving.map(({ rename }) => rename.from));
  const claims = new Claims();
  for (const metric of metrics) {
    if (!moved.has(metric)) claims.add(claimTo(metric, metric.plain));
    for (const claim of legacyClaims(metric)) if (!oldNames.has(claim.name)) claims.add(claim);
  }

  return moving.flatMap(({ index, rename, metric }) => {
    const claim = claimTo(metric, judged(rename.to, metric), rename.unit);
    const clash = claims.clash(claim);
    claims.add(claim);
    return clash === undefined ? [] : { index, text: `${describeClash(rename.to, clash)}. Choose another name.` };
  });
}

function describeClash(name: string, { how, other, series = '' }: NameClash): string {
  if (how === 'same') return `Another metric has or gets the name ${quote(name)}, so the two would merge`;
  const both = `${quote(name)} and ${quote(other)}`;
  if (how === 'series') return `${both} would merge in Prometheus, as ${quote(series)}`;
  return `${both} would lie one under the other, making one field both a number and an object in the index`;
}
