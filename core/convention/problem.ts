/** Errors: registration throws. These ids are public and never change. */
export type ErrorId =
  | 'metric-length'
  | 'metric-root'
  | 'metric-suffix'
  | 'metric-segment-count'
  | 'metric-segment-characters'
  | 'metric-segment-length'
  | 'metric-under-metric'
  | 'attribute-denied'
  | 'attribute-length'
  | 'attribute-root'
  | 'attribute-segment-count'
  | 'attribute-segment-characters'
  | 'attribute-segment-length';

/** The errors that one metric name can have by itself. */
export type MetricErrorId = Exclude<ErrorId, AttributeErrorId | 'metric-under-metric'>;

export type AttributeErrorId = Extract<ErrorId, `attribute-${string}`>;

/** Advice: registration warns. These ids are public and never change. */
export type AdviceId = 'suffix-matches-instrument' | 'no-unit-in-name';

/** One broken rule. `cause` is a full sentence that quotes the name; the remedy is a suggested name. */
export interface Problem<Id extends string = ErrorId | AdviceId> {
  readonly id: Id;
  readonly cause: string;
}

/** `skip-listed`: the name breaks a rule, and the configuration lets it live while it is migrated. */
export type Verdict<Id extends ErrorId = ErrorId> =
  { readonly status: 'valid' } | { readonly status: 'skip-listed' | 'invalid'; readonly problem: Problem<Id> };
