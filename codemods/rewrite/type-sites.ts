// Finds the types that spell a key of an instrument or a name, as in `Counter<'route'>`. They change with it, unless
// they describe something else too. The types of objects of attributes never change: see `attribute-objects.ts`.

import { FunctionValue } from '../../core/analysis/flow/callables';
import type { Flow } from '../../core/analysis/flow/flow';
import { ANY_KEY, type Cell, External, type Value } from '../../core/analysis/flow/graph';
import { reach } from '../../core/analysis/flow/reach';
import { expandType, isNamedType, membersOfType, nameOfType, partsOf } from '../../core/analysis/flow/types';
import { Handle } from '../../core/analysis/scan/metric-declaration';
import { within } from '../../core/analysis/scan/text';
import { ts } from '../../core/analysis/source/compiler';
import { keyText } from '../../core/analysis/source/syntax';
import { getOrInsert } from '../../core/collections';
import { CAUSES } from './causes';
import type { RenameTarget, RenameTargets } from './rename-targets';

/** Something in a type that spells a name or a key, and the named types on the way to it. */
interface TypeMention {
  readonly node: ts.Node;
  readonly through: readonly Value[];
  /** The string that the type takes from the code, through an enum or `typeof`. */
  readonly borrowed?: ts.StringLiteralLike;
}

export class TypeSites {
  /** The names and keys that each string spells. */
  readonly #spelled = new Map<Value, Set<RenameTarget>>();
  readonly #compared = new Map<ts.Node, Set<Value>>();
  /** The references to named types that describe a metric's values. */
  readonly #explained = new Set<ts.Node>();
  readonly #found: { target: RenameTarget; mention: TypeMention }[] = [];

  constructor(
    private readonly targets: RenameTargets,
    private readonly flow: Flow,
  ) {
    for (const target of targets.all) {
      const texts = target.sites.flatMap((site) => (site.form === 'text' ? within(site.text) : []));
      const strings = texts.flatMap(({ form, node }) => (form === 'literal' ? flow.cellOf(node).values : []));
      for (const value of strings.filter(({ kind }) => kind === 'string')) {
        getOrInsert(this.#spelled, value, () => new Set()).add(target);
      }
    }
  }

  addToTargets(): void {
    for (const { declarations, keys } of this.targets.metrics) {
      const types = declarations.flatMap(({ outerCall }) => outerCall.typeArguments ?? []);
      for (const type of types) this.#collect(type, [...keys.values()]);
    }
    for (const { type, cell } of this.flow.annotations) this.#compareAll(type, cell);

    for (const { target, mention } of this.#found) {
      const { node, through, borrowed } = mention;
      target.isTyped = true;
      if (borrowed !== undefined) {
        target.add({ form: 'text', node, text: { form: 'literal', node: borrowed } });
        continue;
      }
      target.add({ form: 'property', node });
      const [other] = through.flatMap((type) => this.#otherReferences(type));
      if (other !== undefined) target.block(other, CAUSES.sharedType);
    }
  }

  /** Walks a type and the values that it describes side by side, down to the instruments and strings in them. */
  #compareAll(type: ts.TypeNode | undefined, cell: Cell | undefined): void {
    if (type === undefined || cell === undefined || ts.isToken(type)) return;
    const compared = getOrInsert(this.#compared, type, () => new Set());
    for (const value of cell.values) {
      if (value.isOpaque || value.kind === 'primitive' || value.kind === 'shape' || compared.has(value)) continue;
      compared.add(value);
      this.#compare(type, value);
    }
  }

  #compare(type: ts.TypeNode, value: Value): void {
    const spelled = value instanceof Handle ? this.#keysOf(value) : [...(this.#spelled.get(value) ?? [])];
    if (spelled.length > 0) return this.#collect(type, spelled);
    if (value.kind === 'string' || value.kind === 'marker') return;

    const parts = expandType(type, this.flow);
    for (const part of parts) {
      if (value instanceof FunctionValue) this.#compareSignature(part, value);
      else if (ts.isArrayTypeNode(part)) this.#compareAll(part.elementType, value.slots?.get(ANY_KEY));
      else if (isNamedType(part))
        this.#compareAll(part.typeArguments?.at(-1), value.contents ?? value.slots?.get(ANY_KEY));
      for (const member of membersOfType(part)) this.#compareMember(member, value);
    }
    const [only, ...others] = parts;
    if (only !== undefined && others.length === 0 && isNamedType(only)) this.#checkOwnership(only, value);
  }

  #compareMember(member: ts.TypeElement, value: Value): void {
    const slot = value.slots?.get(keyText(member.name) ?? ANY_KEY);
    if (slot === undefined) return;

    if (ts.isPropertySignature(member) || ts.isIndexSignatureDeclaration(member)) this.#compareAll(member.type, slot);
    else for (const method of slot.values) if (method instanceof FunctionValue) this.#compareSignature(member, method);
  }

