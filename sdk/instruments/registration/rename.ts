import { isDeniedAttribute } from '../../../core/convention/attribute-name';
import type { PlannedRename } from '../../../core/convention/plan';
import type { Renames } from '../../settings/renames';
import { type Definition, scrapedName, withTotal } from '../definition';

/** What it takes to find a metric, under the name that the code has for it. */
export type MetricIdentity = Pick<Definition, 'name' | 'scope' | 'origin' | 'gainsTotal'>;

export function plannedRename(
  { name, origin, gainsTotal }: MetricIdentity,
  renames: Renames | undefined,
): PlannedRename | undefined {
  const find = (wanted: string): PlannedRename | undefined =>
    renames?.find(wanted, origin === 'prometheus-client' ? 'underscored' : 'dotted');
  if (!gainsTotal) return find(name);
  const entry = find(name) ?? find(name.replace(/_total$/, ''));
  return entry && { ...entry, from: withTotal(entry.from), to: withTotal(entry.to) };
}

/**
 * The definition that the plan makes of a metric, which is the same whether the code has the old names or the new.
 * The old names are sent as the option `legacy` would send them, and take the place of that option where both speak.
 */
export function renamed(definition: Definition, renames: Renames | undefined): Definition {
  const entry = plannedRename(definition, renames);
  if (renames === undefined || entry === undefined) return definition;
  const { keepsOldNames } = renames;
  const { attributes, legacy, isForeign, unit } = definition;
  const { from, to } = entry;
  const newKeys = new Map(Object.entries(entry.attributes));
  const planned = [...newKeys].map(([oldKey, key]) => [key, oldKey] as const);
  const inPlan = new Set(planned.flat());
  const keys = [
    ...legacy.keys.filter((pair) => !pair.some((key) => inPlan.has(key))),
    ...planned.filter(([, oldKey]) => keepsOldNames && (isForeign || !isDeniedAttribute(oldKey))),
  ];
  const otherName = [from, to].includes(legacy.name!) ? undefined : legacy.name;
  const hasOldName = keepsOldNames && from !== to;
  return {
    ...definition,
    name: to,
    unit: unit || (entry.unit ?? ''),
    attributes: attributes && [...new Set(attributes.map((key) => newKeys.get(key) ?? key))].sort(),
    newKeys,
    legacy: {
      name: hasOldName ? from : otherName,
      keys,
      // A scrape has one series for two names that Prometheus spells alike, so that series needs both keys.
      keepsKeysApart: hasOldName && scrapedName(from, definition) !== scrapedName(to, definition),
      hasUnitInName: hasOldName && entry.unit !== undefined,
    },
  };
}
