import { structuredPatch } from 'diff';
import { existsSync } from 'node:fs';
import { relativePath } from './text-file';
import { printable } from '../quote';
import type { FileChange } from './edits';

/** Returns a look-up from a line of one text to the line of another that it has become. */
export function lineFollower(from: string, to: string): (line: number) => number {
  const { hunks } = structuredPatch('', '', from, to, '', '', { context: 0 });
  return (line) => {
    const hunk = hunks.findLast(({ oldStart }) => oldStart <= line);
    if (hunk === undefined) return line;
    const { oldStart, oldLines, newStart, newLines } = hunk;
    const isInside = line < oldStart + oldLines;
    return (
      newStart +
      (isInside ? Math.max(0, Math.min(line - oldStart, newLines - 1)) : line - oldStart - oldLines + newLines)
    );
  };
}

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
