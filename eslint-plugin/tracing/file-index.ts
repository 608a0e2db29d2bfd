import type { TSESLint, TSESTree } from '@typescript-eslint/utils';
import { groupBy } from '../../core/collections';
import {
  type CallNode,
  calledName,
  enclosingFunction,
  isCall,
  isLocal,
  isString,
  type EsNode,
  ownerOfThis,
  unwrap,
  type TracedValue,
  writtenKey,
} from './nodes';

/** `container.key = value`. */
export type MemberAssignment = TSESTree.AssignmentExpression & { left: TSESTree.MemberExpression };

/** An expression in a Vue template. A name has a `variable` if the template itself declares it, as `v-for` does. */
interface VueExpression {
  readonly references: readonly { readonly id: TSESTree.Identifier; readonly variable?: object | null }[];
}

/** The way from a Vue template to its expressions, which Vue's parser does not tell ESLint. */
const VUE_KEYS: Readonly<Record<string, readonly string[]>> = {
  VElement: ['startTag', 'children'],
  VStartTag: ['attributes'],
  VAttribute: ['value'],
  VExpressionContainer: ['expression'],
  VOnExpression: ['body'],
  VForExpression: ['right'],
};

const LONGEST_EXCERPT = 60;

/** The parts of one file that tracing asks for, gathered in a single walk. */
export class FileIndex {
  /** In source order. */
  readonly calls: CallNode[] = [];
  /** Whether fields may be read without a member expression, as by `const { field } = this`. */
  destructuresThis = false;
  readonly #sourceCode: Readonly<TSESLint.SourceCode>;
  readonly #callsByName: Map<string | undefined, CallNode[]>;
  readonly #returned: EsNode[] = [];
  readonly #members: TSESTree.MemberExpression[] = [];
  readonly #properties: TSESTree.Property[] = [];
  readonly #strings: TSESTree.StringLiteral[] = [];
  readonly #assignments: MemberAssignment[] = [];
  /** The names in a Vue template that stand for variables of the script. */
  readonly #readByTemplate = new Set<TSESTree.Identifier>();
  #returnedByFunction?: Map<EsNode | undefined, EsNode[]>;
  #stringsByValue?: Map<string, TSESTree.StringLiteral[]>;
  #assignmentsBySlot?: Map<string | undefined, MemberAssignment[]>;

