import type { TSESTree } from '@typescript-eslint/utils';
import type { FileIndex } from './file-index';
import type { EsNode, TracedValue } from './nodes';
import type { TypeInformation } from './type-information';

/**
 * Follows an expression back to what it may hold: through variables, members, parameters and the file's own functions,
 * and into other files where there is type information.
 */
export interface Tracer {
  /** The root of the file's metric names. */
  readonly root: string;
  readonly index: FileIndex;
  readonly types: TypeInformation | undefined;
  /** Where the value comes from, up to the first call, and the type references that annotate it on the way. */
  trace(value: TracedValue): readonly TracedValue[];
  /** All that the value may be, `null` and `undefined` aside. A call of a local function stands for what it returns. */
  sources(value: TracedValue): readonly TracedValue[];
  /** The expressions that a function of this file returns. */
  returnsOf(fn: TracedValue): EsNode[];
  entries(object: TracedValue): Listing<ObjectEntry>;
  /** What the property `key` of an object may hold. */
  property(object: TracedValue, key: string): TracedValue[];
  elements(array: TracedValue): Listing<TracedValue>;
  /** A string, in the pieces that it is joined from. */
  parts(value: TracedValue): readonly TextPart[];
  /** A string that is wholly known before the code runs. */
  text(value: TracedValue | undefined): string | undefined;
}

export interface Listing<Item> {
  readonly items: readonly Item[];
  /** Whether there may be more than the code shows. */
  readonly open: boolean;
}

export interface ObjectEntry {
  readonly key: string;
  /** The property, or the member that is assigned to. */
  readonly node: TSESTree.Property | TSESTree.MemberExpression;
  /** Absent for a getter. */
  readonly value?: TracedValue;
}

/** A piece of a string. An `unknown` piece may well be a constant, but the file does not show it, as with an import. */
export type TextPart = StaticPart | { readonly kind: 'run-time' | 'unknown'; readonly node: TracedValue };

export interface StaticPart {
  readonly kind: 'static';
  readonly node: TSESTree.Literal | TSESTree.TemplateElement;
  readonly text: string;
}
