// The edits of a migration, by file.

import type { ts } from '../../core/analysis/source/compiler';
import { getOrInsert } from '../../core/collections';
import type { Edit } from '../../core/files/edits';

export class CodeEdits extends Map<ts.SourceFile, Edit[]> {
  add(tree: ts.SourceFile, edits: readonly Edit[]): void {
    if (edits.length > 0) getOrInsert(this, tree, () => []).push(...edits);
  }
}
