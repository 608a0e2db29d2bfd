import { ts } from 'ts-morph';
import { groupBy } from '../../convention/collections';
import { ABOUT_METRICS, lastWord } from '../../convention/recognise';
import { dottedPath, keyText, methodCall } from '../source/syntax';
import type { FunctionValue } from './callables';
import type { Flow } from './flow';

/** More methods of one name than this are no longer one method with its mocks and stand-ins. */
const MAX_NAMESAKES = 3;

/**
 * Where nothing shows what `request.metrics` is, as in plain JavaScript behind a framework, its methods are taken to
 * be those of the same name in the project's files and classes about metrics.
 */
export function linkNamesakes(flow: Flow): void {
  const methods = groupBy([...flow.functions.values()].filter(isAboutMetrics), nameOf);
  for (const { node, callee } of flow.calls.values()) {
    const { receiver, method } = methodCall(node) ?? {};
    const namesakes = method === undefined ? undefined : methods.get(method);
    if (receiver === undefined || namesakes === undefined || namesakes.length > MAX_NAMESAKES) continue;
    const isUntraced = flow.cellOf(receiver).values.every(({ kind }) => /^(?:unknown|shape|primitive)$/.test(kind));
    if (!isUntraced || !ABOUT_METRICS.test(lastWord(dottedPath(receiver)))) continue;
    // A method that hands its work to a client with the same methods does not call itself.
    const others = namesakes.filter((value) => value.node.getSourceFile() !== node.getSourceFile());
    for (const value of others) flow.add(callee, value);
  }
  flow.solve();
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
