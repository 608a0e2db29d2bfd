import { realpathSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import type { Flow } from '../../core/analysis/flow/flow';
import type { Scan, ScannedMetric } from '../../core/analysis/model';
import { Rewriter } from '../rewrite';
import type { MetricTargets } from '../rewrite/rename-targets';
import { summarise } from '../../core/analysis/scan';
import type { Analysis } from '../../core/analysis/scan/analysis';
import type { MetricDeclaration } from '../../core/analysis/scan/metric-declaration';
import { analyse } from '../../core/analysis/scan/stages';
import { isSourceName } from '../../core/analysis/source/parse';
import { Project, type SourceOptions } from '../../core/analysis/source/project';
import { ImportGraph } from './import-graph';

export interface CodebaseOptions extends SourceOptions {
  /** The values that a run-time prefix has in deployments. They take the place of the code's defaults. */
  readonly prefixes?: readonly string[];
}

/** Code that has been read for a migration, together with the code around it that imports it. */
export class Codebase {
  readonly project: Project;
  readonly scan: Scan;
  readonly importGraph: ImportGraph;
  readonly #analysis: Analysis;
  readonly #paths: readonly string[];
  readonly #scanned: ReadonlyMap<MetricDeclaration, ScannedMetric>;
  #rewriter: Rewriter | undefined;

  constructor(paths: readonly string[], options: CodebaseOptions) {
    this.project = new Project(paths, options);
    this.project.loadImporters();
    this.#paths = (paths.length === 0 ? ['.'] : paths).map((path) => realpathSync(resolve(this.project.cwd, path)));
    this.importGraph = new ImportGraph(this.project);
    this.#analysis = analyse(this.project);
    const { scan, declarations } = summarise(this.#analysis);
    const { prefixes = [] } = options;
    const deployed = (metric: ScannedMetric): ScannedMetric =>
      metric.prefixed && prefixes.length > 0 ? { ...metric, prefixValues: prefixes } : metric;
    this.scan = { ...scan, metrics: scan.metrics.map(deployed) };
    this.#scanned = new Map([...declarations].map(([declared, metric]) => [declared, deployed(metric)]));
  }

  get rewriter(): Rewriter {
    return (this.#rewriter ??= new Rewriter(this.#analysis));
  }

  get flow(): Flow {
    return this.#analysis.flow;
  }

  /** Whether a file is under the given paths and, if it is source code, can be parsed. */
  mayChange(path: string): boolean {
    if (isSourceName(path)) return this.project.load(path)?.offLimits === undefined;
    return this.#paths.some((given) => path.startsWith(given + sep)) && !this.project.isExcluded(path);
  }

  /** None for a declaration outside the given paths. */
  scannedAt(declared: MetricDeclaration): ScannedMetric | undefined {
    return this.#scanned.get(declared);
  }

  /** The metric's first declaration under the given paths. */
  scanned({ declarations }: MetricTargets): ScannedMetric | undefined {
    return declarations.map((declared) => this.scannedAt(declared)).find((metric) => metric !== undefined);
  }
}
