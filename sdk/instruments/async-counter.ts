import { getOrInsert } from '../../core/collections';
import { Series } from '../storage/series';
import { SeriesIndex } from '../storage/series-index';
import { SeriesTable } from '../storage/series-table';
import { PUSH } from './base';
import { missingTotalsKept, type ReaderId } from './definition';
import type { AnswerRequest, Callback } from './callback';
import { ObservedInstrument, type ObservedValue } from './observed';
import type { Point } from './point';

/** The total that was last counted for one identity, and the callback that reported it. `since` is the round of that report. */
type CountedTotal = Series<Callback>;

/** What one reader has counted so far. */
interface Tally {
  /** Also those beyond the cardinality limit: a series that several share is exact only if each one's growth is known. */
  readonly totals: SeriesIndex<Callback>;
  /** Their growth: since the last collection for deltas, and otherwise since the start. */
  readonly table: SeriesTable<unknown>;
}

/**
 * Adds up the growth of the running totals that callbacks report, for each reader apart. A total that falls has
 * restarted from zero. A series that several totals share never falls, whichever of them restarts or goes away.
 */
export class AsyncCounterInstrument extends ObservedInstrument {
  private readonly tallies = new WeakMap<ReaderId, Tally>();
  private rounds = 0;

  override *store(reader: ReaderId, requests: readonly AnswerRequest[]): Generator<void> {
    const { totals, table } = this.tallyOf(reader);
    const round = ++this.rounds;
    const isDelta = this.isDeltaFor(reader);
    const previous = table.snapshot();
    // A silent cumulative series gives up its place, but keeps its value for a while in case it comes back.
    if (!isDelta) for (const series of previous) table.markRemoved(series);

    const answered = new Set<Callback>();
    const reported = new Map<CountedTotal, ObservedValue>();
    for (const reading of this.readings(requests, (callback) => answered.add(callback))) {
      yield;
      const total = totals.find(reading.identity) ?? totals.add(reading.identity, 0);
      if (this.isOutranked(reading.callback, total)) continue;
      const earlier = reading.isPartial ? reported.get(total) : undefined;
      reported.set(total, earlier === undefined ? reading : { ...reading, value: earlier.value + reading.value });
      total.detail = reading.callback;
      total.since = round;
      // Opened now, so that a new series cannot take the place of one that is still reported.
      const series = table.find(reading.attributes);
      if (series !== undefined) table.open(series);
    }

    if (isDelta) table.allowEviction(previous);
    else {
      const silent = previous.filter((series) => series.state === 'removed' && !table.isOverflow(series));
      for (const series of silent.slice(0, -this.definition.cardinalityLimit)) yield table.free(series);
    }
    for (const [total, reading] of reported) {
      this.addGrowth(total, reading, table, isDelta);
      yield;
    }
    if (!isDelta) this.reports.set(reader, table.snapshot().flatMap(copyIfReported));

    // Of the totals that have missed this report, those that were seen last are kept.
    const hasFailed = ({ detail }: CountedTotal): boolean => this.callbacks.has(detail!) && !answered.has(detail!);
    const missing = totals
      .snapshot()
      .filter((total) => total.state !== 'freed' && total.since < round && !hasFailed(total));
    for (const total of missing
      .sort((a, b) => b.since - a.since)
      .slice(missingTotalsKept(this.definition.cardinalityLimit))) {
      totals.delete(total);
      yield;
    }
  }

  override collect(reader: ReaderId, timeMs: number): Point[] {
    const { table } = this.tallyOf(reader);
    table.since = timeMs;
    return this.isDeltaFor(reader) ? this.takeDeltas(table, timeMs) : super.collect(reader, timeMs);
  }

  override hasUnsent(): boolean {
    return this.isDeltaFor(PUSH) ? this.tallyOf(PUSH).table.hasUnsent() : super.hasUnsent();
  }

  /** Takes the deltas out of a table that only the push reads, and frees the series that had none. */
  private takeDeltas(table: Tally['table'], timeMs: number): Point[] {
    const points: Point[] = [];
    table.since = timeMs;
    for (const series of table.snapshot()) {
      if (series.hasUnsent) {
        points.push(this.pointOf(series, series, timeMs));
        series.state = 'sent';
        series.wasDue = true;
        series.restart(timeMs);
      } else table.freeIfIdle(series);
    }
    return points;
  }

  private tallyOf(reader: ReaderId): Tally {
    return getOrInsert(this.tallies, reader, () => ({
      totals: new SeriesIndex(),
      table: new SeriesTable(this.definition.cardinalityLimit, this.registeredMs),
    }));
  }

  /** For equal attributes the later callback wins, even while it fails: the earlier one's total would look like a restart. */
  private isOutranked(callback: Callback, { detail: owner }: CountedTotal): boolean {
    return owner !== undefined && owner.rank > callback.rank && this.callbacks.has(owner);
  }

  private addGrowth(total: CountedTotal, reading: ObservedValue, table: Tally['table'], isDelta: boolean): void {
    const { value, identity, attributes } = reading;
    const series = this.admit(attributes, table);
    const hasRestarted = value < total.value;
    // A cumulative series that stands for this total alone shows it as it is, restarts included.
    const isSole = identity === attributes && !table.isOverflow(series) && series.value === total.value;
    if (isSole && !isDelta) {
      series.value = value;
      if (hasRestarted) series.since = table.since;
    } else series.value += hasRestarted ? value : value - total.value;
    total.value = value;
  }
}

function copyIfReported({ values, low, high, since, value, state }: Series): Series[] {
  return state === 'open' ? [Object.assign(new Series(values, low, high, since), { value })] : [];
}
