import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { SentMetric } from '../../core/analysis/catalog/declarations';
import type { Project } from '../../core/analysis/source/project';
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

/**
 * The entries of the plans that the registry applies as it exports. A plan counts if the file that gives `renames` to
 * `createMeterRegistry` names it, as in `renames: require('./plan.json')`.
 */
export function renamesInUse(project: Project): PlannedRename[] {
  const paths = project.sources.flatMap(({ file: { path, text }, tree }) => {
    if (!text.includes('createMeterRegistry') || !/\brenames\b/.test(text) || project.isInTest(tree)) return [];
    const folders = [dirname(path), project.homeOf(path), project.cwd];
    return (text.match(JSON_PATH) ?? []).flatMap(
      (name) => folders.map((one) => resolve(one, name)).find(existsSync) ?? [],
    );
  });
  return unique(paths).flatMap((path) => unlessUnreadable(() => readPlan(path))?.renames ?? []);
}

/** What arrives at a backend: each metric of the plan under both of its names, whichever of them the code has. */
export function withRenames(sent: readonly SentMetric[], renames: readonly PlannedRename[]): SentMetric[] {
  const renamed = new Set<SentMetric>();
  const exported = renames.flatMap((entry) => {
    const { from, to, attributes } = entry;
    const declared = sent.filter((metric) => [from, to].includes(metric.name) && passesThroughRegistry(metric));
    for (const metric of declared) renamed.add(metric);
    return (declared.length > 0 ? declared : [undeclared(entry)]).flatMap((metric) => {
      const pairs = Object.entries(attributes);
      const kept = metric.keys.filter((key) => !pairs.flat().includes(key));
      const [oldKeys, newKeys] = [Object.keys(attributes), Object.values(attributes)];
      if (from === to) return { ...metric, keys: [...kept, ...oldKeys, ...newKeys] };
      return [
        { ...metric, name: from, keys: [...kept, ...oldKeys] },
        { ...metric, name: to, keys: [...kept, ...newKeys], unit: metric.unit || (entry.unit ?? '') },
      ];
    });
  });
  return [...sent.filter((metric) => !renamed.has(metric)), ...exported];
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
  return { ...finding, severity: 'advice', message: `${message} Until then, the registry renames it as it exports.` };
}
