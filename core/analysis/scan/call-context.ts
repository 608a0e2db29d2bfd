// Call contexts, which tell the calls of a helper and the rows of a table apart. In `function make(name) { … }`, `name`
// is `'a'` in the context of the call `make('a')`.

import { ts } from '../source/compiler';
import type { Flow } from '../flow/flow';
import type { Value } from '../flow/graph';
import { type Call, isCall, isWithin } from '../source/syntax';

/** One turn of a loop over a table that is written out. */
export class TableRow {
  constructor(
    /** What the loop's variable is: the element, the key, or both as a pair. */
    readonly gives: 'value' | 'key' | 'entry',
    readonly value: Origin | undefined,
    readonly key?: string,
    /** Where the key is written, if it may change there. */
    readonly writtenKey?: Origin,
  ) {}

  /** What the loop's variable is, or else the part of its pair at `index`. */
  at(index?: number): ResolvedExpressions | undefined {
    const part = this.gives === 'entry' ? ['key', 'value'][index ?? -1] : index === undefined && this.gives;
    const origin = part === 'key' ? this.writtenKey : part === 'value' ? this.value : undefined;
    return origin && new ResolvedExpressions([origin]);
  }
}

/** For each function on the way the call that it is in, and for each loop variable its row. Each entry is a frame. */
export type CallContext = ReadonlyMap<ts.Node, Call | TableRow>;

/** Whether two call contexts can be one: no function is in two different calls, and no loop at two different rows. */
export function agree(a: CallContext, b: CallContext): boolean {
  return [...a].every(([node, frame]) => !b.has(node) || identityOf(frame) === identityOf(b.get(node)));
}

function identityOf(frame: Call | TableRow | undefined): unknown {
  return frame instanceof TableRow ? (frame.value?.node ?? frame.key) : frame;
}

/** An expression, and the call context in which it is evaluated. */
export interface Origin {
  readonly node: ts.Expression;
  readonly frames: CallContext;
}

/** The expressions that something can be. `open` means that it can also be something that is not known. */
export class ResolvedExpressions {
  static readonly ABSENT = new ResolvedExpressions([]);
  static readonly OPEN = new ResolvedExpressions([], true);

  constructor(
    readonly origins: readonly Origin[],
    readonly open = false,
  ) {}

  static merge(all: readonly ResolvedExpressions[], open = false): ResolvedExpressions {
    const origins = all.flatMap((found) => found.origins);
    const isFirst = ({ node, frames }: Origin, index: number): boolean =>
      origins.findIndex((other) => other.node === node && other.frames === frames) === index;
    return new ResolvedExpressions(origins.filter(isFirst), open || all.some((found) => found.open));
  }

  get expressions(): ts.Expression[] {
    return [...new Set(this.origins.map(({ node }) => node))];
  }

  get isAbsent(): boolean {
    return this.origins.length === 0 && !this.open;
  }
}

/**
 * Whether an expression can hold a value that the flow graph brings to it. Given `note({ a })` and `note({ b })`, the
 * graph has both objects in the parameter of `note`. In the context of the first call, only `{ a }` is possible.
 */
export function mayBe(expression: ts.Node, { node: written }: Value, frames: CallContext, flow: Flow): boolean {
  if (frames.size === 0) return true;
  return !ts.findAncestor(written, (other) => {
    const callees = isCall(other) ? (flow.calls.get(other)?.callee.values ?? []) : [];
    return callees.some(({ node: helper }) => {
      const call = helper && frames.get(helper);
      return call && !(call instanceof TableRow) && isWithin(expression, helper) && !isWithin(call, other);
    });
  });
}

/** The key that `key` is, in `for (const key in table)` or in `for (const [key] of Object.entries(table))`. */
export function rowKeyOf(declaration: ts.Node | undefined, frames: CallContext): string | undefined {
  const pattern = declaration !== undefined && ts.isBindingElement(declaration) ? declaration.parent : undefined;
  const row = declaration && frames.get(pattern?.parent ?? declaration);
  if (!(row instanceof TableRow)) return undefined;
  return row.gives === (pattern?.elements[0] === declaration ? 'entry' : !pattern && 'key') ? row.key : undefined;
}
