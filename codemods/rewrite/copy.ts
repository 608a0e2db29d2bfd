// Prints the copy of an object of attributes. `copies.ts` decides where one is needed.

import { ts } from '../../core/analysis/source/compiler';
import type { Edit } from '../../core/files/edits';
import { keyText } from '../../core/analysis/source/syntax';
import { insert, isShorthand, propertyName, propertyRead, replace } from './tokens';

/** One key of a copy. An optional one is copied only where the object has it. */
export interface CopiedKey {
  readonly key: string;
  readonly isOptional: boolean;
  readonly copy: Copy;
}

/** An object of attributes that must keep its keys, so that the metric gets `{ es_key: object.key }` in its place. */
export class Copy {
  readonly keys = new Map<string, CopiedKey>();

  constructor(
    /** The object's name, in the metric's call. */
    readonly node: ts.Node,
    /** Whether its type may be a dictionary, which a strict compiler wants to see read with brackets. */
    private readonly isIndexed = false,
  ) {}

  add(key: string, isOptional: boolean): void {
    this.keys.set(key, { key, isOptional, copy: this });
  }

  /** `spellings` has the keys that each key is sent under, where that is not just itself. */
  edit(spellings: ReadonlyMap<CopiedKey, readonly string[]>): Edit {
    const { node } = this;
    const members = [...this.keys.values()].map((copied) => {
      const value = propertyRead(node, copied.key, this.isIndexed);
      const pairs = (spellings.get(copied) ?? [copied.key]).map((key) => `${propertyName(key, node)}: ${value}`);
      return copied.isOptional ? `...(${value} !== undefined && { ${pairs.join(', ')} })` : pairs.join(', ');
    });
    const { parent } = node;
    const isInline = ts.isSpreadAssignment(parent) && !parent.parent.properties.some((other) => this.#mayRepeat(other));
    if (isInline) return replace(parent, members.join(', '));
    const object = `{ ${members.join(', ')} }`;
    return isShorthand(node) ? insert(node.end, `: ${object}`) : replace(node, object);
  }

  /** A literal cannot spell a key twice, while a spread may override it. */
  #mayRepeat(member: ts.ObjectLiteralElementLike): boolean {
    if (member === this.node.parent) return false;
    const key = keyText(member.name);
    return key === undefined || this.keys.has(key);
  }
}
