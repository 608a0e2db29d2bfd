// Keeps track of the names in use, so that no new name merges with another in Elasticsearch or in Prometheus.

import { unique } from '../../core/collections';
import { NameHierarchy } from '../../core/convention/hierarchy';
import { isCounter, keepsDots, seriesSuffixes, translate, TRANSLATIONS, withTotal } from '../search/spellings';
import type { QueriedMetric } from '../search/queried-metric';
import type { PlannedMetric } from './metrics';

/** A metric under a name that it has, or will get. */
type NameClaim = QueriedMetric;

export interface NameClash {
  /** `series`: the two names differ, but Prometheus would store both as `series`. */
  readonly how: 'same' | 'nested' | 'series';
  readonly other: string;
  readonly series?: string;
}

/** The names that are in use. Finds a clash in time proportional to the name alone. */
export class Claims {
  readonly #hierarchy = new NameHierarchy();
  readonly #nameBySeries = new Map<string, string>();

  add(claim: NameClaim): void {
    this.addField(claim.name);
    for (const series of seriesOf(claim)) {
      if (!this.#nameBySeries.has(series)) this.#nameBySeries.set(series, claim.name);
    }
  }

  /** Keeps other names from lying above or under this one, but lets one take over its series in Prometheus. */
  addField(name: string): void {
    // Every name lies under a field that is named like the root, so no choice of name can help there.
    if (name.includes('.')) this.#hierarchy.add(name);
  }

  clash(claim: NameClaim): NameClash | undefined {
    if (this.#hierarchy.has(claim.name)) return { how: 'same', other: claim.name };
    const nesting = this.#hierarchy.nesting(claim.name);
    if (nesting !== undefined) return { how: 'nested', other: nesting.other };
    for (const series of seriesOf(claim)) {
      const other = this.#nameBySeries.get(series);
      if (other !== undefined) return other === claim.name ? { how: 'same', other } : { how: 'series', other, series };
    }
    return undefined;
  }
}

/** The metric under a new name. A unit that leaves the old name becomes its unit, unless it declares one. */
export function claimTo(metric: PlannedMetric, name: string, unit = ''): NameClaim {
  return { ...metric, name, unit: metric.unit || unit };
}

/** The old names that a metric of this registry sends beside its own. */
export function legacyClaims(metric: PlannedMetric): NameClaim[] {
  return metric.declarations.flatMap(({ legacy }) => (legacy?.name ? [claimTo(metric, legacy.name)] : []));
}

/** Every series name that a metric can have in Prometheus, whether or not its exporter adds a unit and `_total`. */
function seriesOf(claim: NameClaim): string[] {
  const names =
    claim.spelling === 'dotted'
      ? TRANSLATIONS.filter((translation) => !keepsDots(translation)).map((translation) =>
          translate(claim, translation),
        )
      : [claim.name, isCounter(claim) ? withTotal(claim.name) : claim.name];
  return unique(names).flatMap((name) => seriesSuffixes(claim).map((suffix) => name + suffix));
}