  #compareSignature(signature: ts.Node, value: FunctionValue): void {
    if (!ts.isFunctionLike(signature)) return;
    for (const [index, { type }] of signature.parameters.entries()) this.#compareAll(type, value.parameters[index]);
    this.#compareAll(signature.type, value.result);
  }

  /** An object of instruments whose type is a dependency's is recorded to by that dependency, with its keys. */
  #checkOwnership(type: ts.TypeReferenceNode | ts.ExpressionWithTypeArguments, value: Value): void {
    if (type.typeArguments !== undefined || value.kind !== 'object') return;
    if (!this.flow.cellOf(nameOfType(type)).values.some((declaration) => declaration instanceof External)) return;
    for (const target of value.held.flatMap((handle) => (handle instanceof Handle ? this.#keysOf(handle) : []))) {
      target.block(type, CAUSES.typedByDependency);
    }
  }

  #keysOf({ metrics }: Handle): RenameTarget[] {
    return metrics.flatMap((declared) => [...this.targets.of(declared).keys.values()]);
  }

  #collect(type: ts.Node, targets: readonly RenameTarget[]): void {
    for (const mention of this.#mentionsIn(type, [])) {
      const text = keyText(mention.node);
      for (const target of targets) if (target.current === text) this.#found.push({ target, mention });
    }
  }

  /** String literal types and the names of members, but not what the types of plain properties hold. */
  #mentionsIn(node: ts.Node, through: readonly Value[]): TypeMention[] {
    if (ts.isStringLiteral(node)) return [{ node, through }];
    if (ts.isTypeQueryNode(node)) return borrowedFrom(this.flow.cellOf(node.exprName).values);
    if (ts.isIndexedAccessTypeNode(node)) {
      return partsOf(node.objectType)
        .filter(ts.isTypeQueryNode)
        .flatMap((query) => this.#mentionsIn(query, through));
    }
    if (ts.isConditionalTypeNode(node)) return [];
    if (ts.isPropertySignature(node) && !(node.type && ts.isFunctionTypeNode(node.type)))
      return [{ node: node.name, through }];

    const mentions: TypeMention[] = [];
    if (isNamedType(node)) {
      this.#explained.add(nameOfType(node));
      for (const declaration of this.flow.cellOf(nameOfType(node)).values) {
        if (declaration.kind === 'object') mentions.push(...borrowedFrom([declaration]));
        if (declaration.kind !== 'type' || declaration.node === undefined || through.includes(declaration)) continue;
        mentions.push(...this.#mentionsIn(declaration.node, [...through, declaration]));
      }
    }
    ts.forEachChild(node, (child) => void mentions.push(...this.#mentionsIn(child, through)));
    return mentions;
  }

  #otherReferences(type: Value): ts.Node[] {
    const references = reach(type).cells.flatMap(({ readers }) => readers);
    return references.filter((reference) => isNamedType(reference.parent) && !this.#explained.has(reference));
  }
}

/** The strings among some values, and those that they hold. */
function borrowedFrom(values: readonly Value[]): TypeMention[] {
  const held = values.flatMap((value) => value.held);
  return [...values, ...held].flatMap(({ node }) =>
    node !== undefined && ts.isStringLiteralLike(node) ? [{ node, through: [], borrowed: node }] : [],
  );
}
