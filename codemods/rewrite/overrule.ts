// A user overrules a block with a comment on the line that the report names, or alone on the line above it:
//
//   // es-metrics: safe to rename
//   inspect(requests);

import type { ts } from '../../core/analysis/source/compiler';

export const OVERRULING_COMMENT = 'es-metrics: safe to rename';

export function isOverruled(node: ts.Node): boolean {
  return isOverruledAt(node.getSourceFile().text, node.getStart());
}

/** For a position in a file that has no tree. */
export function isOverruledAt(text: string, position: number): boolean {
  const start = text.lastIndexOf('\n', position) + 1;
  const end = text.indexOf('\n', position);
  const line = text.slice(start, end < 0 ? undefined : end);
  const above = start === 0 ? '' : text.slice(text.lastIndexOf('\n', start - 2) + 1, start);
  return (
    line.includes(OVERRULING_COMMENT) || (/^\s*(?:\/\/|\/\*|<!--)/.test(above) && above.includes(OVERRULING_COMMENT))
  );
}
