// A flow-insensitive points-to analysis: for each expression of a program, the values that it can ever hold. It ignores
// the order of statements and merges all the calls of a function. `scan/resolver.ts` tells those calls apart again.
//
//   const holder = { jobs: new Counter(…) };   // the counter goes into the slot `jobs` of the object
//   const count = (metric) => metric.inc();    // `metric` holds whatever any caller passes
//   count(holder.jobs);                        // so `metric` holds the counter
//
// This file walks all the files, solves the graph, and then adds what may come from outside the program.

import { ts } from '../source/compiler';
import { getOrInsert } from '../../collections';
import { requireFreeHeap } from '../source/heap';
import type { Project } from '../source/project';
import { methodCall } from '../source/syntax';
import { type CallSite, FunctionValue } from './callables';
import { Flow, type Module } from './flow';
import { type Cell, External, Value } from './graph';
import { Injector } from './injection';
import { resolveCallsByMethodName, nameOf } from './calls-by-name';
import { Scope } from './scope';
import { visitChildren } from './statements';
import { fillFromType } from './types';

/** The flow of values through some files and all the project's files that they import. */
export class ProgramFlow extends Flow {
  /** Files that are nested too deeply to be followed to their end. */
  readonly tooDeep: ts.SourceFile[] = [];
  readonly #injector = new Injector(this);
  readonly #modules = new Map<ts.SourceFile, Module>();
  readonly #dependencies = new Map<string, Cell>();

  constructor(
    private readonly project: Project,
    trees: readonly ts.SourceFile[],
  ) {
    super();
    for (const tree of trees) this.moduleOf(tree);
    // Imports add to the map while it is being walked.
    for (const [tree, module] of this.#modules) this.#addFile(tree, module);
    this.solve();
    this.#admitTheOutside();
  }

  moduleOf(tree: ts.SourceFile): Module {
    return getOrInsert(this.#modules, tree, () => {
      const value = new Value('module', tree);
      return { value, exports: this.cellWith(value) };
    });
  }

  #addFile(tree: ts.SourceFile, module: Module): void {
    requireFreeHeap();
    const importModule = (specifier: string): Cell => {
      const path = this.project.imports.ownFile(specifier, tree.fileName);
      const source = path === undefined ? undefined : this.project.load(path);
      return source === undefined ? this.#dependency(specifier) : this.moduleOf(source.tree).exports;
    };
    try {
      const scope = new Scope().hoistVars(tree).hoist(tree.statements);
      visitChildren(tree, {
        flow: this,
        scope,
        injector: this.#injector,
        module,
        importModule,
        self: this.unknownCell,
      });
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.tooDeep.push(tree);
    }
  }

  #dependency(specifier: string): Cell {
    return getOrInsert(this.#dependencies, specifier, () => this.cellWith(new External(specifier)));
  }

  /**
   * A function that nothing but tests call, or that is handed to a dependency, is called from outside with anything.
   * Declared types go first, since they may show that some of those functions are called here after all.
   */
  #admitTheOutside(): void {
    const isInTest = (node: ts.Node): boolean => this.project.isInTest(node);
    const isCalled = ({ node, callers, calledBack }: FunctionValue): boolean =>
      calledBack || [...callers].some((caller) => !isInTest(caller.node) || isInTest(node));
    const uncalled = (): FunctionValue[] =>
      [...this.functions.values()].filter((value) => value.isInjected || !isCalled(value));
    const parameters = new Set(uncalled().flatMap((value) => value.parameters));
    for (const { cell, type } of this.annotations) if (parameters.has(cell)) fillFromType(cell, type, this);
    this.solve();
    resolveCallsByMethodName(this, isInTest);

    const open = new Set(uncalled());
    const calledUnseen = new Set<string | undefined>(['']);
    for (const site of this.calls.values()) {
      if (!leavesTheProgram(site)) continue;
      if (!site.callee.values.some((value) => value instanceof External))
        calledUnseen.add(methodCall(site.node)?.method);
      if (!site.callee.isOpaque) this.add(site.result, this.unknown);
      // The receiver counts too, for `call`, `apply` and `bind`.
      const receiver = methodCall(site.node)?.receiver;
      const given = receiver === undefined ? site.arguments : [this.cellOf(receiver), ...site.arguments];
      for (const value of given.flatMap((cell) => cell.values)) {
        if (!(value instanceof FunctionValue) || value.calledBack) continue;
        value.handedOut = true;
        open.add(value);
      }
    }
    for (const value of open) {
      const { parameters, rest, node } = value;
      const isDecorated = ts.canHaveDecorators(node) && ts.getDecorators(node) !== undefined;
      value.isUnused =
        value.callers.size === 0 && !value.hasOtherCallers && !isDecorated && !calledUnseen.has(nameOf(value) ?? '');
      for (const parameter of rest === undefined ? parameters : [...parameters, rest])
        this.add(parameter, this.unknown);
    }
    this.solve();
  }
}

/** Whether a call hands its arguments to code that is not part of the graph. */
export function leavesTheProgram({ callee, modelled }: CallSite): boolean {
  return !modelled && !callee.values.some(({ kind }) => kind === 'function' || kind === 'class');
}
