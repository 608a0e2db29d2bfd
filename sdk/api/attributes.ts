/** `undefined` and `null` mean that the attribute is absent. */
export type AttributeValue =
  string | number | boolean | readonly string[] | readonly number[] | readonly boolean[] | null | undefined;

/** The attributes of one recording. `Key` is the declared keys, or `string` where none are declared. */
export type Attributes<Key extends string = string> = [Key] extends [never]
  ? { readonly [key: string]: never }
  : { readonly [K in Key]?: AttributeValue };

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
