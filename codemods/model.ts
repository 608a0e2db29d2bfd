export type { Plan, PlannedRename, Rename } from '../core/convention/plan';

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
  /** Whether the compiler checks the edits, where the project has a `tsconfig.json`. The default is `true`. */
  readonly typeCheck?: boolean;
  /** Called as the files are type-checked. */
  readonly onTypeCheck?: (done: number, total: number) => void;
}
