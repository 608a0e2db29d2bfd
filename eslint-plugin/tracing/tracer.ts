import type { TSESLint, TSESTree } from '@typescript-eslint/utils';
import { FileIndex } from './file-index';
import { elementsOf, entriesOf } from './listings';
import { memberValues } from './members';
import type { ObjectEntry, Listing, TextPart, Tracer } from './model';
import {
  type CallNode,
  isCall,
  isFunction,
  isLocal,
  isNullish,
  isString,
  type EsNode,
  operandOf,
  ownerOfThis,
  pathOf,
  receiverOf,
  type TracedValue,
} from './nodes';
import { partsOf, textOfParts } from './text';
import { TypeInformation } from './type-information';
import { annotatedTypes, variableValues } from './variables';

/** Tracing gives up beyond this many nested steps, so that generated code cannot exhaust the stack. */
const MAX_DEPTH = 120;

/** Functions that give back their argument, and the helpers that compilers put around `require`. */
const PASS_THROUGH =
  /^(?:Object\.(?:freeze|seal)|Promise\.resolve)$|(?:^|\.)(?:acceptOldKeys|__import(?:Default|Star)|__toESM|_interopRequire\w+)$/;

/** The `Tracer` of one file. It caches each answer. */
export class FileTracer implements Tracer {
  readonly index: FileIndex;
  readonly types: TypeInformation | undefined;
  readonly #traces = new Map<TracedValue, readonly TracedValue[]>();
  readonly #results = new Map<TracedValue, readonly TracedValue[]>();
  readonly #entries = new Map<TracedValue, Listing<ObjectEntry>>();
  readonly #elements = new Map<TracedValue, Listing<TracedValue>>();
  readonly #parts = new Map<TracedValue, readonly TextPart[]>();
  #depth = 0;

  constructor(
    sourceCode: Readonly<TSESLint.SourceCode>,
    readonly root: string,
  ) {
    this.index = new FileIndex(sourceCode);
    this.types = TypeInformation.of(sourceCode);
  }

  trace(value: TracedValue): readonly TracedValue[] {
    if (isNullish(value)) return [];
    if (isWrittenOut(value)) return [value];
    return this.#once(this.#traces, value, [], () => {
      const found = this.#step(value)?.flatMap((next) => this.trace(next)) ?? [value];
      const isName = value.type === 'Identifier' || value.type === 'MemberExpression';
      const elsewhere = isName && found.every(isDeadEnd) ? (this.types?.definitionsOf(value) ?? []) : [];
      return [...new Set(elsewhere.length > 0 ? elsewhere.flatMap((next) => this.trace(next)) : found)];
    });
  }

  sources(value: TracedValue): readonly TracedValue[] {
    if (isWrittenOut(value)) return this.trace(value);
    return this.#once(this.#results, value, [], () => {
      const traced = this.trace(value).filter((source) => source.type !== 'TSTypeReference');
      const followed = traced.flatMap((source) => {
        const returned = source.type === 'CallExpression' ? this.returnsOf(source.callee) : [];
        return returned.length > 0 ? returned.flatMap((result) => this.sources(result)) : [source];
      });
      return [...new Set(followed)];
    });
  }

  returnsOf(fn: TracedValue): EsNode[] {
    return this.trace(fn).flatMap((source) => (isFunction(source) ? this.index.returnedBy(source) : []));
  }

  entries(object: TracedValue): Listing<ObjectEntry> {
    return this.#once(this.#entries, object, { items: [], open: true }, () => entriesOf(this, object));
  }

  property(object: TracedValue, key: string): TracedValue[] {
    return this.entries(object).items.flatMap((entry) => (entry.key === key && entry.value ? [entry.value] : []));
  }

  elements(array: TracedValue): Listing<TracedValue> {
    return this.#once(this.#elements, array, { items: [], open: true }, () => elementsOf(this, array));
  }

  parts(value: TracedValue): readonly TextPart[] {
    return this.#once(this.#parts, value, [{ kind: 'unknown', node: value }], () => partsOf(this, value));
  }

  text(value: TracedValue | undefined): string | undefined {
    return value && textOfParts(this.parts(value));
  }

  /** Gives the cached answer, or works it out. `pending` is the answer inside a cycle, and beyond `MAX_DEPTH`. */
  #once<Answer>(
    answers: Map<TracedValue, Answer>,
    value: TracedValue,
    pending: NoInfer<Answer>,
    work: () => Answer,
  ): Answer {
    const known = answers.get(value);
    if (known !== undefined) return known;
    if (this.#depth >= MAX_DEPTH) return pending;
    answers.set(value, pending);
    this.#depth++;
    const answer = work();
    this.#depth--;
    answers.set(value, answer);
    return answer;
  }

  /** The expressions that a value comes from directly: `a` and `b` for `a ?? b`. `undefined` where the trace ends. */
  #step(value: TracedValue): readonly TracedValue[] | undefined {
    const operand = operandOf(value);
    if (operand !== undefined) return [operand, ...annotatedTypes(value)];
    switch (value.type) {
      case 'ConditionalExpression':
        return [value.consequent, value.alternate];
      case 'LogicalExpression':
        return value.operator === '&&' ? [value.right] : [value.left, value.right];
      case 'AssignmentExpression':
        return isPlainAssignment(value) ? [value.right] : undefined;
      case 'Identifier':
        return variableValues(this, value);
      case 'MemberExpression':
        return memberValues(this, value);
      case 'ThisExpression':
        return isLocal(value) ? [ownerOfThis(value)] : undefined;
      case 'Super':
        return superClassOf(value);
      case 'ImportExpression':
        return moduleNamedBy(value.source);
      case 'CallExpression':
        return this.#callValues(value);
      default:
        return undefined;
    }
  }

  #callValues(call: CallNode): readonly TracedValue[] | undefined {
    const [argument, ...others] = call.arguments;
    if (argument === undefined || isCall(call.callee)) return undefined;
    const [callee, receiver] = [pathOf(call.callee), receiverOf(call)];
    if (callee === 'require') return moduleNamedBy(argument);
    if (PASS_THROUGH.test(callee)) return [argument];
    if (receiver === undefined || others.length > 0) return undefined;
    if (callee.endsWith('.bind') && argument.type === 'ThisExpression') return [receiver];
    const resolved = callee.endsWith('.then') ? this.returnsOf(argument) : [];
    return resolved.length > 0 ? resolved : undefined;
  }
}

function isPlainAssignment({ operator }: TSESTree.AssignmentExpression): boolean {
  return operator === '=' || operator === '??=' || operator === '||=';
}

function superClassOf(keyword: EsNode): TracedValue[] | undefined {
  const owner = ownerOfThis(keyword);
  const superClass = owner.type === 'ClassBody' ? owner.parent.superClass : null;
  return superClass ? [superClass] : undefined;
}

function moduleNamedBy(specifier: EsNode): TracedValue[] | undefined {
  return isString(specifier) ? [{ type: 'Module', specifier: specifier.value }] : undefined;
}

/** Most values are literals, which need no tracing. */
function isWrittenOut({ type }: TracedValue): boolean {
  return type === 'Literal' || type === 'ObjectExpression' || type === 'ArrayExpression';
}

function isDeadEnd({ type }: TracedValue): boolean {
  return ['Identifier', 'Input', 'MemberExpression', 'Module', 'TSTypeReference'].includes(type);
}
