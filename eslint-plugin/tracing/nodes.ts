// The values that the tracer works with, and small questions about ESLint's syntax tree.

import type { TSESTree } from '@typescript-eslint/utils';

export type EsNode = TSESTree.Node;
export type CallNode = TSESTree.CallExpression | TSESTree.NewExpression;
export type FunctionNode =
  TSESTree.ArrowFunctionExpression | TSESTree.FunctionDeclaration | TSESTree.FunctionExpression;

/** What a parameter, a loop variable or a variable that is built up step by step receives while the code runs. */
interface Input {
  readonly type: 'Input';
  readonly binding: EsNode;
}

/** What `import` or `require` gives. */
interface ImportedModule {
  readonly type: 'Module';
  readonly specifier: string;
}

/** An expression of the linted file, one rebuilt from another file, or a point past which the file shows nothing. */
export type TracedValue = EsNode | Input | ImportedModule;

/** Whether the value is written in the linted file, so that it can be reported and edited. */
export function isLocal(value: TracedValue): value is EsNode & { range: TSESTree.Range } {
  return 'range' in value;
}

/** `value` if the linted file holds it, and else the place in that file which led to it. */
export function localOr(value: TracedValue, fallback: EsNode): EsNode {
  return isLocal(value) ? value : fallback;
}

export function isCall(value: TracedValue): value is CallNode {
  return value.type === 'CallExpression' || value.type === 'NewExpression';
}

export function isFunction(value: TracedValue): value is FunctionNode {
  return ['ArrowFunctionExpression', 'FunctionDeclaration', 'FunctionExpression'].includes(value.type);
}

export function isString(value: TracedValue): value is TSESTree.StringLiteral {
  return value.type === 'Literal' && typeof value.value === 'string';
}

export function isNullish(value: TracedValue): boolean {
  if (value.type === 'Literal') return value.raw === 'null';
  if (value.type === 'Identifier') return value.name === 'undefined';
  return value.type === 'UnaryExpression' && value.operator === 'void';
}

/** The operand of syntax that leaves a value as it is, such as `as const`, `!` or `await`. */
export function operandOf(value: TracedValue): EsNode | undefined {
  switch (value.type) {
    case 'ChainExpression':
    case 'TSAsExpression':
    case 'TSInstantiationExpression':
    case 'TSNonNullExpression':
    case 'TSSatisfiesExpression':
    case 'TSTypeAssertion':
      return value.expression;
    case 'AwaitExpression':
      return value.argument;
    case 'SequenceExpression':
      return value.expressions.at(-1);
    default:
      return undefined;
  }
}

export function unwrap(node: EsNode): EsNode {
  const operand = operandOf(node);
  return operand === undefined ? node : unwrap(operand);
}

/** `object.key`, for what the code spells as destructuring or as a named import. */
export function memberOf(object: TracedValue, key: string): EsNode {
  const member: unknown = { type: 'MemberExpression', object, property: { type: 'Identifier', name: key } };
  return member as EsNode;
}

/** The name of a property or a member, where it is written out. */
export function writtenKey(key: EsNode, computed = false): string | undefined {
  if (key.type === 'Literal') return String(key.value);
  if (computed) return undefined;
  if (key.type === 'PrivateIdentifier') return `#${key.name}`;
  return key.type === 'Identifier' ? key.name : undefined;
}

/** An expression as a dotted path, calls left out: `metrics.getMeter.createCounter`. Unnamed parts become `?`. */
export function pathOf(value: TracedValue): string {
  const words: string[] = [];
  for (let part = value; ;) {
    if (part.type === 'MemberExpression') words.push(writtenKey(part.property, part.computed) ?? '?');
    const next = part.type === 'MemberExpression' ? part.object : isCall(part) ? part.callee : operandOf(part);
    if (next === undefined) return [rootWord(part), ...words.reverse()].join('.');
    part = next;
  }
}

function rootWord(root: TracedValue): string {
  if (root.type === 'ThisExpression') return 'this';
  return root.type === 'Identifier' ? root.name : '?';
}

/** The last word of what is called: the function, the method or the class. */
export function calledName(call: CallNode): string | undefined {
  const callee = unwrap(call.callee);
  return callee.type === 'MemberExpression' ? writtenKey(callee.property, callee.computed) : writtenKey(callee);
}

/** What stands before the dot of a method call. */
export function receiverOf(call: CallNode): EsNode | undefined {
  const callee = unwrap(call.callee);
  return callee.type === 'MemberExpression' ? callee.object : undefined;
}

export function enclosingFunction(node: EsNode): FunctionNode | undefined {
  let parent = node.parent;
  while (parent && !isFunction(parent)) parent = parent.parent;
  return parent ?? undefined;
}

export function contains(outer: EsNode, inner: EsNode): boolean {
  return outer.range[0] <= inner.range[0] && inner.range[1] <= outer.range[1];
}

/** What `this` stands for: a class body for an instance, the class for a static member, or an object literal. */
export function ownerOfThis(node: EsNode): EsNode {
  for (let current = node; ; current = current.parent) {
    // The tree of a Vue template has a root of its own.
    if (current.type === 'Program' || !current.parent) return current;
    const { parent } = current;
    if (parent.type === 'ClassBody') return 'static' in current && !current.static ? parent : parent.parent;
    if (current.type === 'FunctionExpression' && parent.type === 'Property') return parent.parent;
  }
}
