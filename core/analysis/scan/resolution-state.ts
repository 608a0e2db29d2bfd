// What resolvers keep while they work: a budget of steps, the contexts that they still need, and the nodes they visited.

import type { ts } from '../source/compiler';
import type { FunctionValue } from '../flow/callables';
import type { Cell } from '../flow/graph';
import type { TableRow } from './call-context';

const MAX_DEPTH = 24;
/** The steps for one expression. */
const MAX_STEPS = 2000;
/** The steps for all the call contexts of one call. A helper with a thousand callers needs a tenth of that. */
const MAX_TOTAL = 200_000;

/**
 * Bounds the work on one call of the program, since the ways through its helpers can multiply. What is cut off is
 * answered by the flow graph, which takes all call contexts together: less exact, and on the safe side.
 */
class StepBudget {
  #depth = 0;
  #steps = 0;
  #total = 0;

  get isSpent(): boolean {
    return this.#total > MAX_TOTAL;
  }

  /** Takes one step, or gives nothing where a definition refers to itself or branches too much. */
  step<Result>(take: () => Result): Result | undefined {
    if (this.#depth === 0) this.#steps = 0;
    this.#total++;
    if (this.#depth >= MAX_DEPTH || this.#steps++ > MAX_STEPS) return undefined;
    this.#depth++;
    const result = take();
    this.#depth--;
    return result;
  }
}

/** What the resolvers that work on one question share. */
export class ResolutionState {
  /** The functions whose parameters were asked for, and the loop variables with their rows, that the call context lacks. */
  readonly needed = new Map<ts.Node, FunctionValue | readonly TableRow[]>();
  /** Whether a parameter was needed of a function that nothing calls. */
  metUnused = false;

  constructor(readonly budget = new StepBudget()) {}
}

/** The expressions and properties through which metrics get their names and attributes. */
export class VisitedNodes extends Set<ts.Node | Cell> {
  /** Those of the expressions that stand for a string constant. */
  readonly constants = new Set<ts.Node>();
}
