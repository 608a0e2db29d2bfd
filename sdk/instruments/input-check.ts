import { checkAttributeName } from '../../convention/attribute-name';
import { describeKind } from '../../convention/instruments';
import { quote, quoteAlternatives } from '../../convention/quote';
import { type CleanAttributes, cleanValue, INT64_MAX, MAX_VALUE_BYTES } from '../api/attribute-value';
import { RecordingError } from '../api/errors';
import { describeValue, reasonOf } from '../api/unknown-values';
import type { Context, Definition } from './definition';
import { attributeNamingError, skipListNote } from './registration/naming';

/** How many verdicts on keys an instrument remembers, so that made-up keys cannot fill the heap. */
const MAX_REMEMBERED_KEYS = 1000;

type KeyVerdict = 'valid' | 'undeclared' | 'legacy' | 'invalid';

/** Checks what callers give one instrument. Each fault is counted, and logged once per cause. */
export class InputCheck {
  /** The range of values that the instrument takes. */
  readonly lowest: number;
  readonly highest: number;
  private readonly isWhole: boolean;
  private readonly verdicts = new Map<string, KeyVerdict>();
  private readonly logged = new Set<string>();

  constructor(
    private readonly definition: Definition,
    private readonly context: Context,
  ) {
    this.isWhole = definition.valueType === 'long';
    this.highest = this.isWhole ? INT64_MAX : Number.MAX_VALUE;
    this.lowest = ['counter', 'async-counter', 'histogram'].includes(definition.kind) ? 0 : -this.highest;
  }

  accepts(value: unknown): value is number {
    const isInRange = typeof value === 'number' && value >= this.lowest && value <= this.highest;
    if (isInRange && (!this.isWhole || Number.isInteger(value))) return true;
    this.refuse(value);
    return false;
  }

  /** A copy of the attributes without those that are absent or invalid. */
  clean(attributes: unknown): CleanAttributes {
    const clean: CleanAttributes = {};
    for (const key of this.keysOf(attributes)) {
      const { value, isCut, fault } = cleanValue(attributes as object, key);
      if (value === undefined && fault === undefined) continue;
      if (!this.acceptsKey(key)) continue;
      if (value !== undefined) clean[key] = value;
      else this.dropAttribute('attribute value', () => `Attribute ${quote(key)} ${fault}.`);
      if (isCut) this.warn('cut', () => `A value of ${quote(key)} was cut at ${MAX_VALUE_BYTES} bytes.`);
    }
    return clean;
  }

  /** The declared keys, or else the valid ones seen so far. */
  knownKeys(): string[] {
    const seen = [...this.verdicts].flatMap(([key, verdict]) => (verdict === 'valid' ? [key] : []));
    return this.definition.attributes?.slice() ?? seen.sort();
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

  private refuse(value: unknown): void {
    const rule = this.ruleBrokenBy(value);
    this.dropValue(rule, () => `Got ${describeValue(value)}, but ${rule}.`);
  }

  private ruleBrokenBy(value: unknown): string {
    if (typeof value !== 'number') return 'a value must be a number';
    if (!Number.isFinite(value)) return 'a value must be finite';
    if (Math.abs(value) > this.highest) return 'a Long instrument takes 64-bit integers: use a Double one';
    if (value < this.lowest) return `${describeKind(this.definition.kind)} takes no negative value`;
    return 'a Long instrument takes whole numbers: round the value, or use a Double one';
  }

  private keysOf(attributes: unknown): string[] {
    if (attributes === undefined || attributes === null) return [];
    let fault = `must be a plain object, but are ${describeValue(attributes)}`;
    try {
      if (typeof attributes === 'object' && !(Symbol.iterator in attributes)) return Object.keys(attributes);
      if (typeof attributes === 'object') fault = 'must be a plain object, but are a collection';
    } catch (error) {
      fault = `could not be read: ${quote(reasonOf(error))}`;
    }
    this.dropAttribute('attributes object', () => `The attributes ${fault}.`);
    return [];
  }

  private acceptsKey(key: string): boolean {
    const verdict = this.verdicts.get(key) ?? this.judge(key);
    if (verdict !== 'valid') this.dropAttribute(`${verdict} key`, () => this.explain(key, verdict));
    return verdict === 'valid';
  }

  private judge(key: string): KeyVerdict {
    const { attributes, legacy, name } = this.definition;
    if (attributes !== undefined) return attributes.includes(key) ? 'valid' : 'undeclared';
    if (legacy.keys.some(([, oldKey]) => oldKey === key)) return 'legacy';

    const checked = checkAttributeName(key, this.context.convention, name);
    if (checked.status === 'skip-listed') this.warn(`skip-listed ${key}`, () => skipListNote(checked.problem));
    const verdict = checked.status === 'invalid' ? 'invalid' : 'valid';
    if (this.verdicts.size < MAX_REMEMBERED_KEYS) this.verdicts.set(key, verdict);
    return verdict;
  }

  private explain(key: string, verdict: KeyVerdict): string {
    const { attributes = [], legacy, name } = this.definition;
    if (verdict === 'undeclared') {
      const remedy = attributes.length > 0 ? `Use ${quoteAlternatives(attributes)}, or add it` : 'Add it';
      return `Attribute ${quote(key)} is not declared. ${remedy} to the option "attributes".`;
    }
    const newKey = legacy.keys.find(([, oldKey]) => oldKey === key)?.[0];
    if (newKey !== undefined) return `Attribute ${quote(key)} is filled in by "legacy". Use ${quote(newKey)}.`;
    return attributeNamingError(key, name, this.context.convention)?.message ?? '';
  }

  private dropAttribute(cause: string, message: () => string): void {
    this.context.health.droppedAttributes++;
    this.fault(cause, message, 'Such attributes are left off, and the value still counts.');
  }

  private fault(cause: string, message: () => string, outcome: string): void {
    if (this.context.strict) throw new RecordingError(`${quote(this.definition.name)}: ${message()}`);
    this.warn(cause, () => `${message()} ${outcome}`);
  }
}
