// Splits a string expression into the pieces that it is joined from.
//
//     const area = 'orders';
//     const nameOf = (state) => `es.${area}.${state}.${IMPORTED}`;
//
// Here `es.` and `orders` are static, `state` is known only at run time, and `IMPORTED` is unknown.

import type { TSESTree } from '@typescript-eslint/utils';
import { calledName, isCall, isFunction, type EsNode, pathOf, receiverOf, type TracedValue } from './nodes';
import type { TextPart, StaticPart, Tracer } from './model';

/** No name has this many pieces, and constants that double one another would have millions. */
const MAX_PARTS = 200;

export function isStatic(part: TextPart): part is StaticPart {
  return part.kind === 'static';
}

export function textOfParts(parts: readonly TextPart[]): string | undefined {
  return parts.every(isStatic) ? parts.map(({ text }) => text).join('') : undefined;
}

export function partsOf(tracer: Tracer, value: TracedValue): readonly TextPart[] {
  const [source, ...others] = tracer.sources(value);
  if (source === undefined) return [{ kind: 'unknown', node: value }];
  const isFixedCall = tracer.trace(value).some((step) => isCall(step) && hasFixedArguments(tracer, step));
  if (others.length > 0) return [{ kind: isFixedCall ? 'unknown' : 'run-time', node: value }];

  const parts = piecesOf(tracer, source) ?? [{ kind: varies(tracer, source) ? 'run-time' : 'unknown', node: value }];
  const isOpaque = parts.length > MAX_PARTS || (isFixedCall && !parts.every(isStatic));
  return isOpaque ? [{ kind: 'unknown', node: value }] : parts;
}

function piecesOf(tracer: Tracer, source: TracedValue): readonly TextPart[] | undefined {
  switch (source.type) {
    case 'Literal':
      return 'regex' in source ? undefined : [{ kind: 'static', node: source, text: String(source.value) }];
    case 'TemplateLiteral':
      return source.quasis.flatMap((quasi, at): TextPart[] => {
        const [text, expression] = [quasi.value.cooked ?? '', source.expressions[at]];
        const written: TextPart[] =
          text === '' && source.quasis.length > 1 ? [] : [{ kind: 'static', node: quasi, text }];
        return [...written, ...(expression ? tracer.parts(expression) : [])];
      });
    case 'BinaryExpression':
      return source.operator === '+' ? [...tracer.parts(source.left), ...tracer.parts(source.right)] : undefined;
    case 'CallExpression':
      return joinedPieces(tracer, source);
    default:
      return undefined;
  }
}

/** `['es', area, 'total'].join('.')`. */
function joinedPieces(tracer: Tracer, call: TSESTree.CallExpression): readonly TextPart[] | undefined {
  const [array, [separator]] = [receiverOf(call), call.arguments];
  if (calledName(call) !== 'join' || array?.type !== 'ArrayExpression' || separator === undefined) return undefined;
  const { items, open } = tracer.elements(array);
  if (open) return undefined;
  return items.flatMap((item, at) => [...(at > 0 ? tracer.parts(separator) : []), ...tracer.parts(item)]);
}

/** A call such as `metricName('orders')` most likely gives the same text on every run. */
function hasFixedArguments(tracer: Tracer, call: EsNode & { arguments: EsNode[] }): boolean {
  const receiver = isCall(call) ? receiverOf(call) : undefined;
  if (receiver?.type === 'ArrayExpression' || (receiver && mayChange(tracer, receiver))) return false;
  return call.arguments.length > 0 && !call.arguments.some((argument) => mayChange(tracer, argument));
}

function mayChange(tracer: Tracer, value: TracedValue): boolean {
  return tracer.parts(value).some(({ kind }) => kind === 'run-time');
}

/** Whether the end of a trace is sure to be decided while the code runs. */
function varies(tracer: Tracer, source: TracedValue): boolean {
  if (isFunction(source)) return false;
  switch (source.type) {
    case 'Input':
    case 'AssignmentExpression':
    case 'UpdateExpression':
      return true;
    case 'Identifier':
      return source.name === 'process';
    case 'MemberExpression':
      return mayChange(tracer, source.object) || (source.computed && mayChange(tracer, source.property));
    case 'BinaryExpression':
      return mayChange(tracer, source.left) || mayChange(tracer, source.right);
    case 'ArrayExpression':
      return tracer.elements(source).items.some((element) => mayChange(tracer, element));
    case 'CallExpression':
    case 'NewExpression':
      return callVaries(tracer, source);
    default:
      return false;
  }
}

/** Without arguments, `os.hostname()` or `Date.now()` varies, while `NAME.toLowerCase()` does so only if `NAME` does. */
function callVaries(tracer: Tracer, call: TSESTree.CallExpression | TSESTree.NewExpression): boolean {
  const receiver = receiverOf(call);
  if ([receiver ?? [], call.arguments].flat().some((operand) => mayChange(tracer, operand))) return true;
  return call.arguments.length === 0 && !/\.(?:to\w+Case|toString|trim|join)$/.test(pathOf(call.callee));
}
