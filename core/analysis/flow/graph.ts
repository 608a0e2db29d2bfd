// The points-to graph and its solver, which know no syntax. A value is what one piece of code creates, a cell is a
// place that holds values, and an edge says that all which one cell holds is in another too.

import type { ts } from '../source/compiler';
import { requireFreeHeap } from '../source/heap';

/**
 * `external` comes from a dependency, `unknown` from anywhere that the analysis cannot see, and `primitive` is any
 * number, boolean, `null` or `undefined`. A `shape` is an object from outside, of which only the type is known. A
 * `marker` stands for something that a later stage wants to follow.
 */
export type ValueKind =
  | 'string'
  | 'symbol'
  | 'object'
  | 'array'
  | 'function'
  | 'class'
  | 'instance'
  | 'module'
  | 'type'
  | 'shape'
  | 'marker'
  | 'external'
  | 'unknown'
  | 'primitive';

/** The slot for elements of a collection, and for properties whose key is not known. */
export const ANY_KEY = '*';

/** A cell takes `unknown` in place of further values. That keeps the analysis linear, and errs on the safe side. */
const MAX_VALUES = 48;
/** The limit once a cell holds `unknown` anyway. */
const MAX_BESIDE_UNKNOWN = 12;

const CELLS_PER_HEAP_CHECK = 1000;

/** Where a value gets properties from besides its own: a spread, a base class, `export *`. */
interface Parent {
  readonly cell: Cell;
  readonly shadowed: ((key: string) => boolean) | undefined;
}

/** Everything that one piece of syntax can create at run time, taken as one thing. */
export class Value {
  /** The cell of the expression that creates it. */
  origin: Cell | undefined;
  slots: Map<string, Cell> | undefined;
  /** All its slots in one. */
  contents: Cell | undefined;
  parents: readonly Parent[] | undefined;
  /** The elements of a list whose positions are known, such as a pair. */
  tuple: readonly Cell[] | undefined;

  constructor(
    readonly kind: ValueKind,
    readonly node?: ts.Node,
  ) {}

  /** The values of all its properties or elements. */
  get held(): Value[] {
    return [...(this.slots?.values() ?? [])].flatMap((slot) => slot.values);
  }

  /** Whether nothing is known about what it holds. */
  get isOpaque(): boolean {
    return this.kind === 'unknown' || this.kind === 'external';
  }
}

type Watcher = (value: Value) => void;

const EMPTY: readonly never[] = [];

/**
 * The list with one more item. A program has millions of these lists, and most hold one item. `push` would reserve
 * room for 17, so a short list is copied to its exact length instead.
 */
export function appended<Item>(list: readonly Item[], item: Item): readonly Item[] {
  if (list.length === 0) return [item];
  if (list.length < 8) return list.toSpliced(list.length, 0, item);
  (list as Item[]).push(item);
  return list;
}

/** A variable, a property or an expression, with all the values that it can ever hold. */
export class Cell {
  values: readonly Value[] = EMPTY;
  targets: readonly Cell[] = EMPTY;
  sources: readonly Cell[] = EMPTY;
  /** The expressions that evaluate to this cell. */
  readers: readonly ts.Node[] = EMPTY;
  watchers: readonly Watcher[] = EMPTY;
  /** How many of the values have been passed on. */
  delivered = 0;
  /** Cells for `thisCell.key`. */
  reads: Map<string, Cell> | undefined;
  /** Replaces or refuses a value on its way in. */
  admit: ((value: Value) => Value | undefined) | undefined;
  /** What declares it: a variable, a parameter or an import, or the function whose result it is. */
  declaration: ts.Node | undefined;
  /** Whether it gathers the values of a type, and so is no place in the running program. */
  describesType = false;

  constructor(
    /** The value of which this cell is the property `key`. */
    readonly owner?: Value,
    readonly key?: string,
  ) {}

  get isOpaque(): boolean {
    return this.values.some((value) => value.isOpaque);
  }
}

