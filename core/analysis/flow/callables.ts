// Functions, classes and call sites, as parts of the graph.

import type { ts } from '../source/compiler';
import type { Call } from '../source/syntax';
import { Cell, Value } from './graph';

export class FunctionValue extends Value {
  readonly parameters: Cell[] = [];
  /** The elements of a rest parameter. */
  rest: Cell | undefined;
  readonly result = new Cell();
  /** The expressions that it returns. */
  readonly returns: ts.Expression[] = [];
  readonly callers = new Set<CallSite>();
  /** Whether a built-in such as `map` calls it. */
  calledBack = false;
  /** Whether it is handed to code that may call it with anything. */
  handedOut = false;
  /** Whether it constructs a decorated class. A framework then calls it, whatever the tests do. */
  isInjected = false;
  /** Whether it reads `arguments`, which the graph does not follow. */
  readsArguments = false;
  /** Whether nothing in the project calls it, or even seems to. */
  isUnused = false;

  constructor(
    override readonly node: ts.FunctionLikeDeclaration,
    /** What `this` is inside it. */
    readonly self: Cell,
  ) {
    super('function', node);
    this.result.declaration = node;
  }

  /** Whether it is also called where the graph has no call site. */
  get hasOtherCallers(): boolean {
    return this.calledBack || this.handedOut || this.isInjected;
  }
}

export class ClassValue extends Value {
  readonly instance: Value;
  /** What `this` is in its methods: its instance, or that of a subclass. */
  readonly self = new Cell();
  /** What has the class as its type: `self`, and the instances of the classes that implement it. */
  readonly members = new Cell();
  /** What `new` gives. */
  readonly created = new Cell();
  /** Its own constructor, or those it inherits. */
  readonly constructors = new Cell();

  constructor(override readonly node: ts.ClassLikeDeclaration) {
    super('class', node);
    this.instance = new Value('instance', node);
  }
}

export interface CallSite {
  readonly node: Call;
  readonly callee: Cell;
  /** Cells of their own, so that a value can be followed up to a call and no further. */
  readonly arguments: readonly Cell[];
  readonly result: Cell;
  /** Whether it is a built-in whose effect on its arguments is part of the graph. */
  modelled: boolean;
}
