// Follows a variable back to its values: initialisers, assignments, imports, and the arguments given for a parameter.

import type { TSESLint, TSESTree } from '@typescript-eslint/utils';
import {
  type CallNode,
  calledName,
  contains,
  type FunctionNode,
  isCall,
  isFunction,
  isString,
  memberOf,
  type EsNode,
  receiverOf,
  type TracedValue,
  writtenKey,
} from './nodes';
import type { Tracer } from './model';

type ScopeVariable = TSESLint.Scope.Variable;

/** Array methods that hand each element to a function. */
const ITERATING = new Set(['forEach', 'map', 'flatMap']);

/** All that a variable is given, and its annotated types. `undefined` for a global. */
export function variableValues(tracer: Tracer, identifier: TSESTree.Identifier): readonly TracedValue[] | undefined {
  const variable = tracer.index.variableOf(identifier);
  const declared = variable?.identifiers[0];
  if (variable === undefined || declared === undefined) return undefined;
  // Every use shares the answer for the declaration.
  if (identifier !== declared) return [declared];

  const writes = variable.references.filter((reference) => reference.isWrite()).map(({ identifier }) => identifier);
  if (writes.some((write) => buildsOnItself(write, variable))) return [{ type: 'Input', binding: declared }];
  const values = [...new Set([...variable.identifiers, ...writes])].flatMap((binding) => boundValues(tracer, binding));
  if (values.length === 0) return [{ type: 'Identifier', name: declared.name } as EsNode, ...annotatedTypes(declared)];
  // The empty string of `let name = ''` is a placeholder if the variable is assigned later.
  const meant = writes.length > 1 ? values.filter((value) => !isString(value) || value.value !== '') : values;
  return [...meant, ...annotatedTypes(declared)];
}

/** The named types in the annotation of a variable, a field or an `as`. */
export function annotatedTypes(annotated: TracedValue): EsNode[] {
  const type = 'typeAnnotation' in annotated ? annotated.typeAnnotation : undefined;
  if (!type) return [];
  if (type.type === 'TSTypeAnnotation') return annotatedTypes(type);
  return (type.type === 'TSUnionType' ? type.types : [type]).filter((member) => member.type === 'TSTypeReference');
}

/** `name += part`, `count++` or `name = prefix + name`: no single write shows the value. */
function buildsOnItself({ parent }: EsNode, variable: ScopeVariable): boolean {
  if (parent?.type === 'UpdateExpression') return true;
  if (parent?.type !== 'AssignmentExpression') return false;
  if (parent.operator !== '=') return parent.operator !== '??=' && parent.operator !== '||=';
  const computes = ['BinaryExpression', 'CallExpression', 'TemplateLiteral'].includes(parent.right.type);
  return computes && variable.references.some(({ identifier }) => contains(parent.right, identifier));
}

/** What one declaration or assignment gives to a name or a pattern. */
function boundValues(tracer: Tracer, binding: EsNode): readonly TracedValue[] {
  const parent = binding.parent as EsNode;
  const input: TracedValue = { type: 'Input', binding };
  if (isFunction(parent)) {
    return parent.id === binding ? [parent] : [input, ...argumentsFor(tracer, parent, binding)];
  }
  switch (parent.type) {
    case 'VariableDeclarator':
      return parent.init ? [parent.init] : loopValues(tracer, parent.parent.parent, input);
    case 'AssignmentExpression':
      return [parent.right];
    case 'AssignmentPattern':
      return [...boundValues(tracer, parent), parent.right];
    case 'TSParameterProperty':
      return boundValues(tracer, parent);
    case 'Property': {
      const key = writtenKey(parent.key, parent.computed);
      return key === undefined ? [input] : boundValues(tracer, parent.parent).map((object) => memberOf(object, key));
    }
    case 'ImportSpecifier':
      return [memberOf(importedModule(parent), writtenKey(parent.imported) ?? 'default')];
    case 'ImportDefaultSpecifier':
    case 'ImportNamespaceSpecifier':
      return [importedModule(parent)];
    case 'TSImportEqualsDeclaration': {
      const reference = parent.moduleReference;
      return reference.type === 'TSExternalModuleReference'
        ? [{ type: 'Module', specifier: reference.expression.value }]
        : [];
    }
    case 'ClassDeclaration':
    case 'ClassExpression':
    case 'TSEnumDeclaration':
    case 'TSInterfaceDeclaration':
    case 'TSModuleDeclaration':
    case 'TSTypeAliasDeclaration':
      return [parent];
    case 'TSDeclareFunction':
      return [];
    default:
      return [input];
  }
}

function importedModule({ parent }: TSESTree.ImportClause): TracedValue {
  return { type: 'Module', specifier: parent.source?.value ?? '' };
}

function loopValues(tracer: Tracer, loop: EsNode, input: TracedValue): readonly TracedValue[] {
  if (loop.type === 'ForOfStatement') return [input, ...tracer.elements(loop.right).items];
  return loop.type === 'ForInStatement' ? [input] : [];
}

/** What this file passes for a parameter. */
function argumentsFor(tracer: Tracer, fn: FunctionNode, parameter: EsNode): readonly TracedValue[] {
  const position = fn.params.findIndex((candidate) => candidate === parameter);
  const array = isCall(fn.parent) && ITERATING.has(calledName(fn.parent) ?? '') ? receiverOf(fn.parent) : undefined;
  if (array !== undefined) return position === 0 ? tracer.elements(array).items : [];
  return callsOf(tracer, fn).flatMap((call) => {
    const upToPosition = call.arguments.slice(0, position + 1);
    return upToPosition.some(({ type }) => type === 'SpreadElement') ? [] : upToPosition.slice(position);
  });
}

function callsOf(tracer: Tracer, fn: FunctionNode): CallNode[] {
  const { parent } = fn;
  const isConstructor = parent.type === 'MethodDefinition' && parent.kind === 'constructor';
  const callee = isConstructor ? parent.parent.parent : fn;
  const named = parent.type === 'VariableDeclarator' ? parent.id : callee.id;
  const key = 'key' in parent && !isConstructor ? parent.key : named;
  const name = key && writtenKey(key);
  return name ? tracer.index.callsNamed(name).filter((call) => tracer.trace(call.callee).includes(callee)) : [];
}
