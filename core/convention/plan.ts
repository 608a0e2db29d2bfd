import type { JsonValue } from '../json-shape';
import { INSTRUMENT_KINDS, type InstrumentKind } from './instruments';
import type { Spelling } from './metric-name';

const VERSION = 1;
const ENTRY_KEYS = ['from', 'to', 'spelling', 'kind', 'unit', 'attributes', 'review'];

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

/** Checks the shape of a plan file's contents. Throws an `InputError` that names the place of a fault. */
export function parsePlan(json: JsonValue): Plan {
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
  const implied = `${from}${to}`.includes('.') ? 'dotted' : 'underscored';
  return {
    from,
    to,
    spelling: json.get('spelling').or(implied).oneOf(['dotted', 'underscored']),
    kind: json.get('kind').or('unknown').oneOf(INSTRUMENT_KINDS),
    ...(unit === '' ? {} : { unit }),
    attributes: Object.fromEntries(
      attributes.map(([old, key]) => [old, key.string()] as const).filter(([old, key]) => old !== key),
    ),
    review: json.get('review').or([]).strings(),
  };
}
