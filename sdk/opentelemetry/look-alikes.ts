import { getOrInsert } from '../../core/collections';
import { printable, quote } from '../../core/quote';
import type { CollectedMetric } from '../collection/metric';
import type { Definition } from '../instruments/definition';
import type { Log } from '../settings/log';

/** What one key of one instrument has held. */
interface Seen {
  points: number;
  /** By the text that Prometheus makes of them. */
  readonly values: Map<string, unknown>;
}

/**
 * Warns of values that Prometheus takes for the same. They are not merged: a reader may be one that tells them apart,
 * and does not say which it is. For one collection.
 */
export class LookAlikes {
  private readonly instruments = new Map<Definition, { points: number; readonly keys: Map<string, Seen> }>();

  constructor(private readonly log: Log) {}

  check({ name, definition, points }: CollectedMetric): void {
    if (name !== definition.name) return;
    const instrument = getOrInsert(this.instruments, definition, () => ({ points: 0, keys: new Map() }));
    instrument.points += points.length;
    for (const { attributes } of points) {
      for (const { key, content: value } of attributes) {
        const seen = getOrInsert(instrument.keys, key, () => ({ points: 0, values: new Map() }));
        seen.points++;
        const other = getOrInsert(seen.values, typeof value === 'string' ? value : JSON.stringify(value), () => value);
        if (typeof other !== typeof value) this.warn(name, key, `${show(other)} and ${show(value)}`);
      }
    }
    for (const [key, seen] of instrument.keys) {
      if (seen.values.has('') && seen.points < instrument.points) this.warn(name, key, '"" and no value');
    }
  }

  private warn(name: string, key: string, values: string): void {
    this.log.warningOnce(
      `${quote(name)}: Attribute ${quote(key)} has ${values}, which Prometheus takes for the same, and keeps only ` +
        'one of. Record one form, or serve Prometheus with createScraper(), which adds them up.',
      `look-alike ${name} ${key}`,
    );
  }
}

function show(value: unknown): string {
  return typeof value === 'string' ? quote(value) : printable(JSON.stringify(value));
}
