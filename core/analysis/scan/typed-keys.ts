import { ts } from '../source/compiler';
import type { Flow } from '../flow/flow';
import { keyText } from '../source/syntax';

/** The properties of a variable or parameter whose declared type lists them all. None for any other expression. */
export function declaredProperties(expression: ts.Node, flow: Flow): readonly ts.PropertySignature[] | undefined {
  const { declaration } = flow.cellOf(expression);
  if (!ts.isIdentifier(expression) || declaration === undefined) return undefined;
  const isGiven = ts.isVariableDeclaration(declaration) || (ts.isParameter(declaration) && !declaration.questionToken);
  return isGiven && declaration.type !== undefined ? propertiesOf(declaration.type, flow) : undefined;
}

/** The properties of a type literal, or of the project's own name for one. None if the type allows others too. */
export function propertiesOf(type: ts.TypeNode, flow: Flow): readonly ts.PropertySignature[] | undefined {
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
