// What the analysis knows of one declared metric, with the nodes that spell its name and keys.

import { LIBRARY_IDS } from '../../convention/call-shape';
import type { InstrumentKind } from '../../convention/instruments';
import type { Library, RecordingMethod } from '../../libraries/library';
import { type DeclarationPattern, LIBRARIES } from '../../libraries/table';
import { Value } from '../flow/graph';
import type { ts } from '../source/compiler';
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
  /** Absent where it holds back all of them. */
  readonly key?: string;
}

/** A call of `acceptOldKeys`, and its new keys by old key under one `entry` of its table. */
export interface Adapter {
  readonly call: Call;
  readonly entry: string;
  readonly keys: ReadonlyMap<string, string>;
}

/**
 * One metric that one call makes. A helper's call and the library's call inside it can both describe the same metric.
 * Each is then called a reading of it, and `reconcile.ts` chooses one.
 */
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
  /** Whether its helper sends it under other names, whose queries could not follow a new name or a new key. */
  isSentUnderOtherNames = false;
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

  get library(): Library {
    return LIBRARIES[this.shape.library];
  }

  get outerCall(): Call {
    return this.calls.at(-1) ?? this.calls[0];
  }
}

/**
 * A marker that travels through the flow graph in place of an instrument, or of something that an instrument gives: a
 * `child` for one series, the `timer` function that stops a timer, the `observer` that a callback reports to, the
 * `context` of a timed function, or the `labels` of a series that is read back.
 */
export class Handle extends Value {
  constructor(
    readonly role: 'instrument' | 'child' | 'timer' | 'observer' | 'context' | 'labels',
    /** Several, for the instrument inside a helper that is called several times. */
    readonly metrics: readonly MetricDeclaration[],
  ) {
    super('marker');
  }

  get library(): Library {
    return LIBRARIES[this.metrics[0]?.shape.library ?? LIBRARY_IDS[0]];
  }

  /** The method of that name, if it takes attributes or returns something that does. */
  recordingMethod(name: string): RecordingMethod | undefined {
    const { recordings, members } = this.library;
    const recording = recordings.find(({ method }) => method === name);
    if (this.role === 'instrument') return recording;
    if (this.role === 'child') return recording?.returnsTimer && recording;
    if (this.role === 'observer' && name === 'observe') return { method: name, attributes: 1 };
    return this.role === 'context' && name === members.ofContext ? { method: name, attributes: 0 } : undefined;
  }

  /** Whether the table says that a member has nothing to do with attributes. */
  isInert(name: string): boolean {
    const { inert, ofChild = [] } = this.library.members;
    if (this.role === 'instrument') return inert.includes(name);
    // What is taken for a context may be an ordinary last argument, with members of its own.
    return this.role === 'context' || (this.role === 'child' && ofChild.includes(name));
  }
}

export function metricsIn(values: readonly Value[], role: Handle['role']): MetricDeclaration[] {
  return [...new Set(values.flatMap((value) => (value instanceof Handle && value.role === role ? value.metrics : [])))];
}
