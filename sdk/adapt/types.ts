/** New keys by old key. An entry that is an object holds those of the one metric that it names. */
export type OldKeys = Readonly<Record<string, string | Readonly<Record<string, string>>>>;

type Labels<Key extends string> = { readonly [K in Key]?: unknown };

interface WithExemplar<Given> {
  readonly labels: Given;
  readonly value?: number;
  readonly exemplarLabels?: object;
}

/** The methods that take attributes, as they are beside the instrument's own signatures. */
interface TakingOldKeys<Instrument, Key extends string> {
  inc<Given extends Labels<Key>>(labels: Given | WithExemplar<Given>, value?: number): void;
  dec<Given extends Labels<Key>>(labels: Given, value?: number): void;
  set<Given extends Labels<Key>>(first: Given | number, second: Given | number): void;
  observe<Given extends Labels<Key>>(labels: Given | WithExemplar<Given>, value?: number): void;
  zero<Given extends Labels<Key>>(labels: Given): void;
  remove<Given extends Labels<Key>>(labels: Given): void;
  setToCurrentTime<Given extends Labels<Key>>(labels: Given): void;
  labels<Given extends Labels<Key>>(labels: Given): ResultOf<Instrument, 'labels'>;
  startTimer(labels?: object, exemplarLabels?: object): (labels?: object, exemplarLabels?: object) => number;
  add<Given extends Labels<Key>>(value: number, attributes: Given, context?: unknown): void;
  record<Given extends Labels<Key>>(value: number, attributes: Given, context?: unknown): void;
  increment<Given extends Labels<Key>>(attributes: Given): void;
  incrementBy<Given extends Labels<Key>>(value: number, attributes: Given): void;
  bind<Given extends Labels<Key>>(attributes: Given): ResultOf<Instrument, 'bind'>;
  get<Given extends Labels<Key>>(attributes: Given): ResultOf<Instrument, 'get'>;
  time<Result, Given extends Labels<Key>>(work: () => Result, attributes: Given): Result;
}

type ResultOf<Instrument, Method extends string> =
  Instrument extends Record<Method, (...given: never) => infer Result> ? Result : never;

/** An instrument whose methods also take `Key`. */
export type Adapted<Instrument, Key extends string> = Pick<
  TakingOldKeys<Instrument, Key>,
  keyof NonNullable<Instrument> & keyof TakingOldKeys<Instrument, Key>
> &
  Instrument;
