import { DEFAULT_BOUNDARIES } from '../../../core/convention/default-buckets';
import type { JsonValue } from '../../../core/json-shape';
import { printable, quote } from '../../../core/quote';
import { OptionError } from '../../api/errors';
import type { InstrumentKind } from '../../api/instruments';
import { describeValue } from '../../api/unknown-values';
import { readOptions } from '../../settings/sources';
import { PACKAGE } from '../../version';
import { DEFAULT_CARDINALITY_LIMIT, type Definition, type InstrumentationScope, type ValueType } from '../definition';

/** The arguments of a registration, as a caller without types may give them. */
export interface Registration {
  readonly kind: InstrumentKind;
  readonly valueType: ValueType;
  readonly name: unknown;
  readonly description: unknown;
  readonly unit: unknown;
  readonly options: unknown;
  /** Default: this package. */
  readonly scope?: InstrumentationScope;
}

/** Checks the shape of a registration, and copies it. Names are held to the convention elsewhere. */
export function define({
  kind,
  valueType,
  name,
  description,
  unit,
  options,
  scope = PACKAGE,
}: Registration): Definition {
  if (typeof name !== 'string') throw new OptionError(`A metric name must be a string, but is ${describeValue(name)}.`);
  const known = ['attributes', 'cardinalityLimit', 'legacy', ...(kind === 'histogram' ? ['buckets'] : [])];
  return readOptions({ description, unit, options }, quote(name), (given) => {
    const texts = { description: given.get('description').string(), unit: given.get('unit').string() };
    const json = given.get('options').or({}).withKeys(known);
    const declared = json.get('attributes');
    const attributes = declared.isAbsent ? undefined : [...new Set(declared.strings())].sort();
    return {
      name,
      scope,
      kind,
      valueType,
      ...texts,
      attributes,
      cardinalityLimit: readLimit(json.get('cardinalityLimit').or(DEFAULT_CARDINALITY_LIMIT)),
      buckets: kind === 'histogram' ? readBuckets(json.get('buckets').or(DEFAULT_BOUNDARIES[valueType])) : undefined,
      legacy: readLegacy(json.get('legacy').or({}), name, attributes),
    };
  });
}

/** The first field in which two definitions differ, in words. */
export function difference(existing: Definition, wanted: Definition): string | undefined {
  const show = (value: unknown): string => (value === undefined ? 'none' : JSON.stringify(value));
  const fields = Object.keys(existing) as (keyof Definition)[];
  const field = fields.find((key) => show(existing[key]) !== show(wanted[key]));
  return field && printable(`${field} ${show(existing[field])}, not ${show(wanted[field])}`);
}

export function readLimit(json: JsonValue): number {
  const { value } = json;
  if (typeof value === 'number' && Number.isInteger(value) && value >= 1) return value;
  return json.fail(`must be a whole number, 1 or more, but is ${describeValue(value)}`);
}

function readBuckets(json: JsonValue): number[] | 'exponential' {
  if (json.value === 'exponential') return json.value;
  if (!Array.isArray(json.value)) json.fail('must be a list of boundaries or "exponential"');
  const boundaries: number[] = [];
  for (const value of json.value as unknown[]) {
    if (typeof value !== 'number' || !Number.isFinite(value)) {
      json.fail(`has ${describeValue(value)}, but a boundary is a finite number. The last bucket needs none`);
    }
    if (value <= (boundaries.at(-1) ?? -Infinity)) json.fail(`must rise, but ${value} follows ${boundaries.at(-1)}`);
    boundaries.push(value);
  }
  return boundaries;
}

function readLegacy(json: JsonValue, name: string, declared: readonly string[] | undefined): Definition['legacy'] {
  const oldName = json.withKeys(['name', 'attributes']).get('name');
  if (!oldName.isAbsent && ['', name].includes(oldName.string())) oldName.fail('must be the old name of the metric');

  const entries = json.get('attributes').or({}).entries();
  const taken = new Set([...(declared ?? []), ...entries.map(([newKey]) => newKey)]);
  const keys = entries.map(([newKey, old]) => {
    const oldKey = old.string();
    if (declared?.includes(newKey) === false) old.fail('is not a declared attribute. The form is { newKey: oldKey }');
    if (oldKey === '' || taken.has(oldKey)) old.fail(`is ${quote(oldKey)}, but must be a key that is not in use`);
    taken.add(oldKey);
    return [newKey, oldKey] as const;
  });
  return { name: oldName.isAbsent ? undefined : oldName.string(), keys: keys.sort(([a], [b]) => (a < b ? -1 : 1)) };
}
