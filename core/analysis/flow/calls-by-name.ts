// Links a call whose receiver cannot be traced to the project's methods of the same name.

import { groupBy, unique } from '../../collections';
import { ABOUT_METRICS, lastWord } from '../../libraries/recognise';
import { DECLARATIONS } from '../../libraries/table';
import { matchesWildcard } from '../../wildcard';
import { ts } from '../source/compiler';
import { dottedPath, keyText, methodCall } from '../source/syntax';
import type { FunctionValue } from './callables';
import type { Flow } from './flow';
import { External, type Value } from './graph';

/** More methods of one name than this are no longer one method with its mocks and stand-ins. */
const MAX_METHODS_OF_ONE_NAME = 3;

const LIBRARY_MODULES = unique(DECLARATIONS.flatMap(({ from = [] }) => from));
const SEVERAL_WORDS = /[a-z][A-Z]/;

/**
 * Where nothing shows what `request.metrics` is, as in plain JavaScript or behind a container, its methods are taken
 * to be those of the same name in the project's files and classes about metrics. A name such as `incrementCounter`,
 * which no other part of the project has, tells so whatever it is called on.
 */
export function resolveCallsByMethodName(flow: Flow, isInTest: (node: ts.Node) => boolean): void {
  const byName = groupBy(
    [...flow.functions.values()].filter(({ node }) => !isInTest(node)),
    nameOf,
  );
  for (const { node, callee } of flow.calls.values()) {
    const { receiver, method } = methodCall(node) ?? {};
    const all = method === undefined ? undefined : byName.get(method);
    if (receiver === undefined || all === undefined || !flow.cellOf(receiver).values.every(isUntraced)) continue;
    const sameNamed = all.filter(isAboutMetrics);
    const isTelling = SEVERAL_WORDS.test(method ?? '') && sameNamed.length === all.length;
    if (
      sameNamed.length > MAX_METHODS_OF_ONE_NAME ||
      !(isTelling || ABOUT_METRICS.test(lastWord(dottedPath(receiver))))
    )
      continue;
    // A method that hands its work to a client with the same methods does not call itself.
    if (sameNamed.some((value) => value.node.getSourceFile() === node.getSourceFile())) continue;
    for (const value of sameNamed) flow.add(callee, value);
  }
  flow.solve();
}

/** What a dependency gives may be our own object, unless it is a library of metrics itself. */
function isUntraced(value: Value): boolean {
  if (value instanceof External)
    return value.name === '' && !ABOUT_METRICS.test(value.specifier) && !isOfLibrary(value.specifier);
  return value.kind === 'unknown' || value.kind === 'shape' || value.kind === 'primitive';
}

function isOfLibrary(specifier: string): boolean {
  return LIBRARY_MODULES.some((pattern) => matchesWildcard(pattern, specifier));
}

/** The name that a function is called by. */
export function nameOf({ node }: FunctionValue): string | undefined {
  const { parent } = node;
  if (ts.isBinaryExpression(parent)) return lastWord(dottedPath(parent.left));
  return keyText(node.name ?? (parent as ts.NamedDeclaration).name);
}

function isAboutMetrics({ node }: FunctionValue): boolean {
  const path = node.getSourceFile().fileName.split(/[\\/]/).slice(-2).join('/');
  return ABOUT_METRICS.test(path) || (ts.isClassLike(node.parent) && ABOUT_METRICS.test(node.parent.name?.text ?? ''));
}
