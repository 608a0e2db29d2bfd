import { describeKind } from '../../core/convention/instruments';
import { quote } from '../../core/quote';
import {
  type CleanAttributes,
  type Content,
  type Scalar,
  cleanValue,
  INT64_MAX,
  isCleanScalar,
  MAX_VALUE_BYTES,
} from '../api/attribute-value';
import type { Attributes } from '../api/attributes';
import { RecordingError } from '../api/errors';
import { describeValue, reasonOf } from '../api/unknown-values';
import type { InstrumentContext, Definition } from './definition';
import { presentEntries } from './filters';
import { AcceptedKeys } from './keys';

/** Checks what callers give one instrument. Each fault is counted, and logged once per cause. */
export class InputCheck {
  /** The range of values that the instrument takes. */
  readonly lowest: number;
  readonly highest: number;
  readonly keys: AcceptedKeys;
  private readonly isWhole: boolean;
  private readonly logged = new Set<string>();

  constructor(
    private readonly definition: Definition,
    private readonly context: InstrumentContext,
  ) {
    this.keys = new AcceptedKeys(definition, context.convention, (key, note) =>
      this.warn(`skip-listed ${key}`, () => note),
    );
    this.isWhole = definition.valueType === 'long';
    this.highest = this.isWhole ? INT64_MAX : Number.MAX_VALUE;
    this.lowest = takesNegatives(definition) ? -this.highest : 0;
  }

  /** Whether `Number(value)` may be recorded. */
  accepts(value: unknown): value is number | bigint {
    const isInRange = typeof value === 'number' && value >= this.lowest && value <= this.highest;
    return (isInRange && (!this.isWhole || Number.isInteger(value))) || this.acceptsOther(value);
  }

  /** The attributes of the series that a value belongs to. Undefined if a filter drops the value. */
  resolve(attributes: unknown): CleanAttributes | undefined {
    const { filters } = this.context;
    if (filters === undefined) return this.clean(attributes);
    const filtered = filters.apply(this.copy(attributes), attributes, this.definition.name);
    return filtered && this.cleanFiltered(filtered, attributes);
  }

  /** Like `clean`, for what the filters have made of `given`. A key that they have added needs no declaring. */
  cleanFiltered(filtered: Attributes, given: unknown): CleanAttributes {
    return this.clean(filtered, new Set(presentEntries(given).map(([key]) => this.newKeyOf(key))));
  }

  /** The attributes as they stand now, for a recording that comes later. Filters get to see keys that are not valid. */
  hold(attributes: unknown): CleanAttributes {
    return this.context.filters === undefined ? this.clean(attributes) : (this.copy(attributes) as CleanAttributes);
  }

  /** A copy of the attributes without those that are absent or invalid. */
  clean(attributes: unknown, beforeFilters?: ReadonlySet<string>): CleanAttributes {
    const clean: CleanAttributes = {};
    for (const given of this.keysOf(attributes)) {
      const key = this.newKeyOf(given);
      const { value, isCut, fault } = cleanValue(attributes as object, given, this.definition.isForeign);
      if (value === undefined && fault === undefined) continue;
      if (!this.acceptsKey(key, beforeFilters)) continue;
      const content = this.context.flattensLists && Array.isArray(value) ? flattened(value) : value;
      if (content !== undefined) clean[key] = content;
      if (fault !== undefined) this.dropAttribute('attribute value', () => `Attribute ${quote(key)} ${fault}.`);
      if (isCut) this.warn('cut', () => `A value of ${quote(key)} was cut at ${MAX_VALUE_BYTES} bytes.`);
    }
    return clean;
  }

  /** The attributes as they are, lists included, but for those that are absent or cannot be read. */
  copy(attributes: unknown): Attributes {
    const copy: Record<string, unknown> = {};
    try {
      let hasKeys = false;
      // V8 reads properties much faster in a for-in loop than by a list of keys.
      for (const key in attributes as object) {
        if (!Object.prototype.hasOwnProperty.call(attributes, key)) continue;
        this.keep(copy, key, (attributes as Attributes)[key]);
        hasKeys = true;
      }
      if (hasKeys && typeof attributes === 'object' && !Array.isArray(attributes)) return copy as Attributes;
    } catch {
      // A getter threw, which is reported below.
    }
    return this.copyWithReports(attributes);
  }

