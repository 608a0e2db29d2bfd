import type { Attribute, Content } from '../api/attribute-value';

/** Hashes stay below 2³⁰, where V8 keeps an integer unboxed on every platform. */
export const HASH_MASK = 2 ** 30 - 1;

/** The state of an xorshift128 generator. It is our own, because tests replace `Math.random` with a constant. */
const state = Int32Array.of(
  Number(process.hrtime.bigint() & 0xffffffffn),
  process.pid,
  Math.random() * 2 ** 32,
  0x6d2b79f5,
);

function randomHash(): number {
  const first = state[0]! ^ (state[0]! << 11);
  const last = state[3]!;
  state.copyWithin(0, 1);
  state[3] = last ^ (last >>> 19) ^ first ^ (first >>> 8);
  // The generator is linear, and fingerprints are added up. The product hides that structure.
  return Math.imul(state[3], 0x9e3779bb) >>> 2;
}

/** One value of one attribute, stored once for all the series that have it. */
export class StoredValue implements Attribute {
  /** The two halves of a random fingerprint, so that no choice of attribute values can make series collide. */
  readonly low = randomHash();
  readonly high = randomHash();
  /** How many series have this value. */
  uses = 0;

  constructor(
    readonly column: Column,
    readonly content: Content,
  ) {}

  get key(): string {
    return this.column.key;
  }
}

/** The values in use for one attribute key. `1`, `'1'`, `true` and `[1]` are four values. */
export class Column {
  size = 0;
  /** The columns of an index form a ring, in the order in which callers are likely to give their keys. */
  next: Column = this;
  private previous: Column = this;
  /** V8 finds a string faster among an object's keys than in a Map. Without a prototype, no key is special. */
  private readonly texts = Object.create(null) as Record<string, StoredValue | undefined>;
  private readonly otherScalars = new Map<unknown, StoredValue>();
  private readonly listsByHash = new Map<number, StoredValue[]>();

  constructor(readonly key: string) {}

  find(content: unknown): StoredValue | undefined {
    if (typeof content === 'string') return this.texts[content];
    return typeof content === 'object' ? this.findList(content) : this.otherScalars.get(content);
  }

  retain(content: Content): StoredValue {
    const stored = this.find(content) ?? this.add(content);
    stored.uses++;
    return stored;
  }

  release(stored: StoredValue): void {
    if (--stored.uses > 0) return;
    this.size--;
    const { content } = stored;
    if (typeof content === 'string') delete this.texts[content];
    else if (Array.isArray(content)) this.changeLists(content, (lists) => lists.filter((other) => other !== stored));
    else this.otherScalars.delete(content);
  }

  linkBefore(other: Column): void {
    [this.previous, this.next] = [other.previous, other];
    this.previous.next = other.previous = this;
  }

  unlink(): void {
    this.previous.next = this.next;
    this.next.previous = this.previous;
  }

  private add(content: Content): StoredValue {
    const stored = new StoredValue(this, content);
    this.size++;
    if (typeof content === 'string') this.texts[content] = stored;
    else if (Array.isArray(content)) this.changeLists(content, (lists) => [...lists, stored]);
    else this.otherScalars.set(content, stored);
    return stored;
  }

  private findList(given: object | null): StoredValue | undefined {
    if (!Array.isArray(given)) return undefined;
    return this.listsByHash.get(hashOfList(given))?.find(({ content }) => isSameList(content as unknown[], given));
  }

  /** Changes the stored lists that have the same hash as `list`. */
  private changeLists(list: readonly unknown[], change: (lists: StoredValue[]) => StoredValue[]): void {
    const hash = hashOfList(list);
    const lists = change(this.listsByHash.get(hash) ?? []);
    if (lists.length > 0) this.listsByHash.set(hash, lists);
    else this.listsByHash.delete(hash);
  }
}

function hashOfList(list: readonly unknown[]): number {
  let hash = list.length;
  for (const item of list) {
    if (typeof item === 'string') {
      for (let at = 0; at < item.length; at++) hash = mix(hash, item.charCodeAt(at));
    }
    hash = mix(hash, typeof item === 'number' ? item ^ ((item % 1) * HASH_MASK) : Number(item === true));
  }
  return hash & HASH_MASK;
}

/** One step of FNV-1a. */
function mix(hash: number, part: number): number {
  return Math.imul(hash ^ part, 16777619);
}

function isSameList(stored: readonly unknown[], given: readonly unknown[]): boolean {
  return stored.length === given.length && stored.every((item, at) => item === (given[at] ?? null));
}
