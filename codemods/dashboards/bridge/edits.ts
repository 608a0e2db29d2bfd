import { applyEdits, type Edit } from '../../../core/files/edits';
import type { DocumentText } from '../documents/text';
import type { Findings } from '../findings';
import type { QueryWalk } from '../promql/query-walk';

/** Asks for edits at a query's own offsets. Returns whether there are any. */
export function editQuery(query: DocumentText, edits: readonly Edit[], findings: Findings): boolean {
  const apart = separated(query.value, edits);
  for (const { start, end, text } of apart) findings.replace(query.slice(start, end), text);
  return apart.length > 0;
}

export function edited(source: string, edits: readonly Edit[]): string {
  return applyEdits(source, separated(source, edits));
}

/** The edits that leave the new half of each bridge, and nothing else of it. */
export function removalsOf({ bridges }: QueryWalk): Edit[] {
  return [...bridges].flatMap(([{ from, to }, { kept, edits }]) => [
    { start: from, end: kept.from, text: '' },
    ...edits,
    { start: kept.to, end: to, text: '' },
  ]);
}

/**
 * Merges edits that touch, and widens each edit that starts or ends in whitespace by one character. YAML folds and indents
 * whitespace, so only the other characters of a query have a known place in the file. Insertions at one place keep their
 * order.
 */
function separated(source: string, edits: readonly Edit[]): Edit[] {
  const changing = edits.filter(({ start, end, text }) => start < end || text !== '');
  const result: Edit[] = [];
  for (const edit of changing.sort((a, b) => a.start - b.start || a.end - b.end)) {
    const last = result.at(-1);
    const gap = last && source.slice(last.end, edit.start);
    if (last === undefined || !/^\S?$/.test(gap ?? '')) result.push(edit);
    else result[result.length - 1] = { start: last.start, end: edit.end, text: last.text + (gap ?? '') + edit.text };
  }
  return result.map(({ start, end, text }) => {
    const replaced = source.slice(start, end);
    const before = /^\s/.test(replaced) ? source.slice(start - 1, start) : '';
    const after = /\s$/.test(replaced) ? source.slice(end, end + 1) : '';
    return { start: start - before.length, end: end + after.length, text: before + text + after };
  });
}

/** The edit that renames a field in a query, with the field's whole names. */
export interface FieldRename extends Edit {
  readonly from: string;
  readonly to: string;
  readonly isMetric: boolean;
}

/** A bridge in a query, and the stretch of it that stays when it is taken out. */
export interface FoundBridge {
  readonly start: number;
  readonly end: number;
  readonly kept: readonly [number, number];
}

/** A language of Kibana that can read two fields as one. */
export interface ElasticLanguage {
  /** The edits that bridge a query, on top of the renames, or the end of a sentence that says why there are none. */
  bridge(query: DocumentText, renames: readonly FieldRename[]): Edit[] | string;
  find(query: DocumentText, isOld: (old: string, current: string) => boolean): FoundBridge[];
}
