// Questions to the solved graph: where a value goes, and which calls a value came out of.

import type { ts } from '../source/compiler';
import { type Call, isCall, isWithin, outermost } from '../source/syntax';
import { type CallSite, FunctionValue } from './callables';
import type { Flow } from './flow';
import type { Cell, Value } from './graph';

const MAX_CELLS = 50_000;
const MAX_CELLS_BEHIND = 200;
const MAX_RETURNING_CALLS = 24;

type IsFinal = (cell: Cell) => boolean;

export interface Reach {
  /** The cells that the value can get to, its own first. */
  readonly cells: readonly Cell[];
  /** Whether it also goes where it cannot be followed. */
  readonly lost: boolean;
}

/** Follows a value forwards, up to the cells that `isFinal` names. A cell that was too full to take it counts too. */
export function reach(value: Value, isFinal?: IsFinal, from = value.origin): Reach {
  const cells = new Set(from === undefined ? [] : [from]);
  let lost = false;
  for (const cell of cells) {
    if (cells.size > MAX_CELLS) return { cells: [...cells], lost: true };
    if (isFinal?.(cell)) continue;
    for (const target of cell.targets) {
      if (target.describesType) continue;
      const admitted = target.admit === undefined ? value : target.admit(value);
      if (admitted === value) cells.add(target);
      else lost ||= admitted?.kind !== 'primitive';
    }
  }
  return { cells: [...cells], lost };
}

/**
 * Follows a cell backwards to the nearest calls of the project's own functions whose results come into it.
 * With a `value`, it goes only the ways that this value has taken.
 */
export function callsBehind(cell: Cell, flow: Flow, value?: Value): CallSite[] {
  const cells = new Set([cell]);
  const calls: CallSite[] = [];
  for (const next of cells) {
    const site = flow.callsByResult.get(next);
    if (site?.callee.values.some(({ kind }) => kind === 'function' || kind === 'class')) calls.push(site);
    else if (cells.size > MAX_CELLS_BEHIND) return [];
    else for (const source of next.sources) if (value === undefined || source.values.includes(value)) cells.add(source);
  }
  return calls;
}

/** Functions, each with one call of it, of which each returns what the next one does. */
type Chain = (readonly [ts.Node, Call])[];

/** The ways in which a value is returned into a cell. None where they are too many to be worth telling apart. */
export function chainsReturning(value: Value, cell: Cell, flow: Flow): Chain[] | undefined {
  let budget = MAX_RETURNING_CALLS;
  const from = (target: Cell): Chain[] => {
    const chains = (budget < 0 ? [] : callsBehind(target, flow, value)).flatMap(({ node, callee }) =>
      callee.values.flatMap((maker) => {
        const returnsIt = maker instanceof FunctionValue && maker.result.values.includes(value);
        if (!returnsIt || isWithin(node, maker.node) || budget-- <= 0) return [];
        return from(maker.result).map((chain): Chain => [[maker.node, node], ...chain]);
      }),
    );
    return chains.length === 0 ? [[]] : chains;
  };
  const chains = from(cell);
  return budget < 0 ? undefined : chains;
}

/** The expressions that can evaluate to a value, each with the parentheses and casts around it. */
export function readersOf(value: Value, isFinal?: IsFinal, from?: Cell): ts.Node[] {
  return reach(value, isFinal, from).cells.flatMap(({ readers }) => readers.map(outermost));
}

/** The calls of what a call returns: `stop()`, for `const stop = histogram.startTimer()`. */
export function callsOfResult({ result }: CallSite, flow: Flow): Call[] {
  return readersOf(flow.unknown, undefined, result).flatMap((use) =>
    isCall(use.parent) && use.parent.expression === use ? use.parent : [],
  );
}
