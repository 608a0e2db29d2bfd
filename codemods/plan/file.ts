import { parseJsonFile } from '../../core/files/json-file';
import { readTextFile, relativePath } from '../../core/files/text-file';
import { parsePlan, type Plan } from '../../core/convention/plan';
import { JsonValue } from '../../core/json-shape';
import { printable } from '../../core/quote';

/** The text of a plan file. */
export function formatPlan(plan: Plan): string {
  const renames = plan.renames.map(({ from, to, spelling, kind, unit, attributes, review }) => ({
    from,
    to,
    spelling,
    kind,
    unit,
    attributes,
    review: review.length === 0 ? undefined : review,
  }));
  // A name can hold characters that JSON leaves raw and that a terminal or an editor would act on.
  const lines = JSON.stringify({ version: plan.version, renames }, undefined, 2).split('\n');
  return `${lines.map(printable).join('\n')}\n`;
}

/** Reads a plan file and checks its shape. Throws an `InputError` that names the file and the place in it. */
export function readPlan(path: string): Plan {
  return parsePlan(new JsonValue(parseJsonFile(readTextFile(path)), printable(relativePath(path))));
}
