import { intercept } from './intercept';
import { isObject, type KeyTranslation, type KeysByMetric, translate } from './keys';

/** The methods that send a metric, by the argument that names it. */
const SENDING = [
  [
    ...['increment', 'incrementBy', 'count', 'counter', 'decrement', 'decrementBy'],
    ...['gauge', 'gaugeDelta', 'set', 'unique', 'timing', 'histogram', 'distribution'],
  ],
  ['timer', 'asyncTimer', 'asyncDistTimer'],
];

/** Translates the tags of each call of a StatsD client, wherever they stand after the name. */
export function adaptClient(client: Record<string, unknown>, tables: KeysByMetric): void {
  for (const [at, methods] of SENDING.entries()) {
    for (const method of methods) {
      intercept(client, method, (send) => {
        return function (...given) {
          const name = String(Array.isArray(given[at]) ? given[at][0] : given[at]);
          const keys = tables.of(typeof client.prefix === 'string' ? client.prefix + name : name, name);
          for (let index = at + 1; keys !== undefined && index < given.length; index++) {
            // A string right after the name is the member of a set.
            if (index > at + 1 || isObject(given[index])) given[index] = translateTags(given[index], keys);
          }
          return send.apply(this, given);
        };
      });
    }
  }
}

/** Tags are an object, a `key:value` string or a list of those, or options that hold them. */
function translateTags(tags: unknown, keys: KeyTranslation): unknown {
  if (Array.isArray(tags)) return tags.map((tag) => translateTags(tag, keys));
  if (isObject(tags) && isObject(tags.tags)) return { ...tags, tags: translateTags(tags.tags, keys) };
  if (typeof tags !== 'string') return translate(tags, keys);
  const colon = tags.indexOf(':');
  const key = colon < 0 ? undefined : keys.get(tags.slice(0, colon));
  return key === undefined ? tags : key + tags.slice(colon);
}
