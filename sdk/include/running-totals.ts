import type { PointValue } from '../instruments/point';
import { growthOf } from './arithmetic';
import type { IncludedMetric, IncludedSeries } from './source';

/** A series of an included metric, with what has happened to it since the read before. */
export interface Reading {
  readonly series: IncludedSeries;
  readonly growth: PointValue;
  /** False if the series is new or has restarted, so that its whole total is growth. */
  readonly continues: boolean;
}

/** Remembers the totals of one included metric from read to read. */
export class RunningTotals {
  private totals = new Map<unknown, PointValue>();

  /** `room` is how many series that the metric has omitted are remembered, so that they do not count twice. */
  advance({ series: all, mayOmitSeries }: IncludedMetric, room: number): Reading[] {
    const before = this.totals;
    const totals = (this.totals = new Map());
    const readings = all.map((series) => {
      const earlier = before.get(series.id);
      const growth = earlier === undefined ? undefined : growthOf(series.value, earlier);
      totals.set(series.id, series.value);
      return { series, growth: growth ?? series.value, continues: growth !== undefined };
    });
    for (const [id, total] of mayOmitSeries ? before : []) {
      if (!totals.has(id) && totals.size < all.length + room) totals.set(id, total);
    }
    return readings;
  }
}
