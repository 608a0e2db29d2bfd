import { getOrInsert } from '../collections';
import type { Problem } from './problem';
import { quote } from '../quote';

/** A metric under another metric: `other` is the one that was there first. */
export interface Nesting extends Problem<'metric-under-metric'> {
  readonly other: string;
}

/** A set of dotted names that finds a metric under a metric in time proportional to the name alone. */
export class NameHierarchy {
  readonly #names = new Set<string>();
  readonly #namesUnder = new Map<string, Set<string>>();

  has(name: string): boolean {
    return this.#names.has(name);
  }

  add(name: string): void {
    this.#names.add(name);
    for (const prefix of prefixesOf(name)) getOrInsert(this.#namesUnder, prefix, () => new Set()).add(name);
  }

  delete(name: string): void {
    this.#names.delete(name);
    for (const prefix of prefixesOf(name)) {
      const under = this.#namesUnder.get(prefix);
      under?.delete(name);
      if (under?.size === 0) this.#namesUnder.delete(prefix);
    }
  }

  /** How `name` would lie under, or above, a name in the set. */
  nesting(name: string): Nesting | undefined {
    const parent = prefixesOf(name).find((prefix) => this.#names.has(prefix));
    const [child] = this.#namesUnder.get(name) ?? [];
    const other = parent ?? child;
    if (other === undefined) return undefined;

    const relation = `${quote(name)} lies ${parent === undefined ? 'above' : 'under'} the metric ${quote(other)}`;
    const cause = `${relation}, so one field would be both a number and an object in the index.`;
    return { id: 'metric-under-metric', cause, other };
  }
}

function prefixesOf(name: string): string[] {
  const prefixes: string[] = [];
  for (let dot = name.indexOf('.'); dot >= 0; dot = name.indexOf('.', dot + 1)) prefixes.push(name.slice(0, dot));
  return prefixes;
}
