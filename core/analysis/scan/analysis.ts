// The state that the stages of the analysis share, and that the rewriter reads afterwards.

import { dirname } from 'node:path';
import { type Convention, DEFAULT_CONVENTION } from '../../convention/config';
import { findConfigFile, readConfigFile } from '../../files/config-file';
import { ProgramFlow } from '../flow';
import type { Cell } from '../flow/graph';
import { ts } from '../source/compiler';
import type { Project } from '../source/project';
import { type Call, isCall, isTransparent } from '../source/syntax';
import { Dependencies } from './dependencies';
import type { MetricDeclaration } from './metric-declaration';
import { VisitedNodes } from './resolution-state';
import { Resolver } from './resolver';
import { type Prefix, TextReader } from './text';

/** What is known of a project's metrics: where each is declared, looked up and recorded to. `analyse` fills it. */
export class Analysis {
  readonly flow: ProgramFlow;
  readonly metrics: MetricDeclaration[] = [];
  /** What the module of NestJS puts before the name of each provider. */
  providerPrefix: Prefix | undefined;
  readonly visited = new VisitedNodes();
  /** The calls of metrics libraries. What is passed to one is followed no further. */
  readonly libraryCalls = new Set<Call>();
  readonly #finalCells = new Set<Cell>();
  readonly #configurations = new Configurations();
  readonly #dependencies: Dependencies;

  constructor(readonly project: Project) {
    // A broken configuration is refused even where there is no metric.
    for (const path of project.given) this.#configurations.of(path);
    this.#dependencies = new Dependencies(project);
    this.flow = new ProgramFlow(
      project,
      project.sources.map(({ tree }) => tree),
    );
  }

  /** Whether a cell is an argument of a library call, or a property of an object that is written out in one. */
  readonly isFinal = (cell: Cell): boolean =>
    this.#finalCells.has(cell) || (cell.owner?.node !== undefined && this.isInLibraryCall(cell.owner.node));

  /** Follows an argument or a property's value no further, because it is known to name a metric there. */
  endAt(expression: ts.Expression): void {
    const place = this.flow.placeFilledBy(expression);
    if (place !== undefined) this.#finalCells.add(place);
  }

  isInLibraryCall(node: ts.Node): boolean {
    let part = node;
    while (isPartOfLiteral(part.parent)) part = part.parent;
    const { parent } = part;
    return parent !== undefined && isCall(parent) && parent.expression !== part && this.libraryCalls.has(parent);
  }

  newResolver(): Resolver {
    return new Resolver(this.flow, this.visited);
  }

  textsBy(resolver: Resolver): TextReader {
    return new TextReader(resolver, this.#dependencies);
  }

  configurationOf(node: ts.Node): Configuration {
    return this.#configurations.of(node.getSourceFile().fileName);
  }

  addLibraryCalls(calls: readonly Call[]): void {
    for (const call of calls) {
      this.libraryCalls.add(call);
      for (const cell of this.flow.calls.get(call)?.arguments ?? []) this.#finalCells.add(cell);
    }
  }
}

function isPartOfLiteral(node: ts.Node | undefined): boolean {
  if (node === undefined) return false;
  if (ts.isObjectLiteralExpression(node) || ts.isArrayLiteralExpression(node) || ts.isSpreadElement(node)) return true;
  return (
    isTransparent(node) ||
    ts.isPropertyAssignment(node) ||
    ts.isShorthandPropertyAssignment(node) ||
    ts.isSpreadAssignment(node)
  );
}

interface Configuration {
  readonly convention: Convention;
  /** The absolute path of its `es-metrics.config.json`, if there is one. */
  readonly path: string | undefined;
}

/** The configuration that applies to each source file. Each `es-metrics.config.json` is read once. */
class Configurations {
  readonly #byDirectory = new Map<string, Configuration>();
  readonly #byPath = new Map<string | undefined, Configuration>();

  of(sourcePath: string): Configuration {
    const directory = dirname(sourcePath);
    let configuration = this.#byDirectory.get(directory);
    if (configuration === undefined) {
      const path = findConfigFile(directory);
      configuration = this.#byPath.get(path) ?? { path, convention: path ? readConfigFile(path) : DEFAULT_CONVENTION };
      this.#byPath.set(path, configuration);
      this.#byDirectory.set(directory, configuration);
    }
    return configuration;
  }
}
