// Follows `object.key` back to its values, in the objects, classes, enums and namespaces of the file.

import type { TSESTree } from '@typescript-eslint/utils';
import { type EsNode, type TracedValue, writtenKey } from './nodes';
import type { Tracer } from './model';
import { annotatedTypes } from './variables';

/** The key of a property or a member, written out or given by a constant. */
export function keyOf(tracer: Tracer, key: EsNode, computed: boolean): string | undefined {
  return writtenKey(key, computed) ?? tracer.text(key);
}

/**
 * All that `object.key` may hold, or `undefined` if the file does not show it.
 * Under a key that is chosen at run time, that is every member of the object.
 */
export function memberValues(tracer: Tracer, member: TSESTree.MemberExpression): TracedValue[] | undefined {
  const key = keyOf(tracer, member.property, member.computed);
  const objects = tracer.sources(member.object).flatMap((source) => instanceOrItself(tracer, source));
  const assigned = [member.object, ...objects]
    .flatMap((container) => tracer.index.assignmentsTo(container))
    .filter(({ left }) => key === undefined || writtenKey(left.property, left.computed) === key);
  const values = [...objects.flatMap((object) => declaredValues(tracer, object, key)), ...assigned];
  if (values.length === 0) return undefined;
  const unseen = key === undefined || objects.some(({ type }) => type === 'Input');
  return unseen ? [{ type: 'Input', binding: member }, ...values] : values;
}

/** The tracer represents an instance by its class's body, so that `new Stats().orders` and `this.orders` agree. */
function instanceOrItself(tracer: Tracer, source: TracedValue): TracedValue[] {
  const classes = source.type === 'NewExpression' ? tracer.trace(source.callee).filter(isClass) : [];
  return classes.length > 0 ? classes.map(({ body }) => body) : [source];
}

export function isClass(value: TracedValue): value is TSESTree.ClassDeclaration | TSESTree.ClassExpression {
  return value.type === 'ClassDeclaration' || value.type === 'ClassExpression';
}

function declaredValues(tracer: Tracer, object: TracedValue, key: string | undefined): readonly TracedValue[] {
  if (isClass(object)) return classValues(tracer, object.body, key, true);
  switch (object.type) {
    case 'ObjectExpression':
      return key === undefined
        ? tracer.entries(object).items.flatMap(({ value }) => value ?? [])
        : tracer.property(object, key);
    case 'ArrayExpression':
      if (key === undefined) return tracer.elements(object).items;
      return /^\d+$/.test(key) ? tracer.elements(object).items.slice(Number(key), Number(key) + 1) : [];
    case 'ClassBody':
      return classValues(tracer, object, key, false);
    case 'TSModuleDeclaration':
      return exportedVariables(object).filter(({ name }) => name === key);
    case 'TSEnumDeclaration':
      // typescript-eslint 7 and early 8 have no `body`.
      return (object.body ?? object).members
        .filter(({ id }) => key === undefined || writtenKey(id) === key)
        .flatMap(({ initializer }) => initializer ?? []);
    default:
      return [];
  }
}

function exportedVariables(namespace: TSESTree.TSModuleDeclaration): TSESTree.Identifier[] {
  return (namespace.body?.body ?? []).flatMap((statement) => {
    const declaration = statement.type === 'ExportNamedDeclaration' ? statement.declaration : null;
    const declarators = declaration?.type === 'VariableDeclaration' ? declaration.declarations : [];
    return declarators.flatMap(({ id }) => (id.type === 'Identifier' ? [id] : []));
  });
}

function classValues(
  tracer: Tracer,
  body: TSESTree.ClassBody,
  key: string | undefined,
  isStatic: boolean,
): TracedValue[] {
  if (key === undefined) return [];
  return body.body.flatMap((element): TracedValue[] => {
    if (element.type !== 'MethodDefinition' && element.type !== 'PropertyDefinition') return [];
    if (element.static !== isStatic) return [];
    if (element.type === 'MethodDefinition' && element.kind === 'constructor') {
      return parameterProperties(element.value.params).filter(({ name }) => name === key);
    }
    if (writtenKey(element.key, element.computed) !== key) return [];
    if (element.type === 'MethodDefinition') {
      if (element.kind === 'get') return tracer.returnsOf(element.value);
      return element.kind === 'method' ? [element.value] : [];
    }
    return [...(element.value ? [element.value] : []), ...annotatedTypes(element)];
  });
}

/** The fields that a TypeScript constructor declares, as in `constructor(private meter: Meter)`. */
function parameterProperties(parameters: readonly TSESTree.Parameter[]): TSESTree.Identifier[] {
  return parameters.flatMap((parameter) => {
    if (parameter.type !== 'TSParameterProperty') return [];
    const name: EsNode =
      parameter.parameter.type === 'AssignmentPattern' ? parameter.parameter.left : parameter.parameter;
    return name.type === 'Identifier' ? [name] : [];
  });
}
