import type { CleanAttributes } from '../api/attribute-value';
import { Column, HASH_MASK, type StoredValue } from './column';
import { Series } from './series';

const MIN_BUCKETS = 8;

/** Up to this many keys, comparing each is faster than a Map. */
const MAX_LISTED_COLUMNS = 16;

/**
 * Finds a series from the caller's own attributes object, without allocating.
 *
 * Each attribute value is stored once, with a random hash. A series' hash is the XOR of its values' hashes, so key
 * order does not matter. A look-up stamps the values it meets, and a series matches if all of its values are stamped.
 */
export class SeriesIndex<Detail> {
  size = 0;
  private readonly columnsByKey = new Map<string, Column>();
  /** The first columns again, in the order in which callers are likely to give their keys. */
  private listedColumns: Column[] = [];
  private buckets = emptyBuckets<Detail>(MIN_BUCKETS);
  /** In order of creation. Freed series stay until they outnumber the rest. */
  private ordered: Series<Detail>[] = [];
  private lookups = 0;

  /** Only checked values are ever stored, so whatever finds a series here is valid. Throws what a getter throws. */
  find(attributes: Readonly<Record<string, unknown>>): Series<Detail> | undefined {
    const lookup = (this.lookups = (this.lookups + 1) & HASH_MASK);
    let hash = 0;
    let count = 0;
    for (const key in attributes) {
      // V8 removes this form of the check from a for-in loop, but not Object.hasOwn.
      if (!Object.prototype.hasOwnProperty.call(attributes, key)) continue;
      const content = attributes[key];
      if (content === undefined || content === null) continue;
      const stored = this.columnAt(count, key)?.find(content);
      if (stored === undefined) return undefined;
      stored.lookup = lookup;
      hash ^= stored.hash;
      count++;
    }
    let series = this.buckets[hash & (this.buckets.length - 1)];
    while (series !== undefined && !(series.hash === hash && wereAllMet(series.values, count, lookup))) {
      series = series.next;
    }
    return series;
  }

  /** Adds a series that `find` did not find. */
  add(attributes: CleanAttributes, since: number): Series<Detail> {
    const values = Object.entries(attributes).map(([key, content]) => this.columnFor(key).retain(content));
    const hash = values.reduce((combined, stored) => combined ^ stored.hash, 0);
    const series = new Series<Detail>(values, hash, since);
    this.ordered.push(series);
    if (++this.size > this.buckets.length) this.rebuild();
    else this.link(series);
    return series;
  }

  delete(series: Series<Detail>): void {
    series.state = 'freed';
    this.unlink(series);
    for (const stored of series.values) this.release(stored);
    if (--this.size < this.ordered.length / 2) this.rebuild();
  }

  /** The series of this moment. Some may be freed by the time a reader gets to them. */
  snapshot(): Series<Detail>[] {
    return this.ordered.slice();
  }

  /** The attribute with the most values. */
  widestColumn(): Column | undefined {
    return [...this.columnsByKey.values()].sort((a, b) => b.size - a.size)[0];
  }

  private columnAt(position: number, key: string): Column | undefined {
    const listed = this.listedColumns;
    if (position < listed.length && listed[position]!.key === key) return listed[position];
    for (let at = 0; at < listed.length; at++) {
      if (listed[at]!.key === key) return listed[at];
    }
    return this.columnsByKey.get(key);
  }

  private columnFor(key: string): Column {
    const known = this.columnsByKey.get(key);
    if (known !== undefined) return known;
    const column = new Column(key);
    this.columnsByKey.set(key, column);
    if (this.listedColumns.length < MAX_LISTED_COLUMNS) this.listedColumns.push(column);
    return column;
  }

  private release(stored: StoredValue): void {
    const { column } = stored;
    column.release(stored);
    if (column.size > 0) return;
    this.columnsByKey.delete(column.key);
    this.listedColumns = this.listedColumns.filter((listed) => listed !== column);
  }

  private link(series: Series<Detail>): void {
    const bucket = series.hash & (this.buckets.length - 1);
    series.next = this.buckets[bucket];
    this.buckets[bucket] = series;
  }

  private unlink(series: Series<Detail>): void {
    const bucket = series.hash & (this.buckets.length - 1);
    let before = this.buckets[bucket];
    if (before === series) this.buckets[bucket] = series.next;
    while (before !== undefined && before.next !== series) before = before.next;
    if (before !== undefined) before.next = series.next;
    series.next = undefined;
  }

  private rebuild(): void {
    this.ordered = this.ordered.filter((series) => series.state !== 'freed');
    this.buckets = emptyBuckets(Math.max(MIN_BUCKETS, 2 ** Math.ceil(Math.log2(this.size * 1.5))));
    for (const series of this.ordered) this.link(series);
  }
}

function emptyBuckets<Detail>(count: number): (Series<Detail> | undefined)[] {
  return new Array<Series<Detail> | undefined>(count).fill(undefined);
}

function wereAllMet(values: readonly StoredValue[], count: number, lookup: number): boolean {
  if (values.length !== count) return false;
  for (let at = 0; at < count; at++) {
    if (values[at]?.lookup !== lookup) return false;
  }
  return true;
}