  /** True only if `clean` would change nothing and find no fault. Quicker than that, and allocates nothing. */
  isClean(attributes: unknown): boolean {
    let hasKeys = false;
    try {
      for (const key in attributes as object) {
        const value = (attributes as Attributes)[key];
        if (value === undefined || value === null) continue;
        if (!isCleanScalar(value) || !this.keys.isKnownValid(key)) return false;
        hasKeys = true;
      }
    } catch {
      return false;
    }
    return hasKeys;
  }

  dropValue(cause: string, message: () => string): void {
    this.context.health.droppedValues++;
    this.fault(cause, message, 'Such values are dropped.');
  }

  warn(cause: string, message: () => string): void {
    if (this.logged.has(cause)) return;
    this.logged.add(cause);
    this.context.log.warning(`${quote(this.definition.name)}: ${message()}`);
  }

  private copyWithReports(attributes: unknown): Attributes {
    const copy: Record<string, unknown> = {};
    for (const key of this.keysOf(attributes)) {
      try {
        this.keep(copy, key, (attributes as Attributes)[key]);
      } catch (error) {
        const fault = `could not be read: ${quote(reasonOf(error))}`;
        this.dropAttribute('attribute value', () => `Attribute ${quote(key)} ${fault}.`);
      }
    }
    return copy as Attributes;
  }

  private keep(copy: Record<string, unknown>, given: string, value: unknown): void {
    const key = this.newKeyOf(given);
    if (value != null && key !== '__proto__') copy[key] = Array.isArray(value) ? value.slice() : value;
  }

  private newKeyOf(given: string): string {
    return this.definition.newKeys?.get(given) ?? given;
  }

  private acceptsOther(value: unknown): boolean {
    if (typeof value === 'bigint') return this.accepts(Number(value));
    const rule = this.ruleBrokenBy(value);
    this.dropValue(rule, () => `Got ${describeValue(value)}, but ${rule}.`);
    return false;
  }

  private ruleBrokenBy(value: unknown): string {
    if (typeof value !== 'number') return 'a value must be a number';
    if (!Number.isFinite(value)) return 'a value must be finite';
    if (Math.abs(value) > this.highest) return 'a Long instrument takes 64-bit integers: use a Double one';
    if (value < this.lowest && Array.isArray(this.definition.buckets)) {
      return 'a histogram takes no negative value unless it has a negative boundary';
    }
    if (value < this.lowest) return `${describeKind(this.definition.kind)} takes no negative value`;
    return 'a Long instrument takes whole numbers: round the value, or use a Double one';
  }

  private keysOf(attributes: unknown): string[] {
    if (attributes === undefined || attributes === null) return [];
    let fault = `must be a plain object, but are ${describeValue(attributes)}`;
    try {
      if (typeof attributes === 'object' && !(Symbol.iterator in attributes)) return Object.keys(attributes);
      if (typeof attributes === 'object')
        fault = 'must be a plain object, but are a collection. Convert a Map with Object.fromEntries';
    } catch (error) {
      fault = `could not be read: ${quote(reasonOf(error))}`;
    }
    this.dropAttribute('attributes object', () => `The attributes ${fault}.`);
    return [];
  }

  private acceptsKey(key: string, beforeFilters: ReadonlySet<string> | undefined): boolean {
    const verdict = this.keys.judge(key, beforeFilters?.has(key) === false);
    if (verdict !== 'valid') this.dropAttribute(`${verdict} key`, () => this.keys.explain(key, verdict));
    return verdict === 'valid';
  }

  private dropAttribute(cause: string, message: () => string): void {
    this.context.health.droppedAttributes++;
    this.fault(cause, message, 'Such attributes are left off, and the value still counts.');
  }

  private fault(cause: string, message: () => string, outcome: string): void {
    const { isForeign, name } = this.definition;
    if (this.context.strict && !isForeign) throw new RecordingError(`${quote(name)}: ${message()}`);
    this.warn(cause, () => `${message()} ${outcome}`);
  }
}

/** A list as Elasticsearch sees it: without gaps, and no different from its item if it has only one. */
function flattened(list: readonly (Scalar | null)[]): Content | undefined {
  const items = list.filter((item) => item !== null);
  return items.length < 2 ? items[0] : items;
}

function takesNegatives({ kind, buckets }: Definition): boolean {
  if (kind === 'histogram') return Array.isArray(buckets) && buckets.some((boundary) => boundary < 0);
  return kind !== 'counter' && kind !== 'async-counter';
}
