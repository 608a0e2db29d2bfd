// Follows a value forward, to find out whether it is safe to edit.
//
//     const NAME = 'orders';
//     meter.createCounter(NAME);   // one destination
//     log(NAME);                   // another, so a suggestion must not change 'orders'

import type { TSESTree } from '@typescript-eslint/utils';
import { isCall, isFunction, type EsNode, operandOf, pathOf, writtenKey } from './nodes';
import type { Tracer } from './model';

/** Type names that hold no name or key of a metric, so that a rename cannot contradict them. */
const LOOSE_TYPE = /^(?:const|Record|(?:Metric)?Attributes|\w*(?:Counter|Gauge|Histogram|Summary))$/;

/**
 * The places where the value of `start` ends up, as far as `sinks`: the opposite direction to `Tracer`.
 * An export, a narrow type or any use that is not understood is such a place too, so the list is never too short.
 */
export function destinationsOf(tracer: Tracer, start: EsNode, sinks: ReadonlySet<EsNode> = new Set()): EsNode[] {
  const reached = new Set([start]);
  const destinations: EsNode[] = [];
  for (const node of reached) {
    const next = sinks.has(node) ? undefined : nextPlaces(tracer, node);
    if (next === undefined) destinations.push(node);
    else for (const place of next) reached.add(place);
  }
  return destinations;
}

/** Whether the value of `start` is used in `sinks` and nowhere else. */
export function flowsOnlyTo(tracer: Tracer, start: EsNode, sinks: ReadonlySet<EsNode>): boolean {
  return destinationsOf(tracer, start, sinks).every((destination) => sinks.has(destination));
}

/** The expressions that get a node's value next, or `undefined` if it goes where it cannot be followed. */
function nextPlaces(tracer: Tracer, node: EsNode): readonly EsNode[] | undefined {
  const parent = node.parent as EsNode;
  if (operandOf(parent) === node) return hasLooseType(parent) ? [parent] : undefined;
  switch (parent.type) {
    case 'ArrayExpression':
    case 'LogicalExpression':
    case 'TemplateLiteral':
      return [parent];
    case 'SpreadElement':
      return isCall(parent.parent) ? undefined : [parent.parent];
    case 'BinaryExpression':
      return parent.operator === '+' ? [parent] : undefined;
    case 'ConditionalExpression':
      return parent.test === node ? [] : [parent];
    case 'ExpressionStatement':
      return [];
    case 'VariableDeclarator':
      return readsOf(tracer, parent.id);
    case 'AssignmentExpression': {
      const reads = parent.right === node ? readsOf(tracer, parent.left) : undefined;
      return reads && [...reads, parent];
    }
    case 'PropertyDefinition':
      return fieldReads(tracer, parent);
    case 'Property':
      if (parent.value === node) return memberReads(objectReads(tracer, parent.parent), parent);
      return parent.parent.type === 'ObjectExpression' ? [parent.parent] : undefined;
    case 'TSEnumMember': {
      // Before typescript-eslint 8, a member hangs directly under its enum.
      const { id } = ('id' in parent.parent ? parent.parent : parent.parent.parent) as TSESTree.TSEnumDeclaration;
      return memberReads(readsOf(tracer, id), { key: parent.id, computed: false });
    }
    case 'CallExpression':
      return argumentUses(tracer, parent, node);
    default:
      return undefined;
  }
}

/** The reads of the variable that holds an object literal. */
function objectReads(tracer: Tracer, object: EsNode): readonly EsNode[] | undefined {
  const parent = object.parent as EsNode;
  if (operandOf(parent) === object || (isCall(parent) && pathOf(parent.callee) === 'Object.freeze')) {
    return hasLooseType(parent) ? objectReads(tracer, parent) : undefined;
  }
  return parent.type === 'VariableDeclarator' ? readsOf(tracer, parent.id) : undefined;
}

