// Reads the syntax of tests: assertions, titles and variables, in the styles of the common test runners.

import { ts } from '../../../core/analysis/source/compiler';
import {
  argumentsOf,
  dottedPath,
  forEachDescendant,
  isAssignment,
  isCall,
  isWithin,
  methodCall,
  keyText,
  isTransparent,
} from '../../../core/analysis/source/syntax';
import { getOrInsert, groupBy } from '../../../core/collections';

/** A comparison in a test, seen from one of its sides. */
export interface Assertion {
  /** The other side: what the code under test produced, or the spy that it called. */
  readonly actual: ts.Expression;
  /** The position of the expected value among the spy's arguments, for a matcher such as `toHaveBeenCalledWith`. */
  readonly spiedArgument?: number;
}

const CALLED_WITH = /[cC]alled\w*With\w*$/;
const ASSERTS = /^(?:assert|t|chai\.assert)\b|^(?:assert[A-Z]\w*|deep\w*Equal|strictEqual|equal)$/;
const DECLARES_TEST = /^[xf]?(?:it|test|describe|suite|context|specify)\b|\.test$/;

/** The assertion in which `expected` is an argument, in the style of Jest, Vitest, Chai, Sinon, tap or `node:assert`. */
export function assertionOf(expected: ts.Node): Assertion | undefined {
  const { parent: call } = expected;
  if (!isCall(call)) return undefined;
  const all = argumentsOf(call);
  const position = all.indexOf(expected as ts.Expression);
  const { receiver, method = '' } = methodCall(call) ?? {};
  const isCalledWith = CALLED_WITH.test(method);
  const asserts = ASSERTS.test(dottedPath(call.expression)) || /\bassert\.\w+$/.test(dottedPath(call.expression));

  const actual = asserts ? all[position === 0 ? 1 : 0] : (subjectOf(receiver) ?? (isCalledWith ? receiver : undefined));
  if (actual === undefined || position < 0) return undefined;
  const skipped = asserts || /nth/i.test(method) ? 1 : 0;
  return { actual, spiedArgument: isCalledWith ? position - skipped : undefined };
}

/** `x`, for `expect(x).to.deep` and for `x.should`. */
function subjectOf(chain: ts.Expression | undefined): ts.Expression | undefined {
  if (chain === undefined) return undefined;
  if (isCall(chain) && /^expect(?:\.soft|\.poll)?$/.test(dottedPath(chain.expression))) return argumentsOf(chain)[0];
  if (ts.isPropertyAccessExpression(chain) && chain.name.text === 'should') return chain.expression;
  return ts.isPropertyAccessExpression(chain) || isCall(chain) ? subjectOf(chain.expression) : undefined;
}

/** A test's title, also where a snapshot file repeats it as `exports[title]`. */
export function isTitle(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isElementAccessExpression(parent)) return dottedPath(parent.expression) === 'exports';
  return isCall(parent) && argumentsOf(parent)[0] === node && DECLARES_TEST.test(dottedPath(parent.expression));
}

/** The function that is given to `it`, `test` or `describe`. */
export function isTestFunction(node: ts.Node): boolean {
  return ts.isFunctionLike(node) && isCall(node.parent) && DECLARES_TEST.test(dottedPath(node.parent.expression));
}

/** The statement that a node is part of, or the body of an arrow function that is a whole test. */
export function statementOf(node: ts.Node): ts.Node {
  return (
    ts.findAncestor(node, (one) => ts.isSourceFile(one) || ts.isStatement(one) || isTestFunction(one.parent)) ?? node
  );
}

interface VariableValue {
  readonly scope: ts.Node;
  readonly value: ts.Node;
}

/** The variables of one test file. Tests are not run, and are often outside the analysis, so this goes by name and scope. */
export class Variables {
  readonly #definitions = new Map<string, VariableValue[]>();
  readonly #identifiers: ReadonlyMap<string, ts.Identifier[]>;

