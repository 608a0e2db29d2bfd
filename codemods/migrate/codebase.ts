import type { Scan, ScannedMetric } from '../../analysis/model';
import { Rewriter } from '../rewrite';
import type { MetricSubjects } from '../rewrite/subjects';
import { summarise } from '../../analysis/scan';
import type { Analysis } from '../../analysis/scan/analysis';
import type { Declared } from '../../analysis/scan/declared';
import { analyse } from '../../analysis/scan/stages';
import { Project, type SourceOptions } from '../../analysis/source/project';

/** Code that has been read for a migration, together with the code around it that imports it. */
export class Codebase {
  readonly project: Project;
  readonly scan: Scan;
  readonly #analysis: Analysis;
  readonly #scanned: ReadonlyMap<Declared, ScannedMetric>;
  #rewriter: Rewriter | undefined;

  constructor(paths: readonly string[], options: SourceOptions) {
    this.project = new Project(paths, options);
    this.project.loadImporters();
    this.#analysis = analyse(this.project);
    ({ scan: this.scan, declarations: this.#scanned } = summarise(this.#analysis));
  }

  get rewriter(): Rewriter {
    return (this.#rewriter ??= new Rewriter(this.#analysis));
  }

  /** None for a declaration outside the given paths. */
  scannedAt(declared: Declared): ScannedMetric | undefined {
    return this.#scanned.get(declared);
  }

  /** The metric's first declaration under the given paths. */
  scanned({ declarations }: MetricSubjects): ScannedMetric | undefined {
    return declarations.map((declared) => this.scannedAt(declared)).find((metric) => metric !== undefined);
  }
}
