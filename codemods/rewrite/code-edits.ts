import type { ts } from 'ts-morph';
import { remember } from '../../convention/collections';
import type { Edit } from '../../files/edits';

export class CodeEdits extends Map<ts.SourceFile, Edit[]> {
  add(tree: ts.SourceFile, edits: readonly Edit[]): void {
    if (edits.length > 0) remember(this, tree, () => []).push(...edits);
  }
}
