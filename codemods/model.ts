import type { InstrumentKind } from '../core/convention/instruments';
import type { Spelling } from '../core/convention/metric-name';

/** What happens to one metric. `from` and `to` are equal where only attributes change. */
export interface Rename {
  readonly from: string;
  readonly to: string;
  /** New keys by old key. */
  readonly attributes: Readonly<Record<string, string>>;
}

/** `from` and `spelling` together identify the metric. */
export interface PlannedRename extends Rename {
  readonly spelling: Spelling;
  readonly kind: InstrumentKind;
  /** The UCUM code of a unit that leaves the name. It goes to the `unit` argument or into `help`. */
  readonly unit?: string;
  /** What a person should look at, in sentences. */
  readonly review: readonly string[];
}

export interface Plan {
  readonly version: 1;
  readonly renames: readonly PlannedRename[];
}

export const STEPS = ['duplicate', 'switch', 'remove'] as const;

/** One step of retiring the names in a plan. */
export type Step = (typeof STEPS)[number];

export const PARTS = ['code', 'queries'] as const;

/** One half of a migration. The halves are independent while the registry's `renames` option applies the plan. */
export type Part = (typeof PARTS)[number];

/** The options of a migration, other than the files to read. */
export interface Choices {
  /** Changes only the code, or only the queries. The queries then follow the whole plan, whatever the code says. */
  readonly only?: Part;
  /** Without a step, everything changes at once. */
  readonly step?: Step;
  /** Whether a label whose uses cannot all be edited is renamed anyway, and translated at run time. */
  readonly adapt?: boolean;
  /** Whether queries read the old series as well as the new. */
  readonly bridge?: boolean;
}