  constructor(sourceCode: Readonly<TSESLint.SourceCode>) {
    this.#sourceCode = sourceCode;
    // Vue's parser keeps a component's template beside the program.
    const { templateBody } = sourceCode.ast as { templateBody?: EsNode };
    const pending: EsNode[] = templateBody ? [sourceCode.ast, templateBody] : [sourceCode.ast];
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      this.#note(node);
      for (const key of sourceCode.visitorKeys[node.type] ?? VUE_KEYS[node.type] ?? []) {
        const child = (node as unknown as Record<string, EsNode | (EsNode | null)[] | null | undefined>)[key];
        if (!Array.isArray(child)) {
          if (child) pending.push(child);
        } else for (const item of child) if (item) pending.push(item);
      }
    }
    this.calls.reverse();
    this.#callsByName = groupBy(this.calls, calledName);
  }

  #note(node: EsNode): void {
    if (isCall(node)) {
      this.calls.push(node);
    } else if (node.type === 'ReturnStatement' && node.argument) {
      this.#returned.push(node.argument);
    } else if (node.type === 'AssignmentExpression' && node.left.type === 'MemberExpression') {
      this.#assignments.push(node as MemberAssignment);
    } else if (node.type === 'MemberExpression') {
      this.#members.push(node);
    } else if (isString(node)) {
      this.#strings.push(node);
    } else if (node.type === 'Property') {
      this.#properties.push(node);
    } else if (node.type === 'VariableDeclarator' && node.init?.type === 'ThisExpression') {
      this.destructuresThis = true;
    } else if ((node.type as string) === 'VExpressionContainer') {
      const { references } = node as unknown as VueExpression;
      for (const { id, variable } of references) if (!variable) this.#readByTemplate.add(id);
    }
  }

  callsNamed(name: string): readonly CallNode[] {
    return this.#callsByName.get(name) ?? [];
  }

  returnedBy(fn: EsNode & { body: EsNode }): readonly EsNode[] {
    this.#returnedByFunction ??= groupBy(this.#returned.toReversed(), enclosingFunction);
    return fn.body.type === 'BlockStatement' ? (this.#returnedByFunction.get(fn) ?? []) : [fn.body];
  }

  stringsEqualTo(text: string): readonly TSESTree.StringLiteral[] {
    this.#stringsByValue ??= groupBy(this.#strings, ({ value }) => value);
    return this.#stringsByValue.get(text) ?? [];
  }

  propertiesNamed(name: string): TSESTree.Property[] {
    return this.#properties.filter(({ key, computed }) => writtenKey(key, computed) === name);
  }

  membersNamed(key: string): TSESTree.MemberExpression[] {
    return this.#members.filter(({ property, computed }) => writtenKey(property, computed) === key);
  }

  /** Whether a last argument has parentheses of its own, which lie outside its range. */
  isParenthesised(argument: EsNode): boolean {
    const after = this.#sourceCode.getTokenAfter(argument);
    return after?.value === ')' && after.range[1] !== argument.parent?.range[1];
  }

  variableOf(identifier: TSESTree.Identifier): TSESLint.Scope.Variable | undefined {
    if (!isLocal(identifier)) return undefined;
    let scope: TSESLint.Scope.Scope | null = this.#sourceCode.getScope(identifier);
    // The scope of a template is the global one, but it sees the variables of the module.
    if (this.#readByTemplate.has(identifier)) scope = scope.childScopes.find(({ type }) => type === 'module') ?? scope;
    while (scope !== null && !scope.set.has(identifier.name)) scope = scope.upper;
    return scope?.set.get(identifier.name);
  }

  /** Whether a Vue template or style may read the variable. Vue's parser notes that as a read at the declaration. */
  isReadByTemplate({ name, identifiers, references }: TSESLint.Scope.Variable): boolean {
    const isNoted = references.some((reference) => reference.isRead() && reference.identifier === identifiers[0]);
    return isNoted || [...this.#readByTemplate].some((identifier) => identifier.name === name);
  }

  /** Code as it appears in a message: on one line, and cut short. */
  excerptOf(node: EsNode): string {
    const code = this.#sourceCode.getText(node).replace(/\s+/g, ' ');
    return code.length > LONGEST_EXCERPT ? `${code.slice(0, LONGEST_EXCERPT)}…` : code;
  }

  /** The assignments to members of `container`, which is a variable, `this`, its owner, or a path from one of those. */
  assignmentsTo(container: TracedValue): readonly MemberAssignment[] {
    this.#assignmentsBySlot ??= groupBy(this.#assignments.toReversed(), ({ left }) => this.slotOf(left.object));
    const slot = this.slotOf(container);
    return slot === undefined ? [] : (this.#assignmentsBySlot.get(slot) ?? []);
  }

  /** A text that is equal for two expressions which name the same variable or the same member of it. */
  slotOf(container: TracedValue): string | undefined {
    if (!isLocal(container)) return undefined;
    const node = unwrap(container);
    switch (node.type) {
      case 'Identifier':
        return `${node.name}@${this.variableOf(node)?.identifiers[0]?.range[0]}`;
      case 'ThisExpression':
        return this.slotOf(ownerOfThis(node));
      case 'ClassBody':
      case 'ClassDeclaration':
      case 'ObjectExpression':
      case 'Program':
        return `${node.type}@${node.range[0]}`;
      case 'MemberExpression': {
        const [object, key] = [this.slotOf(node.object), writtenKey(node.property, node.computed)];
        return object === undefined || key === undefined ? undefined : `${object}.${key}`;
      }
      default:
        return undefined;
    }
  }
}
