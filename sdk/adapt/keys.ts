import type { OldKeys } from './types';

/** New keys by old key. */
export type KeyTranslation = Map<string, string>;

/** All the tables that one meter, client or instrument has been given. */
export class KeysByMetric {
  readonly #ofAll: KeyTranslation = new Map();
  readonly #byName = new Map<string, KeyTranslation>();
  /** By the end of a name, for entries that start with `*`. */
  readonly #byEnding = new Map<string, KeyTranslation>();

  add(table: OldKeys): void {
    for (const name in table) {
      const entry = table[name] ?? {};
      if (typeof entry === 'string') this.#ofAll.set(name, entry);
      else if (name.startsWith('*')) addTo(this.#byEnding, name.slice(1), entry);
      else addTo(this.#byName, name, entry);
    }
  }

  /** The metric's own entry, or else the longest ending that fits, or else the keys for all. None if it has no old key. */
  of(...names: string[]): KeyTranslation | undefined {
    let best = '';
    for (const name of names) {
      const own = this.#byName.get(name);
      if (own !== undefined) return own;
      for (const ending of this.#byEnding.keys())
        if (ending.length > best.length && name.endsWith(ending)) best = ending;
    }
    return this.#byEnding.get(best) ?? (this.#ofAll.size > 0 ? this.#ofAll : undefined);
  }
}

function addTo(tables: Map<string, KeyTranslation>, name: string, entry: Readonly<Record<string, string>>): void {
  const keys: KeyTranslation = tables.get(name) ?? new Map<string, string>();
  for (const old in entry) keys.set(old, entry[old] ?? old);
  tables.set(name, keys);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

/** A copy under the new keys, or the value itself if it has no old key. Of two spellings, the later one counts. */
export function translate(attributes: unknown, keys: KeyTranslation): unknown {
  if (!isObject(attributes)) return attributes;
  for (const key in attributes) {
    if (!keys.has(key)) continue;
    const copy: Record<string, unknown> = {};
    for (const each in attributes) copy[keys.get(each) ?? each] = attributes[each];
    return copy;
  }
  return attributes;
}