  constructor(tree: ts.SourceFile) {
    const identifiers: ts.Identifier[] = [];
    forEachDescendant(tree, (node) => {
      if (!ts.isIdentifier(node)) return;
      const value = valueGivenTo(node);
      if (value !== undefined)
        getOrInsert(this.#definitions, node.text, () => []).push({ scope: scopeOf(node), value });
      else if (isReference(node)) identifiers.push(node);
    });
    this.#identifiers = groupBy(identifiers, ({ text }) => text);
  }

  /** What the variable is set to in the innermost scope around this use or, failing that, anywhere, as in a hook. */
  valuesOf(use: ts.Node): ts.Node[] {
    const all = ts.isIdentifier(use) && isReference(use) ? (this.#definitions.get(use.text) ?? []) : [];
    const innermost = ts.findAncestor(use, (node) => all.some(({ scope }) => scope === node));
    const isAssigned = ({ value }: VariableValue): boolean => isAssignment(value.parent);
    return all.filter((one) => (innermost ? one.scope === innermost : isAssigned(one))).map(({ value }) => value);
  }

  /** The uses of the variable that `value` is given to. */
  usesOf(name: string, value: ts.Node): ts.Identifier[] {
    return this.named(name).filter((use) => this.valuesOf(use).includes(value));
  }

  named(name: string): ts.Identifier[] {
    return this.#identifiers.get(name) ?? [];
  }

  /** The node, the values of the variables in it, and so on, up to `depth` variables away. */
  expand(node: ts.Node, depth: number): ts.Node[] {
    const all = [node];
    for (let level = 0, start = 0; level < depth; level++) {
      const last = all.slice(start);
      start = all.length;
      for (const one of last) {
        forEachDescendant(one, (use) => {
          all.push(...this.valuesOf(use).filter((value) => !all.some((known) => isWithin(value, known))));
        });
      }
    }
    return all;
  }
}

/** The initializer, the assigned value, the list that a loop goes through, or the function that an identifier names. */
function valueGivenTo(name: ts.Identifier): ts.Node | undefined {
  const { parent } = name;
  if (ts.isBinaryExpression(parent)) return isAssignment(parent) && parent.left === name ? parent.right : undefined;
  if ((parent as ts.NamedDeclaration).name !== name) return undefined;
  if (ts.isFunctionDeclaration(parent)) return parent.body;
  const declaration = ts.isBindingElement(parent) ? ts.walkUpBindingElementsAndPatterns(parent) : parent;
  if (!ts.isVariableDeclaration(declaration)) return undefined;
  const { parent: statement } = declaration.parent;
  return ts.isForOfStatement(statement) ? statement.expression : declaration.initializer;
}

function scopeOf(name: ts.Identifier): ts.Node {
  const isScope = (node: ts.Node): boolean => ts.isBlock(node) || ts.isForOfStatement(node) || ts.isArrowFunction(node);
  return ts.findAncestor(name, isScope) ?? name.getSourceFile();
}

function isReference(node: ts.Identifier): boolean {
  return (node.parent as ts.NamedDeclaration).name !== node || ts.isShorthandPropertyAssignment(node.parent);
}

/** Where a value that is written in a test ends up. */
export interface ValueUse {
  /** The outermost expression that holds it, such as an argument of a call. */
  readonly outer: ts.Node;
  /** The names of the properties that lead from `outer` to it. */
  readonly path: readonly string[];
  /** The objects and arrays around it. */
  readonly containers: readonly ts.Node[];
}

const WRAPS_VALUE = /(?:Containing|\.match(?:\.\w+)?|Object\.freeze)$/;

/**
 * Follows a value outwards through objects, arrays, matchers and variables. In
 * `const wanted = { labels: VALUE }; same(got, [wanted])`, it ends up in `[wanted]`, under the path `labels`.
 */
export function usesOfValue(value: ts.Node, variables: Variables): ValueUse[] {
  const seen = new Set<ts.Node>();
  const follow = (node: ts.Node, path: string[], containers: ts.Node[]): ValueUse[] => {
    if (seen.has(node)) return [];
    seen.add(node);
    const { parent } = node;
    if (ts.isPropertyAssignment(parent) || ts.isShorthandPropertyAssignment(parent))
      return follow(parent.parent, [keyText(parent.name) ?? '', ...path], [...containers, parent.parent]);
    if (ts.isArrayLiteralExpression(parent)) return follow(parent, path, [...containers, parent]);
    if (ts.isSpreadAssignment(parent) || ts.isSpreadElement(parent)) return follow(parent.parent, path, containers);
    if (isTransparent(parent) || (isCall(parent) && WRAPS_VALUE.test(dottedPath(parent.expression))))
      return follow(parent, path, containers);
    const isNamed = ts.isVariableDeclaration(parent) && ts.isIdentifier(parent.name);
    const uses = isNamed ? variables.usesOf(parent.name.getText(), node) : [];
    return uses.length > 0 ? uses.flatMap((use) => follow(use, path, containers)) : [{ outer: node, path, containers }];
  };
  return follow(value, [], []);
}
