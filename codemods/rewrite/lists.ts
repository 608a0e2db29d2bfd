// Adds and removes the items of a list with commas, and keeps its layout and comments.

import type { ts } from '../../core/analysis/source/compiler';
import type { Edit } from '../../core/files/edits';
import { insert } from './tokens';

/** Adds an item to a list with commas, after `item`: on a line of its own if `item` has one. */
export function insertAfter(item: ts.Node, text: string): Edit {
  const source = item.getSourceFile().text;
  const lineStart = /\r?\n[ \t]*$/.exec(source.slice(item.pos, item.getStart()))?.[0];
  if (lineStart === undefined) return insert(item.end, `, ${text}`);
  // A comment at the end of the line stays with its item.
  const restOfLine = /^[ \t]*,[ \t]*(?:\/\/[^\r\n]*)?(?=\r?\n)/.exec(source.slice(item.end, item.end + 500))?.[0];
  return restOfLine === undefined
    ? insert(item.end, `,${lineStart}${text}`)
    : insert(item.end + restOfLine.length, `${lineStart}${text},`);
}

export function addProperty(object: ts.ObjectLiteralExpression, text: string): Edit {
  const last = object.properties.at(-1);
  return last === undefined ? insert(object.getStart() + 1, ` ${text} `) : insertAfter(last, text);
}

/** Removes some items from a list with commas, and leaves the comments of the others. */
export function removeItems(list: ts.NodeArray<ts.Node>, removed: ReadonlySet<ts.Node>): Edit[] {
  const lastKept = list.findLastIndex((item) => !removed.has(item));
  return list.flatMap((item, index): Edit[] => {
    if (!removed.has(item)) return [];
    const source = item.getSourceFile().text;
    const before = source.slice(item.pos, item.getStart());
    const next = list[index + 1];
    const afterComma = next?.pos ?? list.end;
    const lineStart = /\r?\n[ \t]*$/.exec(before)?.[0];
    const hasComma = next !== undefined || list.hasTrailingComma;

    if (index > lastKept && !list.hasTrailingComma && index > 0) {
      // The list now ends earlier, so the comma before the item goes with it.
      const start = item.getStart() - (lineStart ?? /\s*$/.exec(before)?.[0] ?? '').length;
      return [
        { start: item.pos - 1, end: item.pos, text: '' },
        { start, end: item.end, text: '' },
      ];
    }
    if (index > lastKept && !list.hasTrailingComma) return [{ start: item.getStart(), end: item.end, text: '' }];
    if (lineStart !== undefined)
      return [{ start: item.getStart() - lineStart.length, end: hasComma ? afterComma : item.end, text: '' }];
    const blanks = /^[ \t]*/.exec(source.slice(afterComma, afterComma + 80))?.[0] ?? '';
    return [{ start: item.getStart(), end: afterComma + blanks.length, text: '' }];
  });
}
