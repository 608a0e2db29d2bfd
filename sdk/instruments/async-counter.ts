import type { CleanAttributes } from '../api/attribute-value';
import type { Series } from '../storage/series';
import { SeriesIndex } from '../storage/series-index';
import type { SeriesTable } from '../storage/series-table';
import { ObservedInstrument, type ObservedValue } from './observed';

interface History {
  /** The total that was reported before the current one. */
  previous: number;
  /** The last round in which the series was reported. */
  round: number;
}

/** Turns the running totals that a callback reports into points. A total that falls has restarted from zero. */
export class AsyncCounterInstrument extends ObservedInstrument {
  /**
   * Every reported total, also beyond the cardinality limit: a series that several share, by overflow or through a
   * filter, is exact only if the growth of each is known.
   */
  private readonly members = new SeriesIndex<History>();

  protected override *storeReadings(readings: Iterable<ObservedValue>, latest: SeriesTable<unknown>): Generator<void> {
    const { round } = this.context;
    const reported: [Series<History>, History, CleanAttributes][] = [];
    for (const { value, identity, attributes, isPartial } of readings) {
      const total = this.members.find(identity) ?? this.members.add(identity, this.table.since);
      const history = (total.detail ??= { previous: 0, round: -1 });
      const isRepeated = history.round === round;
      if (!isRepeated) reported.push([total, history, attributes]);
      history.round = round;
      total.value = value + (isRepeated && isPartial ? total.value : 0);
      yield;
    }
    for (const [total, history, attributes] of reported) {
      this.addGrowth(total, history, attributes, latest);
      yield;
    }
    yield* this.forgetSilent(reported.length, round);
  }

  private addGrowth(
    total: Series<History>,
    history: History,
    attributes: CleanAttributes,
    latest: SeriesTable<unknown>,
  ): void {
    const hasRestarted = total.value < history.previous;
    if (hasRestarted) total.since = this.table.since;
    if (this.isDelta) this.admit(attributes).value += hasRestarted ? total.value : total.value - history.previous;
    if (!this.isDelta || this.context.keepsTotals) {
      const series = this.admit(attributes, latest);
      series.value += total.value;
      series.since = total.since;
    }
    history.previous = total.value;
  }

  /** A series that misses a report may come back, and must not count twice then. So some silent ones are kept. */
  private *forgetSilent(reported: number, round: number): Generator<void> {
    const keep = reported + this.definition.cardinalityLimit;
    if (this.members.size <= keep) return;
    for (const total of this.members.snapshot()) {
      if (this.members.size <= keep) return;
      if (total.state !== 'freed' && total.detail?.round !== round) this.members.delete(total);
      yield;
    }
  }
}