/** Which values can reach which cells, whatever the order of statements. Rules are added, then `solve` applies them. */
export class Graph {
  readonly unknown = new Value('unknown');
  readonly primitive = new Value('primitive');
  readonly unknownCell: Cell;
  readonly primitiveCell: Cell;
  /** The objects that some cell was too full to take. */
  readonly dropped = new Set<Value>();
  #pending: Cell[] = [];

  constructor() {
    this.unknownCell = this.cellWith(this.unknown);
    this.primitiveCell = this.cellWith(this.primitive);
  }

  cellWith(value: Value): Cell {
    const cell = new Cell();
    value.origin ??= cell;
    this.add(cell, value);
    return cell;
  }

  add(cell: Cell, offered: Value): void {
    const value = cell.admit === undefined ? offered : cell.admit(offered);
    if (value === undefined || cell.values.includes(value)) return;
    if (value.kind !== 'marker' && value !== this.unknown) {
      const isBesideUnknown = value.kind === 'string' || cell.values.length >= MAX_BESIDE_UNKNOWN;
      if (cell.values.length >= MAX_VALUES || (isBesideUnknown && cell.values.includes(this.unknown))) {
        if (value.kind !== 'string') this.dropped.add(value);
        return this.add(cell, this.unknown);
      }
    }
    cell.values = appended(cell.values, value);
    if (cell.values.length === cell.delivered + 1) this.#pending.push(cell);
  }

  /** All that `from` holds, now or later, is in `to` as well. */
  connect(from: Cell, to: Cell): void {
    if (from === to) return;
    if (from === this.unknownCell) return this.add(to, this.unknown);
    if (from === this.primitiveCell) return this.add(to, this.primitive);
    from.targets = appended(from.targets, to);
    to.sources = appended(to.sources, from);
    for (let index = 0; index < from.delivered; index++) this.add(to, from.values[index] as Value);
  }

  union(cells: readonly Cell[]): Cell {
    const result = new Cell();
    for (const cell of cells) this.connect(cell, result);
    return result;
  }

  /** Calls `watcher` once for each value that the cell holds, now or later. */
  watch(cell: Cell, watcher: Watcher): void {
    cell.watchers = appended(cell.watchers, watcher);
    for (let index = 0, end = cell.delivered; index < end; index++) watcher(cell.values[index] as Value);
  }

