import { dirname, resolve } from 'node:path';
import { groupBy, unique } from '../convention/collections';
import { DEFAULT_CONVENTION } from '../convention/config';
import { findConfigFile, readConfigFile } from '../files/config-file';
import { printable } from '../convention/quote';
import { sentMetrics, withStatsdKinds } from '../analysis/catalog/declarations';
import type { Dashboards } from '../dashboards';
import type { Scan } from '../analysis/model';
import { byPlace, type Skipped } from '../files/place';
import { baselineFindings, type BaselineMetric } from './baseline';
import { clashFindings } from './clashes';
import { declarationFindings } from './declared-names';
import { placed, type PlacedFinding } from './finding';
import { queryFindings } from './queries';
import { unusedSkipEntries } from './skip-entries';
import { spellingFindings } from './spellings';

export interface CheckOptions {
  /** The folder that the scan's paths start from. */
  readonly cwd: string;
  readonly baseline?: readonly BaselineMetric[];
  readonly dashboards?: Dashboards;
}

/** Applies the convention to a whole project. The findings are in order of file and line. */
export function checkProject(scan: Scan, { cwd, baseline = [], dashboards }: CheckOptions): PlacedFinding[] {
  const metrics = withStatsdKinds(scan.metrics);
  const sent = sentMetrics(metrics);
  const folders = unique(scan.files.map((file) => dirname(resolve(cwd, file))));
  const configPaths = unique(folders.map(findConfigFile));
  const roots = unique(configPaths.map((path) => (path ? readConfigFile(path) : DEFAULT_CONVENTION).root));

  const findings = [
    ...metrics.flatMap(declarationFindings),
    ...clashFindings(metrics),
    ...spellingFindings(metrics),
    ...configPaths.flatMap((path) => (path ? unusedSkipEntries(path, scan, cwd) : [])),
    ...baselineFindings(baseline, sent),
    ...(dashboards ? queryFindings(dashboards, sent, roots) : []),
    ...[...scan.unresolved, ...(dashboards?.unreadable ?? [])].map(unresolved),
  ];
  const alike = groupBy(findings, ({ file, line, message }) => `${file}:${line}:${message}`);
  return [...alike.values()].map(([first]) => first).sort(byPlace);
}

function unresolved(skipped: Skipped): PlacedFinding {
  return placed(skipped, { rule: 'unresolved', severity: 'advice', message: printable(skipped.reason) });
}
