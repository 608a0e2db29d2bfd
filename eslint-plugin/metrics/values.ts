// What the file shows of an attribute's value.

import type { ValueSource } from '../../core/rules/model';
import { isJoinedText } from '../../core/rules/records';
import type { Tracer } from '../tracing/model';
import {
  calledName,
  type EsNode,
  isCall,
  isString,
  localOr,
  pathOf,
  receiverOf,
  type TracedValue,
} from '../tracing/nodes';

/** Methods that leave a value as varied as it was. */
const CONVERSIONS = /^(?:toString|toISOString|toJSON|toLowerCase|toUpperCase|trim|getTime|valueOf)$/;

/**
 * The variables, members and calls that a value is made from: `path` and then `req.url`, after `const path = req.url`.
 * It stops at a function of the user's, which may well bound the value. `near` stands in for code of other files.
 */
export function* sourcesOfValue(tracer: Tracer, given: TracedValue, near: EsNode): Generator<ValueSource> {
  const reached = new Set([given]);
  for (const value of reached) {
    const sources = tracer.trace(value);
    if (sources.length > 0 && sources.every(({ type }) => type === 'Literal')) continue;
    if (isCall(value) || value.type === 'Identifier' || value.type === 'MemberExpression') {
      const argumentCount = isCall(value) ? value.arguments.length : undefined;
      yield { code: tracer.index.excerptOf(localOr(value, near)), path: pathOf(value), argumentCount };
    }
    for (const next of [...sources, ...operandsOf(value)]) reached.add(next);
  }
}

function operandsOf(value: TracedValue): readonly EsNode[] {
  switch (value.type) {
    case 'TemplateLiteral':
      return value.expressions;
    case 'BinaryExpression':
      return value.operator === '+' ? [value.left, value.right] : [];
    case 'ConditionalExpression':
      return [value.consequent, value.alternate];
    case 'LogicalExpression':
      return value.operator === '&&' ? [value.right] : [value.left, value.right];
    case 'CallExpression':
      if (pathOf(value.callee) === 'String') return value.arguments;
      return CONVERSIONS.test(calledName(value) ?? '') ? [receiverOf(value) ?? []].flat() : [];
    default:
      return [];
  }
}

export function shapeOfValue(tracer: Tracer, value: TracedValue): 'list' | 'text' | undefined {
  const sources = tracer.sources(value);
  const always = (test: (source: TracedValue) => boolean): boolean => sources.length > 0 && sources.every(test);
  if (always(isList) || tracer.types?.is(value, 'list')) return 'list';
  if (sources.some((source) => mayBeJoined(tracer, source))) return undefined;
  return always(isString) || tracer.types?.is(value, 'string') ? 'text' : undefined;
}

function isList(source: TracedValue): boolean {
  if (source.type === 'ArrayExpression') return true;
  return isCall(source) && /^(?:Object\.(?:keys|values)|Array\.from)$|\.split$/.test(pathOf(source.callee));
}

/** Whether a string may be a list that was joined, or a count that was turned into text. */
function mayBeJoined(tracer: Tracer, source: TracedValue): boolean {
  if (isCall(source)) return ['join', 'String', 'stringify', 'toString'].includes(calledName(source) ?? '');
  return source.type === 'TemplateLiteral' || isJoinedText(tracer.text(source) ?? '');
}