  /** The cell for `cell.key`; with `ANY_KEY`, for any property or element. */
  read(cell: Cell, key: string): Cell {
    const known = cell.reads?.get(key);
    if (known !== undefined) return known;
    const result = new Cell();
    (cell.reads ??= new Map()).set(key, result);
    this.watch(cell, (value) => {
      if (value.isOpaque) this.add(result, value instanceof External ? value.member(key) : value);
      if (!this.#hasProperties(value, key)) return;
      this.connect(key === ANY_KEY ? this.#contents(value) : this.slot(value, key), result);
    });
    return result;
  }

  /** The cell for one position of a list. */
  readAt(cell: Cell, index: number): Cell {
    const result = new Cell();
    const others = new Cell();
    this.watch(cell, (value) => {
      if (value.tuple === undefined) this.add(others, value);
      else this.connect(value.tuple[index] ?? this.primitiveCell, result);
    });
    this.connect(this.read(others, ANY_KEY), result);
    return result;
  }

  /** `cell.key = from`. */
  write(cell: Cell, key: string, from: Cell): void {
    this.watch(cell, (value) => {
      if (this.#hasProperties(value, key)) this.connect(from, this.slot(value, key));
    });
  }

  /** All opaque values share their slots, for markers alone: `app.locals.requests` is found as `x.requests`. */
  slot(holder: Value, key: string): Cell {
    const value = holder.isOpaque ? this.unknown : holder;
    const slots = (value.slots ??= new Map<string, Cell>());
    const known = slots.get(key);
    if (known !== undefined) return known;

    const slot = new Cell(value, key);
    if (value.isOpaque) slot.admit = (stored) => (stored.kind === 'marker' ? stored : undefined);
    const anyKey = slots.get(ANY_KEY);
    if (key === ANY_KEY && value.kind !== 'array')
      for (const named of slots.values()) this.connect(this.#blurred(slot), named);
    else if (anyKey !== undefined && value.kind !== 'array') this.connect(this.#blurred(anyKey), slot);
    slots.set(key, slot);
    if (value.contents !== undefined) this.connect(slot, value.contents);
    for (const parent of value.parents ?? []) this.#inheritSlot(parent, key, slot);
    return slot;
  }

  /** Gives `value` the properties of whatever `cell` holds, except the `shadowed` ones. */
  inherit(value: Value, cell: Cell, shadowed?: (key: string) => boolean): void {
    const parent = { cell, shadowed };
    value.parents = appended(value.parents ?? EMPTY, parent);
    for (const [key, slot] of [...(value.slots ?? [])]) this.#inheritSlot(parent, key, slot);
    if (value.contents !== undefined) this.connect(this.read(cell, ANY_KEY), value.contents);
  }

  solve(): void {
    while (this.#pending.length > 0) {
      const batch = this.#pending;
      this.#pending = [];
      for (const [index, cell] of batch.entries()) {
        if (index % CELLS_PER_HEAP_CHECK === CELLS_PER_HEAP_CHECK - 1) requireFreeHeap();
        this.#deliver(cell);
      }
    }
  }

  #deliver(cell: Cell): void {
    while (cell.delivered < cell.values.length) {
      const value = cell.values[cell.delivered++] as Value;
      const { targets, watchers } = cell;
      // A rule that is added meanwhile has been given this value already.
      const watching = watchers.length;
      for (const target of targets) this.add(target, value);
      for (let index = 0; index < watching; index++) watchers[index]?.(value);
    }
  }

  #hasProperties(value: Value, key: string): boolean {
    if (value.isOpaque) return key !== ANY_KEY;
    return value.kind !== 'string' && value.kind !== 'primitive' && value.kind !== 'type' && value.kind !== 'marker';
  }

  #contents(value: Value): Cell {
    if (value.contents === undefined) {
      value.contents = new Cell();
      value.contents.admit = (held) => (held.kind === 'function' && value.kind !== 'array' ? this.unknown : held);
      for (const slot of value.slots?.values() ?? []) this.connect(slot, value.contents);
      for (const { cell } of value.parents ?? []) this.connect(this.read(cell, ANY_KEY), value.contents);
    }
    return value.contents;
  }

  /** What was stored under a key that is not known could be any property, so only markers are worth following. */
  #blurred(cell: Cell): Cell {
    const blurred = new Cell();
    blurred.admit = (value) => (value.kind === 'marker' ? value : this.unknown);
    this.connect(cell, blurred);
    return blurred;
  }

  #inheritSlot({ cell, shadowed }: Parent, key: string, slot: Cell): void {
    if (key !== ANY_KEY && !shadowed?.(key)) this.connect(this.read(cell, key), slot);
  }
}

/** A dependency itself, one of its exports by `name`, or anything that was got from those. */
export class External extends Value {
  readonly #exports: Map<string, External> | undefined;
  /** What calling it, or reading deeper into it, gives. */
  readonly product: External;

  constructor(
    readonly specifier: string,
    readonly name?: string,
    product?: External,
  ) {
    super('external');
    this.#exports = name === undefined ? new Map() : undefined;
    this.product = product ?? (name === undefined ? new External(specifier, '') : this);
  }

  member(key: string): External {
    if (this.#exports === undefined || key === ANY_KEY) return this.product;
    if (key === 'default') return this;
    if (!this.#exports.has(key)) this.#exports.set(key, new External(this.specifier, key, this.product));
    return this.#exports.get(key) ?? this.product;
  }
}
