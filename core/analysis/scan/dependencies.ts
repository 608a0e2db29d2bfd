// Reads a string constant, such as a name of the semantic conventions, from an installed dependency.

import { ts } from '../source/compiler';
import { getOrInsert } from '../../collections';
import { ProgramFlow } from '../flow';
import { type Cell, External } from '../flow/graph';
import type { Project } from '../source/project';

/** The string constants of installed dependencies, read when a metric uses one. */
export class Dependencies {
  readonly #flows = new Map<ts.SourceFile, ProgramFlow>();

  constructor(private readonly project: Project) {}

  /** The literal behind an expression whose cell holds nothing but one export of a dependency. */
  constantIn({ values }: Cell, expression: ts.Node): ts.StringLiteralLike | undefined {
    const [exported] = values;
    if (values.length !== 1 || !(exported instanceof External) || !exported.name) return undefined;
    const path = this.project.imports.installedFile(exported.specifier, expression.getSourceFile().fileName);
    const tree = path === undefined ? undefined : this.project.load(path)?.tree;
    if (tree === undefined) return undefined;

    const flow = getOrInsert(this.#flows, tree, () => new ProgramFlow(this.project, [tree]));
    const cell = flow.read(flow.moduleOf(tree).exports, exported.name);
    flow.solve();
    const [only, ...others] = cell.values.filter(({ kind }) => kind !== 'primitive');
    return only?.node !== undefined && others.length === 0 && ts.isStringLiteralLike(only.node) ? only.node : undefined;
  }
}
