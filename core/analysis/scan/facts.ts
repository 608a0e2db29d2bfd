// Answers the library table's questions about a call, such as where its callee was imported from.

import { basename } from 'node:path';
import { ts } from '../source/compiler';
import { unique } from '../../collections';
import type { CallFacts } from '../../libraries/recognise';
import { type CallSite, ClassValue } from '../flow/callables';
import { External, type Value } from '../flow/graph';
import {
  argumentsOf,
  type Call,
  calleeOf,
  dottedPath,
  isAccess,
  keyText,
  unwrap,
  withoutAdapter,
} from '../source/syntax';
import type { Resolver } from './resolver';
import type { TextReader } from './text';

/** What the table of libraries asks about a call: once for each function that a choice such as `client[type]` gives. */
export function factsOf(site: CallSite, resolver: Resolver, texts: TextReader): CallFacts[] {
  const { node } = site;
  const { flow } = resolver;
  const isPlain = resolver.frames.size === 0;
  const callee = calleeOf(node);
  const callees = withBases(isPlain ? site.callee.values : calleesNow(site, resolver));
  const root = rootDeclaration(callee, resolver);
  return calleeNames(node, callees, root, resolver).map((name) => ({
    callee: name,
    argumentCount: argumentsOf(node).length,
    origins: () => {
      const values = [...callees, ...(isAccess(callee) ? flow.cellOf(callee.expression).values : [])];
      return [...values.flatMap(originOf), ...importedFrom(root)];
    },
    keysOf: (index) => {
      const argument = argumentsOf(node)[index];
      const values = isPlain || !argument ? site.arguments[index]?.values : resolver.values(argument).values;
      const objects = values?.filter(({ kind }) => kind === 'object') ?? [];
      return objects.length === 0 ? undefined : keysIn(objects, new Set());
    },
    textOf: (argument, property) => texts.only(resolver.at(node, { argument, property })),
  }));
}

function calleesNow({ node, callee }: CallSite, resolver: Resolver): readonly Value[] {
  const written = calleeOf(node);
  const { expressions, open } = resolver.origins(written);
  const keys = ts.isElementAccessExpression(written) ? resolver.constantsOf(written.argumentExpression) : undefined;
  const values = expressions.flatMap((found) => (found === written ? callee : resolver.flow.cellOf(found)).values);
  const picked = values.filter((value) => value instanceof External && keys?.includes(value.name ?? ''));
  return open ? callee.values : picked.length > 0 ? picked : values;
}

/** The callee as it is written, unless that is an alias or a subclass of what a dependency exports. */
function calleeNames(call: Call, callees: readonly Value[], root: ts.Node | undefined, resolver: Resolver): string[] {
  const original =
    root && (ts.isImportSpecifier(root) || ts.isBindingElement(root)) ? keyText(root.propertyName) : undefined;
  const callee = calleeOf(call);
  const path = dottedPath(callee);
  const written = original === undefined || original === 'default' ? path : path.replace(/^[^.]*/, () => original);
  const exported = unique(callees.flatMap((value) => (value instanceof External && value.name) || []));
  if (exported.length > 0) return exported.map((name) => written.replace(/[^.]*$/, () => name));
  if (written === '' && ts.isElementAccessExpression(callee)) {
    const methods = resolver.constantsOf(callee.argumentExpression);
    if (methods !== undefined) return methods.map((method) => `${dottedPath(callee.expression)}.${method}`);
  }
  const [owner] = ts.isPropertyAccessExpression(call.expression) ? [] : callees;
  const declared = written === '' && owner instanceof ClassValue ? owner.node.name?.text : undefined;
  return [declared ?? written];
}

/** A class without a constructor of its own takes the arguments of its base class. */
function withBases(callees: readonly Value[], depth = 0): Value[] {
  return callees.flatMap((callee) => {
    if (!(callee instanceof ClassValue) || depth > 4 || callee.node.members.some(ts.isConstructorDeclaration))
      return [callee];
    return [callee, ...withBases(callee.parents?.flatMap(({ cell }) => cell.values) ?? [], depth + 1)];
  });
}

/** A dependency by its specifier; a class of the project's own by its file's name, as in `./dogstatsd`. */
function originOf(value: Value): string[] {
  if (value instanceof External) return [value.specifier];
  if (value.kind !== 'instance' || value.node === undefined) return [];
  return [`./${basename(value.node.getSourceFile().fileName).replace(/\.\w+$/, '')}`];
}

/** What declares the name that a callee starts with. */
function rootDeclaration(callee: ts.Expression, { flow }: Resolver): ts.Node | undefined {
  let root = callee;
  while (isAccess(root)) root = unwrap(withoutAdapter(root.expression));
  return ts.isIdentifier(root) ? flow.cellOf(root).declaration : undefined;
}

/** The specifier of the import or the `require` that a declaration is part of. */
function importedFrom(declaration: ts.Node | undefined): string[] {
  const statement = ts.findAncestor(
    declaration,
    (node) => ts.isImportDeclaration(node) || ts.isVariableDeclaration(node) || ts.isParameter(node),
  );
  let specifier: ts.Expression | undefined;
  if (statement !== undefined && ts.isImportDeclaration(statement)) specifier = statement.moduleSpecifier;
  else if (statement !== undefined && ts.isVariableDeclaration(statement) && statement.initializer !== undefined) {
    const call = statement.initializer;
    if (ts.isCallExpression(call) && dottedPath(call) === 'require') specifier = call.arguments[0];
  }
  return specifier !== undefined && ts.isStringLiteralLike(specifier) ? [specifier.text] : [];
}

function keysIn(objects: readonly Value[], seen: Set<Value>): string[] {
  return objects.flatMap((object) => {
    if (seen.has(object) || object.node === undefined || !ts.isObjectLiteralExpression(object.node)) return [];
    seen.add(object);
    const inherited = keysIn(object.parents?.flatMap(({ cell }) => cell.values) ?? [], seen);
    return [...object.node.properties.flatMap(({ name }) => keyText(name) ?? []), ...inherited];
  });
}
