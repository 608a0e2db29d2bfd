import { basename, dirname, resolve } from 'node:path';
import { groupBy, unique } from '../../core/collections';
import { DEFAULT_CONVENTION } from '../../core/convention/config';
import { baseUrlFor } from '../../core/analysis/source/imports';
import { CONFIG_FILE_NAME, findConfigFile, OLD_CONFIG_FILE_NAME, readConfigFile } from '../../core/files/config-file';
import { relativePath } from '../../core/files/text-file';
import { printable } from '../../core/quote';
import { sentMetrics, withStatsdKinds } from '../../core/analysis/catalog/declarations';
import type { Plan, PlannedRename } from '../../codemods/model';
import { identify, planRenames } from '../../codemods/plan';
import type { Rewriter } from '../../codemods/rewrite';
import type { Dashboards } from '../../codemods/dashboards';
import type { Scan, ScannedMetric } from '../../core/analysis/model';
import { originOf } from '../../core/analysis/scan';
import { byPlace, type Place, type Skipped } from '../../core/files/place';
import { baselineFindings, type BaselineMetric } from './baseline';
import { enforce, placed, type PlacedFinding } from './finding';
import { queryFindings } from './queries';
import { ruleFindings } from './records';
import { excusedByRenames, type ExportedRename, withRenames } from './renamed-at-export';
import { unusedSkipEntries } from './skip-entries';
import { spellingFindings } from './spellings';

export interface CheckOptions {
  /** The folder that the scan's paths start from. */
  readonly cwd: string;
  readonly baseline?: readonly BaselineMetric[];
  readonly dashboards?: Dashboards;
  /** The ids of rules that run even if they are opt-in, and whose findings are errors. */
  readonly enforced?: readonly string[];
  /** The entries of the plan that the registry applies as it exports. */
  readonly renames?: readonly ExportedRename[];
  /** What a migration would do. By default it is planned from the scan alone, without what code and queries share. */
  readonly plan?: () => Plan;
  /** Knows which instruments have uses that cannot be followed. Without it, the scan is taken to have seen all keys. */
  readonly rewriter?: () => Rewriter;
}

/** Applies the convention to a whole project. The findings are in order of file and line. */
export function checkProject(scan: Scan, options: CheckOptions): PlacedFinding[] {
  const { cwd, baseline = [], dashboards, enforced = [], renames = [] } = options;
  const plannedFor = plannedRenames(scan, options);
  const metrics = withStatsdKinds(scan.metrics);
  const own = metrics.filter(({ builtIn }) => !builtIn);
  const sent = sentMetrics(metrics);
  const exported = withRenames(sent, renames);
  // A catalog lists the names in the code. If the baseline failed on `oldNames: false`, saving it again would not help.
  const keepingOldNames = renames.map((entry) => ({ ...entry, dropsOldNames: false }));
  const underBothNames = withRenames(sent, keepingOldNames).current;
  const folders = unique(scan.files.map((file) => dirname(resolve(cwd, file))));
  const configPaths = unique(folders.map(findConfigFile));
  const roots = unique(configPaths.map((path) => (path ? readConfigFile(path) : DEFAULT_CONVENTION).root));

  const hasUnseenKeys = (place: Place): boolean => mayHaveUnseenKeys(place, scan, options);

  const findings = [
    ...ruleFindings(scan.metrics, plannedFor, enforced).map((finding) => excusedByRenames(finding, sent, renames)),
    ...spellingFindings(own),
    ...configPaths.flatMap((path) => (path ? unusedSkipEntries(path, scan, cwd) : [])),
    ...configPaths.flatMap((path) => (path ? shadowedPackage(path, cwd) : [])),
    ...baselineFindings(baseline, underBothNames),
    ...(dashboards ? queryFindings(dashboards, exported, roots, scan.exportSettings, hasUnseenKeys) : []),
    ...[...scan.unresolved, ...(dashboards?.unreadable ?? [])].map((skipped) => unresolved(skipped, scan)),
  ];
  const alike = groupBy(findings, ({ file, line, message }) => `${file}:${line}:${message}`);
  return [...alike.values()].map(([first]) => enforce(first, enforced)).sort(byPlace);
}

/** The migration's full plan is slow to make, so it is asked for only if the scan shows something to rename. */
function plannedRenames(scan: Scan, { plan }: CheckOptions): (metric: ScannedMetric) => PlannedRename | undefined {
  const own = planRenames(scan.metrics);
  const { renames } = plan === undefined || own.renames.length === 0 ? own : plan();
  const byName = new Map(renames.map((entry) => [identify(entry.from, entry.spelling), entry]));
  return ({ name, spelling }) => byName.get(identify(name, spelling));
}

/**
 * Keys that a declaration does not list are found at its recordings. There may be more of them if a migration would
 * refuse to rename them, as it does for an instrument that is handed to a dependency.
 */
function mayHaveUnseenKeys(place: Place, { metrics }: Scan, { rewriter }: CheckOptions): boolean {
  return metrics.some((metric) => {
    const declaration = byPlace(metric, place) === 0 ? originOf(metric)?.declaration : undefined;
    if (declaration === undefined || declaration.listed !== undefined || rewriter === undefined) return false;
    return [...rewriter().targets.of(declaration).keys.values()].some(({ blockers }) => blockers.length > 0);
  });
}

/** With `"baseUrl": "."`, tsx and esbuild resolve `import … from 'es-metrics'` to a file named `es-metrics.json`. */
function shadowedPackage(configPath: string, cwd: string): PlacedFinding[] {
  const folder = dirname(configPath);
  if (basename(configPath) !== OLD_CONFIG_FILE_NAME || baseUrlFor(folder) !== folder) return [];
  const cause =
    'This file is in the "baseUrl" folder, so tsx and esbuild import it in place of the package "es-metrics".';
  const message = `${cause} Rename it to ${CONFIG_FILE_NAME}.`;
  return [
    { file: relativePath(configPath, cwd), line: 1, rule: 'config-shadows-package', severity: 'advice', message },
  ];
}

/** A declaration that could not be read is an error, because the project would otherwise pass unchecked. */
function unresolved(skipped: Skipped, { suspects }: Scan): PlacedFinding {
  const message = printable(skipped.reason);
  return suspects.includes(skipped)
    ? placed(skipped, { rule: 'unread-declaration', severity: 'error', message })
    : placed(skipped, { rule: 'unresolved', severity: 'advice', message });
}
