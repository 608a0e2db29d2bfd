import { parseJsonFile } from '../../core/files/json-file';
import { readTextFile, relativePath } from '../../core/files/text-file';
import { INSTRUMENT_KINDS } from '../../core/convention/instruments';
import { JsonValue } from '../../core/json-shape';
import { printable } from '../../core/quote';
import type { Plan, PlannedRename } from '../model';

const VERSION = 1;
const ENTRY_KEYS = ['from', 'to', 'spelling', 'kind', 'unit', 'attributes', 'review'];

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
  const json = new JsonValue(parseJsonFile(readTextFile(path)), printable(relativePath(path)));
  checkVersion(json.get('version'));
  return { version: VERSION, renames: json.withKeys(['version', 'renames']).get('renames').items().map(parseEntry) };
}

function checkVersion(json: JsonValue): void {
  if (json.isAbsent) json.fail(`is missing: a plan has "version": ${VERSION}. Write one with "migrate --save-plan"`);
  const version = json.count();
  if (version === VERSION) return;
  const remedy = version > VERSION ? 'Upgrade es-metrics, or save the plan again' : 'Save the plan again';
  json.fail(`is ${version}, but this es-metrics reads plans of version ${VERSION}. ${remedy}`);
}

function parseEntry(json: JsonValue): PlannedRename {
  json.withKeys(ENTRY_KEYS);
  const from = json.get('from').string();
  const to = json.get('to').string();
  const unit = json.get('unit').or('').string();
  const attributes = json.get('attributes').or({}).entries();
  // Every valid dotted name has a dot, and no Prometheus client takes one.
  const shown = `${from}${to}`.includes('.') ? 'dotted' : 'underscored';
  return {
    from,
    to,
    spelling: json.get('spelling').or(shown).oneOf(['dotted', 'underscored']),
    kind: json.get('kind').or('unknown').oneOf(INSTRUMENT_KINDS),
    ...(unit === '' ? {} : { unit }),
    attributes: Object.fromEntries(
      attributes.map(([old, key]) => [old, key.string()] as const).filter(([old, key]) => old !== key),
    ),
    review: json.get('review').or([]).strings(),
  };
}
