import { wordsOf } from '../naming/words';
import { quote } from '../quote';
import type { AttributeRecord, MetricRecord, MetricRule, ValueSource, Violation } from './model';
import { mayBeAllowed } from './records';

const ID = 'no-high-cardinality-attribute';

/** Things of which a service keeps seeing new ones. Nodes, shards and tenants are few, so their ids are not here. */
const UNBOUNDED =
  'cart|correlation|customer|event|invoice|message|order|payment|req|request|session|span|trace|transaction|user|visitor';

/** What a key or a variable holds, told by the words that its name ends with. */
const ENDINGS: readonly (readonly [RegExp, string])[] = [
  [new RegExp(`(?:^| )(?:${UNBOUNDED}) ?(?:id|uuid|guid)$`), 'an id'],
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

export const noHighCardinalityAttribute: MetricRule<typeof ID> = {
  description: 'Disallow attributes with no end of values, such as ids and raw URLs',
  type: 'problem',
  config: 'recommended',
  isOptIn: true,
  findings: { [ID]: 'An attribute has few distinct values.' },
  check: (metric) => metric.attributes.flatMap((attribute) => checkAttribute(attribute, metric) ?? []),
};

function checkAttribute(attribute: AttributeRecord, metric: MetricRecord): Violation<typeof ID> | undefined {
  const remedy = 'Record something with few values, and leave this to logs or traces.';
  const violation = { id: ID, severity: 'advice', attribute, remedy } as const;
  const key = quote(attribute.key);

  const byKey = contentOfKey(attribute.key, metric.convention.root);
  if (byKey !== undefined) {
    if (attribute.keyRole !== 'current' || mayBeAllowed(metric)) return undefined;
    const cause = `Attribute ${key} holds ${byKey}, and each new value makes a new series.`;
    return { ...violation, subject: 'key', cause };
  }
  for (const source of attribute.valueSources?.() ?? []) {
    const byValue = contentOfValue(source);
    if (byValue === undefined) continue;
    const cause = `${quote(source.code)} is ${byValue}, and each new value of ${key} makes a new series.`;
    return { ...violation, subject: 'value', cause };
  }
  return undefined;
}

/** "an id" for `es_user_id`. A key such as `es_has_email` holds a flag. */
function contentOfKey(key: string, root: string): string | undefined {
  const words = wordsOf(key.startsWith(`${root}_`) ? key.slice(root.length) : key);
  if (words.some((word) => word === 'has' || word === 'is')) return undefined;
  return firstMatch(ENDINGS, words.join(' '));
}

/** "a raw URL" for `req.url`. */
function contentOfValue({ path, argumentCount }: ValueSource): string | undefined {
  if (argumentCount !== undefined) return path === 'Date' && argumentCount > 0 ? undefined : firstMatch(CALLS, path);
  // A variable called `url` or `uuid` is as likely to hold a setting, and a capital marks a constant or an enum.
  if (/^(?:url|uuid|guid)$|^[A-Z]/.test(path)) return undefined;
  return firstMatch(MEMBERS, path) ?? firstMatch(ENDINGS, wordsOf(path.split('.').slice(-2).join('.')).join(' '));
}

function firstMatch(table: readonly (readonly [RegExp, string])[], text: string): string | undefined {
  return table.find(([pattern]) => pattern.test(text))?.[1];
}
