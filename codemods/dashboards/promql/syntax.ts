import type { SyntaxNode } from '@lezer/common';

/** How deep a query may be. Each operator of a chain such as `a or b or c` is one level. */
export const MAX_DEPTH = 1000;

/** From the loosest to the tightest. */
const OPERATORS = [
  ['Or'],
  ['And', 'Unless'],
  ['Eql', 'Neq', 'Gte', 'Gtr', 'Lte', 'Lss', 'TrimUpper', 'TrimLower'],
  ['Add', 'Sub'],
  ['Mul', 'Div', 'Mod', 'Atan2'],
  ['Pow'],
];
/** What is written after a selector, and belongs to it. */
export const MODIFIERS = new Set(['MatrixSelector', 'OffsetExpr', 'StepInvariantExpr', 'AnchoredExpr', 'SmoothedExpr']);

/** A part of a query, under the name that Prometheus's grammar gives it. Comments are left out. */
export class PromqlNode {
  parent?: PromqlNode;
  /** Whether something below this node lies beyond `MAX_DEPTH`, and was not read. */
  readonly isCut: boolean;

  constructor(
    readonly name: string,
    readonly from: number,
    readonly to: number,
    readonly children: readonly PromqlNode[],
    readonly isExpression: boolean,
  ) {
    for (const child of children) child.parent = this;
    this.isCut = name === '' || children.some(({ isCut }) => isCut);
  }

  child(name: string): PromqlNode | undefined {
    return this.children.find((child) => child.name === name);
  }

  /** The operands of an operator, or the arguments of a function or an aggregation. */
  get operands(): PromqlNode[] {
    return (this.child('FunctionCallBody') ?? this).children.filter(({ isExpression }) => isExpression);
  }

  /** Of a binary expression, such as `Or`. */
  get operator(): string | undefined {
    return this.name === 'BinaryExpr' ? this.children[1]?.name : undefined;
  }

  /** The selectors at or below this node. */
  get selectors(): PromqlNode[] {
    return this.name === 'VectorSelector' ? [this] : this.operands.flatMap((operand) => operand.selectors);
  }
}

/** How tightly a binary expression binds. Anything else binds tighter than all of them. */
export function precedence(operator: string | undefined): number {
  return operator === undefined ? OPERATORS.length : OPERATORS.findIndex((level) => level.includes(operator));
}

export function tooDeep(from: number, to: number): PromqlNode {
  return new PromqlNode('', from, to, [], true);
}

/** The grammar reads `a - b offset 1h * c` as `((a - b) offset 1h) * c`. This groups it as Prometheus does. */
export function toSyntax(node: SyntaxNode, depth = 0): PromqlNode {
  if (depth > MAX_DEPTH) return tooDeep(node.from, node.to);
  const children: PromqlNode[] = [];
  for (let child = node.firstChild; child; child = child.nextSibling) {
    if (child.name !== 'LineComment') children.push(toSyntax(child, depth + 1));
  }
  const [first, ...rest] = children;
  const goesOn = node.name === 'BinaryExpr' || node.name === 'SubqueryExpr' || MODIFIERS.has(node.name);
  if (first !== undefined && goesOn) return continued(first, node, rest);
  return new PromqlNode(node.name, node.from, node.to, children, node.type.is('Expr'));
}

/** `left` followed by `rest`, which takes only the last operand of `left` if it binds tighter than `left` does. */
function continued(left: PromqlNode, node: SyntaxNode, rest: readonly PromqlNode[]): PromqlNode {
  const operator = node.name === 'BinaryExpr' ? rest[0]?.name : undefined;
  const held = precedence(left.name === 'UnaryExpr' ? 'Mul' : left.operator);
  const last = left.children.at(-1);
  const takesLast = held < precedence(operator) || (operator === 'Pow' && left.operator === 'Pow');
  if (last === undefined || !takesLast) return new PromqlNode(node.name, left.from, node.to, [left, ...rest], true);
  return new PromqlNode(
    left.name,
    left.from,
    node.to,
    [...left.children.slice(0, -1), continued(last, node, rest)],
    true,
  );
}
