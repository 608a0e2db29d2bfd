import { DocumentText } from './text';

export interface MappingEntry {
  readonly key: DocumentText;
  readonly value: DocumentNode;
}

/** A JSON object or a YAML mapping. */
export class Mapping {
  constructor(readonly entries: readonly MappingEntry[]) {}

  /** Of two entries with one key the last counts, as in `JSON.parse`. */
  get(key: string): DocumentNode | undefined {
    return this.entries.findLast((entry) => entry.key.value === key)?.value;
  }

  has(key: string): boolean {
    return this.get(key) !== undefined;
  }

  text(key: string): DocumentText | undefined {
    const value = this.get(key);
    return value instanceof DocumentText ? value : undefined;
  }

  string(key: string): string | undefined {
    return this.text(key)?.value;
  }

  mapping(key: string): Mapping | undefined {
    const value = this.get(key);
    return value instanceof Mapping ? value : undefined;
  }

  /** The mappings in the list under `key`. */
  mappings(key: string): Mapping[] {
    const value = this.get(key);
    return Array.isArray(value) ? value.filter((item) => item instanceof Mapping) : [];
  }
}

/** JSON or YAML, with the place of every string. A YAML alias is the very node of its anchor. */
export type DocumentNode = Mapping | DocumentNode[] | DocumentText | number | boolean | null;

/** A syntax error, at a place in the text that was parsed. */
export class Malformed extends Error {
  constructor(
    readonly offset: number,
    cause: string,
    /** Whether the text is a template, and so may be right as it is. */
    readonly inTemplate = false,
  ) {
    super(cause);
  }
}

/** The string itself, or the strings of a list at any depth. */
export function textsOf(node: DocumentNode | undefined): DocumentText[] {
  if (!Array.isArray(node)) return node instanceof DocumentText ? [node] : [];
  // A set, because YAML aliases can repeat a list many times over.
  const nodes = new Set<DocumentNode>(node);
  for (const item of nodes) if (Array.isArray(item)) for (const inner of item) nodes.add(inner);
  return [...nodes].filter((item) => item instanceof DocumentText);
}

/** Visits each mapping at or below `root` once, outermost first. `visit` returns false to stay out of one. */
export function walk(root: DocumentNode | undefined, visit: (mapping: Mapping) => boolean | void): void {
  const seen = new Set<DocumentNode>();
  const enter = (node: DocumentNode | undefined): void => {
    if (!(node instanceof Mapping || Array.isArray(node)) || seen.has(node)) return;
    seen.add(node);
    if (Array.isArray(node)) node.forEach(enter);
    else if (visit(node) !== false) for (const { value } of node.entries) enter(value);
  };
  enter(root);
}
