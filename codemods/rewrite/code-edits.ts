import type { ts } from 'ts-morph';
import { remember } from '../../core/collections';
import type { Edit } from '../../core/files/edits';

export class CodeEdits extends Map<ts.SourceFile, Edit[]> {
  add(tree: ts.SourceFile, edits: readonly Edit[]): void {
    if (edits.length > 0) remember(this, tree, () => []).push(...edits);
  }
}
