// Ties a test's spy to the calls that it sees: `expect(counter.inc)` to the `counter.inc(…)` in the code under test.

import { resolve } from 'node:path';
import type { CallSite } from '../../../core/analysis/flow/callables';
import type { Flow } from '../../../core/analysis/flow/flow';
import type { Value } from '../../../core/analysis/flow/graph';
import { ts } from '../../../core/analysis/source/compiler';
import {
  argumentsOf,
  dottedPath,
  forEachDescendant,
  isAssignment,
  isCall,
  keyText,
  methodCall,
  outermost,
  unwrap,
} from '../../../core/analysis/source/syntax';
import { getOrInsert, groupBy, narrow } from '../../../core/collections';
import { lastWord } from '../../../core/libraries/recognise';
import type { Codebase } from '../codebase';
import { type Assertion, isTestFunction, type Variables } from './test-code';

const MAKES_SPY = /(?:^|\.)(?:spyOn|spy|stub|method)$/;
/** The properties under which Jest, Vitest, `node:test` and Sinon keep a spy's calls. */
const RECORDED_CALLS = /^(?:mock|args|firstCall|secondCall|lastCall|getCalls?)$/;

/** A method that a test spies on. The owner is unknown for a function. */
interface Spy {
  readonly owner?: ts.Node;
  readonly method: string;
}

/** Finds the calls in the code that a test's spy can have seen. */
export class SpiedCalls {
  readonly #byMethod: ReadonlyMap<string, CallSite[]>;
  /** For each function, the calls that are written inside it, at any depth. */
  #byFunction: Map<ts.Node, CallSite[]> | undefined;
  readonly #runBy = new Map<ts.Node, ReadonlySet<CallSite>>();

  constructor(private readonly codebase: Codebase) {
    const calls = [...codebase.flow.calls.values()].filter(({ node }) => !codebase.project.isInTest(node));
    this.#byMethod = groupBy(calls, ({ node }) => lastWord(dottedPath(node)));
  }

  /**
   * The calls of the spy's method in the code that the test imports. Of those, it takes the ones whose receiver is the
   * spy's owner or, where the analysis cannot tell, has the most similar name. None if the assertion is about no spy.
   */
  of(assertion: Assertion, variables: Variables): readonly CallSite[] {
    const expression =
      assertion.spiedArgument === undefined ? spyReadBy(assertion.actual, variables) : assertion.actual;
    if (expression === undefined) return [];
    const { importGraph, flow } = this.codebase;
    const test = pathOf(expression);
    const reached = importGraph.dependenciesOf(test);

    return spiesAt(expression, variables).flatMap(({ owner, method }) => {
      const owners = owner === undefined ? [] : flow.cellOf(owner).values.filter(isObject);
      const isOwner = ({ node }: CallSite): boolean =>
        flow.cellOf(methodCall(node)?.receiver ?? node).values.some((value) => owners.includes(value));
      const reachable = (this.#byMethod.get(method) ?? []).filter(({ node }) => reached.has(pathOf(node)));
      const calls = narrow(reachable, isOwner);

      const words = wordsOf(owner?.getText() ?? expression.getText());
      const likeness = ({ node }: CallSite): number =>
        wordsOf(dottedPath(node)).filter((w) => words.includes(w)).length;
      const best = calls.reduce((most, call) => Math.max(most, likeness(call)), 0);
      const imported = importGraph.importsOf(test);
      const alike = calls.filter((call) => likeness(call) === best);
      return narrow(alike, ({ node }) => imported.includes(pathOf(node)));
    });
  }

  /** The calls that the test around `node` may lead to, by way of the functions that it calls. */
  runBy(node: ts.Node): ReadonlySet<CallSite> {
    const byFunction = (this.#byFunction ??= callsByFunction(this.codebase.flow));
    const test = ts.findAncestor(node, isTestFunction) ?? node.getSourceFile();
    return getOrInsert(this.#runBy, test, () => {
      const calls = new Set(byFunction.get(test));
      const seen = new Set<ts.Node>();
      for (const { callee } of calls) {
        for (const { node: called } of callee.values) {
          if (called === undefined || seen.has(called)) continue;
          seen.add(called);
          for (const call of byFunction.get(called) ?? []) calls.add(call);
        }
      }
      return calls;
    });
  }
}

function callsByFunction({ calls }: Flow): Map<ts.Node, CallSite[]> {
  const byFunction = new Map<ts.Node, CallSite[]>();
  for (const call of calls.values()) {
    for (let node: ts.Node | undefined = call.node; node !== undefined; node = node.parent) {
      if (ts.isFunctionLike(node) || ts.isSourceFile(node)) getOrInsert(byFunction, node, () => []).push(call);
    }
  }
  return byFunction;
}

/** `spy`, for `spy.mock.calls[0][1]`, also by way of a variable. */
function spyReadBy(actual: ts.Node, variables: Variables): ts.Expression | undefined {
  let spy: ts.Expression | undefined;
  for (const part of variables.expand(actual, 2)) {
    forEachDescendant(part, (node) => {
      if (!ts.isPropertyAccessExpression(node) || !RECORDED_CALLS.test(node.name.text)) return;
      if (!/^mock\.|\.mock$/.test(dottedPath(node.expression))) spy = node.expression;
    });
    if (spy !== undefined) return spy;
  }
  return undefined;
}

/** The forms are `owner.method`, `spyOn(owner, 'method')`, and a variable that holds one or is put in an object. */
function spiesAt(expression: ts.Node, variables: Variables, depth = 0): Spy[] {
  const node = unwrap(expression as ts.Expression);
  if (ts.isPropertyAccessExpression(node)) return [{ owner: node.expression, method: node.name.text }];
  if (isCall(node)) {
    const [owner, name] = argumentsOf(node);
    const method = MAKES_SPY.test(dottedPath(node)) ? keyText(name) : undefined;
    if (method !== undefined) return [{ owner, method }];
    const inner = /mocked$/.test(dottedPath(node)) ? owner : methodCall(node)?.receiver;
    return inner === undefined || (ts.isIdentifier(inner) && inner !== owner) ? [] : spiesAt(inner, variables, depth);
  }
  if (!ts.isIdentifier(node) || depth > 1) return [];
  const made = variables.valuesOf(node).flatMap((value) => spiesAt(value, variables, depth + 1));
  const stored = variables.named(node.text).flatMap((use): Spy | [] => {
    const { parent } = outermost(use);
    const isMember = ts.isPropertyAssignment(parent) || ts.isShorthandPropertyAssignment(parent);
    if (isMember) return { owner: parent.parent, method: keyText(parent.name) ?? '' };
    const target = isAssignment(parent) ? (parent as ts.BinaryExpression).left : undefined;
    return target && ts.isPropertyAccessExpression(target)
      ? { owner: target.expression, method: target.name.text }
      : [];
  });
  const spies = made.length > 0 ? made : stored;
  return spies.length > 0 ? spies : [{ method: node.text }];
}

function isObject(value: Value): boolean {
  return !value.isOpaque && value.kind !== 'primitive';
}

function wordsOf(code: string): string[] {
  return (code.match(/[A-Z]?[a-z]+/g) ?? []).map((word) => word.toLowerCase().replace(/s$/, ''));
}

export function pathOf(node: ts.Node): string {
  return resolve(node.getSourceFile().fileName);
}
