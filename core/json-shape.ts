import { InputError } from './input-error';
import { quote, quoteAlternatives } from './quote';

/** A value read from a user's JSON, with its path, so that every error message names its place. */
export class JsonValue {
  constructor(
    readonly value: unknown,
    private readonly source: string,
    private readonly path = '',
  ) {}

  get isAbsent(): boolean {
    return this.value === undefined;
  }

  /** Throws an `InputError` that goes on from this value's place: `fail('must be a list')`. */
  fail(complaint: string): never {
    throw new InputError(`${this.source}: ${this.path === '' ? 'the content' : this.path} ${complaint}.`);
  }

  /** The members of an object, in order. */
  entries(): [string, JsonValue][] {
    return Object.keys(this.record()).map((key) => [key, this.get(key)]);
  }

  /** Checks that this is an object with no key but the given ones. */
  withKeys(known: readonly string[]): this {
    const unknownKey = Object.keys(this.record()).find((key) => !known.includes(key));
    if (unknownKey !== undefined)
      this.fail(`has the unknown key ${quote(unknownKey)}. Use ${quoteAlternatives(known)}`);
    return this;
  }

  get(key: string): JsonValue {
    const record = this.record();
    const step = /^[\w$]+$/.test(key) ? `${this.path === '' ? '' : '.'}${key}` : `[${quote(key)}]`;
    return new JsonValue(Object.hasOwn(record, key) ? record[key] : undefined, this.source, this.path + step);
  }

  /** This value, or `fallback` in its place where it is absent. */
  or(fallback: unknown): JsonValue {
    return this.isAbsent ? new JsonValue(fallback, this.source, this.path) : this;
  }

  items(): JsonValue[] {
    if (!Array.isArray(this.value)) return this.expected('a list');
    return this.value.map((item: unknown, index) => new JsonValue(item, this.source, `${this.path}[${index}]`));
  }

  string(): string {
    return typeof this.value === 'string' ? this.value : this.expected('a string');
  }

  strings(): string[] {
    return this.items().map((item) => item.string());
  }

  /** A whole number, 0 or more. */
  count(): number {
    const { value } = this;
    return typeof value === 'number' && Number.isInteger(value) && value >= 0
      ? value
      : this.expected('a whole number, 0 or more');
  }

  oneOf<Choice extends string>(choices: readonly Choice[]): Choice {
    return choices.find((choice) => choice === this.value) ?? this.expected(quoteAlternatives(choices));
  }

  private record(): Readonly<Record<string, unknown>> {
    const { value } = this;
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return this.expected('an object');
    return value as Record<string, unknown>;
  }

  private expected(what: string): never {
    return this.fail(
      this.isAbsent ? `is missing: it must be ${what}` : `must be ${what}, but is ${describe(this.value)}`,
    );
  }
}

function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'number' || typeof value === 'boolean' || value === null) return String(value);
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}
