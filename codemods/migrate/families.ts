// Gives names that one template builds the same pattern, so that one edit of the template renames them all.

import { groupBy } from '../../core/collections';
import { InputError } from '../../core/input-error';
import type { Plan, PlannedRename } from '../model';
import { checkPlan } from '../plan';
import { staticValue } from '../../core/analysis/scan/text';
import type { Codebase } from './codebase';

/**
 * A helper that builds `${stem}.min` for several stems has one template for all of them, so their new names must be
 * the same but for the stem. Gives them the pattern of the first one whose planned name keeps its stem.
 */
export function alignFamilies(plan: Plan, codebase: Codebase): Plan {
  const { targets } = codebase.rewriter;
  const members = plan.renames.flatMap((entry) => {
    const { text, stem: argument } =
      targets.find(entry.from, entry.spelling)?.declarations.find(({ stem }) => stem) ?? {};
    const stem = argument && staticValue(argument);
    return text === undefined || !stem ? [] : [{ entry, template: text.node, stem }];
  });

  const aligned = new Map<PlannedRename, string>();
  for (const family of groupBy(members, ({ template }) => template).values()) {
    const model = family.find(({ entry, stem }) => entry.to.includes(stem));
    if (model === undefined) continue;
    for (const { entry, stem } of family)
      aligned.set(
        entry,
        model.entry.to.replace(model.stem, () => stem),
      );
  }
  if (aligned.size === 0) return plan;

  const result = { ...plan, renames: plan.renames.map((entry) => ({ ...entry, to: aligned.get(entry) ?? entry.to })) };
  try {
    checkPlan(result, codebase.scan.metrics, 'the plan');
    return result;
  } catch (error) {
    // The names as planned are valid. The rewrite lists those that the template cannot give.
    if (error instanceof InputError) return plan;
    throw error;
  }
}
