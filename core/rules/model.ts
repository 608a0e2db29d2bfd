import type { LibraryId } from '../convention/call-shape';
import type { InstrumentKind } from '../convention/instruments';
import type { RootedName } from '../convention/prefix';
import type { SuggestedMetric } from '../naming/metric';

/**
 * One metric as the rules see it. The linter makes these records from a file, `check` from a project and `listen` from
 * traffic. Each leaves out what it cannot see, and a rule says nothing about a field that is absent.
 * A field that is costly to work out is a function.
 */
export interface MetricRecord extends Omit<RootedName, 'name'> {
  /** As the code spells it. */
  readonly name?: string;
  /** `legacy` is an old name that is still sent. A `reference` only says which metric the other fields belong to. */
  readonly nameRole: 'current' | 'legacy' | 'reference';
  /** The code of a part of the name that is known only at run time. */
  readonly computedPart?: string;
  readonly library?: LibraryId;
  readonly kind: InstrumentKind;
  /** Whether the kind comes only from a method's name, on a client that may make another instrument of it. */
  readonly isKindGuessed?: boolean;
  readonly valueType?: 'long' | 'double';
  /** Empty if the declaration gives none. Absent if that is not known, or if the library has no units. */
  readonly unit?: string;
  /** Empty or absent in the same cases as `unit`. */
  readonly description?: string;
  /** The keys that the declaration lists, if all of them are known. */
  readonly declaredKeys?: readonly string[];
  /** Whether this declaration throws if its registry has the name already. */
  readonly isUnique?: boolean;
  readonly attributes: readonly AttributeRecord[];
  /** For a message about another metric: "at src/disk.ts:4", "on line 4". */
  readonly place?: string;
  /** A good name that also fits in with the other metrics. By default one is made from this record alone. */
  readonly suggestName?: () => SuggestedMetric;
}

/** One mention of an attribute of a metric. */
export interface AttributeRecord {
  readonly key: string;
  /** `legacy` is an old key that is still sent. A `reference` gives a value for a key that is judged elsewhere. */
  readonly keyRole: 'current' | 'legacy' | 'reference';
  /** Whether `acceptOldKeys` may replace the key before it is sent. */
  readonly mayBeTranslated?: () => boolean;
  /** Whether the value is sure to be a list, or sure to be one piece of text. */
  readonly valueShape?: () => 'list' | 'text' | undefined;
  /** The expressions that the value is made from, the nearest first. */
  readonly valueSources?: () => Iterable<ValueSource>;
  /** A good key that also fits in with the other metrics. By default one is made from this record alone. */
  readonly suggestKey?: () => string;
}

/** A variable, a member or a call. For `Date.now()`, the path is `Date.now` and `argumentCount` is 0. */
export interface ValueSource {
  readonly code: string;
  readonly path: string;
  /** Absent unless it is a call. */
  readonly argumentCount?: number;
}

/** The metrics that came before the one that is being checked, and that can exist beside it. */
export interface EarlierMetrics {
  /** Those that Prometheus spells like it, which includes those of the same name. */
  namesakesOf(metric: NamedRecord): readonly NamedRecord[];
  /** One that it lies under or above, and why that is wrong. */
  nestingOf(metric: NamedRecord): { readonly other: NamedRecord; readonly cause: string } | undefined;
  coexistence(a: MetricRecord, b: MetricRecord): Coexistence;
}

/** `never` holds for the two branches of an `if`, and `same-registry` for two calls that put both on one registry. */
export type Coexistence = 'never' | 'possible' | 'same-registry';

export type NamedRecord = MetricRecord & RootedName;

/** What a rule found. `cause` and `remedy` are whole sentences. */
export interface Violation<Id extends string = string> {
  readonly id: Id;
  /** In `check` and `listen`. `possible` is advice on code that may well be right, so the linter leaves it out. */
  readonly severity: 'error' | 'advice' | 'possible';
  /** What to point at. A constant can give one `name` to several calls, each of which is a `declaration`. */
  readonly subject: 'name' | 'declaration' | 'unit' | 'description' | 'key' | 'value';
  /** Where the subject is a key or a value. */
  readonly attribute?: AttributeRecord;
  readonly cause: string;
  readonly remedy: string;
  /** The name, key or unit that the remedy proposes. */
  readonly replacement?: string;
}

export interface MetricRule<Id extends string = string> {
  /** The first sentence of the rule's page, without its full stop. */
  readonly description: string;
  /** ESLint's word for a rule that finds faults, or for one that improves style. */
  readonly type: 'problem' | 'suggestion';
  /** The smallest ESLint config that turns it on. */
  readonly config: 'recommended' | 'strict';
  /** Whether `check` and `listen` run it only when it is given to `--enforce`. */
  readonly isOptIn?: true;
  /** Whether its violations can have a `replacement`. */
  readonly hasSuggestions?: true;
  /** The ids that `check` and `listen` print, each with what it asks for. They are public and never change. */
  readonly findings: Readonly<Record<Id, string>>;
  readonly check: (metric: MetricRecord, earlier: EarlierMetrics) => Violation<Id>[];
}
