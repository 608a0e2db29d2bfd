import { structuredPatch } from 'diff';
import { existsSync } from 'node:fs';
import { relativePath } from './text-file';
import { printable } from '../convention/quote';
import type { FileChange } from './edits';

/** The lines of a unified diff, as `git apply` reads it. Control characters, but for tabs and line ends, are spelled out. */
export function diffLines({ original, text }: FileChange, cwd: string): string[] {
  const name = printable(relativePath(original.path, cwd));
  const mark = original.bom ? '\ufeff' : '';
  const { hunks } = structuredPatch(name, name, mark + original.text, mark + text, '', '', { context: 2 });
  const range = (start: number, lines: number): string => `${lines === 0 ? start - 1 : start},${lines}`;
  return [
    existsSync(original.path) ? `--- a/${name}` : '--- /dev/null',
    `+++ b/${name}`,
    ...hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
      `@@ -${range(oldStart, oldLines)} +${range(newStart, newLines)} @@`,
      ...lines.map((line) => line.replace(/[^\t\r]+|\r(?!$)/g, printable)),
    ]),
  ];
}
