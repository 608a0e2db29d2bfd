import { isPlural } from './plurality';
import { isAdjective, isModifier, isParticiple, wordSet } from './vocabulary';
import { startsWithDigit } from './words';

/**
 * What a key of one word needs to become a valid key of two.
 * - `entity`: it names a thing of its own, and borrows no word from its metric: `region`, `queue`.
 * - `generic`: it means nothing without its metric, as the `status` of a request is not that of an order.
 * - `specific`: any other, and every key of several words.
 */
export type KeyClass = 'entity' | 'generic' | 'specific';

const ENTITIES = wordSet(`
  account app application backend browser bucket cache chain client cluster collection command component consumer
  container controller country customer database datacenter db device domain email endpoint env environment event
  exchange function group guild handler host instance ip job lang language locale model module namespace network node
  operation org organization partition pid platform plugin pod pool port project provider queue region server service
  shard stream symbol table task team tenant ticker tool topic user worker workflow zone`);

const GENERIC = wordSet(`
  action category cause class code count decision direction error format hit id index item key kind label level method
  mode name number ok op outcome path phase priority reason result scope severity side size source stage state status
  step success tag target time trigger type uri url value variant version`);

/** What the values of a key are, where they are not names. */
const VALUE_WORDS = new Map(
  Object.entries({
    address: 'email ip',
    code: 'country currency lang language locale',
    id: 'account core cpu customer guild partition shard user worker',
    number: 'attempt port',
    symbol: 'ticker',
    value: 'code count hit id index key name number ok pid size status success time uri url value version',
  }).flatMap(([word, keys]) => [...wordSet(keys)].map((key) => [key, word] as const)),
);

export function classOf(key: string): KeyClass {
  const word = key.toLowerCase();
  if (ENTITIES.has(word)) return 'entity';
  return GENERIC.has(word) || (/^[a-z]+$/.test(key) && isDescriptive(word)) ? 'generic' : 'specific';
}

/** Keys whose values are `true` or `false`, or a number, although nothing in their form says so. */
const FLAGS_AND_COUNTS = wordSet(`
  admin anonymous async auth bot bulk cold cron debug depth dirty dry exists final first force fresh guest height
  last legacy limit live local miss new offset page partial premium private public readonly remote retry secure ssl
  sync test timeout tls total trial warm width`);

/** The second word for a key that has found no noun to borrow: `queue_name`, `ip_address`, `retryable_value`. */
export function wordAfter(word: string): string {
  return VALUE_WORDS.get(word) ?? (holdsNoName(word) ? 'value' : 'name');
}

/** A plural counts things, as `retries` does, and an adjective is true or false, as `cacheable` is. */
function holdsNoName(word: string): boolean {
  const isFlag = isDescriptive(word) || isModifier(word) || /^.{3,}(?:[ai]ble|less|ing)$/.test(word);
  return isFlag || isPlural(word) || startsWithDigit(word) || FLAGS_AND_COUNTS.has(word);
}

function isDescriptive(word: string): boolean {
  return isParticiple(word) || isAdjective(word);
}
