import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { SentMetric } from '../../core/analysis/catalog/declarations';
import { ts } from '../../core/analysis/source/compiler';
import type { Project } from '../../core/analysis/source/project';
import { forEachDescendant, keyText, unwrap } from '../../core/analysis/source/syntax';
import { unique } from '../../core/collections';
import { DEFAULT_CONVENTION } from '../../core/convention/config';
import { PREFIX } from '../../core/convention/prefix';
import { unlessUnreadable } from '../../core/input-error';
import { usualLibraryFor } from '../../core/libraries/table';
import { passesThroughRegistry } from '../../codemods/migrate/at-export';
import type { PlannedRename } from '../../codemods/model';
import { readPlan } from '../../codemods/plan';
import type { PlacedFinding } from './finding';

const JSON_PATH = /(?<=['"`])[^'"`\n]+\.json(?=['"`])/g;

/** An entry of a plan that a registry applies as it exports. */
export interface ExportedRename extends PlannedRename {
  /** Whether the code has `oldNames: false`, so that only the new name and keys are sent. */
  readonly dropsOldNames: boolean;
}

/**
 * The entries of the plans that the registry applies as it exports. A plan counts if the file that gives `renames` to
 * `createMeterRegistry` names it, as in `renames: require('./plan.json')`.
 */
export function renamesInUse(project: Project): ExportedRename[] {
  return project.sources.flatMap(({ file: { path, text }, tree }) => {
    if (!text.includes('createMeterRegistry') || !/\brenames\b/.test(text) || project.isInTest(tree)) return [];
    const folders = [dirname(path), project.homeOf(path), project.cwd];
    const paths = (text.match(JSON_PATH) ?? []).flatMap(
      (name) => folders.map((one) => resolve(one, name)).find(existsSync) ?? [],
    );
    const dropsOldNames = switchesOldNamesOff(tree);
    const entries = unique(paths).flatMap((plan) => unlessUnreadable(() => readPlan(plan))?.renames ?? []);
    return entries.map((entry) => ({ ...entry, dropsOldNames }));
  });
}

function switchesOldNamesOff(tree: ts.SourceFile): boolean {
  let isOff = false;
  forEachDescendant(tree, (node) => {
    if (!ts.isPropertyAssignment(node) || keyText(node.name) !== 'oldNames') return;
    isOff ||= unwrap(node.initializer).kind === ts.SyntaxKind.FalseKeyword;
  });
  return isOff;
}

/** The metrics that arrive at a backend, and those that did so only until `oldNames` was switched off. */
export interface ExportedMetrics {
  readonly current: SentMetric[];
  readonly retired: RetiredMetric[];
}

export interface RetiredMetric extends SentMetric {
  readonly newName: string;
}

/** Each metric of the plan under its new name and its old one, whichever of them the code has. */
export function withRenames(sent: readonly SentMetric[], renames: readonly ExportedRename[]): ExportedMetrics {
  const current = new Set(sent);
  const retired: RetiredMetric[] = [];
  for (const entry of renames) {
    const { from, to, attributes, dropsOldNames } = entry;
    const [oldKeys, newKeys] = [Object.keys(attributes), Object.values(attributes)];
    const declared = sent.filter((metric) => [from, to].includes(metric.name) && passesThroughRegistry(metric));
    for (const metric of declared.length > 0 ? declared : [undeclared(entry)]) {
      current.delete(metric);
      const kept = metric.keys.filter((key) => !oldKeys.includes(key) && !newKeys.includes(key));
      if (from === to) {
        current.add({ ...metric, keys: [...kept, ...(dropsOldNames ? [] : oldKeys), ...newKeys] });
        continue;
      }
      const old = { ...metric, name: from, keys: [...kept, ...oldKeys] };
      if (dropsOldNames) retired.push({ ...old, newName: to });
      else current.add(old);
      current.add({ ...metric, name: to, keys: [...kept, ...newKeys], unit: metric.unit || (entry.unit ?? '') });
    }
  }
  return { current: [...current], retired };
}

/** A dependency creates this metric, so the plan's entry is all that is known about it. */
function undeclared({ from, to, kind, spelling }: PlannedRename): SentMetric {
  return {
    file: '',
    line: 1,
    name: from,
    kind,
    spelling,
    library: usualLibraryFor(spelling),
    prefixed: to.includes(PREFIX),
    unit: '',
    description: '',
    attributes: [],
    keys: [],
    openAttributes: true,
    convention: DEFAULT_CONVENTION,
  };
}

/** An invalid name or key in the code is only advice while the registry exports a valid one for it. */
export function excusedByRenames(
  finding: PlacedFinding,
  sent: readonly SentMetric[],
  renames: readonly PlannedRename[],
): PlacedFinding {
  const { rule, severity, metric, attribute, message } = finding;
  const entry = renames.find(({ from, to }) => metric === from || metric === to);
  if (entry === undefined || severity !== 'error' || !/^(?:metric|attribute)-/.test(rule)) return finding;
  const isRenamed = attribute === undefined ? metric !== entry.to : Object.hasOwn(entry.attributes, attribute);
  if (!isRenamed || !sent.some((one) => one.name === metric && passesThroughRegistry(one))) return finding;
  const note = 'You need not change it, because the registry renames it as it exports.';
  return { ...finding, severity: 'advice', message: `${message} ${note}` };
}
