/** `undefined` and `null` mean that the attribute is absent. */
export type AttributeValue =
  string | number | boolean | readonly string[] | readonly number[] | readonly boolean[] | null | undefined;

/** The attributes of one recording. `Key` is the declared keys, or `string` where none are declared. */
export type Attributes<Key extends string = string> = [Key] extends [never]
  ? { readonly [key: string]: never }
  : { readonly [K in Key]?: AttributeValue };

/**
 * Attributes that surely hold no key but the declared ones. TypeScript looks for excess properties only in a literal,
 * so the keys of a variable are compared here, and the compiler's message names the undeclared one. Of a union,
 * `Given` is one member, and `object` takes the others.
 */
export type Declared<Given, Key extends string> = Attributes<Key> &
  (Given | object) &
  Refusing<UndeclaredKeys<Given, Key>>;

/** Leaves out what may never be recorded: optional keys, index signatures, absent values and methods. */
type UndeclaredKeys<Given, Key> = Given extends object
  ? {
      [K in keyof Given]-?: K extends Key | number | symbol
        ? never
        : Record<never, never> extends Pick<Given, K>
          ? never
          : Given[K] extends null | undefined | CallableFunction
            ? never
            : K;
    }[keyof Given]
  : never;

/**
 * A conditional type would refuse every argument in generic code, where `Keys` is not known yet. As an index, it is
 * judged by its constraint there, which is `'none'`: so such code passes.
 */
type Refusing<Keys> =
  { readonly none: unknown }[[Keys] extends [never] ? 'none' : never] | { readonly undeclaredAttribute: Keys };

/** Gives the attributes to record in place of the given ones, or `undefined` to drop the value. */
export type AttributeFilter = (
  attributes: Record<string, AttributeValue>,
  metricName: string,
) => Attributes | undefined;

export interface Observation<Key extends string = string, Value extends number | bigint = number> {
  readonly value: Value;
  readonly attributes?: Attributes<Key> | undefined;
}

type Reported = number | bigint | Observation<string, number | bigint>;
type Observations = Reported | readonly Reported[];

/** What a callback may return. An empty array reports nothing. */
export type ObserveResult = Observations | PromiseLike<Observations>;

type AttributeKeysOf<Result> =
  Result extends PromiseLike<infer Inner>
    ? AttributeKeysOf<Inner>
    : Result extends readonly (infer Item)[]
      ? AttributeKeysOf<Item>
      : Result extends { readonly attributes?: infer Given }
        ? NamedKeysOf<Given>
        : never;

type NamedKeysOf<Given> = Given extends object ? (string extends keyof Given ? never : keyof Given) : never;

/**
 * A callback that reports no key but the declared ones. TypeScript does not look for excess properties in what a
 * function returns, so the keys are compared here, and the compiler's message names the undeclared one.
 */
export type Observe<Result, Key extends string> = (() => Result) &
  ([Exclude<AttributeKeysOf<Result>, Key>] extends [never]
    ? unknown
    : { readonly undeclaredAttribute: Exclude<AttributeKeysOf<Result>, Key> });
