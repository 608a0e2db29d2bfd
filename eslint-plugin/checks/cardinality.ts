import { splitWords, textsOf } from '../../core/naming/words';
import { calledName, isCall, type EsNode, pathOf, receiverOf, type TracedValue } from '../tracing/nodes';
import type { Tracer } from '../tracing/model';

/** Things of which a service sees ever new ones. Nodes, shards and tenants are few, so their ids are not here. */
const COUNTLESS =
  'cart|correlation|customer|event|invoice|message|order|payment|req|request|session|span|trace|transaction|user|visitor';

/** What a key or a variable holds, told by the words that its name ends with. */
const ENDINGS: readonly (readonly [RegExp, string])[] = [
  [new RegExp(`(?:^| )(?:${COUNTLESS}) ?(?:id|uuid|guid)$`), 'an id'],
  [/^(?:uuid|guid)$/, 'an id'],
  [/(?:^|(?:user|customer|sender|recipient|account|contact) )e ?mail$|(?:^| )e ?mail address$/, 'an e-mail address'],
  [/^url$|(?:^| )(?:(?:http|req|request|raw|full|original|page) url|url full|url query|query string)$/, 'a raw URL'],
  [/(?:^| )(?:timestamp|(?:created|updated) at)$/, 'a timestamp'],
  [/(?:^| )(?:(?:client|user|remote|req|request) ip(?: address)?|remote address)$/, "a client's address"],
  [/(?:^| )(?:(?:error|err|exception) (?:message|stack)|stack ?trace)$/, "an error's text"],
];

/** Members that tell what they hold only after the name of their object. */
const MEMBERS: readonly (readonly [RegExp, string])[] = [
  [/(?:^|\.)(?:req|request|ctx)\.(?:raw\.)?(?:url|originalUrl|href|path|querystring)$|\blocation\.href$/, 'a raw URL'],
  [/(?:^|\.)(?:req|request|ctx)\.(?:params|query|body)\.id$/, 'an id'],
  [/\.email$/, 'an e-mail address'],
  [/^e\.(?:message|stack)$/, "an error's text"],
];

const CALLS: readonly (readonly [RegExp, string])[] = [
  [/(?:^|\.)(?:randomUUID|randomBytes|uuid(?:\.?v[147])?|nanoid|ulid|cuid)$|^Math\.random$/i, 'a random value'],
  [/^(?:Date|Date\.now|performance\.now|process\.hrtime(?:\.bigint)?)$/, 'a timestamp'],
];

/** Methods that leave a value as varied as it was. */
const CONVERSIONS = /^(?:toString|toISOString|toJSON|toLowerCase|toUpperCase|trim|getTime|valueOf)$/;

/** What an attribute holds, in words, if its key shows that it has no end of values. */
export function unboundedByKey(key: string, root: string): string | undefined {
  const words = wordsIn(key.startsWith(`${root}_`) ? key.slice(root.length) : key);
  if (words.some((word) => word === 'has' || word === 'is')) return undefined;
  return firstMatch(ENDINGS, words.join(' '));
}

export interface UnboundedValue {
  readonly value: TracedValue;
  readonly holds: string;
}

/** The part of a value that has no end of values. Whatever passes through a function of the user's may be bounded. */
export function unboundedByValue(tracer: Tracer, given: TracedValue): UnboundedValue | undefined {
  const reached = new Set([given]);
  for (const value of reached) {
    const sources = tracer.trace(value);
    if (sources.length > 0 && sources.every(({ type }) => type === 'Literal')) continue;
    const holds = describe(value);
    if (holds !== undefined) return { value, holds };
    for (const next of [...sources, ...operandsOf(value)]) reached.add(next);
  }
  return undefined;
}

function describe(value: TracedValue): string | undefined {
  const path = pathOf(value);
  if (isCall(value)) return path === 'Date' && value.arguments.length > 0 ? undefined : firstMatch(CALLS, path);
  if (value.type !== 'Identifier' && value.type !== 'MemberExpression') return undefined;
  // A variable called `url` or `uuid` is as likely to hold a setting, and a capital marks a constant or an enum.
  if (/^(?:url|uuid|guid)$|^[A-Z]/.test(path)) return undefined;
  return firstMatch(MEMBERS, path) ?? firstMatch(ENDINGS, wordsIn(path.split('.').slice(-2).join('.')).join(' '));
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

function firstMatch(table: readonly (readonly [RegExp, string])[], text: string): string | undefined {
  return table.find(([pattern]) => pattern.test(text))?.[1];
}

function wordsIn(text: string): string[] {
  return textsOf(splitWords(text));
}
