import type { LibraryId } from '../../core/convention/call-shape';
import type { Convention } from '../../core/convention/config';
import type { NameHierarchy } from '../../core/convention/hierarchy';
import type { InstrumentKind } from '../../core/convention/instruments';
import type { DeclarationPattern, Lookup } from '../../core/libraries/table';
import type { Spelling } from '../../core/convention/metric-name';
import type { DeclaredName } from '../../core/convention/prefix';
import type { ProjectSearch, TextSearch } from './project-search';
import type { CallNode, EsNode, TracedValue } from '../tracing/nodes';
import type { StaticPart, Tracer } from '../tracing/model';

/** A call that declares a metric. */
export interface DeclaringCall {
  readonly call: CallNode;
  readonly shape: DeclarationPattern;
}

/** A metric name that is known before the code runs, except perhaps for a prefix. */
export interface StaticName extends Partial<Omit<DeclaredName, 'name'>> {
  readonly text: string;
  /** What a report points at: the name as it is written or, if another file holds it, the expression that gives it. */
  readonly node: EsNode;
  /** The argument or property that receives the name. */
  readonly sink: EsNode;
  /** Where this metric is given the name: the sink or, inside a helper function, the helper's argument. */
  readonly use: EsNode;
  /** The last piece of the name, which is the one that a suggestion edits. */
  readonly tail: StaticPart;
}

/** One name at one declaration. A declaration inside a helper function has a name for each call of the helper. */
export interface TracedMetric extends DeclaringCall {
  readonly name: StaticName;
  readonly kind: InstrumentKind;
  readonly spelling: Spelling;
}

/** What attributes are recorded to. It is declared in this file, or in another, or known by its type alone. */
export interface TracedInstrument {
  readonly library: LibraryId;
  /** The metric's name, if the code shows exactly one. */
  readonly name?: string;
  readonly declaration?: DeclaringCall;
  readonly attributes: AttributeMention[];
  /** The expressions that hand it attribute keys. */
  readonly sinks: Set<EsNode>;
  /** Whether it is also handed keys that the file does not show. */
  open: boolean;
}

/** One mention of an attribute key. */
export interface AttributeMention {
  readonly key: string;
  /**
   * `typed` is a key in a type argument, `positional` a value that is given without its key,
   * and `legacy` an old key in the registry's `legacy` option.
   */
  readonly role: 'declared' | 'recorded' | 'typed' | 'positional' | 'legacy';
  readonly instrument: TracedInstrument;
  /** What a report points at. */
  readonly node: EsNode;
  /** The property or the string that spells the key, where one does. */
  readonly spelledBy?: TracedValue;
  readonly value?: TracedValue;
}

/** All that the tracer found in one file. */
export interface FileMetrics {
  readonly convention: Convention;
  readonly tracer: Tracer;
  /** Reads the rest of the project, which is slow. */
  readonly searchProject: () => ProjectSearch;
  /** The same search in this file alone, as the editor has it. */
  readonly searchFile: () => TextSearch;
  readonly declarations: ReadonlyMap<DeclaringCall, TracedInstrument>;
  readonly instruments: readonly TracedInstrument[];
  /** In source order. */
  readonly metrics: readonly TracedMetric[];
  readonly metricsByName: ReadonlyMap<string, readonly TracedMetric[]>;
  /** A suggested name must not lie under or above one of these. */
  readonly validNames: NameHierarchy;
  /** The pieces of names that are computed at run time. */
  readonly dynamicPieces: readonly EsNode[];
  /** Names in calls such as `getSingleMetric`. */
  readonly lookups: readonly (StaticName & Pick<Lookup, 'returnsInstrument'>)[];
  /** Old metric names in the registry's `legacy` option. */
  readonly legacyNames: readonly StaticName[];
  /** By the text that is reported, which several instruments may share. */
  readonly attributesByNode: ReadonlyMap<EsNode, readonly AttributeMention[]>;
  readonly attributes: readonly AttributeMention[];
}

/** What a file's text says about the calls that are worth tracing. */
export interface TextClues {
  /** The last words of the calls that may declare a metric here. */
  readonly calls: ReadonlySet<string>;
  /** Whether any call may be given `{ name, help }`. */
  readonly mayHaveHelp: boolean;
  /** Whether a callee may come from a module that makes it a declaration. */
  readonly mayHaveOrigins: boolean;
}
