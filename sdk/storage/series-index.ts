import type { CleanAttributes } from '../api/attribute-value';
import { Column, HASH_MASK, type StoredValue } from './column';
import { Series } from './series';

const MIN_BUCKETS = 8;

/** At least. Most look-ups then meet their series first, and the processor guesses that right. */
const BUCKETS_PER_SERIES = 2;

/** Up to this many keys, comparing each is faster than a Map. */
const MAX_RING_STEPS = 8;

/**
 * Finds a series from the caller's own attributes object, without allocating.
 *
 * Each attribute value is stored once, with a random fingerprint of 60 bits. That of a series is the sum of its
 * values', so key order does not matter. It is all that is compared: a new series is taken for one of 2,000 others
 * less than once in 10¹⁴ times.
 */
export class SeriesIndex<Detail> {
  size = 0;
  private readonly columnsByKey = new Map<string, Column>();
  /** Where the ring of columns starts and ends. It never gets a value. */
  private readonly start = new Column('');
  private buckets = emptyBuckets<Detail>(MIN_BUCKETS);
  /** In order of creation. Freed series stay until they outnumber the rest. */
  private ordered: Series<Detail>[] = [];

  /** With `newKeys`, a value under an old key finds the series that has it under the new one. */
  constructor(private readonly newKeys?: ReadonlyMap<string, string>) {}

  /** Only checked values are ever stored, so whatever finds a series here is valid. Throws what a getter throws. */
  find(attributes: Readonly<Record<string, unknown>>): Series<Detail> | undefined {
    let column = this.start;
    let low = 0;
    let high = 0;
    for (const key in attributes) {
      // V8 removes this form of the check from a for-in loop, but not Object.hasOwn.
      if (!Object.prototype.hasOwnProperty.call(attributes, key)) continue;
      const content = attributes[key];
      if (content === undefined || content === null) continue;
      column = column.next;
      if (column.key !== key) column = this.columnAfter(column, key);
      const stored = column.find(content);
      if (stored === undefined) return undefined;
      low = (low + stored.low) & HASH_MASK;
      high = (high + stored.high) & HASH_MASK;
    }
    // A Map shows no keys, and must not pass for an empty object.
    if (column === this.start && Symbol.iterator in attributes) return undefined;
    let series = this.buckets[low & (this.buckets.length - 1)];
    while (series !== undefined && (series.low !== low || series.high !== high)) series = series.next;
    return series;
  }

  /** Adds a series that `find` did not find. */
  add(attributes: CleanAttributes, since: number): Series<Detail> {
    const values = Object.keys(attributes).map((key) => this.columnFor(key).retain(attributes[key]!));
    const low = values.reduce((sum, stored) => (sum + stored.low) & HASH_MASK, 0);
    const high = values.reduce((sum, stored) => (sum + stored.high) & HASH_MASK, 0);
    const series = new Series<Detail>(values, low, high, since);
    this.ordered.push(series);
    if (++this.size * BUCKETS_PER_SERIES > this.buckets.length) this.rebuild();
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

  /** An unknown key gives the column without values. */
  private columnAfter(column: Column, key: string): Column {
    for (let step = 0; step < MAX_RING_STEPS; step++) {
      column = column.next;
      if (column.key === key) return column;
    }
    return this.columnsByKey.get(this.newKeys?.get(key) ?? key) ?? this.start;
  }

  private columnFor(key: string): Column {
    const known = this.columnsByKey.get(key);
    if (known !== undefined) return known;
    const column = new Column(key);
    this.columnsByKey.set(key, column);
    column.linkBefore(this.start);
    return column;
  }

  private release(stored: StoredValue): void {
    const { column } = stored;
    column.release(stored);
    if (column.size > 0) return;
    this.columnsByKey.delete(column.key);
    column.unlink();
  }

  private link(series: Series<Detail>): void {
    const bucket = series.low & (this.buckets.length - 1);
    series.next = this.buckets[bucket];
    this.buckets[bucket] = series;
  }

  private unlink(series: Series<Detail>): void {
    const bucket = series.low & (this.buckets.length - 1);
    let before = this.buckets[bucket];
    if (before === series) this.buckets[bucket] = series.next;
    while (before !== undefined && before.next !== series) before = before.next;
    if (before !== undefined) before.next = series.next;
    series.next = undefined;
  }

  private rebuild(): void {
    this.ordered = this.ordered.filter((series) => series.state !== 'freed');
    this.buckets = emptyBuckets(Math.max(MIN_BUCKETS, 2 ** Math.ceil(Math.log2(this.size * BUCKETS_PER_SERIES * 1.5))));
    for (const series of this.ordered) this.link(series);
  }
}

function emptyBuckets<Detail>(count: number): (Series<Detail> | undefined)[] {
  return new Array<Series<Detail> | undefined>(count).fill(undefined);
}
