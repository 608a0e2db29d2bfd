import type { ts } from '../source/compiler';
import type { InstrumentKind } from '../../convention/instruments';
import type { DeclarationPattern } from '../../libraries/table';
import { Value } from '../flow/graph';
import type { Call } from '../source/syntax';
import type { Resolver } from './resolver';
import type { ResolvedName, StringExpression } from './text';

/** A place that spells a name or a key: a string expression, a `key:value` tag, or the name of a property. */
export type Spelled =
  | { readonly form: 'text' | 'tag'; readonly node: ts.Node; readonly text: StringExpression }
  | { readonly form: 'property'; readonly node: ts.Node };

export type KeySite = Spelled & {
  readonly key: string;
  /** The object or the list that holds the key. */
  readonly holder?: Value;
  /** The variable or field, written in the library's call or in a spread, that brings the key there. */
  readonly via?: ts.Expression;
};

/** Why something stays as it is. `reason` ends a sentence. */
export interface Blocker {
  readonly node: ts.Node;
  readonly reason: string;
  /** What to do about it, as a sentence without its full stop. */
  readonly remedy?: string;
}

/** Why some keys of a metric cannot be renamed. */
export interface KeyBlocker extends Blocker {
  readonly blocks: (key: string) => boolean;
}

/** A call of `acceptOldKeys`, and its new keys by old key under one `entry` of its table. */
export interface Adapter {
  readonly call: Call;
  readonly entry: string;
  readonly keys: ReadonlyMap<string, string>;
}

/** One metric that one call makes. */
export class MetricDeclaration {
  /** The places that name it again, to look it up. */
  readonly mentions: Spelled[] = [];
  /** As the code spells them, before any adapter. */
  readonly keys: KeySite[] = [];
  readonly adapters: Adapter[] = [];
  /** All the readings of its outer call that make it: as a helper's call, and as the library's call in that helper. */
  readonly makers: MetricDeclaration[] = [];
  /** The names by which code reads a label from a series that the instrument gives back. */
  readonly readBacks: ts.Node[] = [];
  readonly keyBlockers: KeyBlocker[] = [];
  /** Where attributes are given whose keys are known only at run time. */
  readonly gaps: ts.Node[] = [];
  /** The keys that the declaration lists, if it lists any. */
  listed: { readonly keys: ReadonlySet<string>; readonly open: boolean } | undefined;
  /** Whether it may have keys that are known only at run time. */
  open = false;
  /** Whether only tests declare it. */
  isFixture = false;
  /** Whether any code was found that records to it. */
  recorded = false;
  /** The argument that a helper builds its name from, if it builds other names from that too. */
  stem: StringExpression | undefined;
  /** Where a reader would say that it is declared. */
  place: Call;
  /** Whether something is put before its name where the declaration does not show it. */
  prefixedElsewhere = false;
  /** Why its name cannot be renamed. */
  nameBlocker: Blocker | undefined;
  kind: InstrumentKind;

  constructor(
    readonly shape: DeclarationPattern,
    /** The call that `shape` describes, then the calls of the helpers around it. */
    readonly calls: readonly [Call, ...Call[]],
    readonly resolver: Resolver,
    public text: StringExpression | undefined,
    /** None if it is known only at run time. */
    readonly name: ResolvedName | undefined,
  ) {
    this.kind = shape.kind;
    this.place = this.outerCall;
  }

  /** The key that leaves the process for one that the code spells. */
  sentKey(key: string): string {
    return this.adapters.find(({ keys }) => keys.has(key))?.keys.get(key) ?? key;
  }

  get outerCall(): Call {
    return this.calls.at(-1) ?? this.calls[0];
  }
}

/** An instrument, the function that stops its timer, what its callback reports to, or the labels of its series. */
export class Handle extends Value {
  constructor(
    readonly role: 'instrument' | 'timer' | 'observer' | 'labels',
    /** Several, for the instrument inside a helper that is called several times. */
    readonly metrics: readonly MetricDeclaration[],
  ) {
    super('marker');
  }
}

export function metricsIn(values: readonly Value[], role: Handle['role']): MetricDeclaration[] {
  return [...new Set(values.flatMap((value) => (value instanceof Handle && value.role === role ? value.metrics : [])))];
}