function readsOf(tracer: Tracer, target: EsNode): readonly EsNode[] | undefined {
  if (target.type === 'MemberExpression') {
    const field = target.object.type === 'ThisExpression' ? fieldNamedBy(target) : undefined;
    return field && fieldReads(tracer, field);
  }
  const variable = target.type === 'Identifier' ? tracer.index.variableOf(target) : undefined;
  const declared = variable?.identifiers[0];
  if (variable === undefined || declared === undefined || !hasLooseType(declared)) return undefined;
  if (isExported(declared) || tracer.index.isReadByTemplate(variable)) return undefined;
  return variable.references.filter((reference) => reference.isRead()).map(({ identifier }) => identifier);
}

function isExported({ parent }: TSESTree.Identifier): boolean {
  const declaration = parent.type === 'VariableDeclarator' ? parent.parent : parent;
  return !isFunction(parent) && declaration.parent?.type === 'ExportNamedDeclaration';
}

function fieldNamedBy(member: TSESTree.MemberExpression): TSESTree.PropertyDefinition | undefined {
  let body: EsNode | undefined = member;
  while (body && body.type !== 'ClassBody') body = body.parent;
  const key = writtenKey(member.property, member.computed);
  return body?.body.find(
    (element): element is TSESTree.PropertyDefinition =>
      element.type === 'PropertyDefinition' && writtenKey(element.key, element.computed) === key,
  );
}

/** Only a private field is sure to be read in its own class alone. */
function fieldReads(tracer: Tracer, field: TSESTree.PropertyDefinition): readonly EsNode[] | undefined {
  const key = writtenKey(field.key, field.computed);
  const isPrivate = field.accessibility === 'private' || field.key.type === 'PrivateIdentifier';
  if (key === undefined || !isPrivate || field.static || !hasLooseType(field)) return undefined;
  const members = tracer.index.membersNamed(key);
  if (members.some(({ object }) => object.type !== 'ThisExpression') || tracer.index.destructuresThis) return undefined;
  return members.filter((member) => member.parent.type !== 'AssignmentExpression' || member.parent.left !== member);
}

/** The reads of one member, provided that its object is used for nothing but reading members by name. */
function memberReads(
  uses: readonly EsNode[] | undefined,
  of: { key: EsNode; computed: boolean },
): EsNode[] | undefined {
  const key = writtenKey(of.key, of.computed);
  const members = uses?.map(({ parent }) => (parent?.type === 'MemberExpression' ? parent : undefined));
  const keys = members?.map((member) => member && writtenKey(member.property, member.computed));
  if (key === undefined || keys === undefined || keys.includes(undefined)) return undefined;
  return members?.flatMap((member, at) => (member && keys[at] === key ? [member] : []));
}

function argumentUses(tracer: Tracer, call: TSESTree.CallExpression, argument: EsNode): readonly EsNode[] | undefined {
  const position = call.arguments.findIndex((candidate) => candidate === argument);
  if (position < 0) return undefined;
  if (/^Object\.(?:assign|freeze)$/.test(pathOf(call.callee))) {
    return position === 0 || call.arguments[0]?.type === 'ObjectExpression' ? [call] : undefined;
  }
  const [callee, ...others] = tracer.trace(call.callee);
  const parameter = callee && others.length === 0 && isFunction(callee) ? callee.params[position] : undefined;
  return parameter && readsOf(tracer, parameter);
}

/** Whether a node has no type annotation, or one such as `string` that any other name would satisfy too. */
function hasLooseType(node: EsNode): boolean {
  const isLoose = (type: EsNode): boolean => {
    switch (type.type) {
      case 'TSTypeAnnotation':
        return isLoose(type.typeAnnotation);
      case 'TSArrayType':
        return isLoose(type.elementType);
      case 'TSUnionType':
        return type.types.every(isLoose);
      case 'TSTypeReference': {
        const name = type.typeName.type === 'TSQualifiedName' ? type.typeName.right : type.typeName;
        return LOOSE_TYPE.test(pathOf(name)) && (type.typeArguments?.params.every(isLoose) ?? true);
      }
      default:
        return type.type.endsWith('Keyword');
    }
  };
  return !('typeAnnotation' in node) || !node.typeAnnotation || isLoose(node.typeAnnotation);
}
