// Edits the text of a string in place, and only where nothing else depends on that string.

import type { TSESTree } from '@typescript-eslint/utils';
import { uniqueBy } from '../../core/collections';
import { flowsOnlyTo } from '../tracing/destinations';
import { isLocal, isString, type EsNode, type TracedValue } from '../tracing/nodes';
import type { Tracer } from '../tracing/model';

export interface RangeEdit {
  readonly range: Readonly<TSESTree.Range>;
  readonly text: string;
}

/** A string literal, or the text between two substitutions of a template. */
export type WrittenText = TSESTree.StringLiteral | TSESTree.TemplateElement;

/** Each report carries the whole rename, so one of more places than this is left to `es-metrics migrate`. */
export const MAX_MENTIONS = 100;

/** Text that means the same between any quotes. */
const PLAIN = /^[^\\'"`$\p{Cc}\u2028\u2029]*$/u;

/** `value`, if it is text of this file that nothing but `sinks` depends on. */
export function editableText(
  tracer: Tracer,
  value: TracedValue | undefined,
  sinks: ReadonlySet<EsNode>,
): WrittenText | undefined {
  if (value === undefined || !isLocal(value)) return undefined;
  if (value.type === 'TemplateLiteral' && value.quasis.length === 1)
    return editableText(tracer, value.quasis[0], sinks);
  if (!isString(value) && value.type !== 'TemplateElement') return undefined;
  return flowsOnlyTo(tracer, value, sinks) ? value : undefined;
}

export function contentOf(text: WrittenText): string {
  return text.type === 'Literal' ? text.raw.slice(1, -1) : text.value.raw;
}

/** Replaces what stands between the quotes, and so keeps them. */
export function replaceContent(text: WrittenText, content: string): RangeEdit | undefined {
  return PLAIN.test(content) ? spliceContent(text, 0, content) : undefined;
}

/** Keeps the first `kept` characters between the quotes, and puts `rest` after them. */
export function spliceContent(text: WrittenText, kept: number, rest: string): RangeEdit {
  const closing = text.type === 'TemplateElement' && !text.tail ? '${'.length : 1;
  return { range: [text.range[0] + 1 + kept, text.range[1] - closing], text: rest };
}

/** All of the edits or, if one is missing, none. */
export function allOrNone(edits: readonly (RangeEdit | undefined)[]): RangeEdit[] | undefined {
  if (edits.length === 0 || !edits.every((edit) => edit !== undefined)) return undefined;
  return uniqueBy(edits, ({ range }) => range[0]);
}
