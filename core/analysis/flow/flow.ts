// Ties the graph to syntax: the cell of each expression, and the calls, functions and declared types of the program.

import { ts } from '../source/compiler';
import { argumentsOf, type Call, isCall, keyText, outermost, unwrap } from '../source/syntax';
import type { CallSite, FunctionValue } from './callables';
import { ANY_KEY, appended, type Cell, Graph, type Value } from './graph';
import type { Injector } from './injection';
import type { Scope } from './scope';

/** A declared type, and the cell whose values it describes. */
export interface Annotation {
  readonly type: ts.TypeNode;
  readonly cell: Cell;
}

/** Where the values of a whole program can go. It needs no type checker, so it works without dependencies. */
export class Flow extends Graph {
  readonly calls = new Map<Call, CallSite>();
  readonly callsByResult = new Map<Cell, CallSite>();
  readonly functions = new Map<ts.Node, FunctionValue>();
  readonly annotations: Annotation[] = [];
  /** For each named type, the objects that are declared to have it. */
  readonly typeMembers = new Map<Value, Cell>();
  /** The shapes of object types, by their declaration. */
  readonly shapes = new Map<ts.Node, Value>();
  readonly #cells = new Map<ts.Node, Cell>();

  /** Each expression, binding pattern and name of a type, with its cell. */
  get expressions(): Iterable<[ts.Node, Cell]> {
    return this.#cells;
  }

  /** Records that `node` evaluates to `cell`. */
  note(node: ts.Node, cell: Cell): Cell {
    this.#cells.set(node, cell);
    if (cell !== this.unknownCell && cell !== this.primitiveCell) cell.readers = appended(cell.readers, node);
    return cell;
  }

  /** The cell of an expression, or of a type's name. */
  cellOf(node: ts.Node): Cell {
    return this.#cells.get(node) ?? this.#cells.get(unwrap(node as ts.Expression)) ?? this.unknownCell;
  }

  /** The cell of the argument, property or element that an expression is written as. */
  placeFilledBy(expression: ts.Node): Cell | undefined {
    const node = outermost(expression);
    const { parent } = node;
    if (isCall(parent)) return this.calls.get(parent)?.arguments[argumentsOf(parent).indexOf(node as ts.Expression)];
    const isMember = ts.isShorthandPropertyAssignment(parent) || ts.isPropertyAssignment(parent);
    const container = this.createdBy(isMember ? parent.parent : parent);
    return container?.slots?.get(isMember ? (keyText(parent.name) ?? ANY_KEY) : ANY_KEY);
  }

  /** The value that a literal creates. */
  createdBy(node: ts.Node): Value | undefined {
    return this.cellOf(node).values.find((value) => value.node === node);
  }
}

/** A file or a namespace. */
export interface Module {
  /** What ES exports are properties of. */
  readonly value: Value;
  /** What importing it gives: `value`, and whatever is assigned to `module.exports`. */
  readonly exports: Cell;
}

/** Where the walk over a file is. */
export interface WalkContext {
  readonly flow: Flow;
  readonly scope: Scope;
  readonly injector: Injector;
  readonly module: Module;
  readonly importModule: (specifier: string) => Cell;
  /** What `this` is. */
  readonly self: Cell;
  /** The base class, for `super`. */
  readonly base?: Cell;
  /** The function that `return` leaves. */
  readonly owner?: FunctionValue;
}
