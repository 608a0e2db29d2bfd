// What a declared type says about the keys of an object.

import { LIBRARY_OF_PACKAGE } from '../../libraries/table';
import type { Flow } from '../flow/flow';
import { ANY_KEY, External, type Value } from '../flow/graph';
import { expandType, isNamedType, nameOfType } from '../flow/types';
import { ts } from '../source/compiler';
import { keyText } from '../source/syntax';

/** The properties of a variable or parameter whose declared type lists them all. None for any other expression. */
export function declaredProperties(expression: ts.Node, flow: Flow): readonly ts.PropertySignature[] | undefined {
  const { declaration } = flow.cellOf(expression);
  if (!ts.isIdentifier(expression) || declaration === undefined) return undefined;
  const isGiven = ts.isVariableDeclaration(declaration) || (ts.isParameter(declaration) && !declaration.questionToken);
  return isGiven && declaration.type !== undefined ? propertiesOf(declaration.type, flow) : undefined;
}

/** The properties of a type literal, or of the project's own name for one. None if the type allows others too. */
export function propertiesOf(type: ts.Node, flow: Flow): readonly ts.PropertySignature[] | undefined {
  const isNamed = ts.isTypeReferenceNode(type) && type.typeArguments === undefined;
  const [named, ...others] = isNamed ? flow.cellOf(type.typeName).values.map(({ node }) => node) : [type];
  const definition = named !== undefined && ts.isTypeAliasDeclaration(named) ? named.type : named;
  if (definition === undefined || others.length > 0) return undefined;
  const isWhole =
    ts.isTypeLiteralNode(definition) || (ts.isInterfaceDeclaration(definition) && !definition.heritageClauses);
  if (!isWhole) return undefined;
  const properties = definition.members
    .filter(ts.isPropertySignature)
    .filter(({ name }) => keyText(name) !== undefined);
  return properties.length > 0 && properties.length === definition.members.length ? properties : undefined;
}

/** The language's own generic types, which have no keys but those of their arguments. */
const GENERIC = /^(?:Partial|Required|Readonly\w*|NonNullable|Pick|Omit|Awaited|Promise|Array|Map|Set|Object)$/;

/**
 * Whether a type may spell the keys of an object, so that an object with other keys would not fit it. `Record<string,
 * string>` and a metrics library's `Attributes` do not. `{ route: string }` does, and so may any type that is not resolved.
 */
export function maySpellKeys(type: ts.Node, flow: Flow, seen = new Set<Value>()): boolean {
  const spells = (node: ts.Node): boolean => maySpellKeys(node, flow, seen);
  if (ts.isStringLiteral(type) || ts.isPropertySignature(type) || ts.isTypeQueryNode(type)) return true;
  if (ts.isIndexSignatureDeclaration(type)) return false;
  if (!isNamedType(type)) return ts.forEachChild(type, spells) ?? false;

  const name = nameOfType(type).getText();
  const { typeArguments: given = [] } = type;
  if (name === 'Record') return given.slice(0, 1).some(spells);
  if (GENERIC.test(name) || isTypeParameter(name, type)) return given.some(spells);
  const { values } = flow.cellOf(nameOfType(type));
  const declarationSpells = (declared: Value): boolean => {
    if (declared instanceof External)
      return !LIBRARY_OF_PACKAGE.has(declared.specifier) && !/(?:Attributes|Tags)$/.test(name);
    if (declared.kind !== 'type' || declared.node === undefined) return true;
    return !seen.has(declared) && maySpellKeys(declared.node, flow, seen.add(declared));
  };
  return values.length === 0 || values.some(declarationSpells) || given.some(spells);
}

function isTypeParameter(name: string, use: ts.Node): boolean {
  const declares = (node: ts.Node): boolean =>
    ts.forEachChild(node, (child) => ts.isTypeParameterDeclaration(child) && child.name.text === name) ?? false;
  return ts.findAncestor(use, declares) !== undefined;
}

/** What a type says of one property or of the elements. A part that cannot be looked into stands for itself. */
export function typesOfMember(type: ts.Node, key: string, flow: Flow): ts.Node[] {
  return (ts.isTypeNode(type) ? expandType(type, flow) : [type]).flatMap((part): ts.Node | ts.Node[] => {
    if (ts.isArrayTypeNode(part)) return part.elementType;
    if (isNamedType(part))
      return /^(?:Record|\w*Array|\w*Map)$/.test(nameOfType(part).getText())
        ? (part.typeArguments?.at(-1) ?? [])
        : part;
    if (!ts.isTypeLiteralNode(part) && !ts.isInterfaceDeclaration(part)) return part;
    const members = part.members.filter(({ name }) => name === undefined || key === ANY_KEY || keyText(name) === key);
    return members.flatMap((member) =>
      ts.isPropertySignature(member) || ts.isIndexSignatureDeclaration(member) ? (member.type ?? []) : member,
    );
  });
}
